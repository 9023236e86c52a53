//! The notation for what a step should do, and matching an outcome with it.

mod data;
mod judge;
mod lines;
mod pasted;
mod value;
mod write;

use std::borrow::Cow;
use std::sync::Arc;

use fancy_regex::Regex;

use crate::dialect::names::Names;
use crate::dialect::{Dialect, forms};
use crate::implementation::Outcome;
use crate::text::pattern;
use crate::text::remark::{is_remark, split_remark};
pub(crate) use lines::line_matches;
pub(crate) use value::split_value_remark;
pub(crate) use write::{ending_line, fence_length, write_exactly, write_outcome};

/// Introduces a JSON string that gives an input or an output byte for byte.
pub(crate) const EXACTLY: &str = "exactly:";
pub(crate) const ERROR: &str = "error:";
const EXIT: &str = "exit:";
pub(super) const UNSPECIFIED: &str = "unspecified:";
/// Stands for any text within one line.
const WILDCARD: &str = "[..]";
/// Stands for some text within one line, which is not all white space.
pub(crate) const SOME_TEXT: &str = "[.+]";
/// After a result, allows an error or a limit in its place.
pub(crate) const OR_A_LIMIT: &str = "or: a limit";
/// Alone on a line, stands for any number of lines.
const ELLIPSIS: &str = "...";

/// How far the lines under an input can be trusted to be its result and nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    /// In a specification, every line counts.
    Strict,
    /// In someone's manual, blank lines may separate steps, and a trace may follow an error.
    Published,
    /// In plain text, prose may follow.
    OpenEnded,
    /// After an arrow, the value counts, and what is printed before it may be left out.
    Arrow,
    /// In a block of its own, it may be the value, what is printed, or both.
    Block {
        /// Its caption calls it output.
        is_printed: bool,
        /// A string is shown without its quotes.
        is_unquoted: bool,
    },
    /// In one of mal's test files, patterns may come before the value.
    Mal,
}

/// What a document says that a step does.
#[derive(Clone, Debug)]
pub struct Expected {
    /// The lines as written.
    pub(crate) lines: Vec<String>,
    pub(crate) text: Text,
    pub(crate) ending: Want,
    pub(crate) notation: Notation,
    /// The input, which tells what is printed on purpose from what has a meaning in the notation.
    input: String,
    pub(super) dialect: &'static Dialect,
    /// The most values that the input is known to give.
    most_values: usize,
    /// Spaces at the end of a line count.
    pub(super) counts_spaces: bool,
    /// The step may go beyond what an interpreter holds, if that says so and carries on.
    pub(crate) allows_limit: bool,
    /// Another way to read the same lines.
    pub(crate) alternative: Option<Box<Self>>,
    /// If the step writes nothing at all, it is skipped for this reason.
    pub(crate) unless_silent: Option<&'static str>,
}

#[derive(Clone, Debug)]
pub(crate) enum Text {
    /// So many of the lines, with their remarks and wildcards.
    Lines(usize),
    Exact(String),
    /// What is shown must hold a match of the patterns, and end in the value. Without a value, the
    /// step may fail.
    Mal {
        regex: Option<Arc<Regex>>,
        value: Option<String>,
    },
    Any,
}

#[derive(Clone, Debug)]
pub(crate) enum Want {
    Value,
    /// An error, with its message as written.
    Error(String),
    Exit(i32),
    /// Anything but a crash or a timeout.
    Unspecified,
}

impl Expected {
    pub(crate) fn any_value(dialect: &'static Dialect) -> Self {
        Self { text: Text::Any, ..Self::as_written(dialect, "", &[], Notation::Strict) }
    }

    /// The lines as text, whatever they say.
    pub(crate) fn as_written(
        dialect: &'static Dialect,
        input: &str,
        lines: &[&str],
        notation: Notation,
    ) -> Self {
        Self {
            lines: lines.iter().map(|&line| line.to_owned()).collect(),
            text: Text::Lines(lines.len()),
            ending: Want::Value,
            notation,
            input: input.to_owned(),
            dialect,
            most_values: 1,
            counts_spaces: notation == Notation::Strict,
            allows_limit: false,
            alternative: None,
            unless_silent: None,
        }
    }

