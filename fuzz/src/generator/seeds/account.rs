//! What became of the seeds, and of the operators that they call.

use std::collections::{BTreeMap, BTreeSet};

use super::Seeds;
use super::sources::{LeftOut, Shown};

/// What a run has made of its seeds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SeedAccount {
    /// How many seeds gave a value on some side. Only the outermost forms count, other than sequences and
    /// definitions. A failure does not count if a document shows it, or if all its operands gave values.
    pub working: usize,
    /// Those that raised an error on every side, each with its operator.
    pub failing: Vec<LeftOut>,
    /// The operators that gave a value.
    pub reached: Vec<String>,
    /// Those that were called, and never did.
    pub never_gave_a_value: Vec<String>,
    /// Those that were not called, because the run ended first.
    pub not_reached: Vec<String>,
    /// Those that were not tried on all values, because their calls did not end or ended the process.
    pub cut_short: Vec<String>,
}

impl SeedAccount {
    pub(super) fn new(
        seeds: &Seeds,
        worked: &BTreeMap<usize, bool>,
        operators: Vec<String>,
        reached: &BTreeMap<String, bool>,
        cut_short: BTreeSet<String>,
    ) -> Self {
        let mut account = Self { cut_short: Vec::from_iter(cut_short), ..Self::default() };
        let mut parts_work: BTreeMap<usize, bool> = BTreeMap::new();
        for (&index, works) in worked {
            if let Some(parent) = seeds.steps[index].parent {
                *parts_work.entry(parent).or_insert(true) &= works;
            }
        }
        for (index, &works) in worked {
            let seed = &seeds.steps[*index];
            // A test macro may be missing while what it tests is there.
            let is_a_test = seed.shown == Shown::Nothing && parts_work.get(index) == Some(&true);
            if !seed.is_statement || seed.shown == Shown::Error {
                continue;
            } else if works || (is_a_test && seed.parent.is_some()) {
                account.working += 1;
            } else if !is_a_test {
                account.failing.push(LeftOut {
                    file: seed.file.to_string(),
                    line: Some(seed.line),
                    reason: "it raises an error on every side",
                    detail: seeds.roles.operator(&seed.form).map(str::to_owned),
                });
            }
        }
        for operator in operators {
            match reached.get(&operator) {
                Some(true) => account.reached.push(operator),
                Some(false) => account.never_gave_a_value.push(operator),
                None => account.not_reached.push(operator),
            }
        }
        account
    }

    /// Whether most seeds fail on every side, as they do when a library was not found.
    pub fn mostly_fails(&self) -> bool {
        self.failing.len() > self.working
    }
}
