//! Turning text into values.

use num_bigint::BigInt;

use super::heap::Size;
use super::value::Value;
use super::{Machine, SYNTAX};
use crate::Source;
use crate::arena::Id;
use crate::stack::deeper;
use crate::stop::{Result, Stop};

impl Machine {
    /// The next top-level form, if there is one. An error is blamed on the line where the faulty
    /// part begins, and anything later on the line where the form does.
    pub(super) fn read(&mut self, source: &mut Source<'_>) -> Result<Option<Value>> {
        source.skip_blanks();
        let line = source.line();
        let form = self.read_form(source, 0, false)?;
        self.host.blame(line);
        Ok(form)
    }

    fn read_form(
        &mut self,
        source: &mut Source<'_>,
        depth: usize,
        is_in_brackets: bool,
    ) -> Result<Option<Value>> {
        self.host.check_depth(depth)?;
        source.skip_blanks();
        self.host.blame(source.line());
        let Some(first) = source.peek() else { return Ok(None) };
        self.host.step()?;
        if !SYNTAX.delimits(first) {
            return self.read_token(source, is_in_brackets).map(Some);
        }
        source.take();
        deeper(depth, |inner| match first {
            b'(' => self.read_sequence(source, b')', inner).map(Value::Call),
            b'[' => self.read_sequence(source, b']', inner).map(Value::Vector),
            b'\'' => self.read_quoted(source, inner, is_in_brackets),
            b'"' => self.read_string(source),
            _ => {
                if depth > 1 {
                    self.host.unspecified("where reading goes on after an error");
                }
                Err(Stop::error(format!("stray `{}`", char::from(first))))
            }
        })
        .map(Some)
    }

    fn read_sequence(&mut self, source: &mut Source<'_>, closer: u8, depth: usize) -> Result<Id> {
        let line = source.line();
        let mut items = Vec::new();
        loop {
            source.skip_blanks();
            if source.peek() == Some(closer) {
                source.take();
                return self.heap.sequence(&items, source.is_numbered().then_some(line));
            }
            let Some(item) = self.read_form(source, depth, true)? else {
                self.host.blame(line);
                return Err(Stop::error(format!("missing `{}`", char::from(closer))));
            };
            items.push(item);
        }
    }

    fn read_quoted(
        &mut self,
        source: &mut Source<'_>,
        depth: usize,
        is_in_brackets: bool,
    ) -> Result<Value> {
        let line = source.line();
        let Some(form) = self.read_form(source, depth, is_in_brackets)? else {
            self.host.blame(line);
            return Err(Stop::error("nothing follows `'`"));
        };
        self.heap.sequence(&[form], None).map(Value::Quoted)
    }

    fn read_string(&mut self, source: &mut Source<'_>) -> Result<Value> {
        let mut bytes = Vec::new();
        loop {
            match source.take() {
                Some(b'"') => break,
                Some(b'\\') => match source.take() {
                    Some(kept @ (b'"' | b'\\')) => bytes.extend([b'\\', kept]),
                    Some(other) => {
                        if bytes.ends_with(b"\\") {
                            self.host.unspecified("a needless backslash straight after `\\\\`");
                        }
                        bytes.push(other);
                    }
                    None => {}
                },
                Some(byte) => bytes.push(byte),
                None => return Err(Stop::error("unclosed string")),
            }
        }
        if source.peek() == Some(b'"') {
            self.host.unspecified("two strings with no space between them");
        }
        self.heap.string(bytes)
    }

    fn read_token(&mut self, source: &mut Source<'_>, is_in_brackets: bool) -> Result<Value> {
        let token = String::from_utf8_lossy(source.take_while(|byte| !SYNTAX.delimits(byte)));
        if is_name(&token) {
            return Ok(Value::Symbol(self.heap.intern(&token)));
        }
        if let Some(name) = token.strip_prefix(':').filter(|name| is_name(name)) {
            return Ok(Value::Atom(self.heap.intern(name)));
        }
        let number = self.read_number(&token);
        // A reader may split such a token where it can, and join `:` to a name after a space.
        let has_parts = token.chars().all(|c| is_in_names(c) || ":.\x0c".contains(c));
        let has_room = is_in_brackets || token == ":" || token.contains('\x0c');
        if matches!(number, Ok(None)) && has_parts && has_room {
            self.host
                .unspecified("a malformed token that may be read as several, or as part of one");
        }
        number?.ok_or_else(|| Stop::error(format!("cannot read `{}`", token.escape_debug())))
    }

    fn read_number(&mut self, token: &str) -> Result<Option<Value>> {
        let unsigned = token.strip_prefix('-').unwrap_or(token);
        if is_whole(unsigned) {
            let integer = self.read_integer(token)?;
            return self.heap.integer(integer).map(Some);
        }
        if let Some((whole, decimals)) = unsigned.split_once('.')
            && is_whole(whole)
            && is_digits(decimals)
        {
            return Ok(token.parse().ok().map(Value::Float));
        }
        if let Some((above, below)) = token.split_once('/')
            && is_digits(above.strip_prefix('-').unwrap_or(above))
            && is_whole(below)
        {
            let (above, below) = (self.read_integer(above)?, self.read_integer(below)?);
            Size::FRACTION.check(above.bits().max(below.bits()) as usize)?;
            return self.fraction(above, below).map(Some);
        }
        Ok(None)
    }

    fn read_integer(&mut self, numeral: &str) -> Result<BigInt> {
        // A digit holds more than three bits. Converting takes quadratic time, so refuse first.
        Size::INTEGER.check(numeral.len().saturating_mul(3))?;
        self.convert_digits(numeral.len())?;
        Ok(numeral.parse().unwrap_or_default())
    }
}

fn is_in_names(character: char) -> bool {
    character.is_ascii_alphanumeric() || "+-*/\\&<=>?!_".contains(character)
}

fn is_name(text: &str) -> bool {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    !text.is_empty()
        && text.chars().all(is_in_names)
        && !unsigned.starts_with(|c: char| c.is_ascii_digit())
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Digits with no leading zero.
fn is_whole(text: &str) -> bool {
    is_digits(text) && (text == "0" || !text.starts_with('0'))
}
