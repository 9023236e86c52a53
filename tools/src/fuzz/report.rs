//! What `lispec fuzz` writes, in each format.

use std::path::PathBuf;

use anstyle::{AnsiColor, Style};
use lispec_conformance::Verdict;
use lispec_conformance::internal::ci::TestCase;
use lispec_conformance::internal::{counted, outcome_json, printable};
use lispec_fuzz::{Absorbed, Crashed, Finding, Fuzzer, Program, Summary, Uncompared};
use serde_json::{Value, json};

use super::account::{self, count, one_line};
use crate::options::Scratch;

pub(super) fn status(summary: &Summary) -> String {
    let share = |count: u64| 100.0 * count as f64 / summary.programs.max(1) as f64;
    let seconds = summary.elapsed.as_secs_f64();
    let rate = match summary.programs as f64 / seconds.max(1e-6) {
        rate if rate >= 1.0 || summary.programs == 0 => format!("{rate:.0}/s"),
        rate => format!("one in {:.1} s", 1.0 / rate),
    };
    let mut line = format!(
        "{} in {seconds:.1} s ({rate}), {}, {:.1}% inconclusive",
        count(summary.programs, "program"),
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
    if !summary.crashes.is_empty() {
        let count = summary.crashes.len();
        line += &format!(", {count} other {}", if count == 1 { "crash" } else { "crashes" });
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
        let (programs, sample) = (count(*programs, "program"), flat(sample));
        format!("known: {} absorbed {programs}, such as {sample}\n", printable(rule))
    };
    summary.absorbed.iter().map(line).collect()
}

fn flat(program: &Program) -> String {
    one_line(&program.inputs().join(" "))
}

/// A line for each finding that stands for several programs.
pub(super) fn explained(summary: &Summary) -> String {
    let mut text = String::new();
    for (noun, all) in [("finding", &summary.findings), ("crash", &summary.crashes)] {
        for (number, finding) in (1..).zip(all).filter(|(_, it)| it.count > 1) {
            text += &format!("{noun} {number} seems to explain {} differences\n", finding.count);
            text.extend(finding.twins.iter().map(|it| format!("  likewise {}\n", flat(it))));
            text.extend(
                finding.variants.iter().map(|it| format!("  in another way {}\n", flat(it))),
            );
        }
    }
    if summary.further_causes > 0 {
        let count = count(summary.further_causes, "further cause");
        text +=
            &format!("not shown: {count}, like some finding above; --max-findings makes room\n");
    }
    text
}

fn crashed(finding: &Finding) -> Option<&'static str> {
    Some(match finding.difference.crashed? {
        Crashed::Both => "both",
        Crashed::Reference => "reference",
        _ => "implementation",
    })
}

/// Shows the newest of its kind, given where each of that kind was saved.
pub(super) type Show = fn(&Finding, &[Option<PathBuf>]) -> String;

fn saved(files: &[Option<PathBuf>]) -> String {
    let path = files.last().and_then(Option::as_ref);
    path.map(|path| format!("saved as {}\n", path.display())).unwrap_or_default()
}

/// A crash that is no finding.
pub(super) fn show_crash(crash: &Finding, files: &[Option<PathBuf>]) -> String {
    const STYLE: Style = AnsiColor::Yellow.on_default().bold();
    let sides = crashed(crash).unwrap_or_default();
    let sides = if sides == "both" { "both".to_owned() } else { format!("the {sides} alone") };
    let flaky = if crash.flaky { ", but not in every fresh process" } else { "" };
    let (number, origin, saved) = (files.len(), origin(crash), saved(files));
    format!(
        "{STYLE}crash {number}{STYLE:#} ({origin}, in {sides}{flaky})\n{:#}{saved}\n",
        crash.difference
    )
}

pub(super) fn show(finding: &Finding, files: &[Option<PathBuf>]) -> String {
    const STYLE: Style = AnsiColor::Red.on_default().bold();
    let flaky = if finding.flaky { ", flaky: it does not show on every run" } else { "" };
    let (number, origin, saved) = (files.len(), origin(finding), saved(files));
    format!("{STYLE}finding {number}{STYLE:#} ({origin}{flaky})\n{:#}{saved}\n", finding.difference)
}

pub(super) fn to_json(
    summary: &Summary,
    fuzzer: &Fuzzer,
    [files, crash_files]: [&[Option<PathBuf>]; 2],
    scratch: Option<&Scratch>,
) -> String {
    let finding = |(finding, file): (&Finding, &Option<PathBuf>)| {
        json!({
            "inputs": finding.difference.program.inputs(),
            "expected": finding.difference.expected.last().map(outcome_json),
            "actual": outcome_json(&finding.difference.actual),
            "case": finding.case,
            "rule": finding.rule,
            "count": finding.count,
            "flaky": finding.flaky,
            "crashed": crashed(finding),
            "twins": finding.twins.iter().map(Program::inputs).collect::<Value>(),
            "variants": finding.variants.iter().map(Program::inputs).collect::<Value>(),
            "file": file.as_ref().map(|path| path.to_string_lossy()),
        })
    };
    let absorbed = |it: &Absorbed| json!({ "rule": it.rule, "programs": it.programs, "sample": it.sample.inputs() });
    let uncompared = |it: &Uncompared| json!({ "reason": it.doubt.name(), "steps": it.steps, "sample": it.sample });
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
        "further_causes": summary.further_causes,
        "crashes": summary.crashes.iter().zip(crash_files).map(finding).collect::<Value>(),
        "uncompared": summary.uncompared.iter().map(uncompared).collect::<Value>(),
        "seeds": account::to_json(summary, fuzzer.comparison.generator),
        "unconfined": scratch.map(Scratch::unconfined),
    });
    format!("{report:#}\n")
}

/// A failing case for each finding, a skipped one for each other crash, and one for the run as a whole.
pub(super) fn test_cases(summary: &Summary, seed: u64) -> Vec<TestCase> {
    let failing = |finding: &Finding| {
        let mut case =
            TestCase::new("fuzz", format!("seed {seed}, {}", origin(finding)), Verdict::Failed);
        (case.summary, case.details) =
            (finding.difference.program.to_string(), finding.difference.to_string());
        case
    };
    let verdict = if summary.is_conclusive() { Verdict::Passed } else { Verdict::Inconclusive };
    let mut whole = TestCase::new("fuzz", "most programs could be compared", verdict);
    whole.time = summary.elapsed;
    let crash = |crash: &Finding| {
        let why = Verdict::Skipped(format!(
            "a crash that fails no comparison: {}",
            flat(&crash.difference.program)
        ));
        TestCase::new("fuzz", format!("seed {seed}, crash in {}", origin(crash)), why)
    };
    summary
        .findings
        .iter()
        .map(failing)
        .chain(summary.crashes.iter().map(crash))
        .chain([whole])
        .collect()
}

#[test]
fn a_slow_run_has_a_rate_that_says_something() {
    let mut summary = Summary::default();
    (summary.programs, summary.elapsed) = (4, std::time::Duration::from_secs(10));
    assert!(status(&summary).starts_with("4 programs in 10.0 s (one in 2.5 s), 0 findings"));
}
