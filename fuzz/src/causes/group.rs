//! Sorts failures into causes.
//!
//! A failure is reduced until what is left of it is needed. Two such witnesses have one cause if the
//! features that they share are in hardly any example that passes.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use lispec_conformance::{Implementation, SetupError};

use super::evidence::{Evidence, Failure};
use super::features::{Feature, Features};
use crate::compare::{Comparison, Difference};
use crate::program::Program;

// How many examples may pass with the features that witnesses share, if those have one cause. The more
// witnesses share them, the less likely is chance. `cargo bench --bench causes` and `--bench known`
// show what other values do.
const PASSES_FOR_TWO: usize = 5;
const PASSES_FOR_MORE: usize = 20;
/// A generated program is farther from any example than examples are from each other.
const PASSES_NEAR_WITNESS: usize = 15;
const PASSES_NEAR_CORE: usize = 30;

/// What is taken for one cause.
#[derive(Default)]
pub(crate) struct Group {
    pub(crate) witnesses: Vec<Witness>,
    /// Indices of the failures that it accounts for.
    pub(crate) members: Vec<usize>,
}

pub(crate) struct Witness {
    pub(crate) features: Features,
    /// The reduced program, unless the failure could not be compared with the reference.
    pub(crate) difference: Option<Difference>,
}

impl Witness {
    fn is_like(&self, other: &Self) -> bool {
        let programs = self.difference.as_ref().zip(other.difference.as_ref());
        self.features == other.features
            || programs.is_some_and(|(one, other)| one.program == other.program)
    }
}

impl Group {
    /// The features that all its witnesses have.
    pub(crate) fn core(&self) -> Features {
        let features = self.witnesses.iter().map(|witness| witness.features.clone());
        features.reduce(|core, next| core.shared_with(&next)).unwrap_or_default()
    }

    /// Whether no example passes with what `features` shares with one of the witnesses.
    pub(super) fn is_near(&self, features: &Features, evidence: &Evidence) -> bool {
        let is_near =
            |own: &Features| own == features || evidence.passes(&own.shared_with(features)) == 0;
        self.witnesses.iter().any(|witness| is_near(&witness.features))
    }

    /// How far a reduced program with these features is from this cause, if it is near enough to have it.
    pub(crate) fn fit(&self, features: &Features, evidence: &Evidence) -> Option<usize> {
        let most = if self.witnesses.len() > 1 { PASSES_NEAR_CORE } else { PASSES_NEAR_WITNESS };
        let core = self.core();
        let near = self
            .witnesses
            .iter()
            .map(|it| (&it.features, PASSES_NEAR_WITNESS))
            .chain([(&core, most)]);
        let fit = |(own, most): (&Features, usize)| {
            let shared = own.shared_with(features);
            let passes = evidence.passes(&shared);
            let is_telling = passes <= most && 2 * passes <= evidence.passes(&shared.callees());
            (features.has_all(own) || is_telling).then_some(passes)
        };
        near.filter(|(own, _)| evidence.passes(own) <= PASSES_NEAR_CORE).filter_map(fit).min()
    }

    /// For each witness, and for what they share, the few features that set it apart.
    pub(crate) fn keys(&self, evidence: &Evidence) -> Vec<Features> {
        let core = Some(self.core())
            .filter(|core| self.witnesses.len() > 1 && evidence.passes(core) <= PASSES_NEAR_CORE);
        let all = self.witnesses.iter().map(|it| &it.features).chain(&core);
        all.map(|features| evidence.key(features)).filter(|key| key.len() > 0).collect()
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.witnesses.extend(other.witnesses);
        self.members.extend(other.members);
    }
}

/// The experiments that sorting may make.
pub(crate) struct Sorter<'a> {
    pub(crate) comparison: &'a Comparison,
    pub(crate) implementation: &'a dyn Implementation,
    pub(crate) evidence: &'a Evidence,
    /// Whether no more experiments can be afforded.
    pub(crate) is_spent: &'a dyn Fn() -> bool,
    /// Reduce as far as it goes, even to what looks like an example that passes.
    pub(crate) is_thorough: bool,
}

