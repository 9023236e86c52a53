//! `lispec init` for a Lisp that has no specification.

use lispec_conformance::{Implementation, write_transcript};

use super::confirm;
use super::files::Files;
use crate::options::{Running, Settings};
use crate::output::{self, Interrupt, Status};

const INTRODUCTION: &str = "# Examples\n\n`lispec check` runs each block of this page. Add your own, and let \
    `lispec bless` fill in the results.\n\n";

/// Writes a first document, so that there is something to check.
pub(super) fn set_up(
    settings: Settings,
    files: &Files,
    running: &Running,
    interrupt: Interrupt,
) -> Status {
    // Every driver has made sure that a number is its own value.
    let outcomes = settings.connect(interrupt.clone())?.run(&["42"])?;
    let transcript = write_transcript(settings.dialect(), ["42"].into_iter().zip(&outcomes));
    let page = files.write_page(&format!("{INTRODUCTION}{transcript}"))?;
    files.write_config(&Settings { documents: Some(vec![page]), ..settings })?;
    let status = confirm(running, interrupt)?;
    output::note("To check a manual or a folder of tests, add it to `documents` in that file.");
    output::note(
        "To compare two builds, run `lispec fuzz TESTS --reference OLD -- NEW`; without --reference it looks for crashes.",
    );
    Ok(status)
}
