//! Writing to the user, and ending with the right status.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anstyle::{AnsiColor, Style};
use lispec_conformance::internal::ci::{self, TestCase};
use lispec_conformance::internal::printable;
use lispec_conformance::{FileError, SetupError};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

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

/// Writes a report in `format`. Under GitHub Actions, failures are annotated too: on standard
/// error, where standard output must stay parseable.
pub(crate) fn report(
    format: Format,
    pretty: impl FnOnce() -> String,
    json: impl FnOnce() -> String,
    cases: impl Fn() -> Vec<TestCase>,
) -> io::Result<()> {
    match format {
        Format::Json => plain(&json())?,
        Format::Junit => plain(&ci::junit(&cases())?)?,
        Format::Tap => plain(&ci::tap(&cases()))?,
        Format::Pretty => styled(&pretty())?,
    }
    match std::env::var_os("GITHUB_ACTIONS").is_some_and(|value| value == "true") {
        true if format == Format::Pretty => plain(&ci::annotations(&cases())),
        true => write_all(io::stderr(), &ci::annotations(&cases())),
        false => Ok(()),
    }
}

/// Writes styled text to standard output, in colour where that is wanted.
pub(crate) fn styled(text: &str) -> io::Result<()> {
    write_all(anstream::stdout(), text)
}

/// Writes text to standard output as it is.
pub(crate) fn plain(text: &str) -> io::Result<()> {
    write_all(io::stdout(), text)
}

/// A reader that has seen enough and closed the pipe is no error.
fn write_all(mut out: impl Write, text: &str) -> io::Result<()> {
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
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
    _ = writeln!(anstream::stderr(), "{message}");
}

/// A flag that Ctrl-C and its like raise, so that child processes are killed before we end.
pub(crate) type Interrupt = Arc<AtomicBool>;

pub(crate) fn interrupt_flag() -> Result<Interrupt, SetupError> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        signal_hook::flag::register(signal, flag.clone())?;
    }
    Ok(flag)
}
