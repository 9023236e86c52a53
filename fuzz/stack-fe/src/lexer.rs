//! Cuts the input into brackets, quote marks, strings and tokens.

use super::fault::{Fault, Switch};
use super::value::{Fallible, Stop};

const MAX_TOKEN: usize = 63;
const UNCLOSED_STRING: Stop = Stop::Error("unclosed string");

pub(super) enum Lexeme<'a> {
    Open,
    Close,
    Quote,
    Dot,
    String(Vec<u8>),
    /// A number, a symbol or `nil`.
    Token(&'a [u8]),
}

pub(super) struct Lexer<'a> {
    rest: &'a [u8],
    switch: Switch,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(input: &'a str, switch: Switch) -> Self {
        Self { rest: input.as_bytes(), switch }
    }

    /// The next lexeme, or `None` at the end of the input.
    pub(super) fn next(&mut self) -> Fallible<Option<Lexeme<'a>>> {
        self.skip_gap();
        let start = self.rest;
        let Some(first) = self.byte() else { return Ok(None) };
        Ok(Some(match first {
            b'(' => Lexeme::Open,
            b')' => Lexeme::Close,
            b'\'' => self.quote_mark()?,
            b'"' => self.string()?,
            b'.' if self.has(Fault::DotSplitsFromName) && self.is_at_letter() => Lexeme::Dot,
            _ => self.token(start)?,
        }))
    }

    fn skip_gap(&mut self) {
        let mut in_comment = false;
        while let Some((&byte, rest)) = self.rest.split_first() {
            match byte {
                b';' => in_comment = true,
                b'\n' => in_comment = false,
                b'\r' if self.has(Fault::CommentEndsAtCr) => in_comment = false,
                _ => {}
            }
            if !in_comment && !self.is_space(byte) {
                break;
            }
            self.rest = rest;
        }
    }

    fn is_space(&self, byte: u8) -> bool {
        match byte {
            b' ' | b'\t' | b'\n' => true,
            b'\r' => !self.has(Fault::CrIsNotSpace),
            0x0b | 0x0c => self.has(Fault::FormFeedIsSpace),
            _ => false,
        }
    }

    fn ends_token(&self, byte: u8) -> bool {
        match byte {
            b'(' | b')' => true,
            b';' => !self.has(Fault::SemicolonInToken),
            b'\'' => self.has(Fault::QuoteMarkEndsToken),
            b'"' => self.has(Fault::DoubleQuoteEndsToken),
            _ => self.is_space(byte),
        }
    }

    fn quote_mark(&self) -> Fallible<Lexeme<'a>> {
        if self.has(Fault::QuoteMarkMustTouch)
            && self.rest.first().is_some_and(|&byte| self.is_space(byte))
        {
            return Err(Stop::Error("stray '''"));
        }
        Ok(Lexeme::Quote)
    }

    /// Finishes the token that begins at `start`, whose first byte has been taken.
    fn token(&mut self, start: &'a [u8]) -> Fallible<Lexeme<'a>> {
        let more = self.rest.iter().take_while(|&&byte| !self.ends_token(byte)).count();
        let (token, rest) = start.split_at(1 + more);
        self.rest = rest;
        let length = match () {
            _ if self.switch.has(Fault::TokenLimitOffByOne) => token.len() + 1,
            _ if self.switch.has(Fault::TokenLimitInCharacters) => {
                String::from_utf8_lossy(token).chars().count()
            }
            _ => token.len(),
        };
        match token {
            b"." => Ok(Lexeme::Dot),
            _ if length <= MAX_TOKEN => Ok(Lexeme::Token(token)),
            _ if self.has(Fault::LongTokenCut) => Ok(Lexeme::Token(&token[..MAX_TOKEN])),
            _ => Err(Stop::Error("symbol too long")),
        }
    }

    /// Finishes a string whose opening quote has been taken.
    fn string(&mut self) -> Fallible<Lexeme<'a>> {
        let mut bytes = Vec::new();
        loop {
            match self.byte().ok_or(UNCLOSED_STRING)? {
                b'"' if self.has(Fault::StringEndLooksBehind) && bytes.ends_with(b"\\") => {
                    bytes.push(b'"');
                }
                b'"' => break,
                b'\\' => self.escape(&mut bytes)?,
                b'\n' if self.has(Fault::StringEndsAtLineEnd) => return Err(UNCLOSED_STRING),
                b'\r' if self.has(Fault::StringFoldsCrLf) && self.rest.starts_with(b"\n") => {}
                byte if self.has(Fault::StringBytesAsLatin1) => {
                    bytes.extend(char::from(byte).encode_utf8(&mut [0; 2]).bytes());
                }
                byte => bytes.push(byte),
            }
        }
        if self.has(Fault::LongStringCut) {
            bytes.truncate(127);
        }
        if self.has(Fault::DotStringIsDot) && bytes == b"." {
            return Ok(Lexeme::Dot);
        }
        Ok(Lexeme::String(bytes))
    }

    fn escape(&mut self, bytes: &mut Vec<u8>) -> Fallible<()> {
        match self.byte().ok_or(UNCLOSED_STRING)? {
            b'n' => bytes.push(b'\n'),
            b't' => bytes.push(b'\t'),
            b'r' if !self.has(Fault::NoCrEscape) => bytes.push(b'\r'),
            b'b' if self.has(Fault::ExtraEscapes) => bytes.push(0x08),
            b'f' if self.has(Fault::ExtraEscapes) => bytes.push(0x0c),
            b'\n' if self.has(Fault::EscapedLineEndDropped) => {}
            byte if self.has(Fault::UnknownEscapeKept) && !b"\"\\".contains(&byte) => {
                bytes.extend([b'\\', byte]);
            }
            byte => bytes.push(byte),
        }
        Ok(())
    }

    fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    fn is_at_letter(&self) -> bool {
        self.rest.first().is_some_and(u8::is_ascii_alphabetic)
    }

    fn has(&self, fault: Fault) -> bool {
        self.switch.has(fault)
    }
}
