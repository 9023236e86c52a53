//! Joins the groups whose programs, small as they are, seem to show one mistake.
//!
//! No experiment on an interpreter can prove that, so a report names each of the programs.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use lispec_conformance::{Ending, Outcome};

use super::evidence::Evidence;
use super::features::Features;
use super::group::Group;

/// Why two groups belong together, the best reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Bond {
    /// No example passes with all that they have in common.
    NonePasses,
    /// Both lack the same error, or raise the same that they should not, or give nothing, or crash after much work.
    Symptom,
    /// So many examples pass with what they have in common, and half as many fail or more. Or each is
    /// most of an example of one rule.
    FewPass(usize),
}

/// What counts of a group.
struct Traits {
    core: Features,
    crashes: bool,
    symptoms: BTreeSet<(bool, String)>,
    examples: BTreeSet<usize>,
    rules: BTreeSet<String>,
}

/// The errors among `commonplace` are no symptoms.
pub(super) fn join(groups: Vec<Group>, evidence: &Evidence, commonplace: &[Outcome]) -> Vec<Group> {
    let traits = |group: Group| (Traits::of(&group, commonplace), group);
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
    fn of(group: &Group, commonplace: &[Outcome]) -> Self {
        let differences = || {
            group.witnesses.iter().filter_map(|it| Some((it.difference.as_ref()?, &it.features)))
        };
        let symptoms = differences().filter_map(|(difference, features)| {
            let endings = [&difference.expected.last()?.ending, &difference.actual.ending];
            match endings {
                _ if commonplace
                    .iter()
                    .any(|it| it.ending != Ending::Value && endings.contains(&&it.ending)) =>
                {
                    None
                }
                [Ending::Error(message), Ending::Value] => {
                    Some((true, message.split(',').next()?.to_owned()))
                }
                // A message may name what it is about.
                [Ending::Value, Ending::Error(message)] => {
                    Some((false, message.split(':').next()?.to_owned()))
                }
                [Ending::Value, Ending::Value] if difference.actual.text.is_empty() => {
                    Some((true, String::new()))
                }
                _ => (difference.crashed.is_some() && features.has_much_work())
                    .then(|| (false, String::new())),
            }
        });
        let near = group
            .members
            .iter()
            .filter(|it| 2 * group.witnesses[it.witness].features.len() >= it.features.len());
        Self {
            core: group.core(),
            crashes: differences().any(|it| it.0.crashed.is_some()),
            symptoms: symptoms.collect(),
            examples: group.members.iter().map(|it| it.index).collect(),
            rules: near.map(|it| it.rule().to_owned()).collect(),
        }
    }

    /// Among equal bonds, that of more features comes first.
    fn bond(&self, other: &Self, evidence: &Evidence) -> Option<(Bond, Reverse<usize>)> {
        let shared = self.core.shared_with(&other.core);
        let (passes, fails) =
            (evidence.passes(&shared), self.examples.union(&other.examples).count());
        let bond = match passes {
            0 => Bond::NonePasses,
            _ if self.crashes != other.crashes => return None,
            _ if !self.symptoms.is_disjoint(&other.symptoms) => Bond::Symptom,
            _ if passes <= 2 * fails || !self.rules.is_disjoint(&other.rules) => {
                Bond::FewPass(passes)
            }
            _ => return None,
        };
        Some((bond, Reverse(shared.len())))
    }
}
