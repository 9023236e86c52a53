//! What `lispec fuzz` writes, in each format.

use std::path::PathBuf;

use anstyle::{AnsiColor, Style};
use lispec_conformance::Verdict;
use lispec_conformance::internal::ci::TestCase;
use lispec_conformance::internal::{counted, outcome_json, printable, shortened};
use lispec_fuzz::{Absorbed, Finding, Fuzzer, Summary};
use serde_json::{Value, json};

pub(super) fn status(summary: &Summary) -> String {
    let share = |count: u64| 100.0 * count as f64 / summary.programs.max(1) as f64;
    let seconds = summary.elapsed.as_secs_f64();
    let mut line = format!(
        "{} in {seconds:.1} s ({:.0}/s), {}, {:.1}% inconclusive",
        counted(usize::try_from(summary.programs).unwrap_or(usize::MAX), "program"),
        summary.programs as f64 / seconds.max(1e-6),
        counted(summary.findings.len(), "finding"),
        share(summary.inconclusive),
    );
    if summary.partial > 0 {
        line += &format!(", {:.1}% compared in part", share(summary.partial));
    }
    if summary.unobserved > 0 {
        line +=
            &format!(", {:.1}% reach a step that cannot be observed", share(summary.unobserved));
    }
    if summary.known > 0 {
        line += &format!(", {:.1}% reach a known failure", share(summary.known));
    }
    line
}

fn origin(finding: &Finding) -> String {
    match &finding.rule {
        Some(id) if finding.is_from_example => format!("an example of {id}"),
        Some(id) => format!("program {}, breaks {id}", finding.case),
        None => format!("program {}", finding.case),
    }
}

/// A line for each known failure that programs were put down to.
pub(super) fn absorbed(summary: &Summary) -> String {
    let line = |Absorbed { rule, programs, sample, .. }: &Absorbed| {
        let programs = counted(usize::try_from(*programs).unwrap_or(usize::MAX), "program");
        let sample = shortened(&printable(&sample.inputs().join(" ")).replace('\n', "\\n"), 100);
        format!("known: {} absorbed {programs}, such as {sample}\n", printable(rule))
    };
    summary.absorbed.iter().map(line).collect()
}

/// The newest finding, whose file is the last of `files`.
pub(super) fn show(finding: &Finding, files: &[Option<PathBuf>]) -> String {
    const STYLE: Style = AnsiColor::Red.on_default().bold();
    let flaky = if finding.flaky { ", flaky: it does not show on every run" } else { "" };
    let saved =
        files.last().and_then(Option::as_ref).map(|path| format!("saved as {}\n", path.display()));
    let (number, origin, saved) = (files.len(), origin(finding), saved.unwrap_or_default());
    format!("{STYLE}finding {number}{STYLE:#} ({origin}{flaky})\n{:#}{saved}\n", finding.difference)
}

pub(super) fn to_json(summary: &Summary, fuzzer: &Fuzzer, files: &[Option<PathBuf>]) -> String {
    let finding = |(finding, file): (&Finding, &Option<PathBuf>)| {
        json!({
            "inputs": finding.difference.program.inputs(),
            "expected": finding.difference.expected.last().map(outcome_json),
            "actual": outcome_json(&finding.difference.actual),
            "case": finding.case,
            "rule": finding.rule,
            "count": finding.count,
            "flaky": finding.flaky,
            "file": file.as_ref().map(|path| path.to_string_lossy()),
        })
    };
    let absorbed = |it: &Absorbed| json!({ "rule": it.rule, "programs": it.programs, "sample": it.sample.inputs() });
    let report = json!({
        "version": 1,
        "dialect": fuzzer.comparison.generator.dialect().name(),
        "seed": fuzzer.seed,
        "programs": summary.programs,
        "inconclusive": summary.inconclusive,
        "partial": summary.partial,
        "known": summary.known,
        "absorbed": summary.absorbed.iter().map(absorbed).collect::<Value>(),
        "unobserved": summary.unobserved,
        "shared": summary.shared,
        "seconds": summary.elapsed.as_secs_f64(),
        "interrupted": summary.interrupted,
        "findings": summary.findings.iter().zip(files).map(finding).collect::<Value>(),
    });
    format!("{report:#}\n")
}

/// A failing case for each finding, and one for the run as a whole.
pub(super) fn test_cases(summary: &Summary, seed: u64) -> Vec<TestCase> {
    let failing = |finding: &Finding| {
        let mut case =
            TestCase::new("fuzz", format!("seed {seed}, {}", origin(finding)), Verdict::Failed);
        (case.summary, case.details) =
            (finding.difference.program.to_string(), finding.difference.to_string());
        case
    };
    let verdict = if summary.is_conclusive() { Verdict::Passed } else { Verdict::Inconclusive };
    let whole = TestCase::new("fuzz", "most programs could be compared", verdict);
    summary.findings.iter().map(failing).chain([whole]).collect()
}
