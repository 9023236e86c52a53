//! Tells a difference in how a value is printed from a difference in the value, by experiment.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use lispec_conformance::internal::Wait;
use lispec_conformance::{Ending, Outcome, SetupError, Verdict};
use regex::{Captures, Regex};

use super::Difference;
use super::panel::{Panel, REFERENCE, SUBJECT};
use crate::form::{Shape, Tree};
use crate::generator::UNBOUND;
use crate::program::Program;

/// What has been learnt of the implementation, and of the first reference.
#[derive(Default)]
pub(super) struct Printing {
    /// The ways in which each begins to print a procedure.
    openings: [OnceLock<Vec<String>>; 2],
    /// What each prints for a literal.
    echoes: Mutex<HashMap<(usize, String), Option<String>>>,
}

/// A longer text is not read back.
const LONGEST_LITERAL: usize = 200;

impl Panel<'_> {
    pub(super) fn differ_in_printing(
        &self,
        expected: &Outcome,
        actual: &Outcome,
    ) -> Result<bool, SetupError> {
        let errors = self.comparison.errors;
        let judge = |texts: [&str; 2]| {
            masked(texts[0], &expected.ending).judge(&masked(texts[1], &actual.ending), errors)
                == Verdict::Passed
        };
        if !judge(["", ""]) {
            return Ok(false);
        } else if judge([&expected.text, &actual.text]) {
            return Ok(true);
        }
        let texts = (
            self.without_procedures(REFERENCE, expected)?,
            self.without_procedures(SUBJECT, actual)?,
        );
        if judge([&texts.0, &texts.1]) {
            return Ok(true);
        } else if !self.is_a_vote() {
            return Ok(false);
        }
        // What the reference does not read back is no datum, and one datum may have several spellings.
        if !expected.text.ends_with('\n') && actual.text.starts_with(&expected.text) {
            return Ok(true);
        }
        let (output, value) = last_line(&expected.text);
        let Some(other) = actual.text.strip_prefix(output) else { return Ok(false) };
        let is_it = |side, text: &str| {
            Ok::<_, SetupError>(self.echo(side, text)?.is_some_and(|it| it == value))
        };
        let mut is_open = !is_it(REFERENCE, value)?;
        for side in REFERENCE..=self.references() {
            is_open = is_open || is_it(side, other.trim())?;
        }
        Ok(is_open)
    }

    /// The literal that shows the same `difference` by itself, so that reading or printing it is to blame.
    pub(crate) fn literal(&self, difference: &Difference) -> Result<Option<Program>, SetupError> {
        let (Some(expected), actual) = (difference.expected.last(), &difference.actual) else {
            return Ok(None);
        };
        let (value, other) = (expected.text.trim(), actual.text.trim());
        let explains = self.references() > 0
            && [expected, actual].iter().all(|it| it.ending == Ending::Value)
            && self.echo(REFERENCE, value)?.is_some_and(|it| it == value)
            && self.echo(SUBJECT, value)?.is_some_and(|it| it == other);
        Ok(self.as_literal(value).filter(|_| explains))
    }

    fn as_literal(&self, text: &str) -> Option<Program> {
        let generator = self.comparison.generator;
        let (syntax, is_short) = (generator.syntax(), text.len() <= LONGEST_LITERAL);
        let [form] = &is_short.then(|| Tree::parse(text, syntax))?.forms[..] else { return None };
        let quote = if form.is_number() || form.shape == Shape::String { "" } else { "'" };
        let is_safe =
            form.span.len() == text.len() && syntax.is_complete(text) && !generator.avoids(text);
        is_safe.then(|| Program::new([format!("{quote}{text}")]))
    }

    /// What a side prints for the datum that is written as `text`.
    fn echo(&self, side: usize, text: &str) -> Result<Option<String>, SetupError> {
        let Some(literal) = self.as_literal(text) else { return Ok(None) };
        let echoes = || self.printing.echoes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = echoes().get(&(side, text.to_owned())) {
            return Ok(known.clone());
        }
        let outcome =
            self.run(side, &literal.inputs())?.pop().filter(|it| it.ending == Ending::Value);
        let echo = outcome.map(|it| it.text.trim().to_owned());
        echoes().insert((side, text.to_owned()), echo.clone());
        Ok(echo)
    }

    /// The text of `outcome` with a mark where a side has printed procedures.
    fn without_procedures(&self, side: usize, outcome: &Outcome) -> Result<String, SetupError> {
        let known = &self.printing.openings[side];
        if known.get().is_none() {
            _ = known.set(self.learn_openings(side)?);
        }
        let mask = |line: &str| {
            let found = known
                .get()
                .into_iter()
                .flatten()
                .filter_map(|it| Some((line.find(it.as_str())?, it)));
            let Some((start, opening)) = found.min() else { return line.to_owned() };
            // A name in it may hold its closing bracket, so it is taken to end at the last.
            let closing =
                ["<>", "[]", "{}"].iter().find(|it| opening.contains(&it[..1])).map(|it| &it[1..]);
            let end = closing
                .and_then(|it| line[start..].rfind(it))
                .map_or(line.trim_end().len(), |at| start + at + 1);
            format!("{}\0{}", &line[..start], &line[end.max(start)..])
        };
        Ok(outcome.text.split_inclusive('\n').map(mask).collect())
    }

    /// Each is a printed procedure up to the end of its first word, such as `#<procedure`.
    fn learn_openings(&self, side: usize) -> Result<Vec<String>, SetupError> {
        let procedures = self.comparison.generator.fuzzing().procedures.iter().map(String::as_str);
        let inputs = Vec::from_iter([UNBOUND].into_iter().chain(procedures));
        let outcomes = self.sibling(Wait::Short, false).run(side, &inputs)?;
        let opening = |(input, outcome): (&&str, &Outcome)| {
            let text = outcome.text.trim();
            let word = text.find(char::is_alphabetic)?;
            let rest = text[word..].trim_start_matches(|it: char| it.is_alphabetic() || it == '-');
            // A bare word or a list could as well be data.
            let is_special = outcome.ending == Ending::Value
                && *outcome != outcomes[0]
                && text != *input
                && (word > 0 || !rest.is_empty())
                && !text.starts_with('(');
            let end = text.len() - rest.len() + usize::from(word == 0);
            text.get(..end).filter(|_| is_special).map(str::to_owned)
        };
        Ok(inputs.iter().zip(&outcomes).filter_map(opening).collect())
    }
}

