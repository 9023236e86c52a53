//! The files that `lispec init` writes. None takes the place of one that is there.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use lispec_conformance::internal::counted;
use lispec_conformance::{Dialect, Driver, FileError, KnownFailures, Report};
use lispec_fuzz::Workarounds;
use toml_edit::{Array, Value};

use super::wrote;
use crate::options::{DEFAULT, Running, Settings};
use crate::output::Failure;

pub(super) struct Files {
    config: PathBuf,
    /// The dialect as `lispec.toml` is to name it, unless it is the built-in one that was found.
    dialect: Option<String>,
    list: Option<PathBuf>,
}

impl Files {
    pub(super) fn new(running: &Running) -> Result<Self, Failure> {
        let config = running.context.config_path().to_owned();
        if config.symlink_metadata().is_ok() {
            let advice = "is there already, and is left alone; `lispec check --write-known-failures FILE` updates a list";
            return Err(FileError::new(config, advice).into());
        }
        // A command in that file runs in the file's folder, where its paths would mean something else.
        if config.parent().is_some_and(|folder| !["", "."].map(Path::new).contains(&folder)) {
            return Err(Failure::usage(
                "--config must name a file in this folder; run `lispec init` where it is to be",
            ));
        }
        Ok(Self { config, dialect: running.context.dialect_text().map(str::to_owned), list: None })
    }

    /// Writes a folder that extends the dialect of `settings`, and reads it back.
    pub(super) fn write_dialect(
        &mut self,
        settings: &Settings,
        workarounds: &Workarounds,
    ) -> Result<&'static Dialect, Failure> {
        let parent = settings.dialect().name();
        let extends = match self.dialect.as_deref().map(Path::new) {
            Some(path) if Dialect::named(&path.to_string_lossy()).is_none() => {
                Path::new("..").join(path)
            }
            _ => parent.into(),
        };
        let folder = unused("dialect", "");
        fs::create_dir(&folder).map_err(|error| {
            FileError::new(&folder, format!("cannot create the folder: {error}"))
        })?;
        let manifest = folder.join("dialect.toml");
        create(
            &manifest,
            &workarounds.manifest(&format!("my-{parent}"), &extends.to_string_lossy()),
        )?;
        wrote(&manifest, &format!("how its language differs from {parent}"));
        self.dialect = Some(format!("./{}", folder.display()));
        Ok(Dialect::load(&folder)?)
    }

    pub(super) fn write_list(&mut self, report: &Report) -> Result<(), Failure> {
        let path = self.list.insert(unused("known-failures", ".toml"));
        let rules = counted(KnownFailures::write(&path, report)?, "rule");
        wrote(path, &format!("the {rules} that it fails, and how"));
        Ok(())
    }

    pub(super) fn write_baseline(
        &mut self,
        report: &Report,
        again: &[Report],
    ) -> Result<(), Failure> {
        let path = self.list.insert(unused("known-failures", ".toml"));
        let examples = counted(KnownFailures::write_from(path, report, again)?, "example");
        wrote(path, &format!("a baseline of what fails or does not run, with {examples}"));
        Ok(())
    }

    pub(super) fn write_page(&self, text: &str) -> Result<PathBuf, Failure> {
        let path = unused("examples", ".md");
        create(&path, text)?;
        wrote(&path, "a first example");
        Ok(path)
    }

    pub(super) fn write_config(&self, settings: &Settings) -> Result<(), Failure> {
        let text = |word: &std::ffi::OsStr| {
            let not_text =
                || Failure::usage(format!("{} is not UTF-8, which TOML needs", word.display()));
            word.to_str().map(Value::from).ok_or_else(not_text)
        };
        let command: Array =
            settings.command.iter().flatten().map(|it| text(it)).collect::<Result<_, _>>()?;
        let lists = settings.known_failures.iter().flatten().chain(&self.list);
        let lists: Array = lists.map(|it| text(it.as_os_str())).collect::<Result<_, _>>()?;
        let documents: Array = settings
            .documents
            .iter()
            .flatten()
            .map(|it| text(it.as_os_str()))
            .collect::<Result<_, _>>()?;
        let keys: [(&str, Option<Value>); 15] = [
            ("command", Some(command.into())),
            (
                "driver",
                settings.driver.filter(|it| *it != Driver::default()).map(|it| it.name().into()),
            ),
            ("timeout", settings.timeout.map(|it| it.as_secs_f64().into())),
            ("error-pattern", settings.error_pattern.as_ref().map(|it| it.to_string().into())),
            ("leave-debugger", settings.leave_debugger.as_ref().map(Value::from)),
            ("errors", settings.errors.map(|it| it.name().into())),
            ("jobs", settings.jobs.and_then(|it| i64::try_from(it.get()).ok()).map(Value::from)),
            ("fresh", settings.fresh.map(Value::from)),
            ("documents", (!documents.is_empty()).then(|| documents.into())),
            ("all-notations", settings.all_notations.map(Value::from)),
            ("prompt", settings.prompt.as_ref().map(Value::from)),
            ("bare-results", settings.bare_results.map(Value::from)),
            ("arrow", settings.arrows.as_ref().map(Value::from_iter)),
            ("setup", settings.setup.as_ref().map(|it| text(it.as_os_str())).transpose()?),
            ("known-failures", (!lists.is_empty()).then(|| lists.into())),
        ];
        let dialect = Value::from(self.dialect.as_deref().unwrap_or(settings.dialect().name()));
        let mut toml = format!("version = 1\ndialect = {dialect}\n\n[implementations.{DEFAULT}]\n");
        toml.extend(
            keys.iter().filter_map(|(key, value)| Some(format!("{key} = {}\n", value.as_ref()?))),
        );
        create(&self.config, &toml)?;
        wrote(&self.config, "the command and its options");
        Ok(())
    }
}

/// The first of `stem`, `stem-2` and so on that names nothing.
fn unused(stem: &str, extension: &str) -> PathBuf {
    let numbered = (2..).map(|number| format!("{stem}-{number}{extension}"));
    let mut paths =
        std::iter::once(format!("{stem}{extension}")).chain(numbered).map(PathBuf::from);
    paths.find(|path| path.symlink_metadata().is_err()).unwrap_or_default()
}

fn create(path: &Path, text: &str) -> Result<(), FileError> {
    let written = fs::File::create_new(path).and_then(|mut file| file.write_all(text.as_bytes()));
    written.map_err(|error| FileError::new(path, format!("cannot write: {error}")))
}
