//! The options that several commands share.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lispec_conformance::{
    Check, Config, Dialect, Driver, ErrorPattern, Errors, Format, Level, Reading, Settings,
    SetupError, Suite, dialect,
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

pub(crate) fn prompt(text: &str) -> Result<String, &'static str> {
    if text.trim().is_empty() { Err("a prompt cannot be blank") } else { Ok(text.to_owned()) }
}

fn unless_empty<T: Clone>(values: &[T]) -> Option<Vec<T>> {
    (!values.is_empty()).then(|| values.to_vec())
}

/// The language, and the file that may say which it is.
#[derive(Args)]
pub(crate) struct Context {
    /// The language [default: fe]
    #[arg(long, value_parser = one_of(dialect::ALL, Dialect::name))]
    dialect: Option<&'static Dialect>,
    /// The file that holds options and implementations [default: lispec.toml, if it is there]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

impl Context {
    /// With `is_needed`, a missing `lispec.toml` is an error.
    pub(crate) fn config(&self, is_needed: bool) -> Result<Config, Failure> {
        let usual = Some(Path::new("lispec.toml")).filter(|path| is_needed || path.exists());
        Ok(self.config.as_deref().or(usual).map(Config::load).transpose()?.unwrap_or_default())
    }

    fn given(&self) -> Settings {
        let mut settings = Settings::default();
        settings.dialect = self.dialect;
        settings
    }

    pub(crate) fn settings(&self) -> Result<Settings, Failure> {
        Ok(self.given().or(self.config(false)?.shared().clone()))
    }

    pub(crate) fn language(&self) -> Result<&'static Language, Failure> {
        Ok(self.settings()?.dialect().language().ok_or(SetupError::NoReference)?)
    }
}

/// How an interpreter is run and judged.
#[derive(Args)]
pub(crate) struct Running {
    #[command(flatten)]
    pub(crate) context: Context,
    /// How to talk to the command [default: repl]
    #[arg(long, value_parser = one_of(Driver::ALL, Driver::name))]
    driver: Option<Driver>,
    /// The time allowed for each input [default: 5]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// A regular expression for the start of the command's error messages [default: error:]
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    error_pattern: Option<ErrorPattern>,
    /// Whether the wording of errors is compared [default: any]
    #[arg(long, value_parser = one_of(Errors::ALL, Errors::name))]
    errors: Option<Errors>,
    /// Rules that are known to fail: a file, or a built-in list such as rxi-fe
    #[arg(long, value_name = "FILE")]
    known_failures: Option<PathBuf>,
    /// How many examples or programs run at once [default: one for each processor]
    #[arg(long, short, value_name = "N", value_parser = jobs)]
    jobs: Option<NonZero<usize>>,
    /// The interpreter and its arguments [default: the reference]
    #[arg(last = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

fn jobs(text: &str) -> Result<NonZero<usize>, &'static str> {
    text.parse().ok().filter(|jobs: &NonZero<usize>| jobs.get() <= 1024).ok_or("expected 1 to 1024")
}

impl Running {
    /// What the command line says, and nothing from a file.
    pub(crate) fn given(&self) -> Settings {
        let mut settings = self.context.given();
        settings.command = unless_empty(&self.command);
        settings.driver = self.driver;
        settings.timeout = self.timeout;
        settings.error_pattern.clone_from(&self.error_pattern);
        settings.errors = self.errors;
        settings.known_failures.clone_from(&self.known_failures);
        settings.jobs = self.jobs;
        settings
    }
}

/// One interpreter under test.
#[derive(Args)]
pub(crate) struct Target {
    /// Take the command and its options from this implementation in lispec.toml
    #[arg(long, short, value_name = "NAME")]
    implementation: Option<String>,
    #[command(flatten)]
    running: Running,
}

impl Target {
    pub(crate) fn settings(&self) -> Result<Settings, Failure> {
        let config = self.running.context.config(self.implementation.is_some())?;
        let named = self.implementation.as_deref().map(|name| config.implementation(name));
        Ok(self.running.given().or(named.transpose()?.unwrap_or(config.shared()).clone()))
    }

