//! The options that say which examples are meant, and how they are read.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;
use lispec_conformance::{Check, Level, Reading, Setup, Suite};

use super::{Settings, one_of, unless_empty};
use crate::output::Failure;

#[derive(Args)]
pub(crate) struct Examples {
    /// Documents, or folders of them [default: the dialect's specification]
    #[arg(value_name = "DOC|DIR")]
    pub(crate) documents: Vec<PathBuf>,
    /// Only examples whose rule or file contains TEXT, or the one that is RULE#N or at FILE:LINE
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Only rules of this level
    #[arg(long, value_delimiter = ',', value_parser = one_of(Level::ALL, Level::name))]
    level: Vec<Level>,
    /// Only this stage of a port and those before it; `lispec explain stages` lists them
    #[arg(long, value_name = "NAME|N")]
    stage: Option<String>,
    /// Skip the examples that use anything of these stages
    #[arg(long, value_name = "STAGE", value_delimiter = ',')]
    without: Vec<String>,
    #[command(flatten)]
    notation: Notation,
}

/// How documents are read.
#[derive(Args)]
pub(crate) struct Notation {
    #[command(flatten)]
    signs: Signs,
    /// Run blocks that have no prompt too; each of their forms must give a value
    #[arg(long)]
    run_unprompted: bool,
    /// Run examples in further notations and formats, such as `; => 3` and Org, even beside others
    #[arg(long)]
    all_notations: bool,
}

/// What marks an input or a result in a document.
#[derive(Args)]
pub(crate) struct Signs {
    /// What begins an input in the documents [default: "> ", "fe > ", or the REPL's own]
    #[arg(long, value_name = "TEXT", value_parser = prompt, allow_hyphen_values = true)]
    prompt: Option<String>,
    /// Take any comment after a form for its result, as in `(+ 1 2) ; 3`
    #[arg(long)]
    bare_results: bool,
    /// A further sign that introduces a result, such as `~>`. May be repeated
    #[arg(long, value_name = "SIGN", value_parser = prompt, allow_hyphen_values = true)]
    arrow: Vec<String>,
}

impl Signs {
    /// `settings` with these signs, whose arrows are added to its own.
    pub(crate) fn over(&self, settings: Settings) -> Settings {
        let arrows = [settings.arrows.as_deref().unwrap_or_default(), &self.arrow].concat();
        let given = Settings {
            prompt: self.prompt.clone(),
            bare_results: self.bare_results.then_some(true),
            arrows: unless_empty(&arrows),
            ..Settings::default()
        };
        given.or(settings)
    }
}

impl Notation {
    pub(crate) fn reading(&self, settings: &Settings) -> Reading {
        let mut reading = self.signs.over(settings.clone()).reading();
        reading.run_unprompted = self.run_unprompted;
        reading.all_notations |= self.all_notations;
        reading
    }

    /// The options that decide how a document is read, as words of a command line.
    fn words(&self) -> Vec<OsString> {
        let Signs { prompt, bare_results, arrow } = &self.signs;
        let prompt = prompt.iter().flat_map(|prompt| ["--prompt", prompt]);
        let flags = [
            self.run_unprompted.then_some("--run-unprompted"),
            self.all_notations.then_some("--all-notations"),
            bare_results.then_some("--bare-results"),
        ];
        let arrows = arrow.iter().flat_map(|arrow| ["--arrow", arrow]);
        prompt.chain(arrows).chain(flags.into_iter().flatten()).map(OsString::from).collect()
    }
}

impl Examples {
    fn over(&self, settings: &Settings) -> Settings {
        let given = Settings {
            filters: unless_empty(&self.filter),
            levels: unless_empty(&self.level),
            stage: self.stage.clone(),
            without: unless_empty(&self.without),
            ..Settings::default()
        };
        // What `lispec.toml` selects in the specification would leave nothing of a user's findings.
        match self.documents.is_empty() {
            true => given.or(settings.clone()),
            false => given.or(Settings {
                filters: None,
                levels: None,
                stage: None,
                without: None,
                ..settings.clone()
            }),
        }
    }

    pub(crate) fn reading(&self, settings: &Settings) -> Reading {
        self.notation.reading(settings)
    }

    pub(crate) fn check(&self, settings: &Settings) -> Result<Check, Failure> {
        let settings = self.over(settings);
        let find = |name: &String, key: &str, is_given: bool| {
            let source = if is_given { format!("--{key}") } else { format!("the key `{key}`") };
            settings.dialect().stage(name).map_err(|why| Failure::usage(format!("{source}: {why}")))
        };
        let mut check = settings.check()?;
        check.stage = settings
            .stage
            .as_ref()
            .map(|it| find(it, "stage", self.stage.is_some()))
            .transpose()?;
        for name in settings.without.iter().flatten() {
            check.without.push(find(name, "without", !self.without.is_empty())?);
        }
        Ok(check)
    }

    pub(crate) fn suite(&self, settings: &Settings, reading: &Reading) -> Result<Suite, Failure> {
        self.require_some(settings)?;
        Ok(match self.documents.is_empty() {
            true => Suite::spec(settings.dialect()),
            false => Suite::load(&self.documents, reading),
        })
    }

    /// Fails if there are neither documents nor a specification.
    pub(crate) fn require_some(&self, settings: &Settings) -> Result<(), Failure> {
        match self.documents.is_empty() && !settings.dialect().has_spec() {
            true => Err(Failure::usage(format!(
                "the dialect `{}` has no specification; name your documents",
                settings.dialect().name()
            ))),
            false => Ok(()),
        }
    }
}

/// Examples that are to be run, and not only read.
#[derive(Args)]
pub(crate) struct Runnable {
    #[command(flatten)]
    pub(crate) examples: Examples,
    /// Start each block afresh, and not each document
    #[arg(long)]
    isolate: bool,
    /// Run the forms of this file before each document
    #[arg(long, value_name = "FILE")]
    setup: Option<PathBuf>,
}

impl Runnable {
    pub(crate) fn check(&self, settings: &Settings) -> Result<Check, Failure> {
        let mut check = self.examples.check(settings)?;
        check.isolate = self.isolate;
        let setup = self
            .setup
            .as_ref()
            .or(settings.setup.as_ref().filter(|_| !self.examples.documents.is_empty()));
        check.setup = setup.map(|path| Setup::load(path, settings.dialect())).transpose()?;
        Ok(check)
    }

    pub(crate) fn words(&self) -> impl Iterator<Item = OsString> {
        let setup = self.setup.iter().flat_map(|path| ["--setup".into(), path.into()]);
        self.examples
            .notation
            .words()
            .into_iter()
            .chain(self.isolate.then(|| "--isolate".into()))
            .chain(setup)
    }

    /// Takes the documents of `settings`, unless some are named.
    pub(crate) fn or_documents_of(&mut self, settings: &Settings) {
        if self.examples.documents.is_empty() {
            self.examples.documents = settings.documents.clone().unwrap_or_default();
        }
    }
}

fn prompt(text: &str) -> Result<String, &'static str> {
    if text.trim().is_empty() { Err("it cannot be blank") } else { Ok(text.to_owned()) }
}
