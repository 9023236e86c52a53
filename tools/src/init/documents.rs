//! `lispec init DOCS`: accepts what fails in some documents today, so that the rest is guarded.

use std::process::ExitCode;

use lispec_conformance::{Report, Setup, Suite, dialect};

use super::detect;
use super::files::Files;
use crate::check::{status, with_progress_bar};
use crate::options::Settings;
use crate::output::{self, COULD_NOT, Failure, Interrupt, Status};

pub(super) fn adopt(given: Settings, mut files: Files, interrupt: Interrupt) -> Status {
    if given.dialect.is_none() {
        output::note(
            "dialect: none; with `scheme`, `common-lisp` or `clojure`, --dialect compares more as data",
        );
    }
    let given = Settings {
        dialect: given.dialect.or(Some(&dialect::NONE)),
        all_notations: Some(true),
        ..given
    };
    let settings = detect::complete(given, &interrupt)?;
    let (implementation, mut check) = (settings.connect(interrupt)?, settings.check()?);
    check.setup =
        settings.setup.as_ref().map(|it| Setup::load(it, settings.dialect())).transpose()?;
    let reading = settings.reading().with_prompts_of(&implementation);
    let suite = Suite::load(settings.documents.as_deref().unwrap_or_default(), &reading);
    let run = || -> Result<Report, Failure> {
        Ok(with_progress_bar(&check, &suite, &implementation, |it| {
            it.learn_unbound(&implementation)
        })?)
    };
    let report = run()?;
    output::styled(&report.to_pretty(&|_| None, false, None))?;
    status(&suite, &report)?;
    if !report.has_read_every_file() || report.is_empty() {
        return Ok(COULD_NOT.into());
    }
    // A second run shows which results vary.
    files.write_baseline(&report, run()?)?;
    files.write_config(&settings)?;
    output::note(
        "`lispec check` now checks these documents, and will fail on any change for the worse",
    );
    Ok(ExitCode::SUCCESS)
}
