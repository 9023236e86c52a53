//! Other names for symbols, in code and in what code prints.

use std::collections::BTreeMap;
use std::ops::Range;

use lispec_reference::{Syntax, Token};

/// A permutation of symbols. Where a new name was an ordinary symbol before, that symbol gets a name
/// that has become free, so that no two become one.
#[derive(Clone, Debug, Default)]
pub struct Renames(BTreeMap<String, String>);

impl Renames {
    /// From old names and new ones, no two of which are the same.
    pub(crate) fn new(pairs: impl Iterator<Item = (String, String)>) -> Self {
        let given: BTreeMap<String, String> = pairs.collect();
        let mut all = given.clone();
        for free in given.keys().filter(|old| !given.values().any(|new| new == *old)) {
            let last = std::iter::successors(Some(free), |name| given.get(*name)).last();
            all.extend(last.map(|taken| (taken.clone(), free.clone())));
        }
        Self(all)
    }

    /// Whether it changes nothing.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What `symbol` is called.
    pub(crate) fn of<'a>(&'a self, symbol: &'a str) -> &'a str {
        self.0.get(symbol).map_or(symbol, String::as_str)
    }

    /// These, and then `next`.
    #[must_use]
    pub fn then(&self, next: &Self) -> Self {
        let symbols = self.0.keys().chain(next.0.keys());
        Self(symbols.map(|old| (old.clone(), next.of(self.of(old)).to_owned())).collect())
    }

    /// The way back.
    #[must_use]
    pub fn inverse(&self) -> Self {
        Self(self.0.iter().map(|(old, new)| (new.clone(), old.clone())).collect())
    }

    pub(crate) fn pairs(&self) -> Vec<(String, String)> {
        self.0.clone().into_iter().collect()
    }

    /// `code` with its symbols renamed. Its strings and comments stay.
    pub fn apply(&self, syntax: Syntax, code: &str) -> String {
        self.apply_outside(syntax, code, &[])
    }

    fn apply_outside(&self, syntax: Syntax, text: &str, kept: &[Range<usize>]) -> String {
        if !self.0.keys().any(|old| text.contains(old)) {
            return text.to_owned();
        }
        let renamed = |(token, range): (Token, Range<usize>)| {
            let is_kept = kept.iter().any(|kept| kept.contains(&range.start));
            if token == Token::Atom && !is_kept { self.of(&text[range]) } else { &text[range] }
        };
        syntax.tokens(text).into_iter().map(renamed).collect()
    }

    /// `output` with its symbols renamed. Outside a list, a string may be printed bare, so whatever the
    /// `inputs` that led to it have in a string is taken for that.
    pub(crate) fn apply_to_output(&self, syntax: Syntax, output: &str, inputs: &str) -> String {
        if !self.0.keys().any(|old| output.contains(old)) {
            return output.to_owned();
        }
        let strings =
            syntax.tokens(inputs).into_iter().filter(|(token, _)| *token == Token::String);
        let contents =
            strings.map(|(_, range)| inputs[range].trim_matches(|c| syntax.strings.contains(c)));
        let pieces: Vec<&str> =
            contents.flat_map(|it| it.split("\\n")).flat_map(|it| it.split(['\\', '\n'])).collect();
        let line = |line: &str| {
            let is_apart =
                |at: usize| line.as_bytes().get(at).is_none_or(|&byte| byte.is_ascii_whitespace());
            let places = pieces
                .iter()
                .filter(|it| !it.is_empty())
                .flat_map(|piece| line.match_indices(piece));
            let places = places.map(|(start, piece)| start..start + piece.len());
            let is_in_a_list =
                |at: usize| line[..at].matches('(').count() > line[..at].matches(')').count();
            let kept: Vec<_> = places
                .filter(|it| is_apart(it.start.wrapping_sub(1)) && is_apart(it.end))
                .filter(|it| !is_in_a_list(it.start))
                .collect();
            self.apply_outside(syntax, line, &kept)
        };
        output.split_inclusive('\n').map(line).collect()
    }
}
