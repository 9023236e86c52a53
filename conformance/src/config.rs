//! Reading `lispec.toml`.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::file::TextFile;
use crate::settings::{Format, Settings};
use crate::text::suggestion;
use crate::toml_file::{Entry, Fields, TomlFile};
use crate::{Dialect, Driver, Errors, FileError, KnownFailures, Level, dialect};

const KEYS: [&str; 14] = [
    "dialect",
    "driver",
    "timeout",
    "error-pattern",
    "leave-debugger",
    "errors",
    "known-failures",
    "prompt",
    "all-notations",
    "bare-results",
    "jobs",
    "level",
    "filter",
    "format",
];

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

impl Settings {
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
        let text = |entry: Entry<'_>| match entry.string()? {
            blank if blank.trim().is_empty() => Err(entry.error("must not be blank")),
            text => Ok(text.to_owned()),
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
            prompt: fields.read("prompt", text)?,
            leave_debugger: fields.read("leave-debugger", text)?,
            all_notations: fields.read("all-notations", Entry::boolean)?,
            bare_results: fields.read("bare-results", Entry::boolean)?,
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
