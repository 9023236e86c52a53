//! The options that say which interpreter is meant, and how it is run.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use lispec_conformance::{Dialect, Driver, ErrorPattern, Errors, Trace};

use super::config::Config;
use super::{Settings, one_of, seconds, unless_empty};
use crate::output::{self, Failure};

fn dialect_help() -> String {
    let names =
        Vec::from_iter(lispec_conformance::dialect::ALL.iter().map(|it| it.name())).join(", ");
    format!("The language: {names}, or the path of a dialect's folder, with a `/` [default: fe]")
}

/// The language, and the file that may say which it is.
#[derive(Args)]
pub(crate) struct Context {
    #[arg(long, value_name = "NAME|PATH", help = dialect_help())]
    dialect: Option<String>,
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

    pub(crate) fn config_path(&self) -> &Path {
        self.config.as_deref().unwrap_or(Path::new("lispec.toml"))
    }

    pub(crate) fn dialect_text(&self) -> Option<&str> {
        self.dialect.as_deref()
    }

    fn given(&self) -> Result<Settings, Failure> {
        let find = |text: &String| {
            Dialect::find(text, Path::new(""))?
                .map_err(|why| Failure::usage(format!("--dialect {why}")))
        };
        Ok(Settings {
            dialect: self.dialect.as_ref().map(find).transpose()?,
            ..Settings::default()
        })
    }

    pub(crate) fn settings(&self) -> Result<Settings, Failure> {
        Ok(self.given()?.or(self.config(false)?.shared().clone()))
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
    /// A regular expression for the start of the command's error messages, besides those that are learnt
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    error_pattern: Option<ErrorPattern>,
    /// The input that leads from the command's debugger back to its top level
    #[arg(long, value_name = "INPUT", allow_hyphen_values = true)]
    leave_debugger: Option<String>,
    /// Whether the wording of errors is compared [default: any]
    #[arg(long, value_parser = one_of(Errors::ALL, Errors::name))]
    errors: Option<Errors>,
    /// Rules that are known to fail: a file, or a built-in list such as rxi-fe. May be repeated
    #[arg(long, value_name = "FILE")]
    known_failures: Vec<PathBuf>,
    /// Give each example or program a process of its own
    #[arg(long)]
    fresh: bool,
    /// Write every byte that is sent to a command or received from it to FILE
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// How many examples or programs run at once [default: one for each processor]
    #[arg(long, short, value_name = "N", value_parser = jobs)]
    jobs: Option<NonZero<usize>>,
    /// The interpreter and its arguments [default: `default` in lispec.toml, or the reference]
    #[arg(last = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

fn jobs(text: &str) -> Result<NonZero<usize>, &'static str> {
    text.parse().ok().filter(|jobs: &NonZero<usize>| jobs.get() <= 1024).ok_or("expected 1 to 1024")
}

impl Running {
    /// What the command line says, and nothing from a file.
    pub(crate) fn given(&self) -> Result<Settings, Failure> {
        Ok(Settings {
            command: unless_empty(&self.command),
            driver: self.driver,
            timeout: self.timeout,
            error_pattern: self.error_pattern.clone(),
            leave_debugger: self.leave_debugger.clone(),
            errors: self.errors,
            known_failures: Some(self.known_failures.clone()).filter(|lists| !lists.is_empty()),
            jobs: self.jobs,
            trace: self.trace.as_ref().map(Trace::create).transpose()?,
            fresh: self.fresh.then_some(true),
            ..self.context.given()?
        })
    }
}

/// The implementation in `lispec.toml` that is tested when none is named.
pub(crate) const DEFAULT: &str = "default";

/// An unset variable in a script must not make another implementation pass in the place of its own.
fn is_cut_short() -> bool {
    std::env::args_os().next_back().is_some_and(|last| last == "--")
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
    /// Where nothing names an implementation, it is the `default` one of `lispec.toml`, or else the
    /// reference.
    pub(crate) fn under_test(&self) -> Result<Settings, Failure> {
        let has_default = || Ok::<_, Failure>(self.config()?.names().contains(&DEFAULT));
        let is_absent = self.implementation.is_none() && self.running.command.is_empty();
        match is_absent && !is_cut_short() && has_default()? {
            true => self.settings_of(Some(DEFAULT)),
            false => self.settings(),
        }
    }

    pub(crate) fn settings(&self) -> Result<Settings, Failure> {
        self.settings_of(self.implementation.as_deref())
    }

    fn settings_of(&self, name: Option<&str>) -> Result<Settings, Failure> {
        let config = self.running.context.config(name.is_some())?;
        let named = name.map(|name| config.implementation(name));
        let settings =
            self.running.given()?.or(named.transpose()?.unwrap_or(config.shared()).clone());
        let Running { driver, error_pattern, .. } = &self.running;
        if settings.command.is_none()
            && (is_cut_short() || driver.is_some() || error_pattern.is_some())
        {
            return Err(Failure::usage("the command is missing; give it after `--`"));
        }
        Ok(settings)
    }

    pub(super) fn config(&self) -> Result<Config, Failure> {
        self.running.context.config(false)
    }

    /// Says so if nothing names an implementation, or if a command has taken the place of one that has a list.
    pub(crate) fn note_if_absent(&self, settings: &Settings) {
        if self.implementation.is_none() && settings.command.is_none() {
            output::note("note: with no `-- COMMAND`, the implementation is the reference");
        } else if self.implementation.is_none()
            && settings.known_failures.is_none()
            && self.config().is_ok_and(|it| {
                it.implementation(DEFAULT).is_ok_and(|it| it.known_failures.is_some())
            })
        {
            output::note(
                "note: with `-- COMMAND`, the known failures of `default` do not apply; `--implementation default` keeps them",
            );
        }
    }

    /// The known failures, and then the [`words`](Self::words).
    pub(crate) fn words_with_lists(&self) -> Vec<OsString> {
        let lists = self.running.known_failures.iter();
        lists
            .flat_map(|list| ["--known-failures".into(), list.into()])
            .chain(self.words())
            .collect()
    }

    /// The options that decide what an example does, as words of a command line.
    pub(crate) fn words(&self) -> Vec<OsString> {
        let Running { context, driver, timeout, error_pattern, errors, command, .. } =
            &self.running;
        let options = [
            ("--config", context.config.as_ref().map(|path| path.display().to_string())),
            ("--implementation", self.implementation.clone()),
            ("--dialect", context.dialect.clone()),
            ("--driver", driver.map(|driver| driver.name().to_owned())),
            ("--timeout", timeout.map(|timeout| timeout.as_secs_f64().to_string())),
            ("--error-pattern", error_pattern.as_ref().map(ErrorPattern::to_string)),
            ("--leave-debugger", self.running.leave_debugger.clone()),
            ("--errors", errors.map(|errors| errors.name().to_owned())),
        ];
        let given =
            options.into_iter().filter_map(|(name, value)| Some([name.into(), value?.into()]));
        let separator = command.first().map(|_| OsString::from("--"));
        given.flatten().chain(separator).chain(command.iter().cloned()).collect()
    }
}
