//! The string whose value shows where one step's output ends.

use std::hash::{BuildHasher, RandomState};

pub(super) struct Marker {
    /// The content of the string.
    pub(super) word: String,
    /// On how many lines the word comes back: two if the REPL echoes its input.
    pub(super) lines: usize,
}

impl Marker {
    pub(super) fn new() -> Self {
        Self { word: salted_word(), lines: 1 }
    }

    /// The line that makes a REPL write the word.
    pub(super) fn input(&self) -> String {
        format!("\"{}\"\n", self.word)
    }

    /// Finds, in output that grows from call to call, where the word first begins and where its
    /// last line ends. No byte is searched twice.
    pub(super) fn finder(&self) -> impl FnMut(&[u8]) -> Option<(usize, usize)> {
        let (word, lines) = (self.word.as_bytes(), self.lines);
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