/// The lines before the last, and the last.
fn last_line(text: &str) -> (&str, &str) {
    let (output, line) = text.split_at(text.trim_end().rfind('\n').map_or(0, |at| at + 1));
    (output, line.trim())
}

/// An outcome without addresses, which differ between two builds even where each always uses the same,
/// and without the places in files that exist. Lua writes `...` for the start of a long path.
fn masked(text: &str, ending: &Ending) -> Outcome {
    static NOISE: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r#"0x[0-9a-fA-F]{5,}|[0-9a-fA-F]{8,}[}>\]]|([^\s"'`:,()<>\[\]]*[/\\][^\s"'`:,()<>\[\]]+)(?:"?(?::|, line )\d+)*"#).ok()
    });
    let is_noise = |path: &str| path.starts_with("...") || Path::new(path).is_file();
    let replace = |found: &Captures<'_>| match found.get(1) {
        Some(path) if !is_noise(path.as_str()) => found[0].to_owned(),
        _ => "\0".to_owned(),
    };
    let mask = |text: &str| {
        NOISE.as_ref().map_or(text.into(), |it| it.replace_all(text, replace)).into_owned()
    };
    let ending = if let Ending::Error(message) = ending {
        Ending::Error(mask(message))
    } else {
        ending.clone()
    };
    Outcome::new(mask(text), ending)
}
