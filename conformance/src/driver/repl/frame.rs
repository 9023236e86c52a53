//! What a REPL writes around the text of a step, and how that is cut off.

use std::sync::Arc;

use regex::Regex;

use super::prompt::Prompt;
use crate::driver::marker::Marker;
use crate::driver::terminal::without_terminal_codes;
use crate::text::shape;

/// Each part is empty or off until it has been seen, so that nothing is cut on suspicion.
#[derive(Default)]
pub(super) struct Frame {
    pub(super) marker: Marker,
    /// The folder asks for a marker after each input. Its language has no way to change a prompt or
    /// to recall a value, so whatever else is seen is a fault of the step.
    pub(super) markers_are_told: bool,
    /// It does not flush its answers to a pipe, where there are no raw terminals.
    pub(super) is_on_a_console: bool,
    /// It may read an input before it has finished the one before, as it does behind a pipe.
    pub(super) reads_ahead: bool,
    pub(super) crlf: bool,
    pub(super) terminal_codes: bool,
    /// Prompts or signs hold a counter, so a run of digits in one stands for any other.
    pub(super) numbered: bool,
    /// The prompt that ends each step. Without one, a marker does.
    pub(super) prompt: Option<Prompt>,
    /// Where a marker ends each step, what comes before the step's text: the prompt for it.
    pub(super) opening: String,
    /// What is written for each further line of an input.
    pub(super) line_prompts: Vec<String>,
    /// It answers each line by itself.
    pub(super) reads_one_line: bool,
    /// The line end with which it begins an answer, in place of the one that a terminal echoes.
    pub(super) lead: String,
    /// What stands before a value but not before printed output, such as `=> ` or `$1 = `.
    pub(super) sign: Option<Arc<Regex>>,
    /// What comes before a marker's word and after it, such as a prompt and quotes.
    pub(super) around_marker: [String; 2],
}

impl Frame {
    pub(super) fn new(marker: Marker, markers_are_told: bool, is_on_a_console: bool) -> Self {
        Self { marker, markers_are_told, is_on_a_console, ..Self::default() }
    }

    pub(super) fn is_debugger(&self, prompt: &str) -> bool {
        self.prompt.as_ref().is_some_and(|it| it.is_debugger(prompt))
    }

    /// Whether two prompts differ in nothing but a counter.
    pub(super) fn is_alike(&self, prompt: &str, other: &str) -> bool {
        shape::strip_start(prompt, other, self.numbered) == Some("")
    }

    /// Whether input comes back before its result, perhaps redrawn or wrapped.
    pub(super) fn echoes(&self) -> bool {
        self.marker.lines > 1
    }

    pub(super) fn clean(&self, raw: &[u8]) -> String {
        let raw = String::from_utf8_lossy(raw);
        let text = if self.terminal_codes { without_terminal_codes(&raw) } else { (*raw).into() };
        if self.crlf { text.replace("\r\n", "\n") } else { text.into_owned() }
    }

    /// `text` without what precedes a marker's word, if it ends in that.
    pub(super) fn before_marker<'a>(&self, text: &'a str) -> Option<&'a str> {
        shape::strip_end(text, &self.around_marker[0], self.numbered)
    }

    /// The text of the step that had `input`.
    pub(super) fn text(&self, input: &str, answer: &str) -> String {
        self.without_signs(&self.without_prompts(input, answer))
    }

    /// What follows an input that has no line end, because the end of the file came next.
    pub(super) fn last_text(&self, input: &str, answer: &str) -> String {
        match self.echoes() {
            true => after_echo(answer, input).unwrap_or(answer).to_owned(),
            false => self.without_prompts(input, answer),
        }
    }

    /// `text` without the prompts for `input`, and without its echo.
    pub(super) fn without_prompts<'a>(&self, input: &str, text: &'a str) -> String {
        if self.echoes() {
            let next_line = |rest: &'a str| rest.split_once('\n').map_or("", |(_, next)| next);
            let after_line = |text, line| after_echo(text, line).map_or(text, next_line);
            return input.split('\n').fold(text, after_line).to_owned();
        }
        let strip = |text, prompt: &str| shape::strip_start(text, prompt, self.numbered);
        // A REPL may write its opening in parts, and the later ones only once it has read a form.
        let after_opening = |text| {
            let ends = self.opening.rmatch_indices(' ').map(|(space, _)| space + 1);
            let mut parts = [self.opening.len()].into_iter().chain(ends);
            parts.find_map(|end| strip(text, &self.opening[..end]))
        };
        // Where both outputs are joined, an error overtakes a prompt that waits in a buffer.
        let is_overtaken = strip(text, &self.opening).is_none();
        let last_line = text.rfind('\n').map_or(0, |end| end + 1);
        let (error, text) = text.split_at(if is_overtaken { last_line } else { 0 });
        let text = after_opening(text).unwrap_or(text);
        let after_line_prompt = |text, _| {
            self.line_prompts.iter().find_map(|prompt| strip(text, prompt)).unwrap_or(text)
        };
        error.to_owned() + input.matches('\n').fold(text, after_line_prompt)
    }

    /// The value comes last, and begins a line. Only numbered signs are taken for several values.
    pub(super) fn without_signs(&self, text: &str) -> String {
        let mut text = text.strip_prefix(&self.lead).unwrap_or(text).to_owned();
        let Some(sign) = &self.sign else { return text };
        let starts = [0].into_iter().chain(text.match_indices('\n').map(|(end, _)| end + 1));
        let at = |start: usize| {
            let line = text[start..].split_inclusive('\n').next()?;
            sign.find(line)
                .filter(|found| found.start() == 0)
                .map(|found| start..start + found.end())
        };
        let signs: Vec<_> = starts.filter_map(at).collect();
        let is_numbered = sign.as_str().contains("[0-9]");
        for range in signs.into_iter().rev().take(if is_numbered { usize::MAX } else { 1 }) {
            text.replace_range(range, "");
        }
        text
    }
}

/// What follows once all of `typed` has come back. The echo holds its characters in order, whatever
/// prompts, redraws and line breaks lie between them.
fn after_echo<'a>(text: &'a str, typed: &str) -> Option<&'a str> {
    let mut rest = text.chars();
    let mut wanted = typed.chars().filter(char::is_ascii_graphic);
    wanted.all(|wanted| rest.any(|found| found == wanted)).then_some(rest.as_str())
}
