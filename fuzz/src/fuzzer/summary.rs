//! What a run has found, and what it could not compare.

use std::time::Duration;

use crate::compare::Doubt;
use crate::finding::Finding;
use crate::generator::SeedAccount;
use crate::program::Program;

/// What a run has found so far.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// How many programs were compared.
    pub programs: u64,
    /// How many of them reached a limit, or something unspecified.
    pub inconclusive: u64,
    /// How many of them were compared in most steps, but not in some that outside references leave
    /// unsettled.
    pub partial: u64,
    /// How many of them reached a known failure.
    pub known: u64,
    /// The same, rule by rule.
    pub absorbed: Vec<Absorbed>,
    /// How many of them reached a step that the driver cannot observe.
    pub unobserved: u64,
    /// How many of them agreed with the reference in a process that they shared with others.
    pub shared: u64,
    /// The steps that were not compared, reason by reason.
    pub uncompared: Vec<Uncompared>,
    /// The distinct findings, in the order in which they were found. Those that look like an earlier one
    /// come last.
    pub findings: Vec<Finding>,
    /// How many further causes there seem to be, which are like some finding and had no room.
    pub further_causes: u64,
    /// The crashes that fail no comparison: those of a reference, with or without the implementation, and
    /// those that need a process which has run other programs. The last are `flaky`.
    pub crashes: Vec<Finding>,
    /// What became of the seeds, if there are any.
    pub seeds: Option<SeedAccount>,
    /// How long it has taken.
    pub elapsed: Duration,
    /// The user ended it early.
    pub interrupted: bool,
}

/// The programs that were put down to one known failure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Absorbed {
    /// The rule that is listed, or that the dialect has set aside.
    pub rule: String,
    /// How many there were.
    pub programs: u64,
    /// The smallest of them, as far as it was reduced.
    pub sample: Program,
}

/// The steps that were not compared for one reason.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Uncompared {
    /// The reason.
    pub doubt: Doubt,
    /// How many there were. Those after a step that ends its program are not counted.
    pub steps: u64,
    /// The shortest of them.
    pub sample: String,
}

impl Summary {
    pub(super) fn doubt(&mut self, doubt: Doubt, step: &str) {
        match self.uncompared.binary_search_by_key(&doubt, |it| it.doubt) {
            Err(at) => {
                self.uncompared.insert(at, Uncompared { doubt, steps: 1, sample: step.to_owned() });
            }
            Ok(at) => {
                let Uncompared { steps, sample, .. } = &mut self.uncompared[at];
                *steps += 1;
                if step.len() < sample.len() {
                    step.clone_into(sample);
                }
            }
        }
    }

    pub(super) fn absorb(&mut self, rule: &str, sample: Program) {
        self.known += 1;
        match self.absorbed.iter_mut().find(|absorbed| absorbed.rule == rule) {
            None => self.absorbed.push(Absorbed { rule: rule.to_owned(), programs: 1, sample }),
            Some(absorbed) => {
                absorbed.programs += 1;
                if sample.size() < absorbed.sample.size() {
                    absorbed.sample = sample;
                }
            }
        }
    }

    /// Whether most programs could be compared, and most seeds work. If not, having no finding proves nothing.
    pub fn is_conclusive(&self) -> bool {
        (self.inconclusive + self.known + self.unobserved) * 2 < self.programs
            && !self.seeds.as_ref().is_some_and(SeedAccount::mostly_fails)
    }
}
