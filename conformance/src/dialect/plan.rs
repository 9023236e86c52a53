//! Reads `stages.toml`, which `docs/dialects.md` describes, on top of the parent's stages.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use lispec_reference::Syntax;
use serde::Deserialize;
use toml::Spanned;

use crate::dialect::Renames;
use crate::dialect::folder::{File, Folder};
use crate::text::file::FileError;
use crate::text::toml_file::TomlFile;
use crate::text::{pattern, suggestion};

const FILE: &str = "stages.toml";

pub(crate) type Words = Vec<Spanned<String>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Keys {
    #[serde(rename = "version")]
    _version: Option<i64>,
    inherits: Option<bool>,
    #[serde(default)]
    pub(crate) stages: Vec<StageKeys>,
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
    /// The stage of each name and token.
    pub(crate) places: OnceLock<HashMap<String, usize>>,
}

/// A stage, and what it brings in.
#[derive(Clone, Default)]
pub(crate) struct Entry {
    pub(crate) name: String,
    pub(crate) build: String,
    pub(crate) names: Vec<String>,
    pub(crate) tokens: Vec<String>,
    pub(crate) notation: Vec<Kind>,
    pub(crate) rules: Vec<String>,
    pub(crate) chapters: Vec<String>,
}

/// What a stage can bring in besides words. Small whole numbers and calls come before all of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    Symbol,
    String,
    Escape,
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

pub(crate) fn read(folder: Folder<'_>) -> Result<Option<(TomlFile, Keys)>, FileError> {
    let file = folder.has(FILE).then(|| folder.read(FILE)).transpose()?;
    file.map(|file| TomlFile::decode(&file.name, &file.text)).transpose()
}

impl Plan {
    pub(crate) fn load(
        folder: Folder<'_>,
        parent: Option<&Self>,
        (renames, syntax): (&Renames, Syntax),
        chapters: &[File],
    ) -> Result<Self, FileError> {
        let inherited = parent.iter().flat_map(|parent| &parent.entries);
        let entries = inherited.map(|entry| entry.renamed(renames, syntax)).collect();
        let mut plan = Self { entries, ..Self::default() };
        let Some((toml, keys)) = read(folder)? else {
            plan.later_chapters = parent.map(|it| it.later_chapters.clone()).unwrap_or_default();
            plan.later_chapters.extend(chapters.iter().map(|chapter| chapter.name.clone()));
            return Ok(plan);
        };
        if keys.inherits == Some(false) {
            plan.entries.clear();
        }
        refuse_repeats(&toml, &keys)?;
        for stage in &keys.stages {
            let index = plan.place(&toml, stage)?;
            plan.fill(index, stage);
        }
        Ok(plan)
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
        let is_in_a_word = |c: char| c.is_ascii_alphanumeric() || c == '-';
        if !name.starts_with(|c: char| c.is_ascii_alphabetic()) || !name.chars().all(is_in_a_word) {
            let problem = "must be a word of letters, digits and `-` that begins with a letter";
            return Err(toml.error(&stage.name, problem));
        }
        if stage.build.as_ref().is_none_or(|build| build.trim().is_empty()) {
            let names: Vec<&str> = self.entries.iter().map(|entry| entry.name.as_str()).collect();
            let hint = suggestion(&name, &names);
            let problem = format!("is that of a new stage, which needs a `build`.{hint}");
            return Err(toml.error(&stage.name, problem));
        }
        self.entries.insert(index, Entry { name, ..Entry::default() });
        Ok(index)
    }

    /// Gives the stage at `index` what `keys` list, and takes that from any other.
    fn fill(&mut self, index: usize, keys: &StageKeys) {
        let plain = |words: &Words| Vec::from_iter(words.iter().map(|it| it.get_ref().clone()));
        let kinds = keys.notation.iter().map(|kind| *kind.get_ref()).collect();
        self.move_to(index, kinds, |entry| &mut entry.notation);
        self.move_to(index, plain(&keys.names), |entry| &mut entry.names);
        self.move_to(index, plain(&keys.tokens), |entry| &mut entry.tokens);
        self.move_to(index, plain(&keys.rules), |entry| &mut entry.rules);
        self.move_to(index, plain(&keys.chapters), |entry| &mut entry.chapters);
        if let Some(build) = &keys.build {
            self.entries[index].build = build.split_whitespace().collect::<Vec<_>>().join(" ");
        }
    }

    fn move_to<T: PartialEq>(
        &mut self,
        index: usize,
        things: Vec<T>,
        list: fn(&mut Entry) -> &mut Vec<T>,
    ) {
        self.entries.iter_mut().for_each(|entry| list(entry).retain(|it| !things.contains(it)));
        list(&mut self.entries[index]).extend(things);
    }
}

impl Entry {
    fn renamed(&self, renames: &Renames, syntax: Syntax) -> Self {
        if renames.is_empty() {
            return self.clone();
        }
        let rename = |words: &[String]| words.iter().map(|it| renames.of(it).to_owned()).collect();
        let code = |found: &regex::Captures<'_>| format!("`{}`", renames.apply(syntax, &found[1]));
        Self {
            build: pattern!("`([^`]+)`").replace_all(&self.build, code).into_owned(),
            names: rename(&self.names),
            tokens: rename(&self.tokens),
            ..self.clone()
        }
    }
}

fn refuse_repeats(toml: &TomlFile, keys: &Keys) -> Result<(), FileError> {
    let (mut seen, mut kinds) = (HashSet::new(), HashSet::new());
    for stage in &keys.stages {
        if let Some(kind) = stage.notation.iter().find(|kind| !kinds.insert(kind.get_ref())) {
            return Err(toml.error(kind, "has a kind that this file gives twice"));
        }
        let lists = [
            ("stage", std::slice::from_ref(&stage.name)),
            ("word", &stage.names),
            ("word", &stage.tokens),
            ("rule", &stage.rules),
            ("chapter", &stage.chapters),
        ];
        for (class, words) in lists {
            if let Some(word) = words.iter().find(|word| !seen.insert((class, word.get_ref()))) {
                return Err(toml.error(word, format!("has `{word}`, which this file gives twice")));
            }
        }
    }
    Ok(())
}
