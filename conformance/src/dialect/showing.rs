//! How a fork's REPL writes what the specification writes otherwise.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Dialect;
use crate::implementation::Outcome;
use crate::text::pattern;

/// The table `[repl.shows]`.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Eq)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Showing {
    /// Words that it writes, each with the one that it stands for.
    pub words: BTreeMap<String, String>,
    /// It writes a space after the last value of a line, as after the others.
    pub space_after_values: bool,
}

impl Showing {
    /// The words of `text`, which brackets and white space separate.
    pub fn words_of(text: &str) -> impl Iterator<Item = regex::Match<'_>> {
        pattern!(r"[^\s()]+").find_iter(text)
    }

    /// `actual` as the specification would write it, if that is otherwise. What is `expected` as it
    /// stands stays.
    pub fn undone(&self, actual: &Outcome, expected: &str) -> Option<Outcome> {
        if *self == Self::default() {
            return None;
        }
        let is_expected = |word: &str| Self::words_of(expected).any(|it| it.as_str() == word);
        let line = |(at, line): (usize, &str)| {
            let (mut new, mut copied) = (String::new(), 0);
            for word in Self::words_of(line) {
                if let Some(meant) =
                    self.words.get(word.as_str()).filter(|_| !is_expected(word.as_str()))
                {
                    new.extend([&line[copied..word.start()], meant]);
                    copied = word.end();
                }
            }
            new += &line[copied..];
            match new.strip_suffix(" \n").filter(|_| self.space_after_values) {
                Some(bare) if expected.split_inclusive('\n').nth(at) != Some(&new) => {
                    format!("{bare}\n")
                }
                _ => new,
            }
        };
        let undo = |text: &str| String::from_iter(text.split_inclusive('\n').enumerate().map(line));
        let mut new = Outcome { text: undo(&actual.text), ..actual.clone() };
        new.screen.bare = actual.screen.bare.as_deref().map(|it| undo(it).into());
        (new.text != actual.text).then_some(new)
    }
}

impl Dialect {
    /// How its REPL writes what the specification writes otherwise.
    #[doc(hidden)]
    pub fn showing(&self) -> &Showing {
        &self.keys().repl.shows
    }
}
