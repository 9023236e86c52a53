//! Joins the groups whose programs, small as they are, seem to show one mistake.
//!
//! No experiment on an interpreter can prove that, so a report names each of the programs.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use lispec_conformance::{Ending, Outcome};
use lispec_reference::Syntax;

use super::evidence::Evidence;
use super::features::Features;
use super::group::Group;
use crate::compare::Difference;
use crate::form::Tree;
use crate::program::Program;

/// With more passing examples than this, what two groups share is too common to be their cause.
const FEW: usize = 20;

/// Why two groups belong together, the best reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Bond {
    /// No example passes with all that they have in common.
    NonePasses,
    /// A program of each is the same but for one atom.
    Twins,
    /// Both lack the same error, or raise the same that they should not, or give nothing, or crash after much work.
    Symptom,
    /// So many examples pass with what they have in common, and half as many fail or more. Or each is
    /// most of an example of one rule.
    FewPass(usize),
}

/// What counts of a group.
struct Traits {
    core: Features,
    /// How each side ends in them.
    endings: BTreeSet<[String; 2]>,
    /// Its programs, with each atom left out in turn.
    outlines: BTreeSet<String>,
    symptoms: BTreeSet<(bool, String)>,
    examples: BTreeSet<usize>,
    rules: BTreeSet<String>,
}

/// The errors among `commonplace` are no symptoms.
pub(super) fn join(
    groups: Vec<Group>,
    evidence: &Evidence,
    syntax: Syntax,
    commonplace: &[Outcome],
) -> Vec<Group> {
    let traits = |group: Group| (Traits::of(&group, syntax, commonplace), group);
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
    fn of(group: &Group, syntax: Syntax, commonplace: &[Outcome]) -> Self {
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
            endings: differences().filter_map(|it| endings(it.0)).collect(),
            outlines: differences().flat_map(|it| outlines(&it.0.program, syntax)).collect(),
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
            _ if !is_within(&self.endings, &other.endings) => return None,
            _ if !self.outlines.is_disjoint(&other.outlines) => Bond::Twins,
            _ if is_within(&self.symptoms, &other.symptoms) => Bond::Symptom,
            _ if passes <= FEW.min(2 * fails) || is_within(&self.rules, &other.rules) => {
                Bond::FewPass(passes)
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

/// Of a program with fewer than three atoms, too little would be left.
fn outlines(program: &Program, syntax: Syntax) -> Vec<String> {
    let tree = Tree::new(program, syntax);
    let atoms = tree.leaves().filter(|_| tree.leaves().nth(2).is_some());
    atoms
        .map(|it| format!("{}_{}", &tree.text[..it.span.start], &tree.text[it.span.end..]))
        .collect()
}

/// The kind of each side's ending, and what the implementation says.
fn endings(difference: &Difference) -> Option<[String; 2]> {
    let (expected, actual) = (&difference.expected.last()?.ending, &difference.actual.ending);
    let message =
        if let Ending::Error(message) = actual { message.split([':', ',']).next()? } else { "" };
    Some([expected.name().to_owned(), format!("{} {message}", actual.name())])
}
