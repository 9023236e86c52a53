//! How a terminal shows the causes of a report's failures.

use std::fmt::Write;

use super::diff::LONGEST_LINE;
use super::pretty::{self, BAD, BOLD, FRAME, Rerun};
use crate::check::{Cause, Report};
use crate::spec::Stage;
use crate::text::{counted, printable, shortened};

/// How many causes are shown with an example. The others get a line each.
const IN_FULL: usize = 6;

/// The same for one who builds by stages, and how many get a line then.
const BY_STAGES: (usize, usize) = (4, 20);

/// How many rules are named whose failures no experiment explains.
const MOST_UNEXPLAINED: usize = 12;

/// How many further programs are named for one of those.
const LIKEWISE: usize = 2;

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
        let mut causes = Vec::from_iter(self.causes.iter().filter(has_rules));
        let (mut in_full, mut most) = (IN_FULL, usize::MAX);
        // With a reference, only one stage of a young port is looked into.
        if self.dialect.reference().is_none() && self.stage_to_build().is_some() {
            let stage = |it: &Cause| self.dialect.stage_of(&it.shown.example).map(Stage::number);
            causes.sort_by_cached_key(|it| (it.is_open(), stage(it)));
            (in_full, most) = BY_STAGES;
        }
        let mut out = String::new();
        let (mut lists, mut unexplained, mut hidden) = (Vec::new(), 0, 0);
        for (number, cause) in (1..).zip(causes) {
            let count = counted(cause.examples.len(), "example");
            let title = printable(&cause.title);
            let id = cause.rule.as_ref().map(|rule| printable(&rule.id));
            if let Some(list) = cause.list.as_deref().filter(|list| !lists.contains(list)) {
                out += if out.is_empty() || out.ends_with("\n\n") { "" } else { "\n" };
                out += "The original has these defects too; ";
                _ = writeln!(out, "`--known-failures {list}` lists them:");
                lists.push(list);
            }
            let is_open = cause.is_open() && cause.list.is_none();
            let label = if is_open {
                "unexplained".to_owned()
            } else {
                format!("cause {}", number - unexplained)
            };
            let rule = id.as_ref().map(|id| format!(", {id}")).unwrap_or_default();
            unexplained += usize::from(is_open);
            if is_open && unexplained > MOST_UNEXPLAINED {
                continue;
            } else if !is_open && cause.list.is_none() && number > most {
                hidden += 1;
                continue;
            } else if cause.list.is_some() || number > in_full {
                _ = writeln!(out, "{BAD}{label}{BAD:#} ({count}{rule}): {title}");
                continue;
            }
            let rule = if is_open { rule.as_str() } else { "" };
            _ = writeln!(out, "{BAD}{label}{BAD:#} ({count}{rule}): {BOLD}{title}{BOLD:#}");
            let transcript = cause.transcript();
            let lines: Vec<&str> = transcript.lines().collect();
            let cut = lines.len().saturating_sub(LONGEST_EXAMPLE);
            for (index, line) in lines.iter().enumerate().skip(cut) {
                let line = if cut > 0 && index == cut { "…" } else { line };
                _ = writeln!(out, "{FRAME}    |{FRAME:#} {}", shortened(line, LONGEST_LINE));
            }
            let mut note = |label: &str, text: &str| {
                _ = writeln!(
                    out,
                    "{FRAME}    ={FRAME:#} {BOLD}{label}{BOLD:#}: {}",
                    printable(text)
                );
            };
            cause.likewise.iter().take(LIKEWISE).for_each(|it| note("likewise", it));
            if self.failures().any(|it| it.fails_otherwise && cause.has(&it.example)) {
                note("note", pretty::FAILS_OTHERWISE);
            }
            id.into_iter().for_each(|id| note("rule", &format!("lispec explain {id}")));
            rerun(&cause.shown.example).iter().for_each(|it| note("rerun", it));
            out.push('\n');
        }
        if hidden > 0 {
            _ = writeln!(
                out,
                "{BAD}not shown{BAD:#}: {} in these stages",
                counted(hidden, "further cause")
            );
        }
        if let Some(more @ 1..) = unexplained.checked_sub(MOST_UNEXPLAINED) {
            _ = writeln!(out, "{BAD}unexplained{BAD:#}: {} more", counted(more, "rule"));
        }
        out + if self.causes.len() > in_full || !lists.is_empty() { "\n" } else { "" }
    }
}
