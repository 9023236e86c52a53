//! The names that no generated program may hold.

use lispec_conformance::Dialect;
use lispec_reference::{Syntax, Token};
use regex::Regex;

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

    pub(super) fn find<'a>(
        &'a self,
        syntax: Syntax,
        code: &'a str,
    ) -> impl Iterator<Item = &'a str> {
        let tokens = self.0.as_ref().map(|_| syntax.tokens(code)).unwrap_or_default();
        let atoms = tokens.into_iter().filter(|(token, _)| *token == Token::Atom);
        atoms
            .map(|(_, range)| &code[range])
            .filter(|atom| self.0.as_ref().is_some_and(|it| it.is_match(atom)))
    }
}
