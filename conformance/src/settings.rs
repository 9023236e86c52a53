//! The options that a command line and `lispec.toml` share.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::{
    Check, Dialect, Driver, ErrorPattern, Errors, External, FileError, Implementation,
    KnownFailures, Level, Reading, SetupError, dialect,
};

/// The form of a report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// For a terminal.
    #[default]
    Pretty,
    /// One JSON object.
    Json,
    /// JUnit XML.
    Junit,
    /// The Test Anything Protocol.
    Tap,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Pretty, Self::Json, Self::Junit, Self::Tap];

    /// The name that `--format` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pretty => "pretty",
            Self::Json => "json",
            Self::Junit => "junit",
            Self::Tap => "tap",
        }
    }
}

/// An implementation, and how to check it. Whatever is `None` has its default.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The program and its arguments. Without one, the implementation is the reference.
    pub command: Option<Vec<OsString>>,
    /// The folder in which the command runs.
    pub directory: Option<PathBuf>,
    /// As [`External::may_repeat`]. No file sets it.
    pub may_repeat: bool,
    /// The language.
    pub dialect: Option<&'static Dialect>,
    /// How to talk to the command.
    pub driver: Option<Driver>,
    /// The time allowed for each input.
    pub timeout: Option<Duration>,
    /// What the command's error messages begin with.
    pub error_pattern: Option<ErrorPattern>,
    /// The input that leaves the command's debugger.
    pub leave_debugger: Option<String>,
    /// How closely errors are compared.
    pub errors: Option<Errors>,
    /// A known-failures file, or the name of a built-in list.
    pub known_failures: Option<PathBuf>,
    /// The prompt in documents.
    pub prompt: Option<String>,
    /// As [`Reading::all_notations`].
    pub all_notations: Option<bool>,
    /// As [`Reading::bare_results`].
    pub bare_results: Option<bool>,
    /// How many examples or programs run at once.
    pub jobs: Option<NonZero<usize>>,
    /// The levels to run.
    pub levels: Option<Vec<Level>>,
    /// What selects the examples to run.
    pub filters: Option<Vec<String>>,
    /// The form of the report.
    pub format: Option<Format>,
}

impl Settings {
    /// These settings, with `fallback` for what they leave open.
    pub fn or(self, fallback: Self) -> Self {
        Self {
            directory: if self.command.is_some() { self.directory } else { fallback.directory },
            command: self.command.or(fallback.command),
            may_repeat: self.may_repeat || fallback.may_repeat,
            dialect: self.dialect.or(fallback.dialect),
            driver: self.driver.or(fallback.driver),
            timeout: self.timeout.or(fallback.timeout),
            error_pattern: self.error_pattern.or(fallback.error_pattern),
            leave_debugger: self.leave_debugger.or(fallback.leave_debugger),
            all_notations: self.all_notations.or(fallback.all_notations),
            bare_results: self.bare_results.or(fallback.bare_results),
            errors: self.errors.or(fallback.errors),
            known_failures: self.known_failures.or(fallback.known_failures),
            prompt: self.prompt.or(fallback.prompt),
            jobs: self.jobs.or(fallback.jobs),
            levels: self.levels.or(fallback.levels),
            filters: self.filters.or(fallback.filters),
            format: self.format.or(fallback.format),
        }
    }

    /// The language, which is fe unless another is set.
    pub fn dialect(&self) -> &'static Dialect {
        self.dialect.unwrap_or(&dialect::FE)
    }

    /// How documents are read.
    pub fn reading(&self) -> Reading {
        Reading {
            prompt: self.prompt.clone(),
            all_notations: self.all_notations.unwrap_or_default(),
            bare_results: self.bare_results.unwrap_or_default(),
            ..Reading::new(self.dialect())
        }
    }

    /// Which examples run, and how they are judged.
    pub fn check(&self) -> Result<Check, FileError> {
        Ok(Check {
            errors: self.errors.unwrap_or_default(),
            levels: self.levels.clone().unwrap_or_default(),
            filters: self.filters.clone().unwrap_or_default(),
            isolate: false,
            jobs: self.jobs,
            known_failures: self
                .known_failures
                .as_ref()
                .map(KnownFailures::load)
                .transpose()?
                .unwrap_or_default(),
        })
    }

    /// The implementation, which stops once `interrupt` is raised.
    pub fn connect(
        &self,
        interrupt: Arc<AtomicBool>,
    ) -> Result<Box<dyn Implementation + Send>, SetupError> {
        let Some(command) = &self.command else {
            let mut reference = self.dialect().reference().ok_or(SetupError::NoReference)?;
            reference.timeout = self.timeout.unwrap_or(reference.timeout);
            reference.limits.interrupt = interrupt;
            return Ok(Box::new(reference));
        };
        let usual = External::new(self.dialect(), command);
        let external = External {
            driver: self.driver.unwrap_or(usual.driver),
            timeout: self.timeout.unwrap_or(usual.timeout),
            error_pattern: self.error_pattern.clone(),
            leave_debugger: self.leave_debugger.clone(),
            directory: self.directory.clone(),
            may_repeat: self.may_repeat,
            runs_alone: self.jobs == NonZero::new(1),
            interrupt,
            ..usual
        };
        external.connect()
    }
}
