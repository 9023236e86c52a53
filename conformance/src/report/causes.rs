//! How a terminal shows the causes of a report's failures.

use std::fmt::Write;

use super::diff::LONGEST_LINE;
use super::pretty::{self, BAD, BOLD, FRAME, Rerun};
use crate::check::{Cause, Report};
use crate::text::{counted, printable, shortened};

/// How many causes are shown with an example. The others get a line each.
const IN_FULL: usize = 6;

/// The most lines of an example that are shown.
const LONGEST_EXAMPLE: usize = 8;

impl Cause {
    /// The smallest steps that show it, and the difference. It holds colour codes.
    pub(super) fn transcript(&self) -> String {
        self.reduced.clone().unwrap_or_else(|| pretty::first_failure(&self.shown))
    }
}

impl Report {
    /// The causes of the failures that have rules.
    pub(super) fn show_causes(&self, rerun: Rerun<'_>) -> String {
        let has_rules =
            |cause: &&Cause| cause.examples.iter().all(|example| example.rule.is_some());
        let mut out = String::new();
        let mut lists: Vec<&str> = Vec::new();
        for (number, cause) in (1..).zip(self.causes.iter().filter(has_rules)) {
            let count = counted(cause.examples.len(), "example");
            let title = printable(&cause.title);
            let id = cause.rule.as_ref().map(|rule| printable(&rule.id));
            if let Some(list) = cause.list.as_deref().filter(|list| !lists.contains(list)) {
                out += if out.is_empty() || out.ends_with("\n\n") { "" } else { "\n" };
                out += "The original has these defects too; ";
                _ = writeln!(out, "`--known-failures {list}` lists them:");
                lists.push(list);
            }
            if cause.list.is_some() || number > IN_FULL {
                let id = id.map(|id| format!(", {id}")).unwrap_or_default();
                _ = writeln!(out, "{BAD}cause {number}{BAD:#} ({count}{id}): {title}");
                continue;
            }
            _ = writeln!(out, "{BAD}cause {number}{BAD:#} ({count}): {BOLD}{title}{BOLD:#}");
            let transcript = cause.transcript();
            let lines: Vec<&str> = transcript.lines().collect();
            let hidden = lines.len().saturating_sub(LONGEST_EXAMPLE);
            for (index, line) in lines.iter().enumerate().skip(hidden) {
                let line = if hidden > 0 && index == hidden { "…" } else { line };
                _ = writeln!(out, "{FRAME}    |{FRAME:#} {}", shortened(line, LONGEST_LINE));
            }
            let mut note = |label: &str, text: &str| {
                _ = writeln!(
                    out,
                    "{FRAME}    ={FRAME:#} {BOLD}{label}{BOLD:#}: {}",
                    printable(text)
                );
            };
            if self.failures().any(|it| it.fails_otherwise && cause.has(&it.example)) {
                note("note", pretty::FAILS_OTHERWISE);
            }
            id.into_iter().for_each(|id| note("rule", &format!("lispec explain {id}")));
            rerun(&cause.shown.example).iter().for_each(|it| note("rerun", it));
            out.push('\n');
        }
        out + if self.causes.len() > IN_FULL || !lists.is_empty() { "\n" } else { "" }
    }
}
