//! Program text, with the place that a reader has reached in it.

/// Text that an [`Interpreter`](crate::Interpreter) reads form by form.
#[derive(Debug)]
pub struct Source<'a> {
    rest: &'a [u8],
    line: usize,
    numbered: bool,
}

impl<'a> Source<'a> {
    /// Text whose lines are of no interest, such as input to a REPL.
    pub fn new(text: &'a [u8]) -> Self {
        Self { rest: text, line: 1, numbered: false }
    }

    /// Text whose errors are traced to a [line](crate::Host::line). Give each file of a program its
    /// own range of numbers, to tell them apart.
    pub fn numbered(text: &'a [u8], first_line: usize) -> Self {
        Self { rest: text, line: first_line, numbered: true }
    }

    pub(crate) fn line(&self) -> usize {
        self.line
    }

    pub(crate) fn is_numbered(&self) -> bool {
        self.numbered
    }

    pub(crate) fn peek(&self) -> Option<u8> {
        self.rest.first().copied()
    }

    pub(crate) fn peek_second(&self) -> Option<u8> {
        self.rest.get(1).copied()
    }

    pub(crate) fn take(&mut self) -> Option<u8> {
        let (&byte, rest) = self.rest.split_first()?;
        self.rest = rest;
        self.line += usize::from(byte == b'\n');
        Some(byte)
    }

    pub(crate) fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let start = self.rest;
        while self.peek().is_some_and(&wanted) {
            self.take();
        }
        &start[..start.len() - self.rest.len()]
    }

    /// Skips white space and `;` comments.
    pub(crate) fn skip_blanks(&mut self) {
        loop {
            self.take_while(is_space);
            if self.peek() != Some(b';') {
                return;
            }
            self.take_while(|byte| byte != b'\n');
        }
    }
}

pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}
