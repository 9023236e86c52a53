//! The options that a command line and `lispec.toml` share.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use lispec_conformance::{
    Check, Dialect, Driver, ErrorPattern, Errors, External, FileError, Implementation,
    KnownFailures, Level, Reading, SetupError, Trace, dialect,
};

use super::Scratch;

/// The form of a report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Format {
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
    pub(crate) const ALL: &[Self] = &[Self::Pretty, Self::Json, Self::Junit, Self::Tap];

    /// The name that `--format` takes.
    pub(crate) fn name(self) -> &'static str {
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
pub(crate) struct Settings {
    /// The program and its arguments. Without one, the implementation is the reference.
    pub(crate) command: Option<Vec<OsString>>,
    /// The folder in which the command runs.
    pub(crate) directory: Option<PathBuf>,
    /// As [`External::trace`]. No file sets it.
    pub(crate) trace: Option<Trace>,
    /// The language.
    pub(crate) dialect: Option<&'static Dialect>,
    /// How to talk to the command.
    pub(crate) driver: Option<Driver>,
    /// The time allowed for each input.
    pub(crate) timeout: Option<Duration>,
    /// What keeps the command from doing harm. No file sets it.
    pub(crate) scratch: Option<Scratch>,
    /// What the command's error messages begin with.
    pub(crate) error_pattern: Option<ErrorPattern>,
    /// The input that leaves the command's debugger.
    pub(crate) leave_debugger: Option<String>,
    /// How closely errors are compared.
    pub(crate) errors: Option<Errors>,
    /// Known-failures files, or the names of built-in lists.
    pub(crate) known_failures: Option<Vec<PathBuf>>,
    /// The prompt in documents.
    pub(crate) prompt: Option<String>,
    /// As [`Reading::all_notations`].
    pub(crate) all_notations: Option<bool>,
    /// As [`Reading::bare_results`].
    pub(crate) bare_results: Option<bool>,
    /// As [`Reading::arrows`].
    pub(crate) arrows: Option<Vec<String>>,
    /// What `check` takes where no document is named.
    pub(crate) documents: Option<Vec<PathBuf>>,
    /// A file that runs before each document.
    pub(crate) setup: Option<PathBuf>,
    /// How many examples or programs run at once.
    pub(crate) jobs: Option<NonZero<usize>>,
    /// As [`Check::fresh`].
    pub(crate) fresh: Option<bool>,
    /// The levels to run.
    pub(crate) levels: Option<Vec<Level>>,
    /// What selects the examples to run.
    pub(crate) filters: Option<Vec<String>>,
    /// The name or number of the last stage to run.
    pub(crate) stage: Option<String>,
    /// The stages to leave out.
    pub(crate) without: Option<Vec<String>>,
    /// The form of the report.
    pub(crate) format: Option<Format>,
}

impl Settings {
    /// These settings, with `fallback` for what they leave open.
    pub(crate) fn or(self, fallback: Self) -> Self {
        Self {
            directory: if self.command.is_some() { self.directory } else { fallback.directory },
            command: self.command.or(fallback.command),
            trace: self.trace.or(fallback.trace),
            dialect: self.dialect.or(fallback.dialect),
            driver: self.driver.or(fallback.driver),
            timeout: self.timeout.or(fallback.timeout),
            scratch: self.scratch.or(fallback.scratch),
            error_pattern: self.error_pattern.or(fallback.error_pattern),
            leave_debugger: self.leave_debugger.or(fallback.leave_debugger),
            all_notations: self.all_notations.or(fallback.all_notations),
            bare_results: self.bare_results.or(fallback.bare_results),
            arrows: self.arrows.or(fallback.arrows),
            documents: self.documents.or(fallback.documents),
            setup: self.setup.or(fallback.setup),
            errors: self.errors.or(fallback.errors),
            known_failures: self.known_failures.or(fallback.known_failures),
            prompt: self.prompt.or(fallback.prompt),
            jobs: self.jobs.or(fallback.jobs),
            fresh: self.fresh.or(fallback.fresh),
            levels: self.levels.or(fallback.levels),
            filters: self.filters.or(fallback.filters),
            stage: self.stage.or(fallback.stage),
            without: self.without.or(fallback.without),
            format: self.format.or(fallback.format),
        }
    }

    /// The language, which is fe unless another is set.
    pub(crate) fn dialect(&self) -> &'static Dialect {
        self.dialect.unwrap_or(&dialect::FE)
    }

    /// How documents are read.
    pub(crate) fn reading(&self) -> Reading {
        let mut reading = Reading::new(self.dialect());
        reading.prompt.clone_from(&self.prompt);
        reading.all_notations = self.all_notations.unwrap_or_default();
        reading.bare_results = self.bare_results.unwrap_or_default();
        reading.arrows = self.arrows.clone().unwrap_or_default();
        reading
    }

    /// Which examples run, and how they are judged.
    pub(crate) fn check(&self) -> Result<Check, FileError> {
        let mut check = Check::default();
        check.errors = self.errors.unwrap_or_default();
        check.levels = self.levels.clone().unwrap_or_default();
        check.filters = self.filters.clone().unwrap_or_default();
        check.jobs = self.jobs;
        check.fresh = self.fresh.unwrap_or_default();
        for list in self.known_failures.iter().flatten() {
            check.known_failures.add(KnownFailures::load(list)?);
        }
        Ok(check)
    }

    /// Its command, if it has one.
    pub(crate) fn external(&self, interrupt: &Arc<AtomicBool>) -> Option<External> {
        let mut external = External::new(self.dialect(), self.command.as_ref()?);
        external.driver = self.driver.unwrap_or(external.driver);
        external.error_pattern = self.error_pattern.clone().or(external.error_pattern);
        external.leave_debugger = self.leave_debugger.clone().or(external.leave_debugger);
        external.directory.clone_from(&self.directory);
        self.adjust(&mut external, interrupt.clone());
        Some(external)
    }

    /// The implementation, which stops once `interrupt` is raised.
    pub(crate) fn connect(
        &self,
        interrupt: Arc<AtomicBool>,
    ) -> Result<Box<dyn Implementation + Send>, SetupError> {
        let connect = |place: &dyn Fn(&mut External)| match self.external(&interrupt) {
            Some(mut external) => {
                place(&mut external);
                external.connect()
            }
            None => self.dialect().connect_reference(|external| {
                self.adjust(external, interrupt.clone());
                place(external);
            }),
        };
        if let (None, Some(mut reference)) = (&self.command, self.dialect().reference()) {
            reference.timeout = self.timeout.unwrap_or(reference.timeout);
            reference.limits.interrupt = interrupt;
            return Ok(Box::new(reference));
        }
        self.scratch.as_ref().map_or_else(|| connect(&|_| {}), |scratch| scratch.connect(&connect))
    }

    /// What holds for any command, a dialect's reference too.
    fn adjust(&self, external: &mut External, interrupt: Arc<AtomicBool>) {
        external.timeout = self.timeout.unwrap_or(external.timeout);
        (external.trace, external.interrupt) = (self.trace.clone(), interrupt);
    }
}
