//! Finds how an implementation shows values, by judging its answers again as if it were known.

use std::collections::{BTreeMap, BTreeSet};

use lispec_conformance::internal::Showing;
use lispec_conformance::{ExampleResult, Implementation, Outcome, SetupError, Step, Verdict};

use crate::compare::Comparison;

/// A way of showing values mends steps of so many rules. With fewer, it may be a fault of one primitive.
const LEAST_RULES: usize = 3;

type Answer<'a> = (&'a ExampleResult, &'a Step, &'a Outcome, &'a Verdict);

fn answers(results: &[ExampleResult]) -> impl Iterator<Item = Answer<'_>> {
    results.iter().flat_map(|result| {
        let steps = result.example.steps.iter().zip(&result.steps);
        steps.filter_map(move |(step, it)| Some((result, step, it.outcome.as_ref()?, &it.verdict)))
    })
}

/// What the dialect's own way has to gain.
pub(super) fn find(comparison: &Comparison, results: &[ExampleResult]) -> Showing {
    let failing = || answers(results).filter(|it| it.3.is_failure());
    let rules_mended = |showing: &Showing| {
        let is_mended = |(_, step, outcome, _): &Answer<'_>| {
            step.expected.judge_shown(outcome, comparison.errors, showing) == Verdict::Passed
        };
        BTreeSet::from_iter(
            failing().filter(is_mended).flat_map(|it| &it.0.example.rule).map(|it| &it.id),
        )
        .len()
    };
    // Only a word that is never right can stand for another, and only for a constant.
    let right_text = |(_, step, outcome, verdict): Answer<'_>| match step.expected.text() {
        text if *verdict == Verdict::Passed && !text.is_empty() => outcome.text.clone(),
        text => text,
    };
    let plain = answers(results).filter(|it| !it.1.input.contains(['\'', '"']));
    let expected = String::from_iter(plain.map(right_text));
    let right = BTreeSet::from_iter(Showing::words_of(&expected).map(|it| it.as_str()));
    let mut swaps: BTreeMap<(String, String), usize> = BTreeMap::new();
    for (_, step, outcome, _) in failing() {
        let wanted = step.expected.text();
        for (shown, meant) in Showing::words_of(&outcome.text).zip(Showing::words_of(&wanted)) {
            let is_a_constant =
                comparison.generator.fuzzing().constants.iter().any(|it| it == meant.as_str());
            if is_a_constant
                && !right.contains(shown.as_str())
                && shown.as_str().parse::<f64>().is_err()
            {
                *swaps.entry((shown.as_str().into(), meant.as_str().into())).or_default() += 1;
            }
        }
    }
    let mut swaps = Vec::from_iter(swaps.into_iter().filter(|it| it.1 >= LEAST_RULES));
    swaps.sort_by_key(|it| std::cmp::Reverse(it.1));

    let mut found = comparison.generator.dialect().showing().clone();
    let mut keep_if_better = |change: &dyn Fn(&mut Showing)| {
        let mut tried = found.clone();
        change(&mut tried);
        if rules_mended(&tried) >= rules_mended(&found) + LEAST_RULES {
            found = tried;
        }
    };
    keep_if_better(&|it| it.space_after_values = true);
    for ((shown, meant), _) in swaps {
        keep_if_better(&|it| _ = it.words.entry(shown.clone()).or_insert(meant.clone()));
    }
    found
}

/// The values for which the REPL writes nothing, more often than not.
pub(super) fn silent_values(
    comparison: &Comparison,
    results: &[ExampleResult],
) -> Result<Vec<String>, SetupError> {
    let mut counts: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
    for (_, step, outcome, verdict) in answers(results) {
        if let Some(value) = step.expected.lone_value() {
            let (missing, echoed) = counts.entry(value).or_default();
            *missing += usize::from(*outcome == Outcome::value(""));
            *echoed += usize::from(*verdict == Verdict::Passed);
        }
    }
    let mut silent = Vec::new();
    for (&value, _) in counts.iter().filter(|(_, (missing, echoed))| *missing > 2 + 4 * echoed) {
        // Any other may be missing because a step has gone wrong.
        if comparison.reference.run(&[value])? == [Outcome::value(format!("{value}\n"))] {
            silent.push(value.to_owned());
        }
    }
    // A REPL that echoes nothing is no matter of spelling.
    Ok(if silent.len() > 3 { Vec::new() } else { silent })
}
