//! `lispec check`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use lispec_conformance::internal::{counted, printable, shell_words};
use lispec_conformance::{
    Check, Example, Implementation, KnownFailures, Report, SetupError, Suite,
};
use lispec_fuzz::find_causes;

use crate::options::{Format, FormatOption, Runnable, Settings, Target};
use crate::output::{self, COULD_NOT, DIFFERS, Failure, Status};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    runnable: Runnable,
    #[command(flatten)]
    format: FormatOption,
    /// List each example that fails, in place of the causes
    #[arg(long)]
    all_failures: bool,
    /// Make FILE list the rules, or the examples of documents, that fail in this run; reasons that are there stay
    #[arg(long, value_name = "FILE")]
    write_known_failures: Option<PathBuf>,
    #[command(flatten)]
    target: Target,
}

pub(crate) fn main(mut arguments: Arguments) -> Status {
    let settings = arguments.target.under_test()?;
    arguments.runnable.or_documents_of(&settings);
    arguments.target.note_if_absent(&settings);
    let format = arguments.format.or(&settings);
    // Whatever a program may read has every example in it.
    let is_a_glance = format == Format::Pretty
        && !arguments.all_failures
        && arguments.write_known_failures.is_none();
    let (suite, report) =
        run(&arguments.runnable, &settings, is_a_glance, output::interrupt_flag()?)?;
    let target = shell_words(&arguments.target.words_with_lists());
    let rerun = |example: &Example| Some(arguments.rerun(example));
    output::report(
        format,
        || report.to_pretty(&rerun, arguments.lists_all(&report), Some(&target)),
        || report.to_json(),
        || report.test_cases(&rerun),
        || match arguments.all_failures {
            true => report.test_cases(&rerun),
            false => report.cases_by_cause(&rerun),
        },
    )?;

    let status = status(&suite, &report)?;
    if let Some(path) = arguments
        .write_known_failures
        .as_ref()
        .filter(|_| report.has_read_every_file() && !report.is_empty())
    {
        let has_rules = report.results().iter().all(|it| it.example.rule.is_some());
        let rules = counted(
            KnownFailures::write(path, &report)?,
            if has_rules { "rule" } else { "example" },
        );
        output::note(format_args!("{} now lists {rules}", path.display()));
    }
    if status == 0
        && format == Format::Pretty
        && report.is_of_a_whole_spec()
        && settings.command.is_some()
        && suite.dialect.reference().is_some()
    {
        let fuzz = format!("lispec fuzz {target}");
        output::note(printable(&format!(
            "next: `{}` looks for mistakes that no example shows",
            fuzz.trim_end()
        )));
    }
    Ok(ExitCode::from(status))
}

pub(crate) fn run(
    runnable: &Runnable,
    settings: &Settings,
    is_a_glance: bool,
    interrupt: Arc<AtomicBool>,
) -> Result<(Suite, Report), Failure> {
    let (mut check, examples) = (runnable.check(settings)?, &runnable.examples);
    check.spares_young_ports =
        is_a_glance && settings.command.is_some() && settings.known_failures.is_none();
    examples.require_some(settings)?;
    let implementation = &settings.connect(interrupt)?;
    let suite =
        &examples.suite(settings, &examples.reading(settings).with_prompts_of(implementation))?;
    check.known_failures.validate(suite.dialect, Some(suite))?;
    for filter in check.filters.iter().filter(|_| check.filters.len() > 1) {
        let mut alone = Check::default();
        alone.filters.push(filter.clone());
        if !suite.examples().any(|example| alone.selects(example)) {
            output::note(printable(&format!("warning: the filter `{filter}` matches no example")));
        }
    }
    let causes = |report: &mut Report| match examples.documents.is_empty() {
        true => find_causes(report, &check, implementation),
        false if report.needs_a_digest() => report.learn_unbound(implementation),
        false => Ok(()),
    };
    Ok((suite.clone(), with_progress_bar(&check, suite, implementation, causes)?))
}

/// Runs `check` and then looks for `causes`, under a progress bar if standard error is a terminal.
pub(crate) fn with_progress_bar(
    check: &Check,
    suite: &Suite,
    implementation: &dyn Implementation,
    causes: impl FnOnce(&mut Report) -> Result<(), SetupError>,
) -> Result<Report, SetupError> {
    let total = suite.examples().filter(|example| check.selects(example)).count();
    let bar = ProgressBar::new(total as u64).with_finish(ProgressFinish::AndClear);
    if let Ok(style) = ProgressStyle::with_template("{bar:30} {pos}/{len} {wide_msg}") {
        bar.set_style(style);
    }
    let mut report = check.run_with_progress(suite, implementation, &|result| {
        if result.verdict.is_failure() {
            bar.set_message(format!("failed: {}", printable(&result.example.name)));
        }
        bar.inc(1);
    })?;
    bar.set_message("looking for causes");
    causes(&mut report)?;
    Ok(report)
}

/// The exit status that a report calls for. Faults in documents are shown on the way.
pub(crate) fn status(suite: &Suite, report: &Report) -> Result<u8, Failure> {
    report.errors().iter().for_each(output::error);
    if !report.errors().is_empty() {
        Ok(COULD_NOT)
    } else if !report.is_empty() {
        Ok(if report.conforms() { 0 } else { DIFFERS })
    } else if report.results().is_empty() {
        Err(no_examples(suite.examples().next().is_some()))
    } else {
        Err(Failure::usage("no examples ran: every block was skipped"))
    }
}

pub(crate) fn no_examples(are_filtered_out: bool) -> Failure {
    Failure::usage(match are_filtered_out {
        true => "no example matches --filter and --level",
        false => {
            "no examples found: an example is a block of `> input` lines, each followed by its \
            result, or of forms with `; => result`; --prompt names another prompt"
        }
    })
}

impl Arguments {
    /// Whoever runs one example, or documents of their own, wants to see the steps as they are written.
    fn lists_all(&self, report: &Report) -> bool {
        self.all_failures
            || report.results().len() == 1
            || (!self.runnable.examples.documents.is_empty() && !report.needs_a_digest())
    }

    /// The command that runs `example` alone.
    fn rerun(&self, example: &Example) -> String {
        let mut words: Vec<OsString> = vec!["lispec".into(), "check".into()];
        if !self.runnable.examples.documents.is_empty() {
            words.push(example.file.as_str().into());
        }
        words.extend(["--filter".into(), example.name.as_str().into()]);
        words.extend(self.runnable.words());
        words.extend(self.target.words());
        shell_words(&words)
    }
}
