//! Turning values into text.

use super::evaluation::Call;
use super::heap::Pair;
use super::value::{Kind, Value};
use super::variant::fits_64_bits;
use super::{EXPANSION, Machine};
use crate::arena::Id;
use crate::host::with_stack;
use crate::stop::Result;
use crate::{Limit, Note};

pub(super) fn print(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    while call.has_more() {
        let value = machine.next_value(call)?;
        machine.write(value)?;
        if call.has_more() {
            machine.host.write(b" ")?;
        }
    }
    machine.host.write(b"\n")?;
    Ok(Value::NIL)
}

impl Machine {
    /// Writes all of a value, or none of it if it has no end.
    pub(super) fn write(&mut self, value: Value) -> Result<()> {
        let mut text = Vec::new();
        self.render(value, 0, &mut text)?;
        self.host.write(&text)
    }

    fn render(&mut self, value: Value, depth: usize, text: &mut Vec<u8>) -> Result<()> {
        self.host.check_depth(depth)?;
        self.host.check_text(text.len())?;
        match value.kind() {
            Kind::Nil => text.extend(b"nil"),
            Kind::Number(number) => self.render_number(number, text),
            Kind::Symbol(id) => text.extend(&*self.heap.symbols[id as usize].name),
            Kind::String(id) if depth == 0 => text.extend(&self.heap.strings[id]),
            Kind::String(id) => render_quoted(&self.heap.strings[id], text),
            Kind::Pair(id) if self.heap.pairs[id].car == EXPANSION => {
                self.host.note(Note::Unspecified("a call that expanded to an atom, seen as data"));
                with_stack(depth, || self.render(self.heap.pairs[id].cdr, depth + 1, text))?;
            }
            Kind::Pair(id) => self.render_list(b"(", id, depth, text)?,
            Kind::Function(id) | Kind::Macro(id) if self.variant.prints_source => {
                let opening = format!("({} ", self.type_name(value));
                self.render_list(opening.as_bytes(), self.heap.closures[id].code, depth, text)?;
            }
            Kind::Primitive(_) if self.variant.prints_source => text.extend(b"[primitive]"),
            Kind::Function(id) | Kind::Macro(id) | Kind::Primitive(id) => {
                self.host.note(Note::Unspecified("how a function prints"));
                text.extend(format!("[{} {id:#x}]", self.type_name(value)).bytes());
            }
        }
        Ok(())
    }

    fn render_list(
        &mut self,
        opening: &[u8],
        mut pair: Id,
        depth: usize,
        text: &mut Vec<u8>,
    ) -> Result<()> {
        text.extend(opening);
        for count in depth.. {
            if self.heap.proves_cycle(count) {
                return Err(Limit::Cycle.into());
            }
            let Pair { car, cdr } = self.heap.pairs[pair];
            with_stack(depth, || self.render(car, depth + 1, text))?;
            match cdr.kind() {
                Kind::Pair(next) => {
                    text.push(b' ');
                    pair = next;
                }
                Kind::Nil => break,
                _ => {
                    text.extend(b" . ");
                    with_stack(depth, || self.render(cdr, depth + 1, text))?;
                    break;
                }
            }
        }
        text.push(b')');
        Ok(())
    }

    fn render_number(&mut self, number: f64, text: &mut Vec<u8>) {
        if number.is_nan() {
            self.host.note(Note::Unspecified("the sign of a printed NaN"));
        } else if !self.variant.single_precision && !fits_64_bits(number) {
            self.host.note(Note::Corner("print/beyond-64-bits"));
        }
        text.extend((self.variant.format_number)(number).bytes());
    }
}

fn render_quoted(string: &[u8], text: &mut Vec<u8>) {
    text.push(b'"');
    for &byte in string {
        if byte == b'"' {
            text.push(b'\\');
        }
        text.push(byte);
    }
    text.push(b'"');
}

/// C's `%.7g`: seven significant digits, no trailing zeros, and an exponent only when needed.
pub(super) fn general_format(number: f64) -> String {
    fn trim(digits: &str) -> &str {
        if digits.contains('.') {
            digits.trim_end_matches('0').trim_end_matches('.')
        } else {
            digits
        }
    }
    if number != 0.0 && number.fract() == 0.0 && number.abs() < 1e7 {
        return (number as i32).to_string();
    }
    let scientific = format!("{number:.6e}");
    let Some((digits, exponent)) = scientific.split_once('e') else {
        return scientific.to_lowercase();
    };
    match exponent.parse::<i32>().unwrap_or_default() {
        exponent @ -4..=6 => trim(&format!("{number:.*}", (6 - exponent) as usize)).to_owned(),
        exponent => format!("{}e{exponent:+03}", trim(digits)),
    }
}