    pub(crate) fn parse(
        dialect: &'static Dialect,
        input: &str,
        lines: &[impl AsRef<str>],
        notation: Notation,
    ) -> Result<Self, String> {
        let lines: Vec<&str> = lines.iter().map(AsRef::as_ref).collect();
        let literal = |lines: &[&str]| Self::as_written(dialect, input, lines, notation);
        let mut expected = literal(&lines);
        let is_trace = |line: &str| {
            let mut starts = dialect.keys().documents.traces.iter();
            notation != Notation::Strict
                && (starts.any(|start| line.starts_with(start)) || line.trim() == ELLIPSIS)
        };
        if notation == Notation::OpenEnded {
            return Ok(expected);
        } else if let [_, .., OR_A_LIMIT] = lines[..] {
            (expected.text, expected.allows_limit) = (Text::Lines(lines.len() - 1), true);
            return Ok(Self { alternative: Some(literal(&lines).into()), ..expected });
        } else if let Some(last) = lines.iter().rposition(|it| !is_filler(it) && !is_trace(it))
            && let Some(mut ending) = parse_ending(lines[last])
            && (matches!(ending, Want::Error(_)) || lines[last + 1..].iter().all(|l| is_filler(l)))
        {
            if let Want::Error(message) = &mut ending {
                let is_printed = expected.is_spelt_out(lines[last]);
                expected.alternative = is_printed.then(|| literal(&lines).into());
                if notation == Notation::Arrow {
                    *message = pattern!(r"(\s+;|\s{2,}(\(|--)).*").replace(message, "").into();
                }
            }
            expected.text =
                if let Want::Unspecified = ending { Text::Any } else { Text::Lines(last) };
            expected.ending = ending;
        } else if notation == Notation::Arrow
            && let Some(first) = lines.first().filter(|it| !input.contains(it.trim()))
        {
            let word = split_value_remark(first).0.trim();
            if dialect.shows_an_error(first) {
                let ending = Want::Error((*first).to_owned());
                expected.alternative =
                    Some(Self { text: Text::Lines(0), ending, ..literal(&lines) }.into());
            } else if lines.len() == 1
                && dialect.keys().documents.any_value.iter().any(|it| it == word)
            {
                expected.text = Text::Any;
            }
        } else if notation == Notation::Published
            && let Some((index, sign)) =
                (0..lines.len()).rev().find_map(|at| Some((at, value_sign(lines[at])?)))
        {
            // The author has put an arrow before the value, and the REPL may not.
            let (mut bare, indent) = (lines.clone(), " ".repeat(sign.chars().count()));
            bare[index] = &lines[index][sign.len()..];
            for line in &mut bare[index + 1..] {
                *line = line.strip_prefix(&indent).unwrap_or(line);
            }
            expected.alternative = Some(literal(&bare).into());
        }
        if let Text::Lines(count @ 1..) = expected.text
            && lines[1..count].iter().all(|line| is_filler(line))
            && let Some(exact) = parse_exactly(lines[0])
        {
            expected.text = Text::Exact(exact?);
        }
        Ok(expected)
    }

    /// Whether the input holds `line` as a text, which it may well print.
    fn is_spelt_out(&self, line: &str) -> bool {
        line.contains(' ') && self.input.contains(line.trim())
    }

    /// Whether the input is how one leaves a REPL, and the document shows no other ending.
    pub(crate) fn may_exit(&self) -> bool {
        let words: Vec<&str> = forms::words(&self.input).map(|word| word.text).take(2).collect();
        self.notation == Notation::Published
            && matches!(words[..], [word] if self.dialect.lists(Names::Exits, word))
    }

    /// Whether the end of the result is a guess, made from what the step really writes.
    pub(crate) fn is_inferred(&self) -> bool {
        self.notation == Notation::OpenEnded
    }

