//! `lispec fuzz`.

use std::ffi::OsString;
use std::hash::{BuildHasher, RandomState};
use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use clap::Args;
use indicatif::ProgressBar;
use lispec_conformance::ci::TestCase;
use lispec_conformance::text::counted;
use lispec_conformance::{FileError, Format, Outcome, Verdict, shell_words};
use lispec_fuzz::{Finding, Fuzzer, Progress, Shard, Summary};
use serde_json::{Value, json};

use crate::options::{FormatOption, Target, comparison, seconds};
use crate::output::{self, COULD_NOT, DIFFERS, Failure, INTERRUPTED, Status};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The same seed gives the same programs [default: a random one; 0 with --shard]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many programs to try [default: 10000, or no bound with --time]
    #[arg(long, value_name = "N")]
    cases: Option<NonZero<u64>>,
    /// How long to go on
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// Stop after this many distinct findings
    #[arg(long, value_name = "N", default_value = "10")]
    max_findings: NonZero<usize>,
    /// Take only part I of N of the programs, to split a run across machines
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Write each finding there, as a transcript that `lispec check DIR` replays
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    format: FormatOption,
    #[command(flatten)]
    target: Target,
}

pub(crate) fn main(arguments: Arguments) -> Status {
    let (mut settings, out) = (arguments.target.settings()?, &arguments.out);
    settings.may_repeat = true;
    let format = arguments.format.or(&settings);
    let interrupt = output::interrupt_flag()?;
    let comparison = comparison(&settings, interrupt.clone())?;
    let dialect = comparison.generator.dialect();
    let mut fuzzer = Fuzzer::new(comparison.generator);
    let random = || u64::from(RandomState::new().hash_one(0) as u32);
    fuzzer.comparison = comparison;
    fuzzer.seed = arguments.seed.or(arguments.shard.map(|_| 0)).unwrap_or_else(random);
    fuzzer.cases = arguments
        .cases
        .map(NonZero::get)
        .or(arguments.time.map(|_| u64::MAX))
        .unwrap_or(fuzzer.cases);
    fuzzer.time = arguments.time.unwrap_or(fuzzer.time);
    fuzzer.max_findings = arguments.max_findings.get();
    fuzzer.shard = arguments.shard.unwrap_or_default();
    fuzzer.jobs = settings.jobs;
    if let Some(folder) = out {
        let cannot = |error| FileError::new(folder, format!("cannot create the folder: {error}"));
        std::fs::create_dir_all(folder).map_err(cannot)?;
    }
    if settings.command.is_none() {
        output::note("note: with no `-- COMMAND`, the reference is compared with itself");
    }

    let implementation = settings.connect(interrupt)?;
    let line = ProgressBar::new_spinner();
    let (mut files, mut failure) = (Vec::new(), None);
    // Each finding is shown and saved at once, so that nothing that ends the run can lose it.
    let summary = fuzzer.run_with_progress(&implementation, &mut |event| match event {
        Progress::Ran(summary) => line.set_message(status(summary)),
        Progress::Found(finding) => line.suspend(|| {
            let saved = out.as_ref().map(|folder| finding.save(dialect, folder)).transpose();
            files.push(saved.unwrap_or_else(|error| {
                failure = Some(error.into());
                None
            }));
            if format == Format::Pretty
                && let Err(error) = output::styled(&show(finding, &files))
            {
                failure = Some(Failure::Output(error));
            }
        }),
        _ => {}
    });
    line.finish_and_clear();
    let summary = summary?;
    output::report(
        format,
        || arguments.conclusion(&summary, fuzzer.seed),
        || to_json(&summary, &fuzzer, &files),
        || test_cases(&summary, fuzzer.seed),
    )?;

    if let Some(failure) = failure {
        Err(failure)
    } else if !summary.findings.is_empty() {
        Ok(DIFFERS.into())
    } else if summary.interrupted {
        Ok(INTERRUPTED.into())
    } else if !summary.is_conclusive() {
        output::error("too few programs could be compared to conclude anything");
        Ok(COULD_NOT.into())
    } else {
        Ok(ExitCode::SUCCESS)
    }
}