    /// The options that decide what an example does, as words of a command line.
    pub(crate) fn words(&self) -> Vec<OsString> {
        let Running { context, driver, timeout, error_pattern, errors, command, .. } =
            &self.running;
        let options = [
            ("--config", context.config.as_ref().map(|path| path.display().to_string())),
            ("--implementation", self.implementation.clone()),
            ("--dialect", context.dialect.map(|dialect| dialect.name().to_owned())),
            ("--driver", driver.map(|driver| driver.name().to_owned())),
            ("--timeout", timeout.map(|timeout| timeout.as_secs_f64().to_string())),
            ("--error-pattern", error_pattern.as_ref().map(ErrorPattern::to_string)),
            ("--errors", errors.map(|errors| errors.name().to_owned())),
        ];
        let given =
            options.into_iter().filter_map(|(name, value)| Some([name.into(), value?.into()]));
        let separator = command.first().map(|_| OsString::from("--"));
        given.flatten().chain(separator).chain(command.iter().cloned()).collect()
    }
}

/// How programs are compared under `settings`.
pub(crate) fn comparison(
    settings: &Settings,
    interrupt: Arc<AtomicBool>,
) -> Result<Comparison, Failure> {
    let generator = Generator::for_dialect(settings.dialect()).ok_or(SetupError::NoReference)?;
    let mut comparison = Comparison::new(generator);
    let Check { errors, known_failures, .. } = settings.check()?;
    known_failures.validate(settings.dialect(), None)?;
    (comparison.errors, comparison.known_failures) = (errors, known_failures);
    comparison.reference.limits.interrupt = Some(interrupt);
    Ok(comparison)
}

#[derive(Args)]
pub(crate) struct FormatOption {
    /// The form of the report [default: pretty]
    #[arg(long, value_parser = one_of(Format::ALL, Format::name))]
    format: Option<Format>,
}

impl FormatOption {
    pub(crate) fn or(&self, settings: &Settings) -> Format {
        self.format.or(settings.format).unwrap_or_default()
    }
}

/// Which examples are meant, and how they are read.
#[derive(Args)]
pub(crate) struct Examples {
    /// Documents, or folders of them [default: the dialect's specification]
    #[arg(value_name = "DOC|DIR")]
    pub(crate) documents: Vec<PathBuf>,
    /// Only examples whose rule or file contains TEXT, or the one at FILE:LINE
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Only rules of this level
    #[arg(long, value_delimiter = ',', value_parser = one_of(Level::ALL, Level::name))]
    level: Vec<Level>,
    /// What begins an input in the documents [default: "> " or "fe > "]
    #[arg(long, value_name = "TEXT", value_parser = prompt, allow_hyphen_values = true)]
    prompt: Option<String>,
    /// Start each block afresh, and not each document
    #[arg(long)]
    isolate: bool,
    /// Run blocks that have no prompt too; each of their forms must give a value
    #[arg(long)]
    run_unprompted: bool,
}

impl Examples {
    fn over(&self, settings: &Settings) -> Settings {
        let mut given = Settings::default();
        (given.filters, given.levels) = (unless_empty(&self.filter), unless_empty(&self.level));
        given.prompt.clone_from(&self.prompt);
        given.or(settings.clone())
    }

    pub(crate) fn reading(&self, settings: &Settings) -> Reading {
        let mut reading = self.over(settings).reading();
        reading.run_unprompted = self.run_unprompted;
        reading
    }

    pub(crate) fn check(&self, settings: &Settings) -> Result<Check, Failure> {
        let mut check = self.over(settings).check()?;
        check.isolate = self.isolate;
        Ok(check)
    }

    pub(crate) fn suite(&self, settings: &Settings) -> Result<Suite, Failure> {
        if !self.documents.is_empty() {
            Ok(Suite::load(&self.documents, &self.reading(settings)))
        } else if settings.dialect().language().is_some() {
            Ok(Suite::spec(settings.dialect()))
        } else {
            Err(Failure::usage("the dialect `none` has no specification; name your documents"))
        }
    }

    /// The options that decide how a document is read, as words of a command line.
    pub(crate) fn words(&self) -> Vec<OsString> {
        let prompt = self.prompt.iter().flat_map(|prompt| ["--prompt", prompt]);
        let flags = [
            self.isolate.then_some("--isolate"),
            self.run_unprompted.then_some("--run-unprompted"),
        ];
        prompt.chain(flags.into_iter().flatten()).map(OsString::from).collect()
    }
}
