//! Turning text into values.

use super::value::{Kind, Value};
use super::{Machine, SYNTAX};
use crate::Source;
use crate::stack::deeper;
use crate::stop::{Result, Stop};

const LONGEST_TOKEN: usize = 63;

/// The least double above zero is two to this power.
const LEAST_POWER: i32 = -1074;

const MISPLACED_DOT: &str = "a dot that is not before the last element";

impl Machine {
    /// The next top-level form, if there is one. An error is blamed on the line where the faulty
    /// part begins, and anything later on the line where the form does.
    pub(super) fn read(&mut self, source: &mut Source<'_>) -> Result<Option<Value>> {
        source.skip_blanks();
        let line = source.line();
        let form = self.read_form(source, 0)?;
        self.host.blame(line);
        Ok(form)
    }

    fn read_form(&mut self, source: &mut Source<'_>, depth: usize) -> Result<Option<Value>> {
        self.host.check_depth(depth)?;
        source.skip_blanks();
        self.host.blame(source.line());
        let Some(first) = source.peek() else { return Ok(None) };
        if !b"()'\"".contains(&first) {
            return self.read_token(source, depth).map(Some);
        }
        source.take();
        match first {
            b'(' => deeper(depth, |depth| self.read_list(source, depth)),
            b'\'' => deeper(depth, |depth| self.read_quoted(source, depth)),
            b'"' => self.read_string(source),
            _ => Err(self.read_error("stray ')'", depth > 1)),
        }
        .map(Some)
    }

    fn read_error(&mut self, message: &str, more_follows: bool) -> Box<Stop> {
        if more_follows {
            self.host.unspecified("where reading goes on after an error");
        }
        Stop::error(message)
    }

    fn read_list(&mut self, source: &mut Source<'_>, depth: usize) -> Result<Value> {
        let line = source.line();
        let mut items = Vec::new();
        let mut tail = None;
        loop {
            source.skip_blanks();
            if source.peek() == Some(b')') {
                source.take();
                break;
            }
            let is_dot = source.peek() == Some(b'.')
                && source.peek_second().is_none_or(|next| SYNTAX.delimits(next));
            if is_dot {
                source.take();
                source.skip_blanks();
            }
            let lacks_a_side = items.is_empty() || source.peek() == Some(b')');
            if tail.take().is_some() || (is_dot && lacks_a_side) {
                self.host.unspecified(MISPLACED_DOT);
            }
            let Some(item) = self.read_form(source, depth)? else {
                self.host.blame(line);
                return Err(Stop::error("unclosed list"));
            };
            if is_dot {
                tail = Some(item);
            } else {
                items.push(item);
            }
        }
        let list = self.heap.list(&items, tail.unwrap_or_default());
        if let Kind::Pair(pair) = list.kind()
            && source.is_numbered()
        {
            self.heap.lines.insert(pair, line);
        }
        Ok(list)
    }

    fn read_quoted(&mut self, source: &mut Source<'_>, depth: usize) -> Result<Value> {
        let line = source.line();
        let Some(form) = self.read_form(source, depth)? else {
            self.host.blame(line);
            return Err(Stop::error("stray '''"));
        };
        let quote = Kind::Symbol(self.heap.intern(self.host.name("quote").as_bytes())).value();
        Ok(self.heap.list(&[quote, form], Value::NIL))
    }

    fn read_string(&mut self, source: &mut Source<'_>) -> Result<Value> {
        let mut bytes = Vec::new();
        while let Some(byte) = source.take() {
            bytes.push(match byte {
                b'"' => return Ok(self.heap.string(bytes)),
                b'\\' => match source.take() {
                    Some(b'n') => b'\n',
                    Some(b'r') => b'\r',
                    Some(b't') => b'\t',
                    Some(other) => other,
                    None => break,
                },
                _ => byte,
            });
        }
        Err(Stop::error("unclosed string"))
    }

    fn read_token(&mut self, source: &mut Source<'_>, depth: usize) -> Result<Value> {
        let token = source.take_while(|byte| !SYNTAX.delimits(byte));
        if token.len() > LONGEST_TOKEN {
            let more_follows = depth > 0 || token.len() > LONGEST_TOKEN + 1;
            return Err(self.read_error("symbol too long", more_follows));
        }
        match token {
            b"." => self.host.unspecified(MISPLACED_DOT),
            [b'\x0b' | b'\x0c', ..] => {
                self.host.unspecified("a token that begins with a blank");
            }
            _ => {}
        }
        Ok(match str::from_utf8(token).ok().and_then(parse_number) {
            Some(number) => Kind::Number(self.rounded(number)).value(),
            None if token == self.host.name("nil").as_bytes() => Value::NIL,
            None => Kind::Symbol(self.heap.intern(token)).value(),
        })
    }
}

/// The number that C's `strtod` makes of the whole token, if it makes one.
fn parse_number(token: &str) -> Option<f64> {
    let unsigned = token.strip_prefix(['+', '-']).unwrap_or(token);
    let Some(hex) = unsigned.strip_prefix("0x").or_else(|| unsigned.strip_prefix("0X")) else {
        return token.parse().ok();
    };
    let magnitude = parse_hexadecimal(hex)?;
    Some(if token.starts_with('-') { -magnitude } else { magnitude })
}

/// Hexadecimal digits with an optional point, then an optional `p` and a power of two.
fn parse_hexadecimal(text: &str) -> Option<f64> {
    let (digits, power) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let unsigned_power = power.strip_prefix(['+', '-']).unwrap_or(power);
    if whole.len() + fraction.len() == 0 || !unsigned_power.bytes().all(|b| b.is_ascii_digit()) {
        return None;
    }
    // Read as a float, so that a power too large for an integer saturates.
    let mut power = power.parse::<f64>().ok()?.clamp(-2e3, 2e3) as i32 - 4 * fraction.len() as i32;
    let mut mantissa = 0_u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa * 16 + digit;
        } else {
            // Digits beyond 60 bits only break ties in rounding.
            mantissa |= u64::from(digit != 0);
            power += 4;
        }
    }
    // A tiny number has fewer than 53 bits, so the conversion below would round it twice. It is a
    // multiple of the least number, and that multiple is also its pattern of bits.
    let (wide, excess) = (u128::from(mantissa), (LEAST_POWER - power).clamp(0, 65));
    if excess > 0 && wide >> excess < 1 << f64::MANTISSA_DIGITS {
        let to_even = (1 << (excess - 1)) - 1 + ((wide >> excess) & 1);
        return Some(f64::from_bits(((wide + to_even) >> excess) as u64));
    }
    // In three parts, because two to the whole power may overflow where the product does not.
    let third = 2_f64.powi(power / 3);
    Some(mantissa as f64 * third * third * 2_f64.powi(power - power / 3 * 2))
}
