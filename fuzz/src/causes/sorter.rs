//! Reduces each failure until all that is left of it is needed, and puts those together that end alike.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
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

/// After so many of those have hung, for one failure or for all, none is tried that calls all that they did.
const HANGS_FOR_ONE: usize = 2;
const MOST_HANGS: usize = 12;

type Guard<'a> = dyn Fn(&Program) -> Result<Option<Features>, SetupError> + 'a;

/// The experiments that sorting may make.
pub(crate) struct Sorter<'a> {
    experiments: &'a Experiments<'a>,
    evidence: &'a Evidence,
    fresh: Panel<'a>,
    live: Option<Panel<'a>>,
    tries: Cell<usize>,
    /// What all the tries call that have hung.
    hung: RefCell<Option<Features>>,
    /// A failure is not reduced if nothing passes with what it shares with an earlier witness.
    pub(crate) is_hasty: bool,
    /// Failures that are not sorted, and that no other may be reduced to.
    pub(crate) known: Vec<Failure>,
}

impl<'a> Sorter<'a> {
    pub(crate) fn new(
        comparison: &'a Comparison,
        experiments: &'a Experiments<'a>,
        evidence: &'a Evidence,
    ) -> Result<Self, SetupError> {
        let fresh = Panel::fresh(comparison, experiments);
        Ok(Self {
            experiments,
            evidence,
            live: fresh.live()?,
            fresh,
            tries: Cell::new(0),
            hung: RefCell::default(),
            is_hasty: false,
            known: Vec::new(),
        })
    }

