//! `lispec init`.

mod detect;
mod documents;
mod files;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use lispec_conformance::internal::printable;
use lispec_conformance::{Check, Dialect, Implementation, Report, Suite};
use lispec_fuzz::{diagnose, find_causes};

use crate::check::with_progress_bar;
use crate::options::{Running, Settings};
use crate::output::{self, COULD_NOT, Failure, Status};
use files::Files;

#[derive(Args)]
#[command(
    mut_arg("command", |arg| arg.required(true).help("The interpreter and its arguments")),
    mut_arg("config", |arg| arg.help("The file to write [default: lispec.toml]")),
    mut_arg("dialect", |arg| arg.help("The language, or the path of a dialect's folder [default: the nearest]")),
    mut_arg("driver", |arg| arg.help("How to talk to the command [default: the first that works]")),
)]
pub(crate) struct Arguments {
    /// Documents, or folders of them, that `lispec check` is to check [default: the specification]
    #[arg(value_name = "DOC|DIR")]
    documents: Vec<PathBuf>,
    /// Run the forms of this file before each document
    #[arg(long, value_name = "FILE", requires = "documents")]
    setup: Option<PathBuf>,
    #[command(flatten)]
    running: Running,
}

pub(crate) fn main(Arguments { documents, setup, running }: Arguments) -> Status {
    let mut files = Files::new(&running)?;
    let interrupt = output::interrupt_flag()?;
    if !documents.is_empty() {
        let given = Settings { documents: Some(documents), setup, ..running.given()? };
        return documents::adopt(given, files, interrupt);
    }
    let mut settings = detect::complete(running.given()?, &interrupt)?;
    if settings.dialect().has_spec() {
        let mut implementation = settings.connect(interrupt.clone())?;
        let check = settings.check()?;
        check.known_failures.validate(settings.dialect(), None)?;
        let mut report = run(&check, settings.dialect(), &implementation)?;
        let workarounds = diagnose(&mut report, &check, &implementation)?;
        output::styled(&report.to_pretty(&|_| None, false, None))?;
        if !workarounds.is_empty() {
            settings.dialect = Some(files.write_dialect(&settings, &workarounds)?);
            implementation = settings.connect(interrupt.clone())?;
            report = run(&check, settings.dialect(), &implementation)?;
            find_causes(&mut report, &check, &implementation)?;
        }
        if report.examples().failed > 0 {
            files.write_list(&report)?;
        }
    }
    files.write_config(&settings)?;
    confirm(&running, interrupt)
}

fn run(
    check: &Check,
    dialect: &'static Dialect,
    implementation: &dyn Implementation,
) -> Result<Report, Failure> {
    Ok(with_progress_bar(check, &Suite::spec(dialect), implementation, |_| Ok(()))?)
}

fn wrote(path: &Path, what: &str) {
    output::note(printable(&format!("wrote {}: {what}", path.display())));
}

/// Reads back what was written, and makes sure that `lispec check` passes with it.
fn confirm(running: &Running, interrupt: output::Interrupt) -> Status {
    let config = running.context.config(true)?;
    let settings: &Settings = config.implementation(crate::options::DEFAULT)?;
    if !settings.dialect().has_spec() {
        output::note(
            "the dialect has no specification; `lispec check DOC...` checks your documents",
        );
        return Ok(ExitCode::SUCCESS);
    }
    let report = run(&settings.check()?, settings.dialect(), &settings.connect(interrupt)?)?;
    if report.conforms() {
        output::note("`lispec check` now passes, and will fail on any change for the worse");
        return Ok(ExitCode::SUCCESS);
    }
    output::styled(&report.to_pretty(&|_| None, true, None))?;
    output::error(
        "these examples do not give the same result on each run; \
        take their rules out of `[results]` in the list, and put any that may pass under `may-pass`",
    );
    Ok(COULD_NOT.into())
}
