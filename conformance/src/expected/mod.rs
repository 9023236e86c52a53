//! The notation for what a step should do, and matching an outcome with it.

mod write;

use std::borrow::Cow;

use crate::Outcome;
use crate::text::NO_BREAK_SPACE;
pub(crate) use write::{ending_line, fence_length, write_exactly, write_outcome};

/// Introduces a JSON string that gives an input or an output byte for byte.
pub(crate) const EXACTLY: &str = "exactly:";
pub(crate) const ERROR: &str = "error:";
const EXIT: &str = "exit:";
const UNSPECIFIED: &str = "unspecified:";
/// Stands for any text within one line.
const WILDCARD: &str = "[..]";
const REMARK: &str = ";;";

/// How far the lines under an input can be trusted to be its result and nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    /// In a specification, every line counts.
    Strict,
    /// In someone's manual, blank lines may separate steps, and a trace may follow an error.
    Published,
    /// In plain text, prose may follow.
    OpenEnded,
}

/// What a document says that a step does.
#[derive(Clone, Debug)]
pub struct Expected {
    /// The lines as written.
    pub(crate) lines: Vec<String>,
    pub(crate) text: Text,
    pub(crate) ending: Want,
    notation: Notation,
}

#[derive(Clone, Debug)]
pub(crate) enum Text {
    /// So many of the lines, with their remarks and wildcards.
    Lines(usize),
    Exact(String),
    Any,
}

#[derive(Clone, Debug)]
pub(crate) enum Want {
    Value,
    /// An error, with its message as written.
    Error(String),
    Exit(i32),
    /// Anything but a crash or a timeout.
    Orderly,
}

impl Expected {
    pub(crate) fn any_value() -> Self {
        Self { lines: Vec::new(), text: Text::Any, ending: Want::Value, notation: Notation::Strict }
    }

    pub(crate) fn parse(lines: &[&str], notation: Notation) -> Result<Self, String> {
        let mut expected = Self {
            lines: lines.iter().map(|&line| line.to_owned()).collect(),
            text: Text::Lines(lines.len()),
            ending: Want::Value,
            notation,
        };
        if notation == Notation::OpenEnded {
            return Ok(expected);
        }
        let is_trace = |line: &str| notation == Notation::Published && is_trace(line);
        if let Some(last) = lines.iter().rposition(|line| !is_filler(line) && !is_trace(line))
            && let Some(ending) = parse_ending(lines[last])
            && (matches!(ending, Want::Error(_)) || lines[last + 1..].iter().all(|l| is_filler(l)))
        {
            expected.text =
                if matches!(ending, Want::Orderly) { Text::Any } else { Text::Lines(last) };
            expected.ending = ending;
        }
        if let Text::Lines(count @ 1..) = expected.text
            && lines[1..count].iter().all(|line| is_filler(line))
            && let Some(exact) = parse_exactly(lines[0])
        {
            expected.text = Text::Exact(exact?);
        }
        Ok(expected)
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
        Self::parse(&taken, Notation::Strict).map_or(Cow::Borrowed(self), Cow::Owned)
    }

    /// Other lines, read in the same notation.
    pub(crate) fn with_lines(&self, lines: &[String]) -> Result<Self, String> {
        Self::parse(&lines.iter().map(String::as_str).collect::<Vec<_>>(), self.notation)
    }

    /// How many of the last lines may only separate this step from the next: a blank one, and any
    /// further blanks and remarks.
    pub(crate) fn separators(&self) -> usize {
        let filler = self.lines.iter().rev().take_while(|line| is_filler(line));
        let blanks = (1..).zip(filler).filter(|(_, line)| line.trim().is_empty());
        if self.notation == Notation::Strict { 0 } else { blanks.last().map_or(0, |last| last.0) }
    }

    /// The lines of text that output must have.
    pub(crate) fn required_lines(&self) -> &[String] {
        let Text::Lines(count) = self.text else { return &[] };
        &self.lines[..count.min(self.lines.len() - self.separators())]
    }

    /// Whether `actual` is the expected text.
    pub(crate) fn accepts_text(&self, actual: &str) -> bool {
        let count = match &self.text {
            Text::Any => return true,
            Text::Exact(text) => return text == actual,
            Text::Lines(count) => *count,
        };
        // A published transcript cannot show whether the text before an error ended its line.
        let may_end_open =
            self.notation == Notation::Published && !matches!(self.ending, Want::Value);
        if !(actual.is_empty() || actual.ends_with('\n') || may_end_open) {
            return false;
        }
        let mut found = actual.split_terminator('\n').peekable();
        let written = &self.lines[..count];
        let separators = self.required_lines().len();
        let accounted_for = written.iter().enumerate().all(|(index, line)| {
            let matched = found.next_if(|actual| line_matches(line, actual)).is_some();
            matched || is_remark(line) || index >= separators
        });
        accounted_for && found.next().is_none()
    }
}

fn parse_ending(line: &str) -> Option<Want> {
    if let Some(message) = line.strip_prefix(ERROR) {
        Some(Want::Error(message.trim().to_owned()))
    } else if let Some(status) = split_remark(line).0.strip_prefix(EXIT) {
        status.trim().parse().ok().map(Want::Exit)
    } else {
        line.starts_with(UNSPECIFIED).then_some(Want::Orderly)
    }
}

/// Whether a line that follows an error lists an open call, in the way of fe or of Fe.
pub(crate) fn is_trace(line: &str) -> bool {
    line.starts_with("=> ") || line.starts_with('(')
}

fn is_filler(line: &str) -> bool {
    line.trim().is_empty() || is_remark(line)
}

/// Whether the line holds a remark and nothing else.
pub(crate) fn is_remark(line: &str) -> bool {
    line.trim_start().starts_with(REMARK)
}

/// The result on a line, and the remark after it with the white space between.
pub(crate) fn split_remark(line: &str) -> (&str, &str) {
    let mut starts = line.match_indices(REMARK).map(|(start, _)| start);
    let start = starts.find(|&start| line[..start].ends_with(char::is_whitespace));
    start.map_or((line, ""), |start| line.split_at(line[..start].trim_end().len()))
}

/// A line matches with its remark, which may be real output, or without it.
pub(crate) fn line_matches(written: &str, actual: &str) -> bool {
    let matches = |written: &str, actual: &str| {
        let mut before_remarks = written
            .match_indices(REMARK)
            .map(|(start, _)| &written[..start])
            .filter(|result| result.ends_with(char::is_whitespace) && !result.trim().is_empty());
        fits(written, actual) || before_remarks.any(|result| fits(result.trim_end(), actual))
    };
    let plain = |text: &str| text.replace(NO_BREAK_SPACE, " ");
    matches(written, actual)
        || (written.contains(NO_BREAK_SPACE) && matches(&plain(written), &plain(actual)))
}

fn fits(pattern: &str, text: &str) -> bool {
    let Some((head, rest)) = pattern.split_once(WILDCARD) else { return pattern == text };
    let (middle, tail) = rest.rsplit_once(WILDCARD).unwrap_or(("", rest));
    let inner = text.strip_prefix(head).and_then(|text| text.strip_suffix(tail));
    let mut pieces = middle.split(WILDCARD);
    inner
        .and_then(|inner| pieces.try_fold(inner, |text, piece| Some(text.split_once(piece)?.1)))
        .is_some()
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
