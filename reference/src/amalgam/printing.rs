//! Turning values into text, and ending the program.

use num_bigint::BigInt;

use super::Machine;
use super::evaluation::{exactly, wrong_count, wrong_type};
use super::value::Value;
use crate::arena::Id;
use crate::stack::deeper;
use crate::stop::{Result, Stop};

pub(super) fn print(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [value] = exactly(args)?;
    machine.write_line(value)?;
    Ok(value)
}

pub(super) fn putstrln(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [value] = exactly(args)?;
    let Value::String(id) = value else { return Err(wrong_type("a string", value)) };
    machine.host.write_line(&machine.heap.strings[id])?;
    Ok(value)
}

pub(super) fn exit(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let status = match *args {
        [] => 0,
        [Value::Integer(status @ 0..=255)] => status as i32,
        [other] => {
            machine.host.unspecified("an exit status that is not an integer from 0 to 255");
            let Value::Integer(status) = other else {
                return Err(wrong_type("a small integer", other));
            };
            // The system would keep no more than the low byte.
            i32::from(status as u8)
        }
        _ => return Err(wrong_count("0 or 1", args)),
    };
    machine.host.write_line(b"Goodbye.")?;
    Err(Box::new(Stop::Exit(status)))
}

impl Machine {
    /// Writes all of a value, or none of it if it is too large.
    pub(super) fn write_line(&mut self, value: Value) -> Result<()> {
        let text = self.text(value)?;
        self.host.write_line(&text)
    }

    pub(super) fn text(&mut self, value: Value) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        self.render(value, 0, &mut text)?;
        Ok(text)
    }

    fn render(&mut self, value: Value, depth: usize, text: &mut Vec<u8>) -> Result<()> {
        self.host.step()?;
        let names = &self.heap.names;
        match value {
            Value::Integer(small) => text.extend(small.to_string().as_bytes()),
            Value::BigInteger(id) => self.render_integer(&self.heap.integers[id].clone(), text)?,
            Value::Fraction(id) => self.render_fraction(id, text)?,
            Value::Float(float) => text.extend(float_text(float).as_bytes()),
            Value::String(id) => text.extend([b"\"", &*self.heap.strings[id], b"\""].concat()),
            Value::Atom(name) => text.extend([b":", names.spelling(name)].concat()),
            Value::Symbol(name) | Value::BuiltIn(name) => text.extend(names.spelling(name)),
            Value::Function(id) => text.extend(names.spelling(self.heap.functions[id].name)),
            Value::Vector(id) => self.render_sequence(["[", "]"], id, depth, text)?,
            Value::Call(id) => self.render_sequence(["(", ")"], id, depth, text)?,
            Value::Quoted(id) => self.render_sequence(["'", ""], id, depth, text)?,
        }
        self.host.check_text(text.len())
    }

    fn render_sequence(
        &mut self,
        [opener, closer]: [&str; 2],
        sequence: Id,
        depth: usize,
        text: &mut Vec<u8>,
    ) -> Result<()> {
        self.host.check_depth(depth)?;
        text.extend(opener.as_bytes());
        for (index, &item) in self.heap.items(sequence).iter().enumerate() {
            if index > 0 {
                text.push(b' ');
            }
            deeper(depth, |depth| self.render(item, depth, text))?;
        }
        text.extend(closer.as_bytes());
        Ok(())
    }

    fn render_fraction(&mut self, fraction: Id, text: &mut Vec<u8>) -> Result<()> {
        let fraction = self.heap.fractions[fraction].clone();
        self.render_integer(fraction.numer(), text)?;
        if !fraction.is_integer() {
            text.push(b'/');
            self.render_integer(fraction.denom(), text)?;
        }
        Ok(())
    }

    fn render_integer(&mut self, integer: &BigInt, text: &mut Vec<u8>) -> Result<()> {
        let numeral = integer.to_string();
        text.extend(numeral.as_bytes());
        self.convert_digits(numeral.len())
    }
}

/// A float as Python's `repr` writes it.
fn float_text(float: f64) -> String {
    if !float.is_finite() {
        return float.to_string().to_lowercase();
    }
    let sign = if float.is_sign_negative() { "-" } else { "" };
    let (digits, exponent) = shortest_digits(float.abs());
    let point = exponent.unsigned_abs() as usize + 1;
    match exponent {
        -4..0 => format!("{sign}0.{}{digits}", "0".repeat(point - 2)),
        0..16 if digits.len() <= point => format!("{sign}{digits:0<point$}.0"),
        0..16 => format!("{sign}{}.{}", &digits[..point], &digits[point..]),
        _ if digits.len() == 1 => format!("{sign}{digits}e{exponent:+03}"),
        _ => format!("{sign}{}.{}e{exponent:+03}", &digits[..1], &digits[1..]),
    }
}

/// The fewest digits that read back as `size`, and the power of ten of the first.
fn shortest_digits(size: f64) -> (String, i32) {
    let split = |text: &str| {
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        (mantissa.replace('.', ""), exponent.parse().unwrap_or_default())
    };
    let shortest = split(&format!("{size:e}"));
    // Between two that are equally near, Rust takes the greater and Python the even one.
    let even = format!("{size:.*e}", shortest.0.len() - 1);
    if even.parse() == Ok(size) { split(&even) } else { shortest }
}
