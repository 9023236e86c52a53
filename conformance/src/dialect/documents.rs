//! What a folder tells of its language's documents: the tables `[documents]` and `[names]`, which
//! `docs/dialects.md` describes.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{Dialect, ErrorPattern};

/// A key that is left out is `None` until it has been inherited. The folder of `none` has them all.
#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct DocumentKeys {
    /// The language tags of its blocks, besides its name and those that contain `lisp`.
    pub(crate) block_tags: Option<Vec<String>>,
    /// Further tags, whose blocks run only with all notations.
    pub(crate) further_block_tags: Option<Vec<String>>,
    /// The prompts that are recognised besides the dialect's own.
    pub(crate) prompts: Option<Vec<String>>,
    /// What REPLs write before each further line of an input, besides `| `.
    pub(crate) continuations: Option<Vec<String>>,
    /// How the lines begin that list the open calls below an error.
    pub(crate) traces: Option<Vec<String>>,
    /// How the report of an error begins in most REPLs, and no value does.
    pub(crate) error_starts: Option<ErrorPattern>,
    /// Programs often leave their last line open, so that a prompt follows on it.
    pub(crate) open_lines: Option<bool>,
    /// A form may give several values, so that `3, 1` may stand for two lines.
    pub(crate) value_lists: Option<bool>,
    /// The operators that give several values, which would pass for lines of output.
    pub(crate) several_values: Option<BTreeMap<String, ValueCount>>,
}

/// How many values an operator gives.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case", expecting = "must be a number, \"operands\" or \"any\"")]
pub(crate) enum ValueCount {
    /// One for each operand.
    Operands,
    Any,
    #[serde(untagged)]
    Fixed(usize),
}

/// The keys of `[names]`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Names {
    Printers,
    /// Printers whose value is what they have printed.
    ReturnPrinted,
    /// What REPLs echo for a form that is there for its effect.
    NoValue,
    /// Inputs that end the REPL.
    Exits,
    /// Commands that lead out of a debugger.
    DebuggerExits,
    Definers,
    /// Operators that assign, and so may need an earlier definition.
    Setters,
    Imports,
    /// Operators within which `...` is code, and no omission.
    Templates,
}

impl DocumentKeys {
    /// These keys, with those of `parent` for what they leave out. `rename` translates its names.
    pub(super) fn or(self, parent: &Self, rename: impl Fn(&String) -> String) -> Self {
        let parent = parent.clone();
        let renamed = |counts: BTreeMap<String, ValueCount>| {
            counts.into_iter().map(|(name, count)| (rename(&name), count)).collect()
        };
        Self {
            block_tags: self.block_tags.or(parent.block_tags),
            further_block_tags: self.further_block_tags.or(parent.further_block_tags),
            prompts: self.prompts.or(parent.prompts),
            continuations: self.continuations.or(parent.continuations),
            traces: self.traces.or(parent.traces),
            error_starts: self.error_starts.or(parent.error_starts),
            open_lines: self.open_lines.or(parent.open_lines),
            value_lists: self.value_lists.or(parent.value_lists),
            several_values: self.several_values.or(parent.several_values.map(renamed)),
        }
    }
}

impl Dialect {
    pub(crate) fn documents(&self) -> &DocumentKeys {
        &self.data().documents
    }

    /// Whether the folder lists `word` under `key`. A `*` at either end of a name stands for any text,
    /// and case does not count.
    pub(crate) fn lists(&self, key: Names, word: &str) -> bool {
        let word = word.to_lowercase();
        let fits = |name: &String| {
            let (name, core) = (name.to_lowercase(), name.trim_matches('*').to_lowercase());
            match (name.starts_with('*'), name.ends_with('*')) {
                _ if core.is_empty() => word == name,
                (true, true) => word.contains(&core),
                (true, false) => word.ends_with(&core),
                (false, true) => word.starts_with(&core),
                (false, false) => word == name,
            }
        };
        self.data().names.get(&key).is_some_and(|names| names.iter().any(fits))
    }

    /// Whether any word of `input` is listed under `key`.
    pub(crate) fn lists_any(&self, key: Names, input: &str) -> bool {
        super::forms::words(input).any(|word| self.lists(key, word.text))
    }
}
