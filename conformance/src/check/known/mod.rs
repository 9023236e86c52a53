//! Known-failures files: rule ids, each with why an implementation fails it, and how.

pub(crate) mod baseline;
mod signature;
mod write;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::Deserialize;
use toml::Spanned;

use crate::check::{ExampleResult, Report};
use crate::dialect::{ALL, Dialect, folder};
use crate::document::{Example, Suite};
use crate::text::file::{FileError, TextFile};
use crate::text::suggestion;
use crate::text::toml_file::TomlFile;
use baseline::Baseline;

/// The newest format. The second has no `examples`, and the first no `results` and no `may-pass` either.
const VERSION: i64 = 3;

/// Rules that an implementation is known to fail, and a baseline for the examples that have no rule.
#[derive(Clone, Debug, Default)]
pub struct KnownFailures {
    entries: BTreeMap<String, Entry>,
    baseline: Option<Baseline>,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    reason: String,
    /// The ways in which its examples may fail. Without them, any way is known.
    signatures: Option<BTreeSet<String>>,
    /// Whether it fails depends on the build or on chance, so it need not.
    may_pass: bool,
    /// Where it is listed, with no message yet.
    place: FileError,
}

fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
    ALL.iter().flat_map(|dialect| folder::known_failures(dialect.name()))
}

impl KnownFailures {
    /// Reads a file; or, if there is none of that name, takes a built-in list such as `rxi-fe`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        match built_in().find(|(name, _)| path == Path::new(name)) {
            Some((name, text)) if !path.is_file() => Self::parse(name, text),
            None if !path.exists() => {
                let names = Vec::from_iter(built_in().map(|(name, _)| name)).join(", ");
                Err(FileError::new(path, format!("no such file; the built-in lists are {names}")))
            }
            _ => Self::parse(&path.to_string_lossy(), TextFile::read(path)?.content()),
        }
    }

    /// The built-in lists of the nearest ancestor that has any, by name, as they hold in `dialect`.
    /// A language without a reference of ours has no original.
    #[doc(hidden)]
    pub fn of_originals(dialect: &Dialect) -> Vec<(&str, Self)> {
        let owner =
            dialect.lineage().find(|it| it.is_built_in()).filter(|it| it.language().is_some());
        let lists = owner.into_iter().flat_map(|owner| folder::known_failures(owner.name()));
        let own = |(name, text)| Some((name, Self::parse(name, text).ok()?.in_dialect(dialect)));
        lists.filter_map(own).collect()
    }

    /// Whether a built-in list has this name.
    pub fn is_built_in(name: &str) -> bool {
        built_in().any(|(other, _)| other == name)
    }

    /// Reads the text of a known-failures file.
    pub fn parse(file: &str, text: &str) -> Result<Self, FileError> {
        #[derive(Default, Deserialize)]
        #[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
        struct File {
            #[serde(rename = "version")]
            _version: Option<i64>,
            rules: BTreeMap<String, Spanned<String>>,
            may_pass: Vec<Spanned<String>>,
            results: BTreeMap<String, Spanned<BTreeSet<String>>>,
            examples: Option<Baseline>,
        }
        let (toml, File { rules, may_pass, mut results, examples, .. }) =
            TomlFile::decode_up_to(VERSION, file, text)?;
        if let Some(stray) = may_pass.iter().find(|id| !rules.contains_key(id.get_ref())) {
            return Err(toml.error(stray, format!("names `{stray}`, which is not under `[rules]`")));
        }
        let mut entries = BTreeMap::new();
        for (id, value) in rules {
            let reason = value.get_ref().trim().to_owned();
            if reason.is_empty() {
                return Err(toml.error(&value, "needs a reason"));
            }
            let signatures = results.remove(&id).map(Spanned::into_inner);
            let may_pass = may_pass.iter().any(|it| *it.get_ref() == id);
            let place = toml.at(value.span().start, "");
            entries.insert(id, Entry { reason, signatures, may_pass, place });
        }
        match results.values().next() {
            Some(stray) => {
                Err(toml.error(stray, "has results, but is not under `[rules]`; take them off too"))
            }
            None => Ok(Self { entries, baseline: examples }),
        }
    }

    /// Adds the rules of `other`. What either list knows is known.
    pub fn add(&mut self, other: Self) {
        other.entries.into_iter().for_each(|(id, entry)| self.insert(id, entry));
        if let Some(Baseline(files)) = other.baseline {
            let own = &mut self.baseline.get_or_insert_default().0;
            files
                .into_iter()
                .for_each(|(file, examples)| own.entry(file).or_default().extend(examples));
        }
    }

    /// Judges the examples without a rule by the baseline, if there is one.
    pub(super) fn apply_baseline(&self, report: &mut Report) {
        self.baseline.iter().for_each(|baseline| baseline.apply(report));
    }

    fn insert(&mut self, id: String, mut entry: Entry) {
        if let Some(first) = self.entries.remove(&id) {
            let signatures =
                first.signatures.zip(entry.signatures).map(|(one, other)| &one | &other);
            entry = Entry { signatures, may_pass: first.may_pass || entry.may_pass, ..first };
        }
        self.entries.insert(id, entry);
    }

    /// The list as it holds in a fork: with the fork's ids for the rules that it inherits, and without
    /// those that it drops.
    #[must_use]
    pub fn in_dialect(&self, dialect: &Dialect) -> Self {
        let mut own = Self { baseline: self.baseline.clone(), ..Self::default() };
        for (id, entry) in &self.entries {
            dialect.own_id(id).into_iter().for_each(|id| own.insert(id, entry.clone()));
        }
        own
    }

    /// Whether the rule of `result` is listed with the ways in which it fails, and this is none of them.
    pub(crate) fn fails_otherwise(&self, result: &ExampleResult) -> bool {
        let signatures = self.entry(&result.example).and_then(|it| it.signatures.as_ref());
        signatures.is_some_and(|it| !it.contains(&signature::of(result)))
    }

    pub(super) fn entry(&self, example: &Example) -> Option<&Entry> {
        self.entries.get(&example.rule.as_ref()?.id)
    }

    /// The listed rules that fail the check by passing.
    pub(crate) fn must_fail(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().filter(|(_, entry)| !entry.may_pass).map(|(id, _)| id.as_str())
    }

    /// Why the rule is known to fail, if it is.
    pub fn reason(&self, id: &str) -> Option<&str> {
        self.entries.get(id).map(|entry| entry.reason.as_str())
    }

    /// The listed rule ids, in order.
    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    /// Refuses an id that is neither in the specification of `dialect` nor in `suite`, so that a
    /// slip of the keyboard does not pass unseen.
    pub fn validate(
        &self,
        dialect: &'static Dialect,
        suite: Option<&Suite>,
    ) -> Result<(), FileError> {
        if self.entries.is_empty() {
            return Ok(());
        }
        let spec = Suite::spec(dialect);
        let rules = spec.rules().chain(suite.into_iter().flat_map(Suite::rules));
        let ids: Vec<&str> = rules.map(|rule| rule.id.as_str()).collect();
        let own = self.in_dialect(dialect);
        let Some((id, entry)) = own.entries.iter().find(|(id, _)| !ids.contains(&id.as_str()))
        else {
            return Ok(());
        };
        let hint = match id.split('/').next().and_then(Dialect::named) {
            Some(other) if other.name() != dialect.name() => {
                format!(" Is `--dialect {}` missing?", other.name())
            }
            _ => suggestion(id, &ids),
        };
        Err(FileError { message: format!("there is no rule `{id}`.{hint}"), ..entry.place.clone() })
    }
}
