//! Building, reading and changing pairs.

use super::Machine;
use super::evaluation::Args;
use super::heap::Pair;
use super::value::Value;
use crate::stop::Result;

impl Machine {
    /// Both halves of a pair. Those of `nil` are `nil`.
    #[inline]
    pub(super) fn open(&self, list: Value) -> Result<Pair> {
        match list.as_pair() {
            Some(pair) => Ok(self.heap.pairs[pair]),
            None if list.is_nil() => Ok(Pair::default()),
            None => Err(self.wrong_type("pair", list)),
        }
    }
}

pub(super) fn cons(machine: &mut Machine, mut args: Args) -> Result<Value> {
    let car = machine.next_value(&mut args)?;
    let cdr = machine.next_value_keeping(car, &mut args)?;
    Ok(machine.heap.cons(car, cdr))
}

pub(super) fn car(machine: &mut Machine, mut args: Args) -> Result<Value> {
    let list = machine.next_value(&mut args)?;
    Ok(machine.open(list)?.car)
}

pub(super) fn cdr(machine: &mut Machine, mut args: Args) -> Result<Value> {
    let list = machine.next_value(&mut args)?;
    Ok(machine.open(list)?.cdr)
}

pub(super) fn setcar(machine: &mut Machine, args: Args) -> Result<Value> {
    store(machine, args, |pair| &mut pair.car)
}

pub(super) fn setcdr(machine: &mut Machine, args: Args) -> Result<Value> {
    store(machine, args, |pair| &mut pair.cdr)
}

fn store(
    machine: &mut Machine,
    mut args: Args,
    half: impl Fn(&mut Pair) -> &mut Value,
) -> Result<Value> {
    let target = machine.next_value(&mut args)?;
    let pair = target.as_pair().ok_or_else(|| machine.wrong_type("pair", target))?;
    let value = machine.next_value_keeping(target, &mut args)?;
    *half(&mut machine.heap.pairs[pair]) = value;
    Ok(Value::NIL)
}

pub(super) fn list(machine: &mut Machine, args: Args) -> Result<Value> {
    let first = machine.hold_values(args)?;
    let list = machine.heap.list(&machine.held[first..], Value::NIL);
    machine.held.truncate(first);
    Ok(list)
}
