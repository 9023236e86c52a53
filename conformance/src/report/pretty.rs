//! The report for a terminal. It holds colour codes, which the caller may strip.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use anstream::adapter::strip_str;
use anstyle::{AnsiColor, Style};

use super::diff::{LONGEST_LINE, MOST_LINES, difference};
use crate::check::known::baseline::LISTED;
use crate::check::{ExampleResult, Report, StepResult, Tally};
use crate::document::expected::Want;
use crate::document::{Example, Step};
use crate::implementation::Verdict;
use crate::text::{counted, printable, shortened};

pub(super) const BAD: Style = AnsiColor::Red.on_default().bold();
const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(super) const FRAME: Style = AnsiColor::Blue.on_default().bold();
pub(super) const BOLD: Style = Style::new().bold();

/// How many of the steps before a failing one are shown.
const CONTEXT_STEPS: usize = 6;

/// The most documents that get a row in the table.
const MOST_FILES: usize = 12;

/// So many failures without a rule are shown in full. Of more, each part of the digest has so many lines.
const FEW_FAILURES: usize = 5;
const DIGEST: [usize; 3] = [25, 12, 8];

pub(super) const FAILS_OTHERWISE: &str =
    "the rule is a known failure, but its list records other results";

/// Gives the command that runs one example again, if there is one.
pub(super) type Rerun<'a> = &'a dyn Fn(&Example) -> Option<String>;

/// What could not be read, each failure, and then the counts.
impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for error in &self.errors {
            writeln!(out, "error: {}", printable(&error.to_string()))?;
        }
        strip_str(&self.to_pretty(&|_| None, true, None)).fmt(out)
    }
}

impl Report {
    /// The causes, and then the counts. Failures without a rule are listed, and with `lists_all`, all are.
    /// `arguments` name the same implementation to `lispec check`.
    #[doc(hidden)]
    pub fn to_pretty(&self, rerun: Rerun<'_>, lists_all: bool, arguments: Option<&str>) -> String {
        let mut out = if lists_all { String::new() } else { self.show_causes(rerun) };
        let is_long = !lists_all && self.needs_a_digest();
        out.extend(is_long.then(|| self.show_digest()));
        let has_causes = !out.is_empty();
        for result in
            self.failures().filter(|it| lists_all || (it.example.rule.is_none() && !is_long))
        {
            out += &failure(result, rerun(&result.example).as_deref());
            out.push('\n');
        }
        for id in &self.now_passing {
            _ = write!(out, "{BAD}now passes{BAD:#}: {}", printable(id));
            out += " is listed as a known failure; take it off\n\n";
        }
        if !self.results.is_empty() {
            let mut chapters = self.by_chapter();
            let hidden = chapters.len().saturating_sub(MOST_FILES);
            let is_cut = if self.is_spec {
                has_causes && hidden > MOST_FILES / 2
            } else {
                is_long && hidden > 0
            };
            if is_cut {
                chapters.sort_by_key(|(_, tally)| std::cmp::Reverse(tally.failed));
                chapters.truncate(MOST_FILES);
            }
            out += &table(&[("chapter", chapters), ("level", self.by_level())]);
            if is_cut {
                _ = writeln!(
                    out,
                    "note: {} with no more failures not shown",
                    counted(hidden, if self.is_spec { "chapter" } else { "file" })
                );
            }
            out += &self.footnotes();
            if self.misses_every_error() && rerun(&self.results[0].example).is_some() {
                out +=
                    "note: no expected error was matched; --error-pattern says how yours begin\n";
            }
            if has_causes {
                out += "note: --all-failures lists each example that fails\n";
            }
            if let count @ 1.. = self.now_passing.len() {
                let rules = counted(count, if self.is_spec { "rule" } else { "item" });
                _ = writeln!(out, "{BAD}known failures{BAD:#}: {rules} to take off the list");
            }
            out += &self.stage_lines(arguments);
            out += &summary("examples", self.examples());
            out += &summary("steps", self.steps());
        }
        out
    }

    fn show_digest(&self) -> String {
        let (digest, mut out) = (self.digest(), String::new());
        let parts = [
            ("another value", digest.values),
            ("an unbound name", digest.unbound),
            ("other failures", digest.others),
        ];
        for ((title, lines), most) in parts.into_iter().zip(DIGEST).filter(|it| !it.0.1.is_empty())
        {
            _ = writeln!(out, "{BAD}{title}{BAD:#} ({})", lines.len());
            out.extend(lines.iter().take(most).map(|line| format!("  {}\n", printable(line))));
            out.extend(
                (lines.len() > most).then(|| format!("  and {} more\n", lines.len() - most)),
            );
            out.push('\n');
        }
        out
    }

    /// Whether examples without a rule fail in such numbers that only their digest is shown.
    #[doc(hidden)]
    pub fn needs_a_digest(&self) -> bool {
        self.failures().filter(|it| it.example.rule.is_none()).count() > FEW_FAILURES
    }

