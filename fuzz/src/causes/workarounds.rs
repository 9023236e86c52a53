//! Departures that a dialect can state, found by experiment: other names, and values that are not echoed.

use std::collections::{BTreeMap, BTreeSet};

use lispec_conformance::{
    Dialect, Ending, ExampleResult, Implementation, Outcome, SetupError, StepResult, Verdict,
};
use lispec_reference::Token;

use crate::compare::Comparison;
use crate::form::atoms;
use crate::program::Program;

use lispec_conformance::internal::UNBOUND;

/// On how many examples another name is tried, so that one may fail for a cause of its own.
const TRIES: usize = 4;

/// How an implementation spells its dialect.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Workarounds {
    /// Built-in names, each with the one that does its job.
    pub renames: BTreeMap<String, String>,
    /// The values that its REPL does not echo.
    pub silent: Vec<String>,
    /// The built-in names that it does not bind.
    pub unbound: Vec<String>,
}

impl Workarounds {
    /// Whether a dialect of its own would change nothing.
    pub fn is_empty(&self) -> bool {
        self.renames.is_empty() && self.silent.is_empty()
    }

    /// The `dialect.toml` that states them.
    pub fn manifest(&self, name: &str, extends: &str) -> String {
        let quoted = |text: &str| toml_edit::Value::from(text).to_string();
        let mut text =
            format!("version = 1\nname = {}\nextends = {}\n", quoted(name), quoted(extends));
        if !self.renames.is_empty() {
            text += "\n[renames]\n";
            for (old, new) in &self.renames {
                text += &format!("{} = {}\n", toml_edit::Key::new(old), quoted(new));
            }
        }
        if !self.silent.is_empty() {
            let values: Vec<String> = self.silent.iter().map(|value| quoted(value)).collect();
            text += &format!("\n[repl]\nsilent = [{}]\n", values.join(", "));
        }
        text
    }

    /// The names that are unbound, and have no other.
    pub(super) fn missing(&self) -> impl Iterator<Item = &String> {
        self.unbound.iter().filter(|name| !self.renames.contains_key(*name))
    }

    pub(super) fn find(
        comparison: &Comparison,
        results: &[ExampleResult],
        implementation: &dyn Implementation,
    ) -> Result<Self, SetupError> {
        let mut found = Self { silent: silent_values(comparison, results)?, ..Self::default() };
        let mut names = comparison.reference.names();
        names.retain(|name| !comparison.generator.fuzzing().simplest.contains(name));
        names.sort();
        let mut suspects = Vec::from_iter(names.iter().map(String::as_str));
        suspects.retain(|name| is_suspect(comparison.generator.dialect(), results, name));
        if suspects.is_empty() {
            return Ok(found);
        }
        let synonyms = &comparison.generator.fuzzing().synonyms;
        let mut candidates: Vec<(&str, &str)> = Vec::new();
        for &name in &suspects {
            let groups = synonyms.iter().map(|group| group.split_whitespace());
            let others = groups.filter(|group| group.clone().any(|it| it == name)).flatten();
            // A built-in name that works is not free to stand for another.
            let is_free =
                |other: &&str| !names.iter().any(|it| it == other) || suspects.contains(other);
            candidates.extend(others.filter(|&it| it != name).filter(is_free).map(|it| (name, it)));
        }
        let probed = suspects.iter().copied().chain(candidates.iter().map(|&(_, other)| other));
        let Some(bound) = bound_names(comparison, probed, implementation)? else {
            return Ok(found);
        };
        found.unbound =
            suspects.iter().filter(|name| !bound.contains(name)).map(|&it| it.to_owned()).collect();
        // Twice, because one name may be needed to try another.
        for &(name, other) in candidates.iter().chain(&candidates) {
            let works = |it| found.works(comparison, results, (name, it), implementation);
            if bound.contains(&other)
                && !found.renames.iter().any(|(old, new)| old == name || new == other)
                && works(other)?
                && !(bound.contains(&name) && works(name)?)
            {
                found.renames.insert(name.to_owned(), other.to_owned());
            }
        }
        // A dialect cannot give one name to two primitives.
        let renamed: Vec<String> = found.renames.keys().cloned().collect();
        found.renames.retain(|_, new| !names.contains(new) || renamed.contains(new));
        Ok(found)
    }

