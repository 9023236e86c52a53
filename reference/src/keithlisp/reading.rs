//! Turning text into values.

use super::evaluation::Args;
use super::heap::Value;
use super::{Machine, SYNTAX};
use crate::Source;
use crate::stack::deeper;
use crate::stop::{Result, Stop};

const LONGEST_TOKEN: usize = 64;

/// What may follow a backslash in a string, and the byte that the two stand for.
pub(super) const ESCAPES: [(u8, u8); 6] =
    [(b'"', b'"'), (b'\\', b'\\'), (b'n', b'\n'), (b'r', b'\r'), (b't', b'\t'), (b'0', 0)];

/// A new list with an entry `(symbol . "text")` for each symbol, the newest first.
pub(super) fn atoms_alist(machine: &mut Machine, args: Args) -> Result<Value> {
    let [] = machine.exactly(args)?;
    machine.host.unspecified("what the atoms-alist holds");
    let mut alist = Value::Nil;
    for symbol in 0..machine.heap.names.len() {
        machine.host.step()?;
        let text = machine.heap.string(machine.heap.names.spelling(symbol).to_vec());
        let entry = machine.heap.cons(Value::Symbol(symbol), text);
        alist = machine.heap.cons(entry, alist);
    }
    Ok(alist)
}

/// The next thing in the text.
enum Item {
    Form(Value),
    Dot,
    Close,
    End,
}

impl Machine {
    /// The next top-level form, if there is one. An error is blamed on the line where the faulty
    /// part begins, and anything later on the line where the form does.
    pub(super) fn read(&mut self, source: &mut Source<'_>) -> Result<Option<Value>> {
        source.skip_blanks();
        let line = source.line();
        let form = match self.read_item(source, 0)? {
            Item::Form(form) => Some(form),
            Item::End => None,
            Item::Dot => return Err(Stop::error("misplaced dot")),
            Item::Close => return Err(Stop::error("stray ')'")),
        };
        self.host.blame(line);
        Ok(form)
    }

    fn read_item(&mut self, source: &mut Source<'_>, depth: usize) -> Result<Item> {
        source.skip_blanks();
        let line = source.line();
        self.host.blame(line);
        self.host.check_depth(depth)?;
        let Some(first) = source.peek() else { return Ok(Item::End) };
        self.host.step()?;
        if !SYNTAX.delimits(first) {
            return self.read_token(source, depth);
        }
        source.take();
        let form = match first {
            b'(' => deeper(depth, |depth| self.read_list(source, line, depth))?,
            b'\'' => deeper(depth, |depth| self.read_quoted(source, line, depth))?,
            b'"' => self.read_string(source)?,
            _ => return Ok(Item::Close),
        };
        if let (Value::Cons(list), true) = (form, source.is_numbered()) {
            self.heap.lines.insert(list, line);
        }
        Ok(Item::Form(form))
    }

    fn read_list(&mut self, source: &mut Source<'_>, line: usize, depth: usize) -> Result<Value> {
        let (mut items, mut dotted, mut tail) = (Vec::new(), false, None);
        loop {
            match self.read_item(source, depth)? {
                Item::Form(item) if !dotted => items.push(item),
                Item::Dot if !dotted && !items.is_empty() => dotted = true,
                Item::Form(last) if tail.is_none() => tail = Some(last),
                Item::Close if !dotted || tail.is_some() => break,
                Item::End => return Err(self.unfinished("unclosed list", line)),
                _ => return Err(self.error_inside_form("misplaced dot")),
            }
        }
        Ok(self.heap.list(&items, tail.unwrap_or_default()))
    }

    fn read_quoted(&mut self, source: &mut Source<'_>, line: usize, depth: usize) -> Result<Value> {
        const LONELY: &str = "a quote mark needs a form";
        let quote = self.heap.symbol(self.host.name("quote").as_bytes());
        match self.read_item(source, depth)? {
            Item::Form(form) => Ok(self.heap.list(&[quote, form], Value::Nil)),
            Item::End => Err(self.unfinished(LONELY, line)),
            Item::Dot | Item::Close => Err(self.error_inside_form(LONELY)),
        }
    }

    fn read_string(&mut self, source: &mut Source<'_>) -> Result<Value> {
        let (mut bytes, mut backslashes) = (Vec::new(), 0);
        while let Some(byte) = source.take() {
            match byte {
                b'"' => {
                    self.measure_token(bytes.len() + backslashes + b"\"\"".len());
                    return Ok(self.heap.string(bytes));
                }
                b'\\' => {
                    backslashes += 1;
                    bytes.extend(source.take().map(|letter| self.unescape(letter)));
                }
                _ => bytes.push(byte),
            }
        }
        Err(Stop::error("unclosed string"))
    }

    fn unescape(&mut self, letter: u8) -> u8 {
        if let Some(&(_, meant)) = ESCAPES.iter().find(|&&(known, _)| known == letter) {
            return meant;
        }
        self.host.unspecified("an unknown escape in a string");
        letter
    }

    fn read_token(&mut self, source: &mut Source<'_>, depth: usize) -> Result<Item> {
        let token = source.take_while(|byte| !SYNTAX.delimits(byte));
        self.measure_token(token.len());
        let unsigned = token.strip_prefix(b"-").or(token.strip_prefix(b"+")).unwrap_or(token);
        Ok(Item::Form(match unsigned {
            _ if token == b"." => return Ok(Item::Dot),
            _ if token == self.host.name("nil").as_bytes() => Value::Nil,
            [_, ..] if unsigned.iter().all(u8::is_ascii_digit) => self.integer(token, depth)?,
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                self.host.unspecified("a token that only begins as a number");
                self.heap.symbol(token)
            }
            _ => self.heap.symbol(token),
        }))
    }

    fn integer(&mut self, token: &[u8], depth: usize) -> Result<Value> {
        const TOO_LARGE: &str = "integer out of range";
        match String::from_utf8_lossy(token).parse() {
            Ok(integer) => Ok(Value::Integer(integer)),
            Err(_) if depth == 0 => Err(Stop::error(TOO_LARGE)),
            Err(_) => Err(self.error_inside_form(TOO_LARGE)),
        }
    }

    fn measure_token(&mut self, length: usize) {
        if length > LONGEST_TOKEN {
            self.host.unspecified("a token of more than 64 bytes");
        }
    }

    /// The text ended inside a form that began on `line`.
    fn unfinished(&mut self, message: &str, line: usize) -> Box<Stop> {
        self.host.blame(line);
        Stop::error(message)
    }

    fn error_inside_form(&mut self, message: &str) -> Box<Stop> {
        self.host.unspecified("where reading goes on after an error");
        Stop::error(message)
    }
}
