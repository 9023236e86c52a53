//! Sorts failures into causes.
//!
//! A failure is reduced until what is left of it is needed. Two such witnesses have one cause if the
//! features that they share are in hardly any example that passes.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use lispec_conformance::SetupError;
use lispec_conformance::internal::Experiments;

use super::evidence::{Evidence, Failure};
use super::features::{Feature, Features};
use crate::compare::{Comparison, Difference, Panel};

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
    /// The failures that it accounts for.
    pub(crate) members: Vec<Failure>,
}

pub(crate) struct Witness {
    pub(crate) features: Features,
    /// The reduced program, unless the failure could not be compared with the reference.
    pub(crate) difference: Option<Difference>,
}

impl Group {
    /// The features that all its witnesses have.
    pub(crate) fn core(&self) -> Features {
        let features = self.witnesses.iter().map(|witness| witness.features.clone());
        features.reduce(|core, next| core.shared_with(&next)).unwrap_or_default()
    }

    /// Whether no example passes with what `features` shares with one of the witnesses.
    pub(super) fn is_near(&self, features: &Features, evidence: &Evidence) -> bool {
        let mut own = self.witnesses.iter().map(|it| &it.features);
        own.any(|own| own == features || evidence.have_one_cause(own, features))
    }

    /// How far a reduced program with these features is from this cause, if it is near enough to have it.
    pub(crate) fn fit(&self, features: &Features, evidence: &Evidence) -> Option<usize> {
        let most = if self.witnesses.len() > 1 { PASSES_NEAR_CORE } else { PASSES_NEAR_WITNESS };
        let core = self.core();
        let own = self.witnesses.iter().map(|it| (&it.features, PASSES_NEAR_WITNESS));
        let near = own.chain([(&core, most)]);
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
        all.map(|features| evidence.key(features)).filter(|key| !key.is_empty()).collect()
    }

    /// The member whose rule is most nearly about the cause: one that has little else in it, of a rule
    /// whose other examples fail too.
    pub(crate) fn typical(&self) -> Option<&Failure> {
        let fit = |failure: &Failure| {
            let steps = &failure.result.steps;
            let failing = self.members.iter().filter(|it| it.rule() == failure.rule()).count();
            let wrong = steps.iter().filter(|it| it.verdict.is_failure()).count();
            let likeness = self.witnesses.iter().map(|it| it.features.likeness(&failure.features));
            likeness.fold(0.0, f64::max)
                + failing as f64 / failure.rule_examples as f64
                + wrong as f64 / steps.len() as f64 / 2.0
        };
        let fits = self.members.iter().rev().map(|it| (fit(it), it));
        fits.max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.witnesses.extend(other.witnesses);
        self.members.extend(other.members);
    }
}

/// The experiments that sorting may make.
pub(crate) struct Sorter<'a> {
    pub(crate) comparison: &'a Comparison,
    pub(crate) experiments: &'a Experiments<'a>,
    pub(crate) evidence: &'a Evidence,
    /// Reduce as far as it goes, even to what looks like an example that passes.
    pub(crate) is_thorough: bool,
}

impl Sorter<'_> {
    pub(crate) fn sort(&self, mut failures: Vec<Failure>) -> Result<Vec<Group>, SetupError> {
        let features = failures.iter().flat_map(|it| it.features.iter().copied());
        let suspects = features.filter(|it| !self.evidence.is_cleared(it)).collect();
        failures.sort_by_key(|it| it.features.len());

        let mut groups: Vec<Group> = Vec::new();
        for failure in failures {
            let is_near = |group: &&mut Group| group.is_near(&failure.features, self.evidence);
            if let Some(near) = groups.iter_mut().find(is_near) {
                near.members.push(failure);
                continue;
            }
            let witness = self.witness(&failure, &suspects)?;
            let is_alike = |own: &Witness| {
                let both = own.difference.as_ref().zip(witness.difference.as_ref());
                own.features == witness.features
                    || both.is_some_and(|(a, b)| a.program == b.program)
            };
            match groups.iter_mut().find(|group| group.witnesses.iter().any(is_alike)) {
                Some(group) => group.members.push(failure),
                None => groups.push(Group { witnesses: vec![witness], members: vec![failure] }),
            }
        }
        while let Some(set) =
            self.neighbours(&groups).or_else(|| self.sharing_rare_features(&groups))
        {
            for &at in set[1..].iter().rev() {
                let group = groups.remove(at);
                groups[set[0]].absorb(group);
            }
        }
        Ok(groups)
    }

    fn witness(
        &self,
        failure: &Failure,
        suspects: &HashSet<Feature>,
    ) -> Result<Witness, SetupError> {
        let (&Self { comparison, experiments, evidence, .. }, program) = (self, &failure.program);
        let whole = Witness { features: failure.features.clone(), difference: None };
        if experiments.is_spent() {
            return Ok(whole);
        }
        let is_usable = |it: &Difference| it.program == *program && !it.actual.is_endless();
        let difference = comparison.difference(program, experiments)?.filter(is_usable);
        let Some(difference) = difference else { return Ok(whole) };
        let stays_unique =
            !self.is_thorough && evidence.passes(&Features::of(comparison, program)?) == 0;
        let is_worth_a_try = |features: Features| {
            // With a suspect that is new, it might fail for another cause.
            features.iter().all(|it| !suspects.contains(it) || failure.features.has(it))
                && (!stays_unique || evidence.passes(&features) == 0)
        };
        let reduced = Panel::fresh(comparison, experiments).reduce(difference, &|program| {
            Ok(!experiments.is_spent() && is_worth_a_try(Features::of(comparison, program)?))
        })?;
        // What the reducer has brought in is not needed either.
        let features = Features::of_difference(comparison, &reduced)?.shared_with(&whole.features);
        Ok(Witness { features, difference: Some(reduced) })
    }

    /// Two groups to join, because no example passes with what a witness of each shares.
    fn neighbours(&self, groups: &[Group]) -> Option<Vec<usize>> {
        groups.iter().enumerate().find_map(|(at, later)| {
            let is_near = |earlier: &Group| {
                later.witnesses.iter().any(|it| earlier.is_near(&it.features, self.evidence))
            };
            Some(vec![groups[..at].iter().position(is_near)?, at])
        })
    }

    /// A mistake may show in only some of the programs that have its features. Finds groups whose
    /// witnesses are too many, and share something too rare, for that to be chance.
    fn sharing_rare_features(&self, groups: &[Group]) -> Option<Vec<usize>> {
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
        sets.into_iter().filter_map(rarity).min().map(|(_, set)| set)
    }
}
