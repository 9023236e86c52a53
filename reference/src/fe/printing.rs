//! Turning values into text.

use super::evaluation::Call;
use super::heap::Pair;
use super::value::{Kind, Value};
use super::{EXPANSION, Machine};
use crate::arena::Id;
use crate::stack::deeper;
use crate::stop::Result;

pub(super) fn print(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    while !call.rest.is_nil() {
        let value = machine.next_value(call)?;
        let text = machine.text(value)?;
        machine.host.write(&text)?;
        if !call.rest.is_nil() {
            machine.host.write(b" ")?;
        }
    }
    machine.host.write(b"\n")?;
    Ok(Value::NIL)
}

impl Machine {
    /// A value is written whole or not at all, for it may have no end.
    pub(super) fn text(&mut self, value: Value) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        self.render(value, 0, &mut text)?;
        Ok(text)
    }

    fn render(&mut self, value: Value, depth: usize, text: &mut Vec<u8>) -> Result<()> {
        self.host.check_depth(depth)?;
        self.host.check_text(text.len())?;
        match value.kind() {
            Kind::Nil => text.extend(self.host.name("nil").as_bytes()),
            Kind::Number(number) => text.extend(self.numeral(number).bytes()),
            Kind::Symbol(id) => text.extend(self.heap.names.spelling(id)),
            Kind::String(id) if depth == 0 => text.extend(&self.heap.strings[id]),
            Kind::String(id) => render_quoted(&self.heap.strings[id], text),
            Kind::Pair(id) if self.heap.pairs[id].car == EXPANSION => {
                self.host.unspecified("a call that expanded to an atom, seen as data");
                deeper(depth, |depth| self.render(self.heap.pairs[id].cdr, depth, text))?;
            }
            Kind::Pair(id) => self.render_list(b"(", id, depth, text)?,
            Kind::Function(id) | Kind::Macro(id) if self.variant.prints_source => {
                let opening = format!("({} ", self.host.name(self.type_name(value)));
                self.render_list(opening.as_bytes(), self.heap.closures[id].code, depth, text)?;
            }
            Kind::Primitive(_) if self.variant.prints_source => text.extend(b"[primitive]"),
            Kind::Function(id) | Kind::Macro(id) | Kind::Primitive(id) => {
                self.host.unspecified("how a function prints");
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
        for passed in depth.. {
            self.heap.check_cycle(passed)?;
            let Pair { car, cdr } = self.heap.pairs[pair];
            deeper(depth, |depth| self.render(car, depth, text))?;
            match cdr.kind() {
                Kind::Pair(next) => {
                    text.push(b' ');
                    pair = next;
                }
                Kind::Nil => break,
                _ => {
                    text.extend(b" . ");
                    deeper(depth, |depth| self.render(cdr, depth, text))?;
                    break;
                }
            }
        }
        text.push(b')');
        Ok(())
    }

    fn numeral(&mut self, number: f64) -> String {
        if number.is_nan() {
            self.host.unspecified("the sign of a printed NaN");
        }
        let fits = (i64::MIN as f64..-(i64::MIN as f64)).contains(&number);
        match self.variant.prints_integers && fits && number.fract() == 0.0 {
            true => (number as i64).to_string(),
            false => general_format(number),
        }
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
fn general_format(number: f64) -> String {
    fn trim(digits: &str) -> &str {
        if digits.contains('.') {
            digits.trim_end_matches('0').trim_end_matches('.')
        } else {
            digits
        }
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
