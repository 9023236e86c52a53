//! The table `[names]` of a folder, which tells what the words in a document's inputs are for.

use serde::Deserialize;

use super::Dialect;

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
