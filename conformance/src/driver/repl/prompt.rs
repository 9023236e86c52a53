//! The prompt at the end of a REPL's output.

use regex::Regex;

use crate::text::{pattern, shape};

/// The prompts of a REPL that shows them as soon as it waits.
pub(super) struct Prompt {
    /// The last line of the usual prompt.
    pub(super) usual: String,
    /// The lines that come before a prompt, mostly blank.
    pub(super) lines_before: String,
    /// Matches a line that is any prompt of the top level.
    pub(super) top: Option<Regex>,
    /// Matches a line that is a prompt of the debugger.
    pub(super) debugger: Option<Regex>,
    /// Matches the output up to a prompt of the debugger, where that could also be output and the
    /// prompt from before: `1> ` after `(display 1)`.
    pub(super) entry: Option<Regex>,
    /// The prompt after one error, which may follow output on its line.
    pub(super) first_level: Option<String>,
}

impl Prompt {
    /// From what follows the line of a value.
    pub(super) fn new(tail: &str) -> Self {
        let usual = last_line(tail).to_owned();
        let lines_before = tail[..tail.len() - usual.len()].to_owned();
        Self { usual, lines_before, top: None, debugger: None, entry: None, first_level: None }
    }

    /// The prompt that `output` ends in, given the `previous` one.
    pub(super) fn at_end<'a>(&self, output: &'a str, previous: &str) -> Option<&'a str> {
        let line = last_line(output);
        let ending =
            |prompt: &str, numbered| Some(&line[shape::strip_end(line, prompt, numbered)?.len()..]);
        // Output that ends in a digit must not become a part of the prompt's number.
        let counted = previous.starts_with(|first: char| first.is_ascii_digit()).then(|| {
            ending(&shape::successor(previous), false).or_else(|| ending(previous, false))
        });
        let is_entered = || self.entry.as_ref().is_none_or(|entry| entry.is_match(output));
        let whole = || match self.is_debugger(line) {
            true => !line.ends_with(previous) || self.is_debugger(previous) || is_entered(),
            false => self.top.as_ref().is_some_and(|top| top.is_match(line)),
        };
        (counted.flatten().or_else(|| whole().then_some(line)))
            .or_else(|| ending(self.first_level.as_deref()?, false).filter(|_| is_entered()))
            .or_else(|| ending(previous, true))
            .or_else(|| ending(&self.usual, true))
    }

    /// `output` without the `prompt` that it ends in.
    pub(super) fn cut<'a>(&self, output: &'a str, prompt: &str) -> Option<&'a str> {
        let text = shape::strip_end(output, prompt, false);
        let text = text.or_else(|| shape::strip_end(output, prompt, true))?;
        Some(shape::strip_end(text, &self.lines_before, true).unwrap_or(text))
    }

    pub(super) fn is_debugger(&self, prompt: &str) -> bool {
        self.debugger.as_ref().is_some_and(|debugger| debugger.is_match(prompt))
    }

    /// Whether `output` ends as the usual prompt does, as it would in another namespace.
    pub(super) fn may_end(&self, output: &str) -> bool {
        let name = |character: char| character.is_alphanumeric();
        let sign = &self.usual[self.usual.trim_end_matches(|c| !name(c)).len()..];
        !sign.trim().is_empty() && output.ends_with(sign)
    }
}

/// The last line that is not blank, with whatever follows it.
pub(super) fn last_line(text: &str) -> &str {
    &text[text.trim_end().rfind('\n').map_or(0, |end| end + 1)..]
}

/// Whether `output` ends as most prompts do.
pub(super) fn may_be_waiting(output: &str) -> bool {
    pattern!(r"[^a-zA-Z0-9\s] *\z").is_match(output)
}

/// A pattern for the deeper levels of a nested `prompt`, which count up or repeat a sign.
pub(super) fn nested_pattern(prompt: &str) -> String {
    let characters: Vec<char> = shape::zeroed(prompt).chars().collect();
    let part = |run: &[char]| {
        let more = if run[0].is_ascii_punctuation() { "+" } else { "" };
        shape::to_pattern(&String::from_iter(run)) + more
    };
    characters.chunk_by(char::eq).map(part).collect()
}

/// Matches a text that is all of `pattern`.
pub(super) fn whole(pattern: &str) -> Option<Regex> {
    Regex::new(&format!("^(?:{pattern})$")).ok()
}
