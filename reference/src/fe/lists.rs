//! Building, reading and changing pairs.

use super::Machine;
use super::evaluation::Call;
use super::heap::Pair;
use super::value::{Kind, Value};
use crate::arena::Id;
use crate::stop::Result;

pub(super) fn cons(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let (car, cdr) = (machine.next_value(call)?, machine.next_value(call)?);
    Ok(machine.heap.cons(car, cdr))
}

pub(super) fn car(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let list = machine.next_value(call)?;
    Ok(machine.open(list)?.car)
}

pub(super) fn cdr(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let list = machine.next_value(call)?;
    Ok(machine.open(list)?.cdr)
}

pub(super) fn setcar(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let pair = machine.next_pair(call)?;
    machine.heap.pairs[pair].car = machine.next_value(call)?;
    Ok(Value::NIL)
}

pub(super) fn setcdr(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let pair = machine.next_pair(call)?;
    machine.heap.pairs[pair].cdr = machine.next_value(call)?;
    Ok(Value::NIL)
}

pub(super) fn list(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    machine.remaining_values(call)
}

impl Machine {
    /// Both halves of a pair. Those of `nil` are `nil`.
    pub(super) fn open(&self, list: Value) -> Result<Pair> {
        match self.heap.pair(list) {
            Some(pair) => Ok(pair),
            None if list.is_nil() => Ok(Pair::default()),
            None => Err(self.wrong_type("pair", list)),
        }
    }

    fn next_pair(&mut self, call: &mut Call) -> Result<Id> {
        match self.next_value(call)?.kind() {
            Kind::Pair(pair) => Ok(pair),
            other => Err(self.wrong_type("pair", other.value())),
        }
    }
}