    /// Whether examples that fail at `name` get past that step with `other` in its place.
    fn works(
        &self,
        comparison: &Comparison,
        results: &[ExampleResult],
        (name, other): (&str, &str),
        implementation: &dyn Implementation,
    ) -> Result<bool, SetupError> {
        let dialect = comparison.generator.dialect();
        let rename = |text: &str| -> String {
            let renamed = |(token, range): (Token, std::ops::Range<usize>)| match &text[range] {
                old if token == Token::Atom && old == name => other,
                old if token == Token::Atom => self.renames.get(old).map_or(old, String::as_str),
                old => old,
            };
            dialect.syntax().tokens(text).into_iter().map(renamed).collect()
        };
        let is_usable = |inputs: &Vec<&str>| {
            let has = |name: &str| inputs.iter().any(|input| mentions(dialect, input, name));
            has(name) && !self.missing().any(|it| it != name && has(it))
        };
        let failing = results.iter().filter(|result| result.verdict.is_failure());
        let mut programs: Vec<Vec<&str>> =
            failing.map(|it| it.example.inputs().collect()).filter(is_usable).collect();
        programs.sort_by_key(|inputs| inputs.concat().len());

        let heard = |text: &str| {
            let echoed = text.lines().filter(|line| !self.silent.iter().any(|it| it == line));
            Vec::from_iter(echoed.map(str::to_owned))
        };
        let agrees = |(wanted, actual): (&Outcome, &Outcome)| {
            wanted.ending.name() == actual.ending.name()
                && [heard(&wanted.text), heard(&rename(&wanted.text))]
                    .contains(&heard(&actual.text))
        };
        // Each kind of result counts once, so that a name which always gives the same is not taken.
        let (mut seen, mut wrong) = (BTreeSet::new(), 0);
        for inputs in programs {
            let expected = comparison.reference.run(&inputs)?;
            let value = expected.last().filter(|it| it.ending == Ending::Value);
            if value.is_some_and(|it| seen.insert(it.text.clone())) {
                let sent = Program::new(inputs.iter().map(|input| rename(input)));
                let actual = implementation.run(&sent.inputs())?;
                if actual.len() != expected.len() || !expected.iter().zip(&actual).all(agrees) {
                    wrong += 1;
                }
                if seen.len() == TRIES || wrong > 1 {
                    break;
                }
            }
        }
        Ok(seen.len() - wrong > 2 * wrong)
    }
}

pub(super) fn mentions(dialect: &Dialect, code: &str, name: &str) -> bool {
    code.contains(name) && atoms(code, dialect.syntax()).any(|atom| atom == name)
}

pub(super) fn has_value(step: &StepResult) -> bool {
    step.outcome.as_ref().is_some_and(|it| it.ending == Ending::Value)
}

/// Whether most of the steps that mention `name`, and should give a value, fail.
fn is_suspect(dialect: &Dialect, results: &[ExampleResult], name: &str) -> bool {
    let (mut passed, mut failed) = (0, 0);
    for (step, judged) in results.iter().flat_map(|it| it.example.steps.iter().zip(&it.steps)) {
        if mentions(dialect, &step.input, name) {
            passed += usize::from(judged.verdict == Verdict::Passed && has_value(judged));
            failed += usize::from(judged.verdict.is_failure());
        }
    }
    failed > passed
}

/// Those of `names` that the implementation treats otherwise than a name which it cannot know, if that
/// tells built-in names apart on the reference.
fn bound_names<'a>(
    comparison: &Comparison,
    names: impl Iterator<Item = &'a str>,
    implementation: &dyn Implementation,
) -> Result<Option<Vec<&'a str>>, SetupError> {
    let is_harmless = |name: &&str| comparison.generator.avoided_in(name).next().is_none();
    let names = Vec::from_iter(std::iter::once(UNBOUND).chain(names.filter(is_harmless)));
    // Where functions have names of their own, only a call finds them.
    let (reference, unbound) = (&comparison.reference, comparison.reference.run(&[UNBOUND])?);
    let is_seen_alone = |name: &String| reference.run(&[name]).is_ok_and(|it| it != unbound);
    let needs_call = reference.names().into_iter().filter(is_seen_alone).nth(3).is_none();
    let probe = |&name: &&str| if needs_call { format!("({name})") } else { name.to_owned() };
    let outcomes = implementation.run(&Program::new(names.iter().map(probe)).inputs())?;
    let is_bound = |&(name, outcome): &(&&str, &Outcome)| {
        let (text, detail) = (&outcomes[0].text, outcomes[0].ending.detail());
        outcome.text != text.replace(UNBOUND, name)
            || outcome.ending.detail() != detail.map(|it| it.replace(UNBOUND, name))
    };
    let bound = names.iter().zip(&outcomes).filter(is_bound).map(|(&name, _)| name);
    Ok((outcomes.len() >= names.len()).then(|| bound.collect()))
}

/// The values for which the REPL writes nothing, more often than not.
fn silent_values(
    comparison: &Comparison,
    results: &[ExampleResult],
) -> Result<Vec<String>, SetupError> {
    let mut counts: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
    for (step, judged) in results.iter().flat_map(|it| it.example.steps.iter().zip(&it.steps)) {
        if let Some(value) = step.expected.lone_value() {
            let (missing, echoed) = counts.entry(value).or_default();
            *missing += usize::from(judged.outcome == Some(Outcome::value("")));
            *echoed += usize::from(judged.verdict == Verdict::Passed);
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
