//! The names that no generated program may hold.

use lispec_conformance::Dialect;
use lispec_reference::Syntax;
use regex::Regex;

use crate::form::atoms;

#[derive(Debug)]
pub(super) struct Avoid(Option<Regex>);

impl Avoid {
    /// All that any of `dialects` avoids.
    pub(super) fn new(dialects: impl IntoIterator<Item = &'static Dialect>) -> Self {
        let pattern = |name: &String| match name.as_str() {
            // Alone, these are names themselves.
            "*" | "?" => regex::escape(name),
            _ => regex::escape(name).replace(r"\*", ".*").replace(r"\?", "."),
        };
        let patterns: Vec<String> =
            dialects.into_iter().flat_map(|it| &it.fuzzing().avoid).map(pattern).collect();
        // `#'load` and `cl:load` name it too.
        let all = format!("(?i)^(?:.*[:'])?(?:{})$", patterns.join("|"));
        Self(Regex::new(&all).ok().filter(|_| !patterns.is_empty()))
    }

    pub(super) fn find<'a>(&self, syntax: Syntax, code: &'a str) -> impl Iterator<Item = &'a str> {
        self.0.iter().flat_map(move |names| atoms(code, syntax).filter(|it| names.is_match(it)))
    }
}
