//! Known-failures files: rule ids, each with the reason why an implementation fails it.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use toml::Spanned;
use toml_edit::{DocumentMut, Item, value};

use crate::file::{TextFile, write_atomically};
use crate::text::suggestion;
use crate::toml_file::TomlFile;
use crate::{Dialect, FileError, Report, Rule, Suite, Verdict, dialect};

/// Rules that an implementation is known to fail.
#[derive(Clone, Debug, Default)]
pub struct KnownFailures {
    file: String,
    entries: BTreeMap<String, Entry>,
}

#[derive(Clone, Debug)]
struct Entry {
    reason: String,
    line: usize,
}

fn built_in() -> impl Iterator<Item = &'static dialect::File> {
    dialect::ALL.iter().flat_map(|dialect| &dialect.data().known_failures)
}

impl KnownFailures {
    /// Reads a file; or, if there is none of that name, takes a built-in list such as `rxi-fe`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        match built_in().find(|list| path == Path::new(&list.name)) {
            Some(list) if !path.is_file() => Self::parse(&list.name, &list.text),
            None if !path.exists() => {
                let names: Vec<&str> = built_in().map(|list| list.name.as_str()).collect();
                let names = names.join(", ");
                Err(FileError::new(path, format!("no such file; the built-in lists are {names}")))
            }
            _ => Self::parse(&path.to_string_lossy(), TextFile::read(path)?.content()),
        }
    }

    /// Whether a built-in list has this name.
    #[doc(hidden)]
    pub fn is_built_in(name: &str) -> bool {
        built_in().any(|list| list.name == name)
    }

    /// Reads the text of a known-failures file.
    pub fn parse(file: &str, text: &str) -> Result<Self, FileError> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct File {
            #[serde(rename = "version")]
            _version: Option<i64>,
            #[serde(default)]
            rules: BTreeMap<String, Spanned<String>>,
        }
        let (toml, File { rules, .. }) = TomlFile::decode(file, text)?;
        let mut entries = BTreeMap::new();
        for (id, value) in rules {
            let reason = value.get_ref().trim().to_owned();
            if reason.is_empty() {
                return Err(toml.error(&value, "needs a reason"));
            }
            entries.insert(id, Entry { reason, line: toml.line(&value) });
        }
        Ok(Self { file: file.to_owned(), entries })
    }

    /// The list as it holds in a fork: with the fork's ids for the rules that it inherits, and without
    /// those that it drops.
    #[doc(hidden)]
    #[must_use]
    pub fn in_dialect(&self, dialect: &Dialect) -> Self {
        let translate = |(id, entry): (&String, &Entry)| Some((dialect.own_id(id)?, entry.clone()));
        Self {
            file: self.file.clone(),
            entries: self.entries.iter().filter_map(translate).collect(),
        }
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
        Err(FileError::at(&self.file, entry.line, format!("there is no rule `{id}`.{hint}")))
    }

    /// Makes the file at `path` list the rules that failed in `report`, and returns how many it
    /// lists. Reasons and comments that are there stay, and so do rules that did not run in full.
    pub fn write(path: impl AsRef<Path>, report: &Report) -> Result<usize, FileError> {
        let path = path.as_ref();
        let old = path.is_file().then(|| TextFile::read(path)).transpose()?;
        let text = old.as_ref().map_or("version = 1\n", TextFile::content);
        Self::parse(&path.to_string_lossy(), text)?;
        let mut document: DocumentMut = TomlFile::tidy(text)
            .parse()
            .map_err(|error: toml_edit::TomlError| FileError::new(path, error.message()))?;
        let rules = document.entry("rules").or_insert_with(toml_edit::table);
        let Some(rules) = Item::as_table_like_mut(rules) else {
            return Err(FileError::new(path, "`rules` must be a table"));
        };

        let passing: HashSet<&str> = report.passing_rules().collect();
        let own_id = |id: &str| report.dialect.own_id(id).unwrap_or_default();
        let listed: Vec<(String, String)> =
            rules.iter().map(|(id, _)| (id.to_owned(), own_id(id))).collect();
        for (id, _) in listed.iter().filter(|(_, own)| passing.contains(own.as_str())) {
            rules.remove(id);
        }
        for result in report.results() {
            let reason = match &result.verdict {
                Verdict::Known(reason) => reason.clone(),
                verdict if verdict.is_failure() => result.describe(),
                _ => continue,
            };
            let is_new = |rule: &&Arc<Rule>| !listed.iter().any(|(_, own)| *own == rule.id);
            if let Some(rule) = result.example.rule.as_ref().filter(is_new) {
                rules.entry(&rule.id).or_insert(value(reason));
            }
        }
        let count = rules.len();
        let mut new = document.to_string();
        if text.contains("\r\n") {
            new = new.replace('\n', "\r\n");
        }
        let kept = old.filter(|old| old.can_hold(&new)).map(|old| old.encode(&new));
        write_atomically(path, &kept.unwrap_or_else(|| new.into_bytes()))?;
        Ok(count)
    }
}
