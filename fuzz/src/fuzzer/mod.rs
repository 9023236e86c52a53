//! A fuzzing run: its bounds, and what it finds.

mod batches;
mod run;
mod survey;
mod triage;

use std::num::NonZero;
use std::time::Duration;

use lispec_conformance::{Implementation, SetupError};

use crate::compare::Comparison;
use crate::finding::Finding;
use crate::generator::Generator;
use crate::program::Program;

/// One of several equal parts of a run. The default is the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    /// Part `index` of `count`, if `index` is from 1 to `count`.
    pub fn new(index: u64, count: u64) -> Option<Self> {
        (1..=count).contains(&index).then_some(Self { index, count })
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self { index: 1, count: 1 }
    }
}

/// A fuzzing run. It ends when any of its bounds is reached.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fuzzer {
    /// The dialect, and how programs are compared.
    pub comparison: Comparison,
    /// The same seed gives the same programs and findings, however many jobs there are.
    pub seed: u64,
    /// How many programs there are, in all shards together.
    pub cases: u64,
    /// How long it may take. A finding is then left as small as it has become.
    pub time: Duration,
    /// How many distinct findings are enough.
    pub max_findings: usize,
    /// Which of the programs this run takes.
    pub shard: Shard,
    /// How many programs run at once. The default is one for each processor.
    pub jobs: Option<NonZero<usize>>,
    /// Give each program a process of its own. Otherwise those that do not affect each other share a REPL.
    pub fresh: bool,
}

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
    /// The distinct findings, in the order in which they were found.
    pub findings: Vec<Finding>,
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

impl Summary {
    fn absorb(&mut self, rule: &str, sample: Program) {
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

    /// Whether most programs could be compared. If not, having no finding proves nothing.
    pub fn is_conclusive(&self) -> bool {
        (self.inconclusive + self.known + self.unobserved) * 2 < self.programs
    }
}

/// Something that happened during a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// Some more programs were compared.
    Ran(&'a Summary),
    /// A new finding was reduced.
    Found(&'a Finding),
}

impl Fuzzer {
    /// 10,000 programs from seed 0, or up to 10 findings.
    pub fn new(generator: &'static Generator) -> Self {
        Self {
            comparison: Comparison::new(generator),
            seed: 0,
            cases: 10_000,
            time: Duration::MAX,
            max_findings: 10,
            shard: Shard::default(),
            jobs: None,
            fresh: false,
        }
    }

    /// Compares `implementation` with the reference on generated programs.
    pub fn run(&self, implementation: &dyn Implementation) -> Result<Summary, SetupError> {
        self.run_with_progress(implementation, &mut |_| {})
    }
}