impl Sorter<'_> {
    pub(crate) fn sort(&self, failures: &[Failure]) -> Result<Vec<Group>, SetupError> {
        let suspects: HashSet<&Feature> = failures
            .iter()
            .flat_map(|failure| failure.features.iter())
            .filter(|feature| !self.evidence.is_cleared(feature))
            .collect();
        let mut order: Vec<usize> = (0..failures.len()).collect();
        order.sort_by_key(|&index| failures[index].features.len());

        let mut groups: Vec<Group> = Vec::new();
        for index in order {
            let failure = &failures[index];
            if let Some(group) =
                groups.iter_mut().find(|it| it.is_near(&failure.features, self.evidence))
            {
                group.members.push(index);
                continue;
            }
            let witness = self.witness(failure, &suspects)?;
            let mut same = groups
                .iter_mut()
                .filter(|group| group.witnesses.iter().any(|it| it.is_like(&witness)));
            match same.next() {
                Some(group) => group.members.push(index),
                None => groups.push(Group { witnesses: vec![witness], members: vec![index] }),
            }
        }
        while self.join_neighbours(&mut groups) || self.join_by_rare_features(&mut groups) {}
        Ok(groups)
    }

    fn witness(
        &self,
        failure: &Failure,
        suspects: &HashSet<&Feature>,
    ) -> Result<Witness, SetupError> {
        let whole = Witness { features: failure.features.clone(), difference: None };
        if (self.is_spent)() {
            return Ok(whole);
        }
        let program = failure.program.clone();
        let difference = self.comparison.difference(&program, self.implementation)?;
        let Some(difference) =
            difference.filter(|it| it.program == program && !it.actual.is_endless())
        else {
            return Ok(whole);
        };
        let is_unique = self.evidence.passes(&Features::of(self.comparison, &program)?) == 0;
        let is_worth_a_try = |program: &Program| {
            let features = Features::of(self.comparison, program)?;
            // With a suspect that is new, it might fail for another cause.
            let has_new_suspect =
                features.iter().any(|it| suspects.contains(it) && !failure.features.has(it));
            Ok::<_, SetupError>(
                !has_new_suspect
                    && (self.is_thorough || !is_unique || self.evidence.passes(&features) == 0),
            )
        };
        let guard =
            |program: &Program| Ok::<_, SetupError>(!(self.is_spent)() && is_worth_a_try(program)?);
        let reduced = self.comparison.reduce_guarded(difference, self.implementation, &guard)?;
        // What the reducer has brought in is not needed either.
        let features =
            Features::of_difference(self.comparison, &reduced)?.shared_with(&failure.features);
        Ok(Witness { features, difference: Some(reduced) })
    }

    /// Joins two groups, if no example passes with what a witness of each shares.
    fn join_neighbours(&self, groups: &mut Vec<Group>) -> bool {
        let mut pairs =
            (0..groups.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let are_near = |&(earlier, later): &(usize, usize)| {
            groups[later]
                .witnesses
                .iter()
                .any(|it| groups[earlier].is_near(&it.features, self.evidence))
        };
        let Some((earlier, later)) = pairs.find(are_near) else { return false };
        let group = groups.remove(later);
        groups[earlier].absorb(group);
        true
    }

    /// A mistake may show in only some of the programs that have its features. Joins groups whose
    /// witnesses are too many, and share something too rare, for that to be chance.
    fn join_by_rare_features(&self, groups: &mut Vec<Group>) -> bool {
        let cores: Vec<Features> = groups.iter().map(Group::core).collect();
        let mut holders: BTreeMap<&Feature, Vec<usize>> = BTreeMap::new();
        for (index, core) in cores.iter().enumerate() {
            core.iter().for_each(|feature| holders.entry(feature).or_default().push(index));
        }
        let sets: BTreeSet<Vec<usize>> =
            holders.into_values().filter(|set| set.len() > 1).collect();
        let rarity = |set: Vec<usize>| {
            let shared =
                set.iter().map(|&at| cores[at].clone()).reduce(|a, b| a.shared_with(&b))?;
            let witnesses: usize = set.iter().map(|&at| groups[at].witnesses.len()).sum();
            let passes = self.evidence.passes(&shared);
            (passes <= if witnesses > 2 { PASSES_FOR_MORE } else { PASSES_FOR_TWO })
                .then_some((passes, set))
        };
        let Some((_, set)) = sets.into_iter().filter_map(rarity).min() else { return false };
        for &at in set[1..].iter().rev() {
            let group = groups.remove(at);
            groups[set[0]].absorb(group);
        }
        true
    }
}
