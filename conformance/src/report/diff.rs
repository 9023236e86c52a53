//! What was expected against what happened, line by line and in colour.

use std::fmt::Write;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use similar::{ChangeTag, TextDiff};

use crate::document::expected::{self, Expected, Text, Want, line_matches};
use crate::implementation::Outcome;
use crate::text::remark::is_remark;
use crate::text::{counted, printable, shortened};

const EXPECTED: Style = AnsiColor::Green.on_default();
const ACTUAL: Style = AnsiColor::Red.on_default();

/// Bounds that keep the report of a flood readable.
pub(super) const MOST_LINES: usize = 24;
pub(super) const LONGEST_LINE: usize = 400;

/// Expected lines marked `-`, against actual lines marked `+`.
pub(super) fn difference(expected: &Expected, outcome: &Outcome) -> String {
    let expected = expected.settled(outcome);
    let mut wanted = match (&expected.text, &expected.ending) {
        (Text::Any, Want::Value) => return diff(&["(any value)".to_owned()], &shown(outcome)),
        (Text::Exact(text), _) => text_lines(text),
        _ => Vec::new(),
    };
    let is_exact = matches!(expected.text, Text::Exact(_));
    let written = expected.lines.iter().skip(usize::from(is_exact));
    wanted.extend(written.filter(|line| !is_remark(line)).cloned());

    let mut actual = shown(outcome);
    // A line that matches through a wildcard or a remark is no part of the difference.
    for (wanted, actual) in wanted.iter().zip(&mut actual) {
        if !is_exact && line_matches(wanted, actual) {
            actual.clone_from(wanted);
        }
    }
    if wanted == actual {
        // Output that imitates an ending is told apart by the notation that expects it.
        actual = expected::write_outcome(outcome, |_| false, |_| true);
    }
    diff(&wanted, &actual)
}

/// What the reference did, marked `-`, against what an implementation did, marked `+`.
pub fn outcome_diff(expected: &Outcome, actual: &Outcome, colour: bool) -> String {
    let coloured = diff(&shown(expected), &shown(actual));
    if colour { coloured } else { anstream::adapter::strip_str(&coloured).to_string() }
}

fn shown(outcome: &Outcome) -> Vec<String> {
    let mut lines = text_lines(&outcome.text);
    let ending = expected::ending_line(&outcome.ending).unwrap_or_default();
    lines.extend(ending.lines().map(str::to_owned));
    lines
}

fn text_lines(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = text.split_terminator('\n').map(str::to_owned).collect();
    if let Some(last) = lines.last_mut().filter(|_| !text.ends_with('\n')) {
        *last = format!("{} (no line end)", visible_ends(last));
    }
    lines
}

/// Spaces at the end of a line are drawn as dots.
fn visible_ends(line: &str) -> String {
    let body = line.trim_end_matches(' ');
    format!("{body}{}", "·".repeat(line.len() - body.len()))
}

fn diff(expected: &[String], actual: &[String]) -> String {
    let [expected, actual] =
        [expected, actual].map(|lines| lines.iter().map(String::as_str).collect::<Vec<_>>());
    let diff =
        TextDiff::configure().timeout(Duration::from_secs(1)).diff_slices(&expected, &actual);
    let groups = diff.grouped_ops(3);
    let changes: Vec<_> = groups.iter().flatten().flat_map(|op| diff.iter_changes(op)).collect();
    // The last line says how the step ended, so it is shown however much comes before it.
    let hidden = changes.len().saturating_sub(MOST_LINES);
    let mut out = String::new();
    for (index, change) in changes.iter().enumerate() {
        let from_end = changes.len() - index;
        if hidden > 0 && from_end == MOST_LINES / 3 {
            _ = writeln!(out, "  … {}", counted(hidden, "more line"));
        } else if hidden > 0 && from_end > MOST_LINES / 3 && index >= MOST_LINES - MOST_LINES / 3 {
            continue;
        }
        let (sign, style) = match change.tag() {
            ChangeTag::Delete => ('-', EXPECTED),
            ChangeTag::Insert => ('+', ACTUAL),
            ChangeTag::Equal => (' ', Style::new()),
        };
        let (line, kept) = (drawn(change.value()), shortened(change.value(), LONGEST_LINE));
        let looks_alike = |other: &str| other != change.value() && drawn(other) == line;
        let remark = match changes.iter().any(|other| looks_alike(other.value())) {
            true if kept != change.value() => " (the difference is further on)",
            true if kept != line => " (invisible characters are drawn)",
            _ => "",
        };
        _ = writeln!(out, "{style}{sign} {line}{remark}{style:#}");
    }
    out
}

fn drawn(line: &str) -> String {
    printable(&visible_ends(&shortened(line, LONGEST_LINE)))
}
