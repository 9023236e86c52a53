//! Gives the full timeout to the examples that were given up early, until it is clear why they hang.

use std::collections::{BTreeSet, HashMap};

use lispec_reference::Token;

use super::sequence::Sequence;
use crate::check::{Check, ExampleResult};
use crate::dialect::Dialect;
use crate::implementation::{Implementation, SetupError};
use crate::run::haste::Hasty;
use crate::text::counted;

/// What is known of the examples that call one operator.
#[derive(Default)]
struct Record {
    examples: usize,
    failures: usize,
    /// How many suspects have had the full time and still failed the check, and how many have not.
    confirmed: usize,
    cleared: usize,
}

impl Record {
    fn is_the_cause(&self) -> bool {
        self.failures * 2 > self.examples && self.confirmed >= 2 && self.cleared == 0
    }
}

impl Check {
    /// A suspect keeps its result if it is known to hang, or calls what has been seen to hang in others.
    /// The check has then failed anyway.
    pub(super) fn confirm_hangs(
        &self,
        dialect: &Dialect,
        sequences: &[Sequence],
        results: &mut [Vec<ExampleResult>],
        implementation: &dyn Implementation,
        notes: &mut Vec<String>,
    ) -> Result<(), SetupError> {
        let mut suspects: Vec<usize> =
            (0..results.len()).filter(|&at| fails_by(&results[at], Hasty::gave_up)).collect();
        if suspects.is_empty() {
            return Ok(());
        }
        let operators: Vec<BTreeSet<&str>> =
            sequences.iter().map(|it| operators(dialect, it)).collect();
        let mut records: HashMap<&str, Record> = HashMap::new();
        for (at, name) in operators
            .iter()
            .enumerate()
            .flat_map(|(at, names)| names.iter().map(move |name| (at, name)))
        {
            let record = records.entry(name).or_default();
            record.examples += 1;
            record.failures += usize::from(fails_by(&results[at], |_| true));
        }
        suspects.sort_by_key(|&at| sequences[at].inputs().map(str::len).sum::<usize>());

        loop {
            let is_explained =
                |at: usize| operators[at].iter().any(|name| records[name].is_the_cause());
            let next: Vec<usize> = suspects
                .extract_if(.., |at| !is_explained(*at))
                .take(rayon::current_num_threads())
                .collect();
            if next.is_empty() {
                break;
            }
            let again: Vec<&Sequence> = next.iter().map(|&at| &sequences[at]).collect();
            for (at, again) in
                next.into_iter().zip(self.run_each(&again, implementation, &|_| {})?)
            {
                let still_fails = fails_by(&again, |_| true);
                for name in &operators[at] {
                    let record = records.entry(name).or_default();
                    *(if still_fails { &mut record.confirmed } else { &mut record.cleared }) += 1;
                }
                results[at] = again;
            }
        }
        if !suspects.is_empty() {
            let names: BTreeSet<String> = records
                .iter()
                .filter(|it| it.1.is_the_cause())
                .map(|it| format!("`{}`", it.0))
                .collect();
            let (examples, names) =
                (counted(suspects.len(), "example"), Vec::from_iter(names).join(" or "));
            notes.push(format!("{examples} with {names} got less than the full timeout, since others with that hang"));
        }
        Ok(())
    }
}

fn fails_by(results: &[ExampleResult], is_it: impl Fn(&crate::Outcome) -> bool) -> bool {
    let steps = results
        .iter()
        .filter(|result| result.verdict.is_failure())
        .flat_map(|result| &result.steps);
    steps.filter_map(|step| step.outcome.as_ref()).any(is_it)
}

/// The names that stand first in a list, or are quoted, as in a macro that builds one.
fn operators<'a>(dialect: &Dialect, sequence: &'a Sequence) -> BTreeSet<&'a str> {
    let mut names = BTreeSet::new();
    for input in sequence.inputs() {
        for pair in dialect.syntax().tokens(input).windows(2) {
            if let [(Token::Open | Token::Prefix, _), (Token::Atom, name)] = pair {
                names.insert(&input[name.clone()]);
            }
        }
    }
    names
}
