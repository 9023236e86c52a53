//! Departures that a dialect can state, found by experiment: other names, and values that are not echoed.

use std::collections::BTreeMap;

use lispec_conformance::{Ending, ExampleResult, Implementation, Outcome, SetupError, Verdict};
use lispec_reference::Token;

use crate::compare::Comparison;
use crate::form::atoms;
use crate::generator::Generator;

/// No Lisp binds this.
const UNBOUND: &str = "lispec-unbound";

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

    pub(super) fn find(
        comparison: &Comparison,
        results: &[ExampleResult],
        implementation: &dyn Implementation,
    ) -> Result<Self, SetupError> {
        let mut found = Self { silent: silent_values(comparison, results)?, ..Self::default() };
        let mut names = comparison.reference.names();
        names.retain(|name| !comparison.generator.fuzzing().simplest.contains(name));
        names.sort();
        let suspects: Vec<&str> = names
            .iter()
            .map(String::as_str)
            .filter(|name| is_suspect(comparison.generator, results, name))
            .collect();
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
        let others: Vec<&str> = candidates.iter().map(|&(_, other)| other).collect();
        let Some(bound) =
            bound_names(comparison, &[&suspects[..], &others].concat(), implementation)?
        else {
            return Ok(found);
        };
        found.unbound =
            suspects.iter().filter(|name| !bound.contains(name)).map(|&it| it.to_owned()).collect();
        // Twice, because one name may be needed to try another.
        for &(name, other) in candidates.iter().chain(&candidates) {
            if bound.contains(&other)
                && !found.renames.contains_key(name)
                && !found.renames.values().any(|taken| taken == other)
                && found.works(comparison, results, (name, other), implementation)?
                && !(bound.contains(&name)
                    && found.works(comparison, results, (name, name), implementation)?)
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
        let syntax = comparison.generator.syntax();
        let rename = |text: &str| -> String {
            let renamed = |(token, range): (Token, std::ops::Range<usize>)| match &text[range] {
                old if token == Token::Atom && old == name => other,
                old if token == Token::Atom => self.renames.get(old).map_or(old, String::as_str),
                old => old,
            };
            syntax.tokens(text).into_iter().map(renamed).collect()
        };
        let is_usable = |inputs: &Vec<&str>| {
            let mut missing =
                self.unbound.iter().filter(|&it| it != name && !self.renames.contains_key(it));
            let has =
                |name: &str| inputs.iter().any(|input| mentions(comparison.generator, input, name));
            has(name) && !missing.any(|it| has(it))
        };
        let failing = results.iter().filter(|result| result.verdict.is_failure());
        let mut programs: Vec<Vec<&str>> =
            failing.map(|it| it.example.inputs().collect()).filter(is_usable).collect();
        programs.sort_by_key(|inputs| inputs.concat().len());

        // Each kind of result counts once, so that a name which always gives the same is not taken.
        let (mut seen, mut right, mut wrong) = (Vec::new(), 0, 0);
        for inputs in programs {
            let expected = comparison.reference.run(&inputs)?;
            let Some(last) =
                expected.last().filter(|it| it.ending == Ending::Value && !seen.contains(&it.text))
            else {
                continue;
            };
            seen.push(last.text.clone());
            let sent: Vec<String> = inputs.iter().map(|input| rename(input)).collect();
            let actual =
                implementation.run(&sent.iter().map(String::as_str).collect::<Vec<_>>())?;
            let agrees = |(wanted, actual): (&Outcome, &Outcome)| {
                let heard = |text: &str| -> Vec<String> {
                    text.lines()
                        .filter(|line| !self.silent.iter().any(|it| it == line))
                        .map(str::to_owned)
                        .collect()
                };
                wanted.ending.name() == actual.ending.name()
                    && [heard(&wanted.text), heard(&rename(&wanted.text))]
                        .contains(&heard(&actual.text))
            };
            match actual.len() == expected.len() && expected.iter().zip(&actual).all(agrees) {
                true => right += 1,
                false => wrong += 1,
            }
            if right + wrong == TRIES || wrong > 1 {
                break;
            }
        }
        Ok(right > 2 * wrong)
    }
}

pub(super) fn mentions(generator: &Generator, code: &str, name: &str) -> bool {
    code.contains(name) && atoms(code, generator.syntax()).any(|atom| atom == name)
}

/// Whether most of the steps that mention `name`, and should give a value, fail.
fn is_suspect(generator: &Generator, results: &[ExampleResult], name: &str) -> bool {
    let (mut passed, mut failed) = (0, 0);
    for (step, judged) in results.iter().flat_map(|it| it.example.steps.iter().zip(&it.steps)) {
        if mentions(generator, &step.input, name) {
            let has_value = judged.outcome.as_ref().is_some_and(|it| it.ending == Ending::Value);
            passed += usize::from(judged.verdict == Verdict::Passed && has_value);
            failed += usize::from(judged.verdict.is_failure());
        }
    }
    failed > passed
}

/// Those of `names` that the implementation treats otherwise than a name which it cannot know, if that
/// tells built-in names apart on the reference.
fn bound_names<'a>(
    comparison: &Comparison,
    names: &[&'a str],
    implementation: &dyn Implementation,
) -> Result<Option<Vec<&'a str>>, SetupError> {
    let is_harmless = |name: &&str| comparison.generator.avoided_in(name).next().is_none();
    let names: Vec<&str> =
        std::iter::once(UNBOUND).chain(names.iter().copied().filter(is_harmless)).collect();
    // Where functions have names of their own, only a call finds them.
    let alone = comparison.reference.run(&[UNBOUND])?;
    let is_seen_alone = |name: &&str| comparison.reference.run(&[name]).is_ok_and(|it| it != alone);
    let needs_call = comparison
        .reference
        .names()
        .iter()
        .map(String::as_str)
        .filter(is_seen_alone)
        .nth(3)
        .is_none();
    let probes: Vec<String> = names
        .iter()
        .map(|name| if needs_call { format!("({name})") } else { (*name).to_owned() })
        .collect();
    let outcomes = implementation.run(&probes.iter().map(String::as_str).collect::<Vec<_>>())?;
    if outcomes.len() < names.len() {
        return Ok(None);
    }
    let is_like_unbound = |name: &str, outcome: &Outcome| {
        let (text, detail) = (&outcomes[0].text, outcomes[0].ending.detail());
        outcome.text == text.replace(UNBOUND, name)
            && outcome.ending.detail() == detail.map(|it| it.replace(UNBOUND, name))
    };
    Ok(Some(
        names
            .iter()
            .zip(&outcomes)
            .filter(|(name, outcome)| !is_like_unbound(name, outcome))
            .map(|(&name, _)| name)
            .collect(),
    ))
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
