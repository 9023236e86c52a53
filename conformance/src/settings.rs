//! The options that a command line and `lispec.toml` share.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::text::{FileError, TextFile, suggestion};
use crate::toml_file::{Entry, Fields, TomlFile};
use crate::{
    Check, Dialect, Driver, ErrorPattern, Errors, External, Format, Implementation, KnownFailures,
    Level, Reading, SetupError, dialect,
};

const KEYS: [&str; 11] = [
    "dialect",
    "driver",
    "timeout",
    "error-pattern",
    "errors",
    "known-failures",
    "prompt",
    "jobs",
    "level",
    "filter",
    "format",
];

/// An implementation, and how to check it. Whatever is `None` has its default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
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
    /// How closely errors are compared.
    pub errors: Option<Errors>,
    /// A known-failures file, or the name of a built-in list.
    pub known_failures: Option<PathBuf>,
    /// The prompt in documents.
    pub prompt: Option<String>,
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
        Reading { prompt: self.prompt.clone(), ..Reading::new(self.dialect()) }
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
            reference.limits.interrupt = Some(interrupt);
            return Ok(Box::new(reference));
        };
        let usual = External::new(self.dialect(), command);
        let external = External {
            driver: self.driver.unwrap_or(usual.driver),
            timeout: self.timeout.unwrap_or(usual.timeout),
            error_pattern: self.error_pattern.clone(),
            directory: self.directory.clone(),
            may_repeat: self.may_repeat,
            interrupt,
            ..usual
        };
        external.connect()
    }

    /// Paths are relative to `folder`.
    fn from_toml(fields: &Fields<'_>, folder: &Path) -> Result<Self, FileError> {
        let known_failures = |entry: Entry<'_>| {
            let (name, path) = entry.string().map(|name| (name, folder.join(name)))?;
            Ok(if path.exists() || !KnownFailures::is_built_in(name) { path } else { name.into() })
        };
        let timeout = |entry: Entry<'_>| {
            let duration =
                entry.number().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
            duration
                .filter(|time| !time.is_zero())
                .ok_or_else(|| entry.error("must be a positive number of seconds"))
        };
        let jobs = |entry: Entry<'_>| {
            let count = entry.number().filter(|count| count.fract() == 0.0);
            count
                .and_then(|count| NonZero::new(count as usize))
                .ok_or_else(|| entry.error("must be a whole number from 1 up"))
        };
        let pattern = |entry: Entry<'_>| {
            entry.string()?.parse().map_err(|why| entry.error(format!("is not usable: {why}")))
        };
        let prompt = |entry: Entry<'_>| match entry.string()? {
            blank if blank.trim().is_empty() => Err(entry.error("must not be blank")),
            prompt => Ok(prompt.to_owned()),
        };
        let levels = |entry: Entry<'_>| {
            entry
                .strings()?
                .into_iter()
                .map(|name| entry.choose(name, Level::ALL, Level::name))
                .collect()
        };
        Ok(Self {
            command: fields.read("command", |entry| command(entry, folder))?,
            directory: Some(folder.to_owned()).filter(|folder| !folder.as_os_str().is_empty()),
            may_repeat: false,
            dialect: fields.read("dialect", |entry| entry.one_of(dialect::ALL, Dialect::name))?,
            driver: fields.read("driver", |entry| entry.one_of(Driver::ALL, Driver::name))?,
            timeout: fields.read("timeout", timeout)?,
            error_pattern: fields.read("error-pattern", pattern)?,
            errors: fields.read("errors", |entry| entry.one_of(Errors::ALL, Errors::name))?,
            known_failures: fields.read("known-failures", known_failures)?,
            prompt: fields.read("prompt", prompt)?,
            jobs: fields.read("jobs", jobs)?,
            levels: fields.read("level", levels)?,
            filters: fields.read("filter", |entry| {
                Ok(entry.strings()?.into_iter().map(str::to_owned).collect())
            })?,
            format: fields.read("format", |entry| entry.one_of(Format::ALL, Format::name))?,
        })
    }
}

/// A list of words, or one string that is split as a shell would split it.
fn command(entry: Entry<'_>, folder: &Path) -> Result<Vec<OsString>, FileError> {
    let mut words: Vec<OsString> = match entry.string() {
        Ok(line) => {
            shlex::split(line).unwrap_or_default().into_iter().map(OsString::from).collect()
        }
        Err(_) => entry.strings()?.into_iter().map(OsString::from).collect(),
    };
    let program = words.first_mut().ok_or_else(|| entry.error("is empty, or has an open quote"))?;
    // Systems disagree on whether a relative program is looked for before or after changing folder.
    if program.as_encoded_bytes().contains(&b'/') && !folder.as_os_str().is_empty() {
        *program =
            std::path::absolute(folder.join(&program)).map_err(|why| entry.error(why))?.into();
    }
    Ok(words)
}

/// The content of a `lispec.toml`.
#[derive(Clone, Debug, Default)]
pub struct Config {
    path: PathBuf,
    shared: Settings,
    implementations: Vec<(String, Settings)>,
}

impl Config {
    /// Reads a file. An unknown key is an error.
    pub fn load(path: &Path) -> Result<Self, FileError> {
        let toml = TomlFile::parse(&path.to_string_lossy(), TextFile::read(path)?.content())?;
        let folder = path.parent().unwrap_or(path);
        let top = toml.top(&[&KEYS[..], &["version", "implementations"]].concat())?;
        let shared = Settings::from_toml(&top, folder)?;
        let implementation = |entry: Entry<'_>| {
            let own =
                Settings::from_toml(&entry.fields(&[&KEYS[..], &["command"]].concat())?, folder)?;
            Ok((entry.key().to_owned(), own.or(shared.clone())))
        };
        let entries = top.read("implementations", Entry::entries)?.unwrap_or_default();
        let implementations = entries.into_iter().map(implementation).collect::<Result<_, _>>()?;
        Ok(Self { path: path.to_owned(), shared, implementations })
    }

    /// The keys at the top of the file, which hold for every run.
    pub fn shared(&self) -> &Settings {
        &self.shared
    }

    /// The names of the implementations, in the order of the file.
    pub fn names(&self) -> Vec<&str> {
        self.implementations.iter().map(|(name, _)| name.as_str()).collect()
    }

    /// The settings of one implementation, the shared ones included.
    pub fn implementation(&self, name: &str) -> Result<&Settings, FileError> {
        let found = self.implementations.iter().find(|(known, _)| known == name);
        found.map(|(_, settings)| settings).ok_or_else(|| {
            let hint = suggestion(name, &self.names());
            FileError::new(&self.path, format!("has no implementation `{name}`.{hint}"))
        })
    }
}
