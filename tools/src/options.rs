//! The options that several commands share.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lispec_conformance::{
    Dialect, Driver, ErrorPattern, Errors, External, Implementation, KnownFailures, dialect,
};
use lispec_fuzz::{Comparison, Generator};
use lispec_reference::Language;

use crate::output::Failure;

/// A parser for one of `choices`, which `--help` lists by name.
pub(crate) fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&choice| name(choice))).try_map(move |given| {
        choices.iter().copied().find(|&choice| name(choice) == given).ok_or("unknown name")
    })
}

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds")
}

#[derive(Args)]
pub(crate) struct DialectOption {
    /// The language [default: fe]
    #[arg(long, value_parser = one_of(dialect::ALL, Dialect::name))]
    pub(crate) dialect: Option<&'static Dialect>,
}

impl DialectOption {
    pub(crate) fn get(&self) -> &'static Dialect {
        self.dialect.unwrap_or(&dialect::FE)
    }

    pub(crate) fn language(&self) -> Result<&'static Language, Failure> {
        self.get().language().ok_or_else(no_reference)
    }
}

fn no_reference() -> Failure {
    Failure::usage("`--dialect none` has no reference; it checks documents against `-- COMMAND`")
}

/// The interpreter under test, and how it is judged.
#[derive(Args)]
pub(crate) struct Target {
    #[command(flatten)]
    pub(crate) dialect: DialectOption,
    /// How to talk to the command [default: repl]
    #[arg(long, value_parser = one_of(Driver::ALL, Driver::name))]
    driver: Option<Driver>,
    /// The time allowed for each input [default: 5]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// A regular expression for the start of the command's error messages [default: error:]
    #[arg(long, value_name = "REGEX")]
    error_pattern: Option<ErrorPattern>,
    /// Whether the wording of errors is compared [default: any]
    #[arg(long, value_parser = one_of(Errors::ALL, Errors::name))]
    pub(crate) errors: Option<Errors>,
    /// Rules that are known to fail: a file, or a built-in list such as rxi-fe
    #[arg(long, value_name = "FILE")]
    known_failures: Option<PathBuf>,
    /// How many examples or programs run at once [default: one for each processor]
    #[arg(long, short, value_name = "N")]
    pub(crate) jobs: Option<NonZero<usize>>,
    /// The interpreter and its arguments [default: the reference]
    #[arg(last = true, value_name = "COMMAND")]
    pub(crate) command: Vec<OsString>,
}

impl Target {
    pub(crate) fn known_failures(&self) -> Result<KnownFailures, Failure> {
        Ok(self.known_failures.as_ref().map(KnownFailures::load).transpose()?.unwrap_or_default())
    }

    pub(crate) fn connect(
        &self,
        interrupt: Arc<AtomicBool>,
    ) -> Result<Box<dyn Implementation + Send>, Failure> {
        let dialect = self.dialect.get();
        if self.command.is_empty() {
            let mut reference = dialect.reference().ok_or_else(no_reference)?;
            reference.timeout = self.timeout.unwrap_or(reference.timeout);
            reference.limits.interrupt = Some(interrupt);
            return Ok(Box::new(reference));
        }
        let mut external = External::new(dialect, &self.command);
        external.driver = self.driver.unwrap_or_default();
        external.timeout = self.timeout.unwrap_or(external.timeout);
        external.error_pattern = self.error_pattern.clone();
        external.interrupt = interrupt;
        Ok(external.connect()?)
    }

    pub(crate) fn comparison(&self, interrupt: Arc<AtomicBool>) -> Result<Comparison, Failure> {
        let dialect = self.dialect.get();
        let mut comparison =
            Comparison::new(Generator::for_dialect(dialect).ok_or_else(no_reference)?);
        comparison.errors = self.errors.unwrap_or_default();
        comparison.known_failures = self.known_failures()?;
        comparison.known_failures.validate(dialect, None)?;
        comparison.reference.limits.interrupt = Some(interrupt);
        Ok(comparison)
    }

    /// The options that decide what an example does, as words of a command line.
    pub(crate) fn words(&self) -> Vec<OsString> {
        let options = [
            ("--dialect", self.dialect.dialect.map(|dialect| dialect.name().to_owned())),
            ("--driver", self.driver.map(|driver| driver.name().to_owned())),
            ("--timeout", self.timeout.map(|timeout| timeout.as_secs_f64().to_string())),
            ("--error-pattern", self.error_pattern.as_ref().map(ErrorPattern::to_string)),
            ("--errors", self.errors.map(|errors| errors.name().to_owned())),
        ];
        let given =
            options.into_iter().filter_map(|(name, value)| Some([name.into(), value?.into()]));
        let mut words: Vec<OsString> = given.flatten().collect();
        if !self.command.is_empty() {
            words.push("--".into());
            words.extend_from_slice(&self.command);
        }
        words
    }
}
