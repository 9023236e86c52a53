//! The constant whose value shows where one step's output ends.

use std::hash::{BuildHasher, RandomState};

/// How many numbers a family has.
const NUMBERS: usize = 88;

/// A family of markers. Each turn has its own, so that a step which writes an earlier
/// one, as the last value, does not seem to have ended.
#[derive(Clone, Default)]
pub(super) struct Marker {
    /// What all its words begin with.
    stem: String,
    is_string: bool,
    /// It is sent after a quote, which is gone once it is evaluated and stays if it is only read.
    pub(super) is_quoted: bool,
    /// A command of the REPL's that shows a value and does not remember it, if one is known.
    pub(super) command: &'static str,
    /// On how many lines the word comes back: two if the REPL echoes its input.
    pub(super) lines: usize,
}

impl Marker {
    pub(super) fn string() -> Self {
        Self { stem: salted_word(), is_string: true, lines: 1, ..Self::default() }
    }

    /// A number that has two digits more than `stem`.
    pub(super) fn number(stem: &str) -> Self {
        Self { stem: stem.to_owned(), lines: 1, ..Self::default() }
    }

    pub(super) fn quoted(&self) -> Self {
        Self { is_quoted: true, ..self.clone() }
    }

    pub(super) fn is_string(&self) -> bool {
        self.is_string
    }

    /// What the REPL writes for the marker of this turn.
    pub(super) fn word(&self, turn: usize) -> String {
        match self.is_string {
            // An echo may redraw its line at each letter, and what precedes the word must not change.
            true if self.lines > 1 => self.stem.clone() + &letters(turn as u64 % 16, 5),
            true => self.stem.clone() + &letters(turn as u64, 5),
            false => format!("{}{}", self.stem, 11 + turn % NUMBERS),
        }
    }

    /// The line that makes a REPL write the word.
    pub(super) fn input(&self, turn: usize) -> String {
        let quote = if self.is_quoted { "'" } else { "" };
        let delimiter = if self.is_string { "\"" } else { "" };
        format!("{}{quote}{delimiter}{}{delimiter}\n", self.command, self.word(turn))
    }

    /// Whether `text` holds any marker of the family.
    pub(super) fn is_in(&self, text: &str) -> bool {
        let is_word =
            |number: &str| number.len() == self.stem.len() + 2 && number.starts_with(&self.stem);
        match self.is_string {
            true => text.contains(&self.stem),
            false => text.split(|c: char| !c.is_ascii_digit()).any(is_word),
        }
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
    format!("zq{}", letters(RandomState::new().hash_one(0), 10))
}

fn letters(number: u64, count: usize) -> String {
    (0..count).rev().map(|place| char::from(b'a' + (number >> (4 * place) & 15) as u8)).collect()
}
