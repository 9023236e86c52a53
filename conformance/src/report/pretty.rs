//! The report for a terminal. It holds colour codes, which the caller may strip.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use similar::{ChangeTag, TextDiff};

use super::{ExampleResult, Report, StepResult, Tally};
use crate::expected::{self, Expected, Text, Want, line_matches};
use crate::text::{counted, printable, shortened};
use crate::{Example, Outcome, Step, Verdict};

const BAD: Style = AnsiColor::Red.on_default().bold();
const GOOD: Style = AnsiColor::Green.on_default().bold();
const FRAME: Style = AnsiColor::Blue.on_default().bold();
const BOLD: Style = Style::new().bold();
const EXPECTED: Style = AnsiColor::Green.on_default();
const ACTUAL: Style = AnsiColor::Red.on_default();

/// Bounds that keep the report of a flood readable.
const MOST_LINES: usize = 24;
const LONGEST_LINE: usize = 400;
/// How many of the steps before a failing one are shown.
const CONTEXT_STEPS: usize = 6;

impl Report {
    /// Each failure, and then the counts. `rerun` gives the command that runs one example again.
    pub fn to_pretty(&self, rerun: &dyn Fn(&Example) -> String) -> String {
        let mut out = String::new();
        for result in self.results.iter().filter(|result| result.verdict.is_failure()) {
            out += &failure(result, Some(&rerun(&result.example)));
            out.push('\n');
        }
        for id in &self.now_passing {
            let id = printable(id);
            _ = writeln!(
                out,
                "{BAD}now passes{BAD:#}: {id} is listed as a known failure; take it off\n"
            );
        }
        if !self.results.is_empty() {
            out += &table(&[("chapter", self.by_chapter()), ("level", self.by_level())]);
            out += &self.notes();
            out += &summary("examples", self.examples());
            out += &summary("steps", self.steps());
        }
        out
    }

    fn notes(&self) -> String {
        let mut notes = String::new();
        let mut known = BTreeMap::new();
        let mut skipped: BTreeMap<&str, usize> = BTreeMap::new();
        for result in &self.results {
            match (&result.verdict, &result.example.rule) {
                (Verdict::Known(reason), Some(rule)) => drop(known.insert(&rule.id, reason)),
                (Verdict::Skipped(reason), _) => *skipped.entry(reason).or_default() += 1,
                _ => {}
            }
        }
        for (id, reason) in known {
            _ = writeln!(notes, "known: {id}: {reason}");
        }
        for (reason, count) in skipped {
            _ = writeln!(notes, "skipped: {} not run in full: {reason}", counted(count, "example"));
        }
        if let count @ 1.. = self.inferred_steps() {
            let steps = counted(count, "step");
            _ = writeln!(
                notes,
                "note: plain text does not mark where output ends; for {steps} the end was inferred"
            );
        }
        printable(&notes)
    }
}

/// A failure as a compiler would show it.
pub(crate) fn failure(result: &ExampleResult, rerun: Option<&str>) -> String {
    let ExampleResult { example, verdict, .. } = result;
    let mut heading = example.name.clone();
    if let Some(rule) = &example.rule {
        _ = write!(heading, " ({}): {}", rule.level.name(), rule.title);
    }
    let mut out =
        format!("{BAD}{}{BAD:#}: {BOLD}{}{BOLD:#}\n", verdict.name(), printable(&heading));
    _ = writeln!(out, "{FRAME}    -->{FRAME:#} {}:{}", printable(&example.file), result.line());
    out += &transcript(result, true);
    let mut note = |label: &str, text: &str| {
        _ = writeln!(out, "{FRAME}      ={FRAME:#} {BOLD}{label}{BOLD:#}: {}", printable(text));
    };
    if let Some(rule) = example.rule.as_ref().filter(|rule| !rule.text.is_empty()) {
        note("rule", &rule.text);
    }
    if example.steps.iter().any(|step| step.expected.is_inferred()) {
        note("note", "the end of the expected output was inferred");
    }
    if let Some(command) = rerun {
        note("rerun", command);
    }
    out
}

