//! Reading `lispec.toml`.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Duration;

use lispec_conformance::internal::{Strings, TextFile, TomlFile, suggestion};
use lispec_conformance::{Dialect, Driver, Errors, FileError, KnownFailures, Level};
use serde::Deserialize;
use toml::Spanned;

use super::settings::{Format, Settings};

/// The keys at the top of the file, or those of an implementation.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Keys {
    version: Option<Spanned<i64>>,
    implementations: Option<BTreeMap<Spanned<String>, Self>>,
    command: Option<Spanned<Strings>>,
    dialect: Option<Spanned<String>>,
    driver: Option<Spanned<String>>,
    timeout: Option<Spanned<f64>>,
    error_pattern: Option<Spanned<String>>,
    leave_debugger: Option<Spanned<String>>,
    errors: Option<Spanned<String>>,
    known_failures: Option<Strings>,
    prompt: Option<Spanned<String>>,
    all_notations: Option<bool>,
    bare_results: Option<bool>,
    arrow: Option<Spanned<Strings>>,
    documents: Option<Strings>,
    setup: Option<String>,
    jobs: Option<Spanned<f64>>,
    fresh: Option<bool>,
    level: Option<Spanned<Strings>>,
    filter: Option<Strings>,
    stage: Option<Spanned<toml::Value>>,
    without: Option<Strings>,
    format: Option<Spanned<String>>,
}

/// The content of a `lispec.toml`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Config {
    path: PathBuf,
    shared: Settings,
    implementations: Vec<(String, Settings)>,
}

impl Config {
    /// Reads a file. An unknown key is an error.
    pub(crate) fn load(path: &Path) -> Result<Self, FileError> {
        let (toml, top): (_, Keys) =
            TomlFile::decode(&path.to_string_lossy(), TextFile::read(path)?.content())?;
        let folder = path.parent().unwrap_or(path);
        if let Some(command) = &top.command {
            return Err(
                toml.error(command, "belongs to an implementation, under `[implementations.NAME]`")
            );
        }
        let shared = top.settings(&toml, folder)?;
        let mut named: Vec<_> = top.implementations.iter().flatten().collect();
        named.sort_by_key(|(name, _)| name.span().start);
        let implementation = |(name, keys): (&Spanned<String>, &Keys)| {
            let inner = keys.implementations.iter().flat_map(BTreeMap::keys).next();
            let misplaced =
                keys.version.as_ref().map(|it| toml.error(it, "belongs at the top of the file"));
            match misplaced.or(inner.map(|_| {
                FileError::new(path, format!("the implementation `{name}` cannot hold others"))
            })) {
                Some(error) => Err(error),
                None => {
                    Ok((name.get_ref().clone(), keys.settings(&toml, folder)?.or(shared.clone())))
                }
            }
        };
        let implementations = named.into_iter().map(implementation).collect::<Result<_, _>>()?;
        Ok(Self { path: path.to_owned(), shared, implementations })
    }

    /// The keys at the top of the file, which hold for every run.
    pub(crate) fn shared(&self) -> &Settings {
        &self.shared
    }

    /// The names of the implementations, in the order of the file.
    pub(crate) fn names(&self) -> Vec<&str> {
        self.implementations.iter().map(|(name, _)| name.as_str()).collect()
    }

    /// The settings of one implementation, the shared ones included.
    pub(crate) fn implementation(&self, name: &str) -> Result<&Settings, FileError> {
        let found = self.implementations.iter().find(|(known, _)| known == name);
        found.map(|(_, settings)| settings).ok_or_else(|| {
            let hint = suggestion(name, &self.names());
            FileError::new(&self.path, format!("has no implementation `{name}`.{hint}"))
        })
    }
}

impl Keys {
    /// Paths are relative to `folder`.
    fn settings(&self, toml: &TomlFile, folder: &Path) -> Result<Settings, FileError> {
        let known_failures = |name: &String| match folder.join(name) {
            path if path.exists() || !KnownFailures::is_built_in(name) => path,
            _ => name.into(),
        };
        let timeout = |seconds: &Spanned<f64>| {
            let time =
                Duration::try_from_secs_f64(*seconds.get_ref()).ok().filter(|it| !it.is_zero());
            time.ok_or_else(|| toml.error(seconds, "must be a positive number of seconds"))
        };
        let jobs = |count: &Spanned<f64>| {
            let whole = Some(*count.get_ref()).filter(|count| count.fract() == 0.0);
            whole
                .and_then(|it| NonZero::new(it as usize))
                .ok_or_else(|| toml.error(count, "must be a whole number from 1 up"))
        };
        let text = |text: &Spanned<String>| match text.get_ref().trim() {
            "" => Err(toml.error(text, "must not be blank")),
            _ => Ok(text.get_ref().clone()),
        };
        let levels = |names: &Spanned<Strings>| {
            names
                .get_ref()
                .to_vec()
                .iter()
                .map(|name| toml.choose(names, name, Level::ALL, Level::name))
                .collect()
        };
        Ok(Settings {
            command: read(&self.command, |words| toml.command(words, folder))?,
            directory: Some(folder.to_owned()).filter(|folder| !folder.as_os_str().is_empty()),
            dialect: read(&self.dialect, |it| {
                Dialect::find(it.get_ref(), folder)?.map_err(|why| toml.error(it, why))
            })?,
            driver: read(&self.driver, |it| {
                toml.choose(it, it.get_ref(), Driver::ALL, Driver::name)
            })?,
            timeout: read(&self.timeout, timeout)?,
            error_pattern: read(&self.error_pattern, |it| {
                it.get_ref().parse().map_err(|why| toml.error(it, format!("is not usable: {why}")))
            })?,
            leave_debugger: read(&self.leave_debugger, text)?,
            errors: read(&self.errors, |it| {
                toml.choose(it, it.get_ref(), Errors::ALL, Errors::name)
            })?,
            known_failures: self
                .known_failures
                .as_ref()
                .map(|it| it.to_vec().iter().map(known_failures).collect()),
            prompt: read(&self.prompt, text)?,
            all_notations: self.all_notations,
            bare_results: self.bare_results,
            arrows: read(&self.arrow, |it| match it.get_ref().to_vec() {
                arrows if arrows.iter().any(|it| it.trim().is_empty()) => {
                    Err(toml.error(it, "must not be blank"))
                }
                arrows => Ok(arrows),
            })?,
            documents: self
                .documents
                .as_ref()
                .map(|it| it.to_vec().iter().map(|it| folder.join(it)).collect()),
            setup: self.setup.as_ref().map(|it| folder.join(it)),
            jobs: read(&self.jobs, jobs)?,
            fresh: self.fresh,
            levels: read(&self.level, levels)?,
            filters: self.filter.as_ref().map(Strings::to_vec),
            stage: read(&self.stage, |it| match it.get_ref() {
                toml::Value::String(name) => Ok(name.clone()),
                toml::Value::Integer(number) => Ok(number.to_string()),
                _ => Err(toml.error(it, "must be the name or the number of a stage")),
            })?,
            without: self.without.as_ref().map(Strings::to_vec),
            format: read(&self.format, |it| {
                toml.choose(it, it.get_ref(), Format::ALL, Format::name)
            })?,
            ..Settings::default()
        })
    }
}

/// What `convert` makes of a key's value, if the key is there.
fn read<V, T>(
    value: &Option<V>,
    convert: impl FnOnce(&V) -> Result<T, FileError>,
) -> Result<Option<T>, FileError> {
    value.as_ref().map(convert).transpose()
}
