//! Turning values into text.

use super::Machine;
use super::evaluation::Args;
use super::heap::Value;
use super::reading::ESCAPES;
use super::walk::Walk;
use crate::Limit;
use crate::stack::deeper;
use crate::stop::Result;

pub(super) fn print(machine: &mut Machine, args: Args) -> Result<Value> {
    let [value] = machine.exactly(args)?;
    machine.write_line(value)?;
    Ok(value)
}

impl Machine {
    /// Writes all of a value, or none of it if it has no end.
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
        self.host.check_depth(depth)?;
        match value {
            Value::Nil => text.extend(self.host.name("nil").as_bytes()),
            Value::Integer(integer) => text.extend(integer.to_string().bytes()),
            Value::Symbol(id) => text.extend(self.heap.names.spelling(id)),
            Value::String(id) => render_string(&self.heap.strings[id], text),
            Value::Cons(_) => deeper(depth, |depth| self.render_list(value, depth, text))?,
            Value::Function(_) => self.render_definition(b"#<function>", text),
            Value::Macro(_) => self.render_definition(b"#<macro>", text),
            Value::Primitive(_) => self.render_definition(b"#<primitive>", text),
        }
        self.host.check_text(text.len())
    }

    fn render_list(&mut self, list: Value, depth: usize, text: &mut Vec<u8>) -> Result<()> {
        if self.heap.proves_cycle(depth) {
            self.host.unspecified("how a cyclic list prints");
            return Err(Limit::Cycle.into());
        }
        let mut walk = Walk::new(list);
        while let Some(link) = self.next_link(&mut walk)? {
            text.push(if walk.passed == 1 { b'(' } else { b' ' });
            self.render(self.heap.conses[link].car, depth, text)?;
        }
        if !walk.rest.is_nil() {
            text.extend(b" . ");
            self.render(walk.rest, depth, text)?;
        }
        text.push(b')');
        Ok(())
    }

    fn render_definition(&mut self, shown: &[u8], text: &mut Vec<u8>) {
        self.host.unspecified("how a definition prints");
        text.extend(shown);
    }
}

fn render_string(string: &[u8], text: &mut Vec<u8>) {
    text.push(b'"');
    for &byte in string {
        match ESCAPES.iter().find(|&&(_, meant)| meant == byte) {
            Some(&(letter, _)) => text.extend([b'\\', letter]),
            None => text.push(byte),
        }
    }
    text.push(b'"');
}