    /// The expectation with its end settled: as many lines as `outcome` has, and at least one.
    pub(crate) fn settled(&self, outcome: &Outcome) -> Cow<'_, Self> {
        if !self.is_inferred() {
            return Cow::Borrowed(self);
        }
        let is_exact = self.lines.first().is_some_and(|line| line.starts_with(EXACTLY));
        let produced = if is_exact { 1 } else { outcome.text.lines().count() };
        let mut results = self.lines.iter().map(String::as_str).filter(|line| !is_remark(line));
        let mut taken: Vec<&str> = results.by_ref().take(produced).collect();
        taken.extend(results.next().filter(|next| produced == 0 || parse_ending(next).is_some()));
        Self::parse(self.dialect, &self.input, &taken, Notation::Strict)
            .map_or(Cow::Borrowed(self), |it| {
                Cow::Owned(Self { counts_spaces: self.counts_spaces, ..it })
            })
    }

    /// The same for an `input` in another `dialect`, with the text that `change` makes of its text. `change` is told
    /// whether that ends in a value.
    pub(crate) fn translated(
        &self,
        dialect: &'static Dialect,
        input: &str,
        change: impl Fn(&str, bool) -> String,
    ) -> Self {
        let has_value = matches!(self.ending, Want::Value);
        let mut new = Self { input: input.to_owned(), dialect, alternative: None, ..self.clone() };
        match &self.text {
            Text::Lines(count) => {
                let text = String::from_iter(self.lines[..*count].iter().flat_map(|it| [it, "\n"]));
                let text = change(&text, has_value);
                let lines: Vec<String> = text.split_terminator('\n').map(str::to_owned).collect();
                new.text = Text::Lines(lines.len());
                new.lines.splice(..count, lines);
            }
            Text::Exact(text) => {
                let text = change(text, has_value);
                (new.lines[0], new.text) =
                    (write_exactly(&text, |_| true), Text::Exact(text.clone()));
            }
            Text::Mal { .. } | Text::Any => {}
        }
        new
    }

    /// Other lines, read in the same notation.
    pub(crate) fn with_lines(&self, lines: &[String]) -> Result<Self, String> {
        let mut new = Self::parse(self.dialect, &self.input, lines, self.notation)?;
        new.allow_values(self.most_values);
        new.counts_spaces = self.counts_spaces;
        Ok(new)
    }

    /// Lets the last lines that the step writes be so many values.
    pub(super) fn allow_values(&mut self, most: usize) {
        self.most_values = most.max(1);
        self.alternative.iter_mut().for_each(|other| other.allow_values(most));
    }

    /// How many of the last lines may only separate this step from the next: a blank one, and any
    /// further blanks and remarks.
    pub(crate) fn separators(&self) -> usize {
        let filler = self.lines.iter().rev().take_while(|line| is_filler(line));
        let blanks = (1..).zip(filler).filter(|(_, line)| line.trim().is_empty());
        if self.notation == Notation::Strict { 0 } else { blanks.last().map_or(0, |last| last.0) }
    }

    /// The value, if one line is all that the step should write.
    #[doc(hidden)]
    pub fn lone_value(&self) -> Option<&str> {
        match (self.required_lines(), &self.ending) {
            ([line], Want::Value) => Some(split_remark(line).0),
            _ => None,
        }
    }

    /// The lines of text that output must have.
    pub(crate) fn required_lines(&self) -> &[String] {
        let Text::Lines(count) = self.text else { return &[] };
        &self.lines[..count.min(self.lines.len() - self.separators())]
    }
}

/// The arrow that `line` begins with, with the space around it.
pub(crate) fn value_sign(line: &str) -> Option<&str> {
    Some(pattern!(r"^\s*(={1,2}>|-{1,2}>|[⇒→⟹]) +").find(line)?.as_str())
}

fn parse_ending(line: &str) -> Option<Want> {
    if let Some(message) = line.strip_prefix(ERROR) {
        Some(Want::Error(message.trim().to_owned()))
    } else if let Some(status) = split_remark(line).0.strip_prefix(EXIT) {
        status.trim().parse().ok().map(Want::Exit)
    } else {
        line.starts_with(UNSPECIFIED).then_some(Want::Unspecified)
    }
}

pub(super) fn is_filler(line: &str) -> bool {
    line.trim().is_empty() || is_remark(line)
}

/// The string on an `exactly:` line, if this is one. A remark may follow it.
pub(crate) fn parse_exactly(line: &str) -> Option<Result<String, String>> {
    let json = line.strip_prefix(EXACTLY)?.trim_start();
    let mut strings = serde_json::Deserializer::from_str(json).into_iter::<String>();
    Some(match strings.next() {
        Some(Ok(text)) if split_remark(&json[strings.byte_offset()..]).0.trim().is_empty() => {
            Ok(text)
        }
        _ => Err(format!("`{EXACTLY}` must be followed by one JSON string")),
    })
}
