//! The examples of plain documents that fail or do not run. Each is known by its content, so it may move.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use serde::Deserialize;

use super::signature;
use crate::check::{ExampleResult, Report};
use crate::document::{Example, Suite};
use crate::implementation::{Outcome, Verdict};
use crate::text::{pattern, shortened, stable_hash};

/// The reason for which such an example is a known failure.
pub(crate) const LISTED: &str = "it is in the baseline";

// Users store these words.
const NOT_RUN: &str = "not run";
const VARIES: &str = "varies";
/// Comes before the numbers of the steps that vary. How the others fail follows after a colon.
const IN_STEPS: &str = "varies in steps ";

/// By file and by name, how each of the examples with that name goes wrong.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(transparent)]
pub(super) struct Baseline(pub(super) BTreeMap<String, BTreeMap<String, Vec<String>>>);

/// A hash of the content, by which it is found, and its start, for a reader.
pub(super) fn name(example: &Example) -> String {
    let content = Vec::from_iter(example.content.split_whitespace()).join(" ");
    format!("{:016x} {}", stable_hash(&content), shortened(&content, 50))
}

fn hash(name: &str) -> &str {
    name.split(' ').next().unwrap_or_default()
}

/// The same for each way of naming a file from one folder.
pub(crate) fn file(path: &str) -> String {
    path.replace('\\', "/").trim_start_matches("./").to_owned()
}

/// How `result` goes wrong, if it does and has no rule.
fn trouble(result: &ExampleResult) -> Option<String> {
    match result.verdict {
        _ if result.example.rule.is_some() || result.example.is_soft => None,
        Verdict::Passed => None,
        Verdict::Skipped(_) => Some(NOT_RUN.to_owned()),
        _ if result.newly_unrun.is_some() => Some(NOT_RUN.to_owned()),
        _ => Some(
            pattern!(r"[0-9A-Fa-f]{7,}([}>\]])")
                .replace_all(&signature::of(result), "...$1")
                .into_owned(),
        ),
    }
}

/// How an example is listed that went as in `runs`, and that was `listed` before.
pub(super) fn way(runs: &[&ExampleResult], listed: &[String]) -> Option<String> {
    let first = runs.first()?;
    if listed.iter().any(|way| way == VARIES) {
        return Some(VARIES.to_owned());
    }
    let alone = |result: &ExampleResult, at: usize| trouble(&keeping(result, |it| it == at));
    let differs = |at: &usize| runs.iter().any(|it| alone(it, *at) != alone(first, *at));
    let mut varying = BTreeSet::from_iter((1..=first.steps.len()).filter(differs));
    varying.extend(listed.iter().flat_map(|way| varying_steps(way)));
    way_beside(first, &varying)
}

fn varying_steps(way: &str) -> BTreeSet<usize> {
    let numbers = way.strip_prefix(IN_STEPS).and_then(|it| it.split(':').next());
    numbers.unwrap_or_default().split(' ').flat_map(str::parse).collect()
}

/// How `result` is listed if the steps with these numbers may go any way.
fn way_beside(result: &ExampleResult, varying: &BTreeSet<usize>) -> Option<String> {
    if varying.is_empty() {
        return trouble(result);
    }
    let numbers = Vec::from_iter(varying.iter().map(usize::to_string)).join(" ");
    let rest = trouble(&keeping(result, |it| !varying.contains(&it)));
    Some(format!("{IN_STEPS}{numbers}{}", rest.map(|it| format!(": {it}")).unwrap_or_default()))
}

/// `result` as if the steps had passed whose numbers are not `kept`.
fn keeping(result: &ExampleResult, kept: impl Fn(usize) -> bool) -> ExampleResult {
    let mut result = result.clone();
    for (_, step) in (1..).zip(&mut result.steps).filter(|(number, _)| !kept(*number)) {
        (step.verdict, step.outcome) = (Verdict::Passed, Some(Outcome::value("")));
    }
    if result.went_wrong() && result.first_failure().is_none() && result.newly_unrun.is_none() {
        result.verdict = Verdict::Passed;
    }
    result
}

/// A block that cannot be read is like one that does not run.
pub(crate) fn unreadable(suite: &Suite) -> Vec<ExampleResult> {
    let mut results = Vec::new();
    for document in &suite.documents {
        for error in &document.errors {
            let Some((&line, text)) =
                error.line.and_then(|it| document.faulty_lines.get_key_value(&it))
            else {
                continue;
            };
            let mut example = Example::skipped(&document.file, line, &error.message);
            example.content.clone_from(text);
            let verdict = Verdict::Skipped(error.message.clone());
            results.push(ExampleResult::new(Arc::new(example), verdict, Vec::new()));
        }
    }
    results
}

impl Report {
    /// The documents in which some example went otherwise in `other`.
    #[doc(hidden)]
    pub fn files_that_vary(&self, other: &Self) -> BTreeSet<String> {
        let pairs = self.results.iter().zip(&other.results);
        let varying = pairs.filter(|(one, other)| trouble(one) != trouble(other));
        varying.map(|(result, _)| result.example.file.clone()).collect()
    }
}

impl Baseline {
    /// Accepts what it lists, fails what newly does not run, and names what it lists in vain.
    pub(super) fn apply(&self, report: &mut Report) {
        let mut left: HashMap<&str, Vec<(&String, &String, &str)>> = HashMap::new();
        for (file, (name, ways)) in
            self.0.iter().flat_map(|(file, all)| all.iter().map(move |it| (file, it)))
        {
            left.entry(hash(name))
                .or_default()
                .extend(ways.iter().map(|way| (file, name, way.as_str())));
        }
        // Whether `result` is listed so, and whether at all.
        let mut take = |result: &ExampleResult| {
            let Some(entries) = left.get_mut(hash(&name(&result.example))) else {
                return (false, false);
            };
            let at = entries
                .iter()
                .position(|it| {
                    way_beside(result, &varying_steps(it.2)).is_some_and(|way| way == it.2)
                })
                .or(entries.iter().position(|it| it.2 == VARIES));
            (at.map(|at| entries.remove(at)).is_some(), true)
        };
        for result in report.results.iter_mut().filter(|it| it.example.rule.is_none()) {
            if trouble(result).is_none() {
                continue;
            }
            match (take(result), &result.verdict) {
                ((true, _), Verdict::Skipped(_)) => {}
                ((true, _), _) => result.verdict = Verdict::Known(LISTED.to_owned()),
                (_, Verdict::Skipped(reason)) => {
                    (result.newly_unrun, result.verdict) = (Some(reason.clone()), Verdict::Failed);
                }
                ((_, is_listed), _) => result.fails_otherwise = is_listed,
            }
        }
        for result in report.unreadable.extract_if(.., |it| take(it).0) {
            report.errors.retain(|it| {
                (&it.file, it.line) != (&result.example.file, Some(result.example.line))
            });
            report.results.push(result);
        }
        for result in
            report.results.iter().filter(|it| it.fails_otherwise || it.newly_unrun.is_some())
        {
            left.remove(hash(&name(&result.example)));
        }
        let is_chance =
            |way: &str| way == VARIES || (way.starts_with(IN_STEPS) && !way.contains(':'));
        let is_stale = |it: &(&String, &String, &str)| {
            !is_chance(it.2) && !report.is_filtered && report.files.contains(it.0)
        };
        let mut stale = Vec::from_iter(
            left.into_values().flatten().filter(is_stale).map(|it| format!("{}: {}", it.0, it.1)),
        );
        stale.sort();
        report.now_passing.extend(stale);
    }
}
