//! `lispec check`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};
use lispec_conformance::text::counted;
use lispec_conformance::{
    Check, Example, Implementation, KnownFailures, Level, Reading, Report, Suite, shell_words,
};

use crate::options::{Target, one_of};
use crate::output::{self, COULD_NOT, DIFFERS, Failure, Status};

#[derive(Args)]
pub(crate) struct Arguments {
    /// Documents, or folders of them [default: the dialect's specification]
    #[arg(value_name = "DOC|DIR")]
    documents: Vec<PathBuf>,
    /// Run only examples whose rule or file contains TEXT, or the one at FILE:LINE
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Run only rules of this level
    #[arg(long, value_delimiter = ',', value_parser = one_of(Level::ALL, Level::name))]
    level: Vec<Level>,
    /// The form of the report
    #[arg(long, value_enum, default_value_t = Format::Pretty)]
    format: Format,
    /// Make FILE list the rules that fail in this run; reasons that are there stay
    #[arg(long, value_name = "FILE")]
    write_known_failures: Option<PathBuf>,
    #[command(flatten)]
    target: Target,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Pretty,
    Json,
}

pub(crate) fn main(arguments: Arguments) -> Status {
    let Arguments { documents, target, .. } = &arguments;
    let dialect = target.dialect.get();
    let suite = match documents.is_empty() {
        true => Suite::spec(dialect),
        false => Suite::load(documents, &Reading::new(dialect)),
    };
    let mut check = Check::default();
    check.errors = target.errors.unwrap_or_default();
    check.levels.clone_from(&arguments.level);
    check.filters.clone_from(&arguments.filter);
    check.jobs = target.jobs;
    check.known_failures = target.known_failures()?;
    check.known_failures.validate(dialect, Some(&suite))?;

    let report = run(&check, &suite, &target.connect(output::interrupt_flag()?)?)?;
    match arguments.format {
        Format::Pretty => output::styled(&report.to_pretty(&|example| arguments.rerun(example)))?,
        Format::Json => output::plain(&report.to_json())?,
    }
    report.errors().iter().for_each(output::error);
    if !report.errors().is_empty() {
        return Ok(COULD_NOT.into());
    }
    if report.is_empty() {
        return Err(nothing_ran(&suite, &report));
    }
    if let Some(path) = &arguments.write_known_failures {
        let rules = counted(KnownFailures::write(path, &report)?, "rule");
        output::note(format_args!("{} now lists {rules}", path.display()));
    }
    Ok(if report.conforms() { ExitCode::SUCCESS } else { DIFFERS.into() })
}

/// Runs the check, under a progress bar if standard error is a terminal.
fn run(
    check: &Check,
    suite: &Suite,
    implementation: &dyn Implementation,
) -> Result<Report, Failure> {
    let total = suite.examples().filter(|example| check.selects(example)).count();
    let bar = ProgressBar::new(total as u64);
    if let Ok(style) = ProgressStyle::with_template("{bar:30} {pos}/{len} {wide_msg}") {
        bar.set_style(style);
    }
    let report = check.run_with_progress(suite, implementation, &|result| {
        if result.verdict.is_failure() {
            bar.set_message(format!("failed: {}", result.example.name));
        }
        bar.inc(1);
    });
    bar.finish_and_clear();
    Ok(report?)
}

fn nothing_ran(suite: &Suite, report: &Report) -> Failure {
    Failure::usage(if !report.results().is_empty() {
        "no example was run: all were skipped"
    } else if suite.examples().next().is_some() {
        "no example matches --filter and --level"
    } else {
        "no examples found: an example is a block of `> input` lines, each followed by its result"
    })
}

impl Arguments {
    /// The command that runs `example` alone.
    fn rerun(&self, example: &Example) -> String {
        let mut words: Vec<OsString> = vec!["lispec".into(), "check".into()];
        if !self.documents.is_empty() {
            words.push(example.file.as_str().into());
        }
        words.extend(["--filter".into(), example.name.as_str().into()]);
        words.extend(self.target.words());
        shell_words(&words)
    }
}