    /// Whether errors are expected, and it seems that the driver does not recognise them.
    fn misses_every_error(&self) -> bool {
        let steps = self.results.iter().flat_map(ExampleResult::judged_steps);
        let verdicts: Vec<&Verdict> = steps
            .filter(|(step, _)| matches!(step.expected.ending, Want::Error(_)))
            .map(|(_, judged)| &judged.verdict)
            .collect();
        verdicts.iter().filter(|verdict| verdict.is_failure()).count() > 2
            && !verdicts.contains(&&Verdict::Passed)
    }

    fn footnotes(&self) -> String {
        let mut notes = String::new();
        let mut known = BTreeMap::new();
        let mut excused: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        let mut skipped: BTreeMap<&str, usize> = BTreeMap::new();
        for result in &self.results {
            match (&result.verdict, &result.example.rule) {
                (Verdict::Known(reason), None) if reason == LISTED => {}
                (Verdict::Known(reason), Some(rule)) => drop(known.insert(&rule.id, reason)),
                (Verdict::Known(reason), None) => {
                    excused.entry(reason).or_default().push(&result.example.name);
                }
                (Verdict::Skipped(reason), _) => *skipped.entry(reason).or_default() += 1,
                _ => {}
            }
        }
        for (id, reason) in known {
            _ = writeln!(notes, "known: {id}: {reason}");
        }
        for (reason, names) in excused {
            let more = if names.len() > 1 {
                format!(" and {} more", names.len() - 1)
            } else {
                String::new()
            };
            _ = writeln!(notes, "known: {}{more}: {reason}", names[0]);
        }
        for (reason, count) in skipped {
            _ = writeln!(notes, "skipped: {} not run in full: {reason}", counted(count, "example"));
        }
        for note in self.notes() {
            _ = writeln!(notes, "note: {note}");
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
    let place = match (result.place(), &example.rule) {
        (None, Some(rule)) => format!("lispec explain {}", rule.id),
        _ => format!("{}:{}", example.file, result.line()),
    };
    _ = writeln!(out, "{FRAME}    -->{FRAME:#} {}", printable(&place));
    out += &transcript(result, true);
    let mut note = |label: &str, text: &str| {
        _ = writeln!(out, "{FRAME}      ={FRAME:#} {BOLD}{label}{BOLD:#}: {}", printable(text));
    };
    if let Some(rule) = example.rule.as_ref().filter(|rule| !rule.text.is_empty()) {
        note("rule", &rule.text);
    }
    if result.fails_otherwise {
        note(
            "note",
            if example.rule.is_some() {
                FAILS_OTHERWISE
            } else {
                "the baseline records another failure"
            },
        );
    } else if result.newly_unrun.is_some() {
        note("note", &result.describe());
    }
    if example.steps.iter().any(|step| step.expected.is_inferred()) {
        note("note", "the end of the expected output was inferred");
    }
    if let Some(doubt) = example.doubt() {
        note("note", &doubt);
    }
    if let Some(command) = rerun {
        note("rerun", command);
    }
    out
}

/// The first step that went wrong, and the inputs that led up to it.
pub(super) fn first_failure(result: &ExampleResult) -> String {
    let mut start = result.clone();
    start.steps.truncate(result.first_failure().map_or(0, |step| step + 1));
    transcript(&start, false)
}

/// The steps that went wrong with their differences, and the inputs that led up to them.
pub(super) fn transcript(result: &ExampleResult, with_line_numbers: bool) -> String {
    let failing: Vec<usize> = result.failing_steps().iter().map(|(step, _)| step.line).collect();
    let steps: Vec<(&Step, &StepResult)> = result.judged_steps().collect();
    let is_failing = |step: &Step| failing.binary_search(&step.line).is_ok();
    let mut out = String::new();
    let mut write = |number: String, line: &str| {
        if with_line_numbers {
            _ = write!(out, "{FRAME}{number:>5} |{FRAME:#} ");
        }
        _ = writeln!(out, "{line}");
    };
    for (index, (step, judged)) in steps.iter().enumerate() {
        if !steps[index..].iter().take(CONTEXT_STEPS + 1).any(|(step, _)| is_failing(step)) {
            continue;
        }
        let mut lines =
            step.input.split('\n').map(|line| shortened(&printable(line), LONGEST_LINE));
        write(step.line.to_string(), &format!("> {}", lines.next().unwrap_or_default()));
        lines.take(MOST_LINES).for_each(|line| write(String::new(), &format!("  {line}")));
        if is_failing(step) && judged.verdict != Verdict::Passed {
            let difference = judged.outcome.as_ref().map(|it| difference(&step.expected, it));
            let lines = difference.as_deref().unwrap_or("  (never reached)").lines();
            lines.for_each(|line| write(String::new(), line));
        }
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
