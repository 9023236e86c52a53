//! Building, reading and changing pairs.

use super::Machine;
use super::evaluation::Call;
use super::heap::Pair;
use super::value::Value;
use crate::stop::Result;

impl Machine {
    /// Both halves of a pair. Those of `nil` are `nil`.
    #[inline]
    pub(super) fn open(&self, list: Value) -> Result<Pair> {
        match self.heap.pair(list) {
            Some(pair) => Ok(pair),
            None if list.is_nil() => Ok(Pair::default()),
            None => Err(self.wrong_type("pair", list)),
        }
    }
}

pub(super) fn cons(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    call.kept = machine.next_value(call)?;
    let cdr = machine.next_value(call)?;
    Ok(machine.heap.cons(call.kept, cdr))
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
    store(machine, call, |pair| &mut pair.car)
}

pub(super) fn setcdr(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    store(machine, call, |pair| &mut pair.cdr)
}

fn store(
    machine: &mut Machine,
    call: &mut Call,
    half: impl Fn(&mut Pair) -> &mut Value,
) -> Result<Value> {
    call.kept = machine.next_value(call)?;
    let pair = call.kept.as_pair().ok_or_else(|| machine.wrong_type("pair", call.kept))?;
    let value = machine.next_value(call)?;
    *half(&mut machine.heap.pairs[pair]) = value;
    Ok(Value::NIL)
}

pub(super) fn list(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let mut last = None;
    call.kept = Value::NIL;
    while call.has_more() {
        let item = machine.next_value(call)?;
        let pair = machine.heap.cons(item, Value::NIL);
        match last.replace(pair.id()) {
            Some(last) => machine.heap.pairs[last].cdr = pair,
            None => call.kept = pair,
        }
    }
    Ok(call.kept)
}
