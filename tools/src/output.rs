//! Writing to the user, and ending with the right status.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use lispec_conformance::internal::ci::{self, TestCase};
use lispec_conformance::internal::{printable, raise_on_interrupt};
use lispec_conformance::{FileError, SetupError};

use crate::actions::{self, Escapes, defused};
use crate::options::Format;

pub(crate) const DIFFERS: u8 = 1;
pub(crate) const COULD_NOT: u8 = 2;
/// What a shell reports after Ctrl-C.
pub(crate) const INTERRUPTED: u8 = 130;

/// Why a command could not do its job.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Setup(#[from] SetupError),
    #[error("cannot write output: {0}")]
    Output(#[from] io::Error),
}

pub(crate) type Status = Result<ExitCode, Failure>;

impl Failure {
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    pub(crate) fn report(self) -> ExitCode {
        error(&self);
        match self {
            Self::Setup(SetupError::Interrupted) => INTERRUPTED.into(),
            _ => COULD_NOT.into(),
        }
    }
}

/// Writes a report in `format`. Under GitHub Actions, the failures among `annotated` are annotated
/// too: on standard error, where standard output must stay parseable.
pub(crate) fn report(
    format: Format,
    pretty: impl FnOnce() -> String,
    json: impl FnOnce() -> String,
    cases: impl FnOnce() -> Vec<TestCase>,
    annotated: impl FnOnce() -> Vec<TestCase>,
) -> io::Result<()> {
    match format {
        Format::Json => self::json(&json())?,
        Format::Junit => {
            write_all(io::stdout(), defused(&ci::junit(&cases())?, Escapes::Xml).as_bytes())?;
        }
        Format::Tap => plain(&ci::tap(&cases()))?,
        Format::Pretty => styled(&pretty())?,
    }
    let annotations = || ci::annotations(&annotated()).replace("##[", "## [");
    match actions::are_running() {
        true if format == Format::Pretty => write_all(io::stdout(), annotations().as_bytes()),
        true => write_all(io::stderr(), annotations().as_bytes()),
        false => Ok(()),
    }
}

/// Writes styled text to standard output, in colour where that is wanted.
pub(crate) fn styled(text: &str) -> io::Result<()> {
    write_all(anstream::stdout(), defused(text, Escapes::Text).as_bytes())
}

/// Writes text without styles to standard output.
pub(crate) fn plain(text: &str) -> io::Result<()> {
    write_all(io::stdout(), defused(text, Escapes::Text).as_bytes())
}

pub(crate) fn json(text: &str) -> io::Result<()> {
    write_all(io::stdout(), defused(text, Escapes::Json).as_bytes())
}

/// Writes what need not be UTF-8.
pub(crate) fn bytes(bytes: &[u8]) -> io::Result<()> {
    str::from_utf8(bytes).map_or_else(|_| write_all(io::stdout(), bytes), plain)
}

/// A write may wait for ever on a pipe that nobody reads.
static IS_WRITING: AtomicBool = AtomicBool::new(false);

/// A reader that has seen enough and closed the pipe is no error.
fn write_all(mut out: impl Write, bytes: &[u8]) -> io::Result<()> {
    IS_WRITING.store(true, Ordering::Relaxed);
    let result = out.write_all(bytes).and_then(|()| out.flush());
    IS_WRITING.store(false, Ordering::Relaxed);
    match result {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

pub(crate) fn error(message: impl Display) {
    const STYLE: Style = AnsiColor::Red.on_default().bold();
    note(format_args!("{STYLE}error{STYLE:#}: {}", printable(&message.to_string())));
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub(crate) fn note(message: impl Display) {
    _ = write_all(anstream::stderr(), defused(&format!("{message}\n"), Escapes::Text).as_bytes());
}

/// A flag that Ctrl-C and its like raise, so that child processes are killed before we end.
pub(crate) type Interrupt = Arc<AtomicBool>;

pub(crate) fn interrupt_flag() -> Result<Interrupt, SetupError> {
    let flag = Arc::new(AtomicBool::new(false));
    raise_on_interrupt(&flag)?;
    let raised = flag.clone();
    let is_stuck = move || raised.load(Ordering::Relaxed) && IS_WRITING.load(Ordering::Relaxed);
    std::thread::Builder::new().spawn(move || {
        let mut looks = 0;
        while looks < 5 {
            std::thread::sleep(Duration::from_millis(100));
            looks = if is_stuck() { looks + 1 } else { 0 };
        }
        std::process::exit(INTERRUPTED.into());
    })?;
    Ok(flag)
}
