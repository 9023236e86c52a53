//! Reduces each failure until all that is left of it is needed, and puts those together that end alike.

use std::cell::Cell;
use std::collections::HashSet;
use std::sync::atomic::Ordering::Relaxed;

use lispec_conformance::internal::Experiments;
use lispec_conformance::{Implementation, Outcome, SetupError};

use super::evidence::{Evidence, Failure};
use super::features::{Feature, Features};
use super::group::{Group, Witness};
use super::join::join;
use crate::compare::{Comparison, Difference, Panel};
use crate::form::{Form, Tree};
use crate::generator::Generator;
use crate::program::Program;

/// How many smaller programs are considered for one failure, and for all.
const TRIES_FOR_ONE: usize = 1_500;
const MOST_TRIES: usize = 150_000;

/// A program of this size shows its cause, though the search had to end.
const SMALL: usize = 30;

/// How many of those may hang, for one failure and for all.
const HANGS_FOR_ONE: usize = 2;
const MOST_HANGS: usize = 12;

/// The experiments that sorting may make.
pub(crate) struct Sorter<'a> {
    experiments: &'a Experiments<'a>,
    evidence: &'a Evidence,
    fresh: Panel<'a>,
    live: Option<Panel<'a>>,
    tries: Cell<usize>,
}

impl<'a> Sorter<'a> {
    pub(crate) fn new(
        comparison: &'a Comparison,
        experiments: &'a Experiments<'a>,
        evidence: &'a Evidence,
    ) -> Result<Self, SetupError> {
        let fresh = Panel::fresh(comparison, experiments);
        Ok(Self { experiments, evidence, live: fresh.live()?, fresh, tries: Cell::new(0) })
    }

    /// A failure that could not be reduced is a group by itself, whose witness has no program.
    pub(crate) fn sort(&self, mut failures: Vec<Failure>) -> Result<Vec<Group>, SetupError> {
        let features = failures.iter().flat_map(|it| it.features.iter().copied());
        let suspects = features.filter(|it| !self.evidence.is_cleared(it)).collect();
        failures.sort_by_key(|it| it.program.size());

        let (mut groups, mut unexplained) = (Vec::<Group>::new(), Vec::new());
        for failure in failures {
            let witness = self.witness(&failure, &suspects)?;
            let program = witness.difference.as_ref().map(|it| &it.program);
            let is_alike = |own: &Witness| {
                own.features == witness.features
                    || own.difference.as_ref().map(|it| &it.program) == program
            };
            let place = |(at, group): (usize, &Group)| {
                Some((at, group.witnesses.iter().position(is_alike)?))
            };
            match groups.iter().enumerate().find_map(place) {
                _ if program.is_none() => {
                    unexplained.push(Group { witnesses: vec![witness], members: vec![failure] })
                }
                Some((at, witness)) => groups[at].members.push(Failure { witness, ..failure }),
                None => groups.push(Group { witnesses: vec![witness], members: vec![failure] }),
            }
        }
        Ok(join(groups, self.evidence, &self.errors_of_any_fault()?)
            .into_iter()
            .chain(unexplained)
            .collect())
    }

    /// What each side says of a call of a number. The reducer leaves one where it only matters that a form is evaluated.
    fn errors_of_any_fault(&self) -> Result<Vec<Outcome>, SetupError> {
        let mut outcomes = self.fresh.comparison.reference.run(&["(0)"])?;
        outcomes.extend(self.experiments.run(&["(0)"])?);
        Ok(outcomes)
    }

    fn witness(
        &self,
        failure: &Failure,
        suspects: &HashSet<Feature>,
    ) -> Result<Witness, SetupError> {
        let (comparison, program) = (self.fresh.comparison, &failure.program);
        let whole = Witness { features: failure.features.clone(), difference: None };
        let differs = |it: &Program| {
            Ok::<_, SetupError>(self.fresh.difference(it)?.filter(|found| found.program == *it))
        };
        // An earlier step may do what the language leaves open, so that nothing after it can be compared.
        let last = Program::new(program.inputs().pop());
        let Some(difference) =
            differs(program)?.map_or_else(|| differs(&last), |it| Ok(Some(it)))?
        else {
            return Ok(whole);
        };
        let own = Features::of(comparison, &difference.program)?;
        let passes = self.evidence.passes(&own);
        // With a suspect that is new, or without what sets it apart, it might fail for another cause.
        let (generator, was_sound) =
            (comparison.generator, is_sound(comparison.generator, program));
        let is_worth_a_try = |program: &Program| {
            if was_sound && !is_sound(generator, program) {
                return Ok(false);
            }
            let features = Features::of(comparison, program)?;
            Ok(!features.has_no_end()
                && features.iter().all(|it| !suspects.contains(it) || failure.features.has(it))
                && (passes > 0 || self.evidence.passes(&features.shared_with(&own)) == 0))
        };
        for panel in self.live.iter().chain([&self.fresh]) {
            let Some(reduced) = self.reduce(panel, &difference, &is_worth_a_try)? else { break };
            // What earlier programs have left in a process may be to blame.
            match differs(&reduced.program)? {
                Some(reduced) => {
                    // What the reducer has brought in is not needed either.
                    let features =
                        Features::of_difference(comparison, &reduced)?.shared_with(&whole.features);
                    return Ok(Witness { features, difference: Some(reduced) });
                }
                None => panel.stop(),
            }
        }
        Ok(whole)
    }

    /// `None` if the search's bounds have kept it from becoming small.
    fn reduce(
        &self,
        panel: &Panel<'_>,
        difference: &Difference,
        is_worth_a_try: &dyn Fn(&Program) -> Result<bool, SetupError>,
    ) -> Result<Option<Difference>, SetupError> {
        let hangs = || {
            self.live.iter().chain([&self.fresh]).map(|it| it.timeouts.load(Relaxed)).sum::<usize>()
        };
        let most_tries = MOST_TRIES.min(self.tries.get() + TRIES_FOR_ONE);
        let most_hangs = MOST_HANGS.min(hangs()) + HANGS_FOR_ONE;
        let is_spent = || {
            self.experiments.is_spent() || self.tries.get() >= most_tries || hangs() >= most_hangs
        };
        if difference.actual.is_endless() && hangs() >= MOST_HANGS {
            return Ok(None);
        }
        let reduced = panel.reduce_alike(difference.clone(), &|program| {
            let may_try = !is_spent();
            self.tries.set(self.tries.get() + usize::from(may_try));
            Ok(may_try && is_worth_a_try(program)?)
        })?;
        Ok((!is_spent() || reduced.program.size() <= SMALL).then_some(reduced))
    }
}

/// Whether no primitive in `program` lacks an operand, and each function has a list of parameters. Taking
/// either away would make a program that is hard to read, and that may fail for that.
fn is_sound(generator: &Generator, program: &Program) -> bool {
    Tree::new(program, generator.syntax()).all().filter(|it| it.is_list()).all(|list| {
        let [head, operands @ ..] = &list.items[..] else { return true };
        let has_parameters = || {
            operands.len() > 1
                && operands[0].is_list()
                && !operands[0].items.iter().any(Form::is_number)
        };
        operands.len() >= generator.operand_count(&head.token).unwrap_or(0)
            && (!generator.fuzzing().functions.contains(&head.token) || has_parameters())
    })
}
