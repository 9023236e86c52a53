//! Telling errors from output, in what an external interpreter writes.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use regex::{Match, Regex};

use super::External;
use super::halt::stderr_tail;
use crate::expected::is_trace;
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
    /// The first words of the lines that follow an error on standard output, as its trace. With no
    /// failing form to learn them from, everything after an error is its trace.
    trace_words: Option<Vec<String>>,
}

impl ErrorStyle {
    pub(super) fn new(external: &External, routine: &str) -> Self {
        static USUAL: LazyLock<Regex> = LazyLock::new(|| constant(r"(?i-u)\w*error:"));
        let can_learn = !external.dialect.failing_forms.is_empty();
        Self {
            pattern: external.error_pattern.as_ref().map_or(&*USUAL, |given| &given.0).clone(),
            on_stdout: !can_learn,
            trace_words: can_learn.then(Vec::new),
            any_stderr_line: false,
            routine: shortest_period(routine).to_owned(),
        }
    }

    /// Learns from what a form that must fail wrote.
    pub(super) fn learn(&mut self, text: &str, stderr: &str) {
        if !self.pattern.is_match(stderr) {
            match self.first_unusual_line(stderr) {
                Some(_) => self.any_stderr_line = true,
                None => self.on_stdout = true,
            }
        }
        let text = without_terminal_codes(text);
        if let (Some(report), Some(words)) = (self.find_in_text(&text), &mut self.trace_words) {
            // A word alone is more likely the value of a form that went on after its error.
            let is_phrase = |line: &&str| line.trim().contains([' ', ':']);
            words.extend(text[report.end..].lines().filter(is_phrase).map(first_word));
        }
    }

    /// Whether a step left no sign of an error on either output.
    pub(super) fn is_silent(&self, text: &str, stderr: &str) -> bool {
        self.unusual(stderr).trim().is_empty()
            && !self.pattern.is_match(&without_terminal_codes(text))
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
        let in_stderr = self.pattern.find(stderr).map(|found| Message::at(found, stderr).ending);
        let mut ending = in_stderr.or_else(|| {
            let line = self.first_unusual_line(stderr).filter(|_| self.any_stderr_line)?;
            Some(error_or_exhaustion(stderr, line))
        });
        let plain = without_terminal_codes(&text);
        if let Some(report) = self.find_in_text(&plain) {
            let later = plain[report.end..].split_inclusive('\n');
            let output: String = later.filter(|line| !self.is_trace(line)).collect();
            text = format!("{}{output}", &plain[..report.start]);
            ending = ending.or(Some(report.ending));
        }
        Outcome::new(text, ending.unwrap_or(Ending::Value))
    }

    /// The line of each error in the standard error of several steps, if they can be told apart.
    pub(super) fn reports<'a>(&self, stderr: &'a str) -> Option<impl Iterator<Item = &'a str>> {
        let is_clear = !self.any_stderr_line && !CRASHES.iter().any(|sign| stderr.contains(sign));
        is_clear.then(|| stderr.lines().filter(|line| self.pattern.is_match(line)))
    }

    /// The first error on standard output. What stands between quotes is a string's content.
    fn find_in_text(&self, text: &str) -> Option<Message> {
        let is_unquoted = |found: &Match<'_>| {
            let before = text[..found.start()].rsplit('\n').next().unwrap_or_default();
            let after = text[found.end()..].lines().next().unwrap_or_default();
            [before, after].iter().any(|side| side.matches('"').count().is_multiple_of(2))
        };
        let mut found = self.pattern.find_iter(text).take_while(|_| self.on_stdout);
        Some(Message::at(found.find(is_unquoted)?, text))
    }

    /// Whether a line after an error belongs to it. Any other shows that the form went on.
    fn is_trace(&self, line: &str) -> bool {
        let Some(words) = &self.trace_words else { return true };
        let looks_so = line.starts_with(char::is_whitespace) || is_trace(line);
        line.ends_with('\n') && (looks_so || words.contains(&first_word(line)))
    }
}

/// An error message, and where it stands in an output.
struct Message {
    start: usize,
    /// Where the next line begins.
    end: usize,
    ending: Ending,
}

impl Message {
    fn at(found: Match<'_>, output: &str) -> Self {
        let message = output[found.end()..].split_inclusive('\n').next().unwrap_or_default();
        let (start, end) = (found.start(), found.end() + message.len());
        Self { start, end, ending: error_or_exhaustion(&output[start..end], message.trim()) }
    }
}

/// The start of a line, without the digits that may count frames or lines.
fn first_word(line: &str) -> String {
    let word = line.split_whitespace().next().unwrap_or_default();
    let shape = word.replace(|character: char| character.is_ascii_digit(), "");
    if line.trim() == word { word.to_owned() } else { shape }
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
