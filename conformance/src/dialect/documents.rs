//! What a folder tells of its language's documents: the tables `[documents]` and `[names]`, which
//! `docs/dialects.md` describes.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Dialect;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct DocumentKeys {
    /// The language tags of its blocks, besides its name and those that contain `lisp`.
    pub(crate) block_tags: Vec<String>,
    /// Further tags, whose blocks run only with all notations.
    pub(crate) further_block_tags: Vec<String>,
    /// The prompts that are recognised besides the dialect's own.
    pub(crate) prompts: Vec<String>,
    /// What REPLs write before each further line of an input, besides `| `.
    pub(crate) continuations: Vec<String>,
    /// How the lines begin that list the open calls below an error.
    pub(crate) traces: Vec<String>,
    /// Programs often leave their last line open, so that a prompt follows on it.
    pub(crate) open_lines: bool,
    /// A form may give several values, so that `3, 1` may stand for two lines.
    pub(crate) value_lists: bool,
    /// The operators that give several values, which would pass for lines of output.
    pub(crate) several_values: BTreeMap<String, ValueCount>,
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

impl Dialect {
    pub(crate) fn documents(&self) -> &DocumentKeys {
        &self.keys().documents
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
        self.keys().names.get(&key).is_some_and(|names| names.iter().any(fits))
    }

    /// Whether any word of `input` is listed under `key`.
    pub(crate) fn lists_any(&self, key: Names, input: &str) -> bool {
        super::forms::words(input).any(|word| self.lists(key, word.text))
    }
}
