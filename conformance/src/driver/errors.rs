//! Telling errors from output, in what an external interpreter writes.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use regex::Regex;

use super::External;
use super::halt::stderr_tail;
use crate::{Ending, Outcome};

/// What interpreters say when they reach a limit, in lower case.
const EXHAUSTION: [&str; 6] = [
    "stack overflow",
    "out of memory",
    "exhausted:",
    "recursionerror",
    "maximum recursion depth",
    "memoryerror",
];

/// What a runtime says when the interpreter itself has gone wrong.
const CRASHES: [&str; 3] = ["Sanitizer", "panicked at", "Segmentation fault"];

/// A regular expression for the start of an error message. The rest of the line is the message.
#[derive(Clone, Debug)]
pub struct ErrorPattern(Regex);

/// Why a text cannot be an [`ErrorPattern`].
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct PatternError(String);

impl FromStr for ErrorPattern {
    type Err = PatternError;

    fn from_str(pattern: &str) -> Result<Self, PatternError> {
        let regex = regex::RegexBuilder::new(pattern).multi_line(true).build();
        match regex.map_err(|error| PatternError(error.to_string()))? {
            regex if regex.is_match("") => {
                Err(PatternError("the pattern matches empty output".into()))
            }
            regex => Ok(Self(regex)),
        }
    }
}

impl fmt::Display for ErrorPattern {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// Where and how one interpreter reports errors.
#[derive(Clone)]
pub(super) struct ErrorStyle {
    pattern: Regex,
    /// The pattern marks an error on standard output too, and not only on standard error.
    on_stdout: bool,
    /// Every line on standard error is an error, with the pattern or without.
    any_stderr_line: bool,
    /// What each step writes to standard error whatever happens, such as a prompt.
    routine: String,
}

impl ErrorStyle {
    pub(super) fn new(external: &External, routine: &str) -> Self {
        static USUAL: LazyLock<Regex> = LazyLock::new(|| constant(r"(?i-u)\w*error:"));
        Self {
            pattern: external.error_pattern.as_ref().map_or(&*USUAL, |given| &given.0).clone(),
            on_stdout: external.dialect.failing_forms.is_empty(),
            any_stderr_line: false,
            routine: shortest_period(routine).to_owned(),
        }
    }

    /// Learns from what a form that must fail wrote to standard error.
    pub(super) fn learn(&mut self, stderr: &str) {
        if !self.pattern.is_match(stderr) {
            match self.first_unusual_line(stderr) {
                Some(_) => self.any_stderr_line = true,
                None => self.on_stdout = true,
            }
        }
    }

    /// `stderr` without the routine text around it.
    pub(super) fn unusual<'a>(&self, stderr: &'a str) -> &'a str {
        match self.routine.as_str() {
            "" => stderr,
            routine => stderr.trim_start_matches(routine).trim_end_matches(routine),
        }
    }

    fn first_unusual_line<'a>(&self, stderr: &'a str) -> Option<&'a str> {
        // A prompt that changes is no routine text, but it does not end its line either.
        let lines = self.unusual(stderr).split_inclusive('\n').filter(|line| line.ends_with('\n'));
        lines.map(str::trim).find(|line| !line.is_empty())
    }

    /// The outcome of a step that the interpreter came through.
    pub(super) fn outcome(&self, mut text: String, stderr: &str) -> Outcome {
        if CRASHES.iter().any(|sign| stderr.contains(sign)) {
            return Outcome::new(text, Ending::Crash(format!("broke down{}", stderr_tail(stderr))));
        }
        let in_stderr = self.find(stderr).map(|(_, ending)| ending).or_else(|| {
            let line = self.first_unusual_line(stderr).filter(|_| self.any_stderr_line)?;
            Some(error_or_exhaustion(stderr, line))
        });
        let in_text = if self.on_stdout { self.find(&text) } else { None };
        if let Some((start, _)) = in_text {
            text.truncate(start);
        }
        Outcome::new(text, in_stderr.or(in_text.map(|(_, ending)| ending)).unwrap_or(Ending::Value))
    }

    /// The line of each error in the standard error of several steps, if they can be told apart.
    pub(super) fn reports<'a>(&self, stderr: &'a str) -> Option<impl Iterator<Item = &'a str>> {
        let is_clear = !self.any_stderr_line && !CRASHES.iter().any(|sign| stderr.contains(sign));
        is_clear.then(|| stderr.lines().filter(|line| self.pattern.is_match(line)))
    }

    /// Where the first error in `output` begins, and what it says.
    fn find(&self, output: &str) -> Option<(usize, Ending)> {
        let found = self.pattern.find(output)?;
        let rest = &output[found.end()..];
        let message = rest.lines().next().unwrap_or_default();
        let line = &output[found.start()..found.end() + message.len()];
        Some((found.start(), error_or_exhaustion(line, message.trim())))
    }
}

fn error_or_exhaustion(report: &str, message: &str) -> Ending {
    let report = report.to_lowercase();
    match EXHAUSTION.iter().any(|sign| report.contains(sign)) {
        true => Ending::Exhausted(message.trim_start_matches("exhausted: ").to_owned()),
        false => Ending::Error(message.to_owned()),
    }
}

/// The shortest text of which `text` is a repetition.
fn shortest_period(text: &str) -> &str {
    let ends = text.char_indices().skip(1).map(|(end, _)| end);
    let mut periods = ends.map(|end| &text[..end]);
    periods.find(|period| text.trim_start_matches(period).is_empty()).unwrap_or(text)
}

/// `text` without colour and cursor codes.
pub(super) fn without_terminal_codes(text: &str) -> Cow<'_, str> {
    static CODE: LazyLock<Regex> = LazyLock::new(|| {
        constant(r"\x1b(\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(\x07|\x1b\\)|[ -/]*[0-~])|[\x01\x02]")
    });
    if text.contains('\x1b') { CODE.replace_all(text, "") } else { Cow::Borrowed(text) }
}

fn constant(pattern: &'static str) -> Regex {
    Regex::new(pattern).expect("a constant pattern, which the tests compile")
}