fn status(summary: &Summary) -> String {
    let share = |count: u64| 100.0 * count as f64 / summary.programs.max(1) as f64;
    let seconds = summary.elapsed.as_secs_f64();
    let mut line = format!(
        "{} programs in {seconds:.1} s ({:.0}/s), {}, {:.1}% inconclusive",
        summary.programs,
        summary.programs as f64 / seconds.max(1e-6),
        counted(summary.findings.len(), "finding"),
        share(summary.inconclusive),
    );
    if summary.known > 0 {
        line += &format!(", {:.1}% reach a known failure", share(summary.known));
    }
    line
}

/// The newest finding, whose file is the last of `files`.
fn show(finding: &Finding, files: &[Option<PathBuf>]) -> String {
    const STYLE: Style = AnsiColor::Red.on_default().bold();
    let flaky = if finding.flaky { ", flaky: it does not show on every run" } else { "" };
    let saved =
        files.last().and_then(Option::as_ref).map(|path| format!("saved as {}\n", path.display()));
    let (number, case, saved) = (files.len(), finding.case, saved.unwrap_or_default());
    format!(
        "{STYLE}finding {number}{STYLE:#} (program {case}{flaky})\n{:#}{saved}\n",
        finding.difference
    )
}

impl Arguments {
    fn conclusion(&self, summary: &Summary, seed: u64) -> String {
        let mut text = String::new();
        for (number, finding) in
            (1..).zip(&summary.findings).filter(|(_, finding)| finding.count > 1)
        {
            text += &format!("finding {number} seems to explain {} programs\n", finding.count);
        }
        if let Some(folder) = self.out.as_ref().filter(|_| !summary.findings.is_empty()) {
            let mut words: Vec<OsString> = vec!["lispec".into(), "check".into(), folder.into()];
            words.extend(self.target.words());
            text += &format!("replay: {}\n", shell_words(&words));
        }
        let interrupted = if summary.interrupted { ", interrupted" } else { "" };
        text + &format!("seed {seed}: {}{interrupted}\n", status(summary))
    }
}

fn to_json(summary: &Summary, fuzzer: &Fuzzer, files: &[Option<PathBuf>]) -> String {
    let finding = |(finding, file): (&Finding, &Option<PathBuf>)| {
        json!({
            "inputs": finding.difference.program.inputs(),
            "expected": finding.difference.expected.last().map(Outcome::to_json),
            "actual": finding.difference.actual.to_json(),
            "case": finding.case,
            "count": finding.count,
            "flaky": finding.flaky,
            "file": file.as_ref().map(|path| path.to_string_lossy()),
        })
    };
    let report = json!({
        "version": 1,
        "dialect": fuzzer.comparison.generator.dialect().name(),
        "seed": fuzzer.seed,
        "programs": summary.programs,
        "inconclusive": summary.inconclusive,
        "known": summary.known,
        "seconds": summary.elapsed.as_secs_f64(),
        "interrupted": summary.interrupted,
        "findings": summary.findings.iter().zip(files).map(finding).collect::<Value>(),
    });
    format!("{report:#}\n")
}

/// A failing case for each finding, and one for the run as a whole.
fn test_cases(summary: &Summary, seed: u64) -> Vec<TestCase> {
    let failing = |finding: &Finding| {
        let mut case = TestCase::new(
            "fuzz",
            format!("seed {seed}, program {}", finding.case),
            Verdict::Failed,
        );
        (case.summary, case.details) =
            (finding.difference.program.to_string(), finding.difference.to_string());
        case
    };
    let verdict = if summary.is_conclusive() { Verdict::Passed } else { Verdict::Inconclusive };
    let whole = TestCase::new("fuzz", "most programs could be compared", verdict);
    summary.findings.iter().map(failing).chain([whole]).collect()
}
