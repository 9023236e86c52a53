//! Joins the groups whose programs, small as they are, seem to show one mistake.
//!
//! No experiment on an interpreter can prove that, so a report names each of the programs.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use lispec_conformance::{Ending, Outcome};

use super::evidence::Evidence;
use super::features::{Feature, Features};
use super::group::Group;
use crate::compare::Difference;

/// With more passing examples than this, what two groups share is too common to be their cause.
const FEW: usize = 50;

/// Groups from different sections of the specification must have so many in a hundred of their features in
/// common. Two long programs share a few rare ones by chance.
const AKIN: usize = 45;

/// Why two groups belong together, the best reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Bond {
    /// No example passes with all that they have in common.
    NonePasses,
    Symptom,
    /// So many examples do.
    FewPass(usize),
    /// They break the same rule, and one more at most.
    OneRule,
}

/// A way to go wrong that few mistakes share.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Symptom {
    /// It gives a value where the reference says this.
    Lacks(String),
    /// It says this, which the reference never does, where it should give a value.
    Raises(String),
    GivesNothing,
}

/// What counts of a group.
struct Traits {
    core: Features,
    /// How many features its plainest program has.
    size: usize,
    /// How each side ends in its programs.
    endings: BTreeSet<[String; 2]>,
    symptoms: BTreeSet<Symptom>,
    rules: BTreeSet<String>,
    sections: BTreeSet<String>,
}

/// The answers among `commonplace` are no symptoms.
pub(super) fn join(groups: Vec<Group>, evidence: &Evidence, commonplace: &[Outcome]) -> Vec<Group> {
    let traits = |group: Group| (Traits::of(&group, evidence, commonplace), group);
    // A joined group gets a new place, so that what is known of a pair stays true.
    let mut groups = Vec::from_iter(groups.into_iter().map(traits).map(Some));
    let mut bonds = HashMap::new();
    loop {
        let present =
            Vec::from_iter((0..).zip(&groups).filter_map(|(at, it)| Some((at, &it.as_ref()?.0))));
        let mut best = None;
        for (index, &(later, one)) in present.iter().enumerate() {
            for &(earlier, other) in &present[..index] {
                let bond =
                    *bonds.entry((earlier, later)).or_insert_with(|| one.bond(other, evidence));
                best = best.into_iter().chain(bond.map(|it| (it, [earlier, later]))).min();
            }
        }
        let Some([Some((_, mut first)), Some((_, second))]) =
            best.map(|it| it.1.map(|at: usize| groups[at].take()))
        else {
            return groups.into_iter().flatten().map(|it| it.1).collect();
        };
        first.absorb(second);
        groups.push(Some(traits(first)));
    }
}

impl Traits {
    fn of(group: &Group, evidence: &Evidence, commonplace: &[Outcome]) -> Self {
        let differences = || group.witnesses.iter().flat_map(|it| &it.difference);
        let sections = group.members.iter().filter_map(|it| it.rule().rsplit_once('/'));
        Self {
            core: group.core(),
            size: group.witnesses.iter().map(|it| it.features.len()).min().unwrap_or_default(),
            endings: differences().filter_map(endings).collect(),
            symptoms: differences().filter_map(|it| symptom(it, evidence, commonplace)).collect(),
            rules: group.members.iter().map(|it| it.rule().to_owned()).collect(),
            sections: sections.map(|it| it.0.to_owned()).collect(),
        }
    }

    /// Among equal bonds, that of more features comes first.
    fn bond(&self, other: &Self, evidence: &Evidence) -> Option<(Bond, Reverse<usize>)> {
        let shared = self.core.shared_with(&other.core);
        let is_akin = !self.sections.is_disjoint(&other.sections)
            || 100 * shared.len() >= AKIN * self.size.max(other.size);
        let ends_alike = is_within(&self.endings, &other.endings);
        let bond = match evidence.passes(&shared) {
            0 if is_akin => Bond::NonePasses,
            _ if ends_alike && is_within(&self.symptoms, &other.symptoms) => Bond::Symptom,
            passes @ ..=FEW if ends_alike && is_akin => Bond::FewPass(passes),
            _ if is_within(&self.rules, &other.rules)
                && self.rules.len().max(other.rules.len()) <= 2 =>
            {
                Bond::OneRule
            }
            _ => return None,
        };
        Some((bond, Reverse(shared.len())))
    }
}

/// Whether all of one set is in the other. If any overlap would do, a large group would draw in every other.
fn is_within<T: Ord>(one: &BTreeSet<T>, other: &BTreeSet<T>) -> bool {
    !one.is_disjoint(other) && (one.is_subset(other) || other.is_subset(one))
}

fn symptom(
    difference: &Difference,
    evidence: &Evidence,
    commonplace: &[Outcome],
) -> Option<Symptom> {
    let is_telling = |ending: &Ending| commonplace.iter().all(|it| it.ending != *ending);
    match (&difference.expected.last()?.ending, &difference.actual.ending) {
        (error @ Ending::Error(message), Ending::Value) if is_telling(error) => {
            Some(Symptom::Lacks(Feature::gist(message).to_owned()))
        }
        (Ending::Value, error @ Ending::Error(message)) if is_telling(error) => {
            let gist = Feature::gist(message);
            (!evidence.is_cleared(&Feature::ends_in(gist)))
                .then(|| Symptom::Raises(gist.to_owned()))
        }
        (Ending::Value, Ending::Value) => (difference.actual.text.is_empty()
            && !commonplace.contains(&Outcome::value("")))
        .then_some(Symptom::GivesNothing),
        _ => None,
    }
}

/// The kind of each side's ending, and what the implementation says.
fn endings(difference: &Difference) -> Option<[String; 2]> {
    let (expected, actual) = (&difference.expected.last()?.ending, &difference.actual.ending);
    let message = if let Ending::Error(message) = actual { Feature::gist(message) } else { "" };
    Some([expected.name().to_owned(), format!("{} {message}", actual.name())])
}
