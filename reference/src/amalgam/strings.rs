//! Joining strings.

use super::Machine;
use super::evaluation::wrong_type;
use super::heap::Size;
use super::value::Value;
use crate::stop::Result;

pub(super) fn concat(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let mut joined = Vec::new();
    for &arg in args {
        match arg {
            Value::String(id) => joined.extend_from_slice(&machine.heap.strings[id]),
            Value::Atom(_) | Value::Symbol(_) => return Err(machine.lookalike("a string", arg)),
            _ => return Err(wrong_type("a string", arg)),
        }
        Size::STRING.check(joined.len())?;
    }
    machine.host.spend(joined.len() / 8)?;
    machine.heap.string(joined)
}