/// The steps that went wrong with their differences, and the inputs that led up to them.
pub(super) fn transcript(result: &ExampleResult, with_line_numbers: bool) -> String {
    let culprits: Vec<usize> = result.culprits().iter().map(|(step, _)| step.line).collect();
    let steps: Vec<(&Step, &StepResult)> = result.example.steps.iter().zip(&result.steps).collect();
    let is_culprit = |step: &Step| culprits.binary_search(&step.line).is_ok();
    let mut out = String::new();
    let mut write = |number: String, line: &str| {
        if with_line_numbers {
            _ = write!(out, "{FRAME}{number:>5} |{FRAME:#} ");
        }
        _ = writeln!(out, "{line}");
    };
    for (index, (step, judged)) in steps.iter().enumerate() {
        if !steps[index..].iter().take(CONTEXT_STEPS + 1).any(|(step, _)| is_culprit(step)) {
            continue;
        }
        let mut lines =
            step.input.split('\n').map(|line| shortened(&printable(line), LONGEST_LINE));
        write(step.line.to_string(), &format!("> {}", lines.next().unwrap_or_default()));
        lines.take(MOST_LINES).for_each(|line| write(String::new(), &format!("  {line}")));
        if is_culprit(step) && judged.verdict != Verdict::Passed {
            let difference =
                judged.outcome.as_ref().map(|outcome| difference(&step.expected, outcome));
            difference
                .as_deref()
                .unwrap_or("  (never reached)")
                .lines()
                .for_each(|line| write(String::new(), line));
        }
    }
    out
}

/// Expected lines marked `-`, against actual lines marked `+`.
fn difference(expected: &Expected, outcome: &Outcome) -> String {
    let expected = expected.settled(outcome);
    let mut wanted = match (&expected.text, &expected.ending) {
        (Text::Any, Want::Value) => return diff(&["(any value)".to_owned()], &shown(outcome)),
        (Text::Exact(text), _) => text_lines(text),
        _ => Vec::new(),
    };
    let is_exact = matches!(expected.text, Text::Exact(_));
    let written = expected.lines.iter().skip(usize::from(is_exact));
    wanted.extend(written.filter(|line| !expected::is_remark(line)).cloned());

    let mut actual = shown(outcome);
    // A line that matches through a wildcard or a remark is no part of the difference.
    for (wanted, actual) in wanted.iter().zip(&mut actual) {
        if !is_exact && line_matches(wanted, actual) {
            actual.clone_from(wanted);
        }
    }
    if wanted == actual {
        // Output that imitates an ending is told apart by the notation that expects it.
        actual = expected::write_outcome(outcome, &[], |_| true);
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
        let line = printable(&visible_ends(&shortened(change.value(), LONGEST_LINE)));
        _ = writeln!(out, "{style}{sign} {line}{style:#}");
    }
    out
}

fn table(groups: &[(&str, Vec<(&str, Tally)>)]) -> String {
    let names = groups.iter().flat_map(|(_, rows)| rows).map(|(name, _)| name.chars().count());
    let width = names.max().unwrap_or(0).max("chapter".len());
    let mut out = String::new();
    for (title, rows) in groups.iter().filter(|(_, rows)| !rows.is_empty()) {
        _ = writeln!(out, "{BOLD}{title:width$}  passed  failed   known  skipped{BOLD:#}");
        for (name, Tally { passed, failed, known, skipped, .. }) in rows {
            let style = if *failed > 0 { BAD } else { Style::new() };
            let (name, skipped) = (printable(name), skipped - known);
            _ = writeln!(
                out,
                "{name:width$}{passed:8}{style}{failed:8}{style:#}{known:8}{skipped:9}"
            );
        }
        out.push('\n');
    }
    out
}

fn summary(what: &str, tally: Tally) -> String {
    let style = if tally.failed > 0 { BAD } else { GOOD };
    let mut line = format!("{} passed", tally.passed);
    if tally.passed + tally.failed + tally.known == 0 {
        line = "none judged".to_owned();
    } else {
        _ = write!(line, ", {} failed", tally.failed);
    }
    if tally.inconclusive > 0 {
        _ = write!(line, " ({} inconclusive)", tally.inconclusive);
    }
    for (count, label) in [(tally.known, "known"), (tally.skipped - tally.known, "skipped")] {
        if count > 0 {
            _ = write!(line, ", {count} {label}");
        }
    }
    format!("{style}{what}{style:#}: {line}\n")
}
