//! What a REPL writes around the text of a step, and how that is cut off.

use crate::driver::errors::without_terminal_codes;

/// Each part is empty or off until it has been seen, so that nothing is cut on suspicion.
#[derive(Default)]
pub(super) struct Frame {
    pub(super) crlf: bool,
    pub(super) terminal_codes: bool,
    /// Input comes back before its result, perhaps redrawn or wrapped.
    pub(super) echo: bool,
    /// Prompts hold a counter, so a run of digits in one stands for any other.
    pub(super) numbered: bool,
    pub(super) prompt: String,
    /// What is written for each further line of an input.
    pub(super) line_prompts: Vec<String>,
    /// What stands before a value but not before printed output, such as `=> `.
    pub(super) value_sign: String,
    /// What comes between a step's text and the marker's word: a prompt, and perhaps a quote.
    pub(super) before_marker: String,
    /// What is written around the error when the input ends within a form: prompts, or a goodbye.
    pub(super) farewell: String,
    /// What is written to standard error when the input ends, whether within a form or not.
    pub(super) stderr_farewell: String,
}

impl Frame {
    pub(super) fn clean(&self, raw: &str) -> String {
        let text = if self.terminal_codes { without_terminal_codes(raw) } else { raw.into() };
        if self.crlf { text.replace("\r\n", "\n") } else { text.into_owned() }
    }

    /// The text of the step that had `input`.
    pub(super) fn text(&self, input: &str, raw: &str, marker_follows: bool) -> String {
        let cleaned = self.clean(raw);
        let mut text = cleaned.as_str();
        if marker_follows {
            text = self.strip_end(text, &self.before_marker).unwrap_or(text);
        }
        self.without_value_sign(&self.without_prompts(input, text))
    }

    /// How much of `raw` precedes the prompt for a marker, if it ends in that prompt.
    pub(super) fn before_prompt(&self, raw: &str) -> Option<usize> {
        self.strip_end(&self.clean(raw), &self.before_marker).map(str::len)
    }

    /// What follows an input that has no line end, because the end of the file came next.
    pub(super) fn last_text(&self, input: &str, raw: &str) -> String {
        let text = self.clean(raw);
        if !self.echo {
            return self.without_prompts(input, &text);
        }
        after_echo(&text, input).unwrap_or(&text).to_owned()
    }

    pub(super) fn without_farewell(&self, text: &str) -> String {
        self.strip_end(text, &self.farewell).unwrap_or(text).to_owned()
    }

    /// `text` without the prompts for `input`, and without its echo.
    fn without_prompts<'a>(&self, input: &str, text: &'a str) -> String {
        if self.echo {
            let next_line = |rest: &'a str| rest.split_once('\n').map_or("", |(_, next)| next);
            let after_line = |text, line| after_echo(text, line).map_or(text, next_line);
            return input.split('\n').fold(text, after_line).to_owned();
        }
        // Where both outputs are joined, an error overtakes a prompt that waits in a buffer.
        let is_overtaken = self.strip_start(text, &self.prompt).is_none();
        let last_line = text.rfind('\n').map_or(0, |end| end + 1);
        let (error, text) = text.split_at(if is_overtaken { last_line } else { 0 });
        let text = self.strip_start(text, &self.prompt).unwrap_or(text);
        let lines = input.matches('\n');
        error.to_owned() + lines.fold(text, |text, _| self.strip_line_prompt(text).unwrap_or(text))
    }

    fn strip_line_prompt<'a>(&self, text: &'a str) -> Option<&'a str> {
        self.line_prompts.iter().find_map(|prompt| self.strip_start(text, prompt))
    }

    /// The value comes last, and begins a line.
    fn without_value_sign(&self, text: &str) -> String {
        let sign = self.value_sign.as_str();
        let begins_line = |&start: &usize| start == 0 || text[..start].ends_with('\n');
        let mut starts = text.rmatch_indices(sign).map(|(start, _)| start);
        match starts.find(begins_line).filter(|_| !sign.is_empty()) {
            Some(start) => format!("{}{}", &text[..start], &text[start + sign.len()..]),
            None => text.to_owned(),
        }
    }

    fn strip_start<'a>(&self, text: &'a str, shape: &str) -> Option<&'a str> {
        Some(&text[self.matched_length(text.chars(), shape.chars())?..])
    }

    fn strip_end<'a>(&self, text: &'a str, shape: &str) -> Option<&'a str> {
        Some(&text[..text.len() - self.matched_length(text.chars().rev(), shape.chars().rev())?])
    }

    /// How many bytes of `text` match all of `shape`.
    fn matched_length(
        &self,
        text: impl Iterator<Item = char>,
        shape: impl Iterator<Item = char>,
    ) -> Option<usize> {
        let (mut text, mut shape) = (text.peekable(), shape.peekable());
        let mut length = 0;
        while let Some(wanted) = shape.next() {
            if self.numbered && wanted.is_ascii_digit() {
                while shape.next_if(char::is_ascii_digit).is_some() {}
                length += std::iter::from_fn(|| text.next_if(char::is_ascii_digit)).count();
            } else {
                length += text.next_if_eq(&wanted)?.len_utf8();
            }
        }
        Some(length)
    }
}

/// What follows once all of `typed` has come back. The echo holds its characters in order, whatever
/// prompts, redraws and line breaks lie between them.
fn after_echo<'a>(text: &'a str, typed: &str) -> Option<&'a str> {
    let mut rest = text.chars();
    let mut wanted = typed.chars().filter(char::is_ascii_graphic);
    wanted.all(|wanted| rest.any(|found| found == wanted)).then_some(rest.as_str())
}
