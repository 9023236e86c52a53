//! `lispec init DOCS`: accepts what fails in some documents today, so that the rest is guarded.

use std::process::ExitCode;

use lispec_conformance::{Setup, Suite, dialect};

use super::detect;
use super::files::Files;
use crate::check::{status, with_progress_bar};
use crate::options::Settings;
use crate::output::{self, COULD_NOT, Interrupt, Status};

/// With these, the toss of a coin is taken for a fixed result once in 128 times.
const FURTHER_RUNS: usize = 6;

pub(super) fn adopt(given: Settings, mut files: Files, interrupt: Interrupt) -> Status {
    if given.dialect.is_none() {
        output::note("dialect: none; if --help lists yours, --dialect compares more as data");
    }
    let given = Settings {
        dialect: given.dialect.or(Some(&dialect::NONE)),
        all_notations: Some(true),
        ..given
    };
    let settings = detect::with_driver(given, &interrupt)?;
    let (implementation, mut check) = (settings.connect(interrupt)?, settings.check()?);
    check.setup =
        settings.setup.as_ref().map(|it| Setup::load(it, settings.dialect())).transpose()?;
    let reading = settings.reading().with_prompts_of(&implementation);
    let mut suite = Suite::load(settings.documents.as_deref().unwrap_or_default(), &reading);
    let report =
        with_progress_bar(&check, &suite, &implementation, |it| it.learn_unbound(&implementation))?;
    output::styled(&report.to_pretty(&|_| None, false, None))?;
    status(&suite, &report)?;
    if !report.has_read_every_file() || report.is_empty() {
        return Ok(COULD_NOT.into());
    }
    // A second run shows which results vary.
    let mut again = vec![check.run(&suite, &implementation)?];
    // Where chance has a part, it may have given the same twice in another step.
    let varying = report.files_that_vary(&again[0]);
    suite.documents.retain(|it| varying.contains(&it.file));
    for _ in 0..FURTHER_RUNS {
        again.push(check.run(&suite, &implementation)?);
    }
    files.write_baseline(&report, &again)?;
    files.write_config(&settings)?;
    output::note(
        "`lispec check` now checks these documents, and will fail on any change for the worse",
    );
    Ok(ExitCode::SUCCESS)
}
