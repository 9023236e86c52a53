//! The constant whose value shows where one step's output ends.

use std::hash::{BuildHasher, RandomState};

/// A family of markers. Those that follow each other differ, so that a step which writes the one
/// before it, as the last value, does not seem to have ended.
#[derive(Clone)]
pub(super) struct Marker {
    /// What all its words begin with.
    stem: String,
    is_string: bool,
    /// It is sent after a quote, which is gone once it is evaluated and stays if it is only read.
    pub(super) is_quoted: bool,
    /// On how many lines the word comes back: two if the REPL echoes its input.
    pub(super) lines: usize,
}

impl Marker {
    pub(super) fn string() -> Self {
        Self { stem: salted_word(), is_string: true, is_quoted: false, lines: 1 }
    }

    /// A number that has one digit more than `stem`.
    pub(super) fn number(stem: &str) -> Self {
        Self { stem: stem.to_owned(), is_string: false, is_quoted: false, lines: 1 }
    }

    pub(super) fn quoted(&self) -> Self {
        Self { is_quoted: true, ..self.clone() }
    }

    pub(super) fn is_string(&self) -> bool {
        self.is_string
    }

    /// What the REPL writes for the marker of this turn.
    pub(super) fn word(&self, turn: usize) -> String {
        let first = if self.is_string { b'a' } else { b'1' };
        format!("{}{}", self.stem, char::from(first + (turn % 8) as u8))
    }

    /// The line that makes a REPL write the word.
    pub(super) fn input(&self, turn: usize) -> String {
        let quote = if self.is_quoted { "'" } else { "" };
        let delimiter = if self.is_string { "\"" } else { "" };
        format!("{quote}{delimiter}{}{delimiter}\n", self.word(turn))
    }

    /// Whether `text` holds any marker of the family.
    pub(super) fn is_in(&self, text: &str) -> bool {
        text.contains(&self.stem)
    }

    /// Finds, in output that grows from call to call, where the word first begins and where its
    /// last line ends. No byte is searched twice.
    pub(super) fn finder(
        &self,
        turn: usize,
    ) -> impl FnMut(&[u8]) -> Option<(usize, usize)> + use<> {
        let (word, lines) = (self.word(turn).into_bytes(), self.lines);
        let (mut searched, mut first, mut seen) = (0, None, 0);
        move |output| loop {
            let Some(offset) = output[searched..].windows(word.len()).position(|part| part == word)
            else {
                searched = searched.max(output.len().saturating_sub(word.len()));
                return None;
            };
            searched += offset;
            let start = *first.get_or_insert(searched);
            searched += output[searched..].iter().position(|&byte| byte == b'\n')? + 1;
            seen += 1;
            if seen == lines {
                return Some((start, searched));
            }
        }
    }
}

/// A word that no program prints by chance. It has letters only, so that every reader takes it.
pub(super) fn salted_word() -> String {
    let salt = RandomState::new().hash_one(0);
    let letters = (0..10).map(|place| char::from(b'a' + (salt >> (4 * place) & 15) as u8));
    "zq".chars().chain(letters).collect()
}
