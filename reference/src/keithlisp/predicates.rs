//! Identity and negation.

use super::Machine;
use super::evaluation::Args;
use super::heap::Value;
use crate::stop::Result;

pub(super) fn eq(machine: &mut Machine, args: Args) -> Result<Value> {
    let [left, right] = machine.exactly(args)?;
    Ok(machine.boolean(left == right))
}

pub(super) fn not(machine: &mut Machine, args: Args) -> Result<Value> {
    let [value] = machine.exactly(args)?;
    Ok(machine.boolean(value.is_nil()))
}

impl Machine {
    pub(super) fn boolean(&self, holds: bool) -> Value {
        if holds { self.truth } else { Value::Nil }
    }
}
