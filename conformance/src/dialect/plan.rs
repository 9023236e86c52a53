//! Reads `stages.toml`, which `docs/dialects.md` describes, on top of the parent's stages.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use serde::Deserialize;
use toml::Spanned;

use crate::dialect::folder::{File, Folder};
use crate::text::file::FileError;
use crate::text::toml_file::TomlFile;
use crate::text::{pattern, suggestion};

pub(crate) type Words = Vec<Spanned<String>>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Keys {
    #[serde(rename = "version")]
    _version: Option<i64>,
    inherits: Option<bool>,
    stages: Vec<StageKeys>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StageKeys {
    name: Spanned<String>,
    build: Option<String>,
    after: Option<Spanned<String>>,
    #[serde(default)]
    pub(crate) names: Words,
    #[serde(default)]
    tokens: Words,
    #[serde(default)]
    notation: Vec<Spanned<Kind>>,
    #[serde(default)]
    pub(crate) rules: Words,
    #[serde(default)]
    pub(crate) chapters: Words,
}

/// The stages of a dialect, in its own names.
#[derive(Default)]
pub(crate) struct Plan {
    pub(crate) entries: Vec<Entry>,
    /// The chapters that forks have added since the stages were written, and that may use anything.
    pub(crate) later_chapters: Vec<String>,
    /// The dialect's own file, which is held against its specification once that has been read.
    pub(crate) own: Option<(TomlFile, Vec<StageKeys>)>,
    /// The stage that meets each need.
    pub(crate) places: OnceLock<HashMap<Need, usize>>,
}

/// A stage, and what it brings in.
#[derive(Default)]
pub(crate) struct Entry {
    pub(crate) name: String,
    pub(crate) build: String,
    pub(crate) names: Vec<String>,
    pub(crate) meets: Vec<Need>,
}

/// Something that an example asks of an interpreter.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Need {
    Word(String),
    Notation(Kind),
    /// A rule or a group of rules, without the dialect.
    Rule(String),
    Chapter(String),
}

/// What a stage can bring in besides words. Small whole numbers and calls come before all of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    Symbol,
    String,
    Escape,
    Character,
    Prefix,
    Dot,
    EmptyList,
    Bracket,
    Comment,
    Layout,
    LargeNumber,
    OtherNumber,
    Error,
    Unfinished,
    Unspecified,
}

impl StageKeys {
    fn needs(&self) -> impl Iterator<Item = Spanned<Need>> {
        fn each<T: Clone>(
            list: &[Spanned<T>],
            need: fn(T) -> Need,
        ) -> impl Iterator<Item = Spanned<Need>> {
            list.iter().map(move |it| Spanned::new(it.span(), need(it.get_ref().clone())))
        }
        each(&self.notation, Need::Notation)
            .chain(each(&self.names, Need::Word))
            .chain(each(&self.tokens, Need::Word))
            .chain(each(&self.rules, Need::Rule))
            .chain(each(&self.chapters, Need::Chapter))
    }
}

impl Plan {
    pub(crate) fn load(
        folder: Folder<'_>,
        parent: Option<&Self>,
        rename: &dyn Fn(&str) -> String,
        chapters: &[File],
    ) -> Result<Self, FileError> {
        let inherited = parent.iter().flat_map(|parent| &parent.entries);
        let entries = inherited.map(|entry| entry.renamed(rename)).collect();
        let mut plan = Self { entries, ..Self::default() };
        let Some(file) = folder.read_if_there("stages.toml")? else {
            plan.later_chapters = parent.map(|it| it.later_chapters.clone()).unwrap_or_default();
            plan.later_chapters.extend(chapters.iter().map(|chapter| chapter.name.clone()));
            return Ok(plan);
        };
        let (toml, Keys { inherits, stages, .. }) = TomlFile::decode(&file.name, &file.text)?;
        if inherits == Some(false) {
            plan.entries.clear();
        }
        refuse_repeats(&toml, &stages)?;
        for stage in &stages {
            let index = plan.place(&toml, stage)?;
            plan.fill(index, stage);
        }
        Ok(Self { own: Some((toml, stages)), ..plan })
    }

    /// Where `stage` is, once it has been added if it is new.
    fn place(&mut self, toml: &TomlFile, stage: &StageKeys) -> Result<usize, FileError> {
        let find = |name: &Spanned<String>| {
            self.entries.iter().position(|entry| entry.name == *name.get_ref())
        };
        let index = match (find(&stage.name), &stage.after) {
            (Some(index), None) => return Ok(index),
            (Some(_), Some(after)) => {
                return Err(toml.error(after, "cannot move a stage of the parent's"));
            }
            (None, None) => self.entries.len(),
            (None, Some(after)) => {
                let problem = format!("names `{after}`, which is no stage so far");
                1 + find(after).ok_or_else(|| toml.error(after, problem))?
            }
        };
        let name = stage.name.get_ref().clone();
        if !pattern!("^[a-zA-Z][a-zA-Z0-9-]*$").is_match(&name) {
            let problem = "must be a word of letters, digits and `-` that begins with a letter";
            return Err(toml.error(&stage.name, problem));
        }
        if stage.build.as_ref().is_none_or(|build| build.trim().is_empty()) {
            let hint = suggestion(&name, self.entries.iter().map(|entry| &entry.name));
            let problem = format!("is that of a new stage, which needs a `build`.{hint}");
            return Err(toml.error(&stage.name, problem));
        }
        self.entries.insert(index, Entry { name, ..Entry::default() });
        Ok(index)
    }

    /// Gives the stage at `index` what `keys` list, and takes that from any other.
    fn fill(&mut self, index: usize, keys: &StageKeys) {
        let needs = Vec::from_iter(keys.needs().map(Spanned::into_inner));
        for entry in &mut self.entries {
            entry.meets.retain(|need| !needs.contains(need));
            entry.names.retain(|name| keys.names.iter().all(|it| it.get_ref() != name));
        }
        let entry = &mut self.entries[index];
        entry.meets.extend(needs);
        entry.names.extend(keys.names.iter().map(Spanned::to_string));
        if let Some(build) = &keys.build {
            entry.build = build.split_whitespace().collect::<Vec<_>>().join(" ");
        }
    }
}

impl Entry {
    fn renamed(&self, rename: &dyn Fn(&str) -> String) -> Self {
        let code = |found: &regex::Captures<'_>| format!("`{}`", rename(&found[1]));
        let need = |need: &Need| match need {
            Need::Word(word) => Need::Word(rename(word)),
            other => other.clone(),
        };
        Self {
            name: self.name.clone(),
            build: pattern!("`([^`]+)`").replace_all(&self.build, code).into_owned(),
            names: self.names.iter().map(|name| rename(name)).collect(),
            meets: self.meets.iter().map(need).collect(),
        }
    }
}

fn refuse_repeats(toml: &TomlFile, stages: &[StageKeys]) -> Result<(), FileError> {
    let twice = |word: &str| format!("has `{word}`, which this file gives twice");
    let (mut names, mut needs) = (HashSet::new(), HashSet::new());
    if let Some(StageKeys { name, .. }) = stages.iter().find(|stage| !names.insert(&stage.name)) {
        return Err(toml.error(name, twice(name.get_ref())));
    }
    let repeated = stages.iter().flat_map(StageKeys::needs).find(|it| !needs.insert(it.clone()));
    repeated.map_or(Ok(()), |need| match need.get_ref() {
        Need::Notation(_) => Err(toml.error(&need, "has a kind that this file gives twice")),
        Need::Word(it) | Need::Rule(it) | Need::Chapter(it) => Err(toml.error(&need, twice(it))),
    })
}