    /// A failure that could not be reduced is a group by itself, whose witness has no program.
    pub(crate) fn sort(&self, mut failures: Vec<Failure>) -> Result<Vec<Group>, SetupError> {
        let features = failures.iter().flat_map(|it| it.features.iter().copied());
        let mut suspects = HashSet::from_iter(features.filter(|it| !self.evidence.is_cleared(it)));
        let mut known = HashMap::<Feature, usize>::new();
        for feature in self.known.iter().flat_map(|it| it.features.iter()) {
            *known.entry(*feature).or_default() += 1;
        }
        known.retain(|&it, count| 2 * *count >= self.evidence.passes(&Features::new(vec![it])));
        suspects.extend(known.into_keys());
        failures.sort_by_key(|it| it.program.size());

        let (mut groups, mut unexplained) = (Vec::<Group>::new(), Vec::new());
        for failure in failures {
            let is_within = |group: &&mut Group| {
                let own = &group.witnesses[0].features;
                self.is_hasty && self.evidence.passes(&own.shared_with(&failure.features)) == 0
            };
            if let Some(group) = groups.iter_mut().find(is_within) {
                group.members.push(failure);
                continue;
            }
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
                    unexplained.push(Group { witnesses: vec![witness], members: vec![failure] });
                }
                Some((at, witness)) => groups[at].members.push(Failure { witness, ..failure }),
                None => groups.push(Group { witnesses: vec![witness], members: vec![failure] }),
            }
        }
        let joined = join(groups, self.evidence, &self.answers_of_any_fault()?);
        Ok(joined.into_iter().chain(unexplained).collect())
    }

    /// What each side says of a call of a number, which the reducer leaves where it only matters that a form is
    /// evaluated. And how the reference shows the constants, of which one may be silent.
    fn answers_of_any_fault(&self) -> Result<Vec<Outcome>, SetupError> {
        let comparison = self.fresh.comparison;
        let constants = comparison.generator.fuzzing().constants.iter().map(String::as_str);
        let mut outcomes = comparison.reference.run(&Vec::from_iter(constants.chain(["(0)"])))?;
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
        // An earlier step may do what the language leaves open, so that nothing after it can be compared.
        let alone = || self.differs(&Program::new(program.inputs().pop()));
        let Some(difference) = self.differs(program)?.map_or_else(alone, |it| Ok(Some(it)))? else {
            return Ok(whole);
        };
        let own = Features::of(comparison, &difference.program)?;
        let distinction = Some(&own).filter(|it| self.evidence.passes(it) == 0);
        let guard = self.guard(&difference.program, &failure.features, suspects, distinction);
        let Some(reduced) = self.confirmed_reduction(&difference, &guard)? else {
            return Ok(whole);
        };
        // What the reducer has brought in is not needed either.
        let features = Features::of_difference(comparison, &reduced)?.shared_with(&whole.features);
        Ok(Witness { features, difference: Some(reduced) })
    }

    /// The difference in the last step of `program`, in a fresh process.
    fn differs(&self, program: &Program) -> Result<Option<Difference>, SetupError> {
        Ok(self.fresh.difference(program)?.filter(|it| it.program == *program))
    }

    /// Lets no smaller program through that might fail for another cause than `first`: one with a suspect
    /// that is not among its `features`, or with too little of its `distinction` to be unlike all that pass.
    /// Of any other it gives the features.
    fn guard<'s>(
        &'s self,
        first: &Program,
        features: &'s Features,
        suspects: &'s HashSet<Feature>,
        distinction: Option<&'s Features>,
    ) -> impl Fn(&Program) -> Result<Option<Features>, SetupError> + use<'s, 'a> {
        let comparison = self.fresh.comparison;
        let was_sound = is_sound(comparison.generator, first);
        move |program| {
            if was_sound && !is_sound(comparison.generator, program) {
                return Ok(None);
            }
            let new = Features::of(comparison, program)?;
            let is_safe = !new.has_no_end()
                && new.iter().all(|it| !suspects.contains(it) || features.has(it))
                && distinction.is_none_or(|it| self.evidence.passes(&new.shared_with(it)) == 0);
            Ok(is_safe.then_some(new))
        }
    }

    /// Reduces in a live process, and in fresh ones if what earlier programs left there was to blame.
    fn confirmed_reduction(
        &self,
        difference: &Difference,
        guard: &Guard<'_>,
    ) -> Result<Option<Difference>, SetupError> {
        for panel in self.live.iter().chain([&self.fresh]) {
            let Some(reduced) = self.reduce(panel, difference, guard)? else { break };
            match self.differs(&reduced.program)? {
                None => panel.stop(),
                confirmed => return Ok(confirmed),
            }
        }
        Ok(None)
    }

    /// `None` if the search's bounds have kept it from becoming small.
    fn reduce(
        &self,
        panel: &Panel<'_>,
        difference: &Difference,
        is_worth_a_try: &Guard<'_>,
    ) -> Result<Option<Difference>, SetupError> {
        let hangs = || {
            self.live.iter().chain([&self.fresh]).map(|it| it.timeouts.load(Relaxed)).sum::<usize>()
        };
        if difference.actual.is_endless() && hangs() >= MOST_HANGS {
            return Ok(None);
        }
        let most_tries = MOST_TRIES.min(self.tries.get() + TRIES_FOR_ONE);
        let most_hangs = MOST_HANGS.min(hangs() + HANGS_FOR_ONE);
        // What the last try calls, and how many had hung before it.
        let (last, is_cut_short) = (RefCell::new((Features::default(), hangs())), Cell::new(false));
        let reduced = panel.reduce_alike(difference.clone(), &|program| {
            let (mut last, mut hung) = (last.borrow_mut(), self.hung.borrow_mut());
            if hangs() > std::mem::replace(&mut last.1, hangs()) {
                *hung = Some(hung.as_ref().unwrap_or(&last.0).shared_with(&last.0));
            }
            if self.experiments.is_spent() || self.tries.get() >= most_tries {
                is_cut_short.set(true);
                return Ok(false);
            }
            self.tries.set(self.tries.get() + 1);
            let Some(features) = is_worth_a_try(program)? else { return Ok(false) };
            last.0 = features.callees();
            let may_hang = hangs() >= most_hangs && hung.iter().all(|it| last.0.has_all(it));
            is_cut_short.set(is_cut_short.get() || may_hang);
            Ok(!may_hang)
        })?;
        let is_small = reduced.program.size() <= SMALL && !self.experiments.is_spent();
        Ok((!is_cut_short.get() || is_small).then_some(reduced))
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
