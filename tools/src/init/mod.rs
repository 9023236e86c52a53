//! `lispec init`.

mod detect;
mod documents;
mod files;
mod own;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use lispec_conformance::internal::printable;
use lispec_conformance::{Report, Suite, dialect};
use lispec_fuzz::{Respelling, find_causes};

use crate::check::with_progress_bar;
use crate::options::{Running, Settings, Signs};
use crate::output::{self, COULD_NOT, Status};
use files::Files;

#[derive(Args)]
#[command(
    mut_arg("command", |arg| arg.required(true).help("The interpreter and its arguments")),
    mut_arg("config", |arg| arg.help("The file to write [default: lispec.toml]")),
    mut_arg("dialect", |arg| arg.help("The language, or the path of a dialect's folder [default: the nearest]")),
    mut_arg("driver", |arg| arg.help("How to talk to the command [default: the first that works]")),
    mut_group("Signs", |group| group.requires("documents")),
)]
pub(crate) struct Arguments {
    /// Documents, or folders of them, that `lispec check` is to check [default: the specification]
    #[arg(value_name = "DOC|DIR")]
    documents: Vec<PathBuf>,
    /// Run the forms of this file before each document
    #[arg(long, value_name = "FILE", requires = "documents")]
    setup: Option<PathBuf>,
    #[command(flatten)]
    signs: Signs,
    #[command(flatten)]
    running: Running,
}

pub(crate) fn main(Arguments { documents, setup, signs, running }: Arguments) -> Status {
    let mut files = Files::new(&running)?;
    let interrupt = output::interrupt_flag()?;
    if !documents.is_empty() {
        let given = Settings { documents: Some(documents), setup, ..running.given()? };
        return documents::adopt(signs.over(given), files, interrupt);
    }
    let mut settings = detect::with_driver(running.given()?, &interrupt)?;
    if settings.dialect.is_some_and(|it| !it.has_spec()) {
        return own::set_up(settings, &files, &running, interrupt);
    }
    let kinship = detect::nearest(&settings, &interrupt)?;
    let (name, percent) = (kinship.dialect.name(), (kinship.share * 100.0).floor());
    if settings.dialect.is_none() && !kinship.is_close() {
        output::note(format_args!(
            "No built-in language is near: of {name}'s short examples, {percent}% pass. For a young port, give --dialect"
        ));
        return own::set_up(
            Settings { dialect: Some(&dialect::NONE), ..settings },
            &files,
            &running,
            interrupt,
        );
    } else if settings.dialect.is_none() {
        output::note(format_args!(
            "nearest dialect: {name}; {percent}% of its short examples pass"
        ));
    }
    settings.dialect = Some(kinship.dialect);
    let check = settings.check()?;
    check.known_failures.validate(settings.dialect(), None)?;
    if let Some(Respelling { workarounds, causes, .. }) =
        kinship.respelling.filter(|it| it.again.is_some())
    {
        causes.iter().for_each(|it| output::note(printable(&format!("found: {}", it.title))));
        settings.dialect = Some(files.write_dialect(&settings, &workarounds)?);
    }
    let implementation = settings.connect(interrupt.clone())?;
    let causes = |it: &mut Report| find_causes(it, &check, &implementation);
    let report =
        with_progress_bar(&check, &Suite::spec(settings.dialect()), &implementation, causes)?;
    output::styled(&report.to_pretty(&|_| None, false, None))?;
    if report.examples().failed > 0 {
        files.write_list(&report)?;
    }
    files.write_config(&settings)?;
    confirm(&running, interrupt)
}

fn wrote(path: &Path, what: &str) {
    output::note(printable(&format!("wrote {}: {what}", path.display())));
}

/// Reads back what was written, and makes sure that `lispec check` passes with it.
fn confirm(running: &Running, interrupt: output::Interrupt) -> Status {
    let config = running.context.config(true)?;
    let settings: &Settings = config.implementation(crate::options::DEFAULT)?;
    let implementation = settings.connect(interrupt)?;
    let suite = match &settings.documents {
        Some(documents) => {
            Suite::load(documents, &settings.reading().with_prompts_of(&implementation))
        }
        None => Suite::spec(settings.dialect()),
    };
    let report = with_progress_bar(&settings.check()?, &suite, &implementation, |_| Ok(()))?;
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
