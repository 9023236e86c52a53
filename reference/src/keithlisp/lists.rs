//! Building, reading and changing conses and lists.

use super::Machine;
use super::evaluation::{Args, expected, improper};
use super::heap::{Cons, Value};
use super::walk::Walk;
use crate::arena::Id;
use crate::stop::Result;

pub(super) fn cons(machine: &mut Machine, args: Args) -> Result<Value> {
    let [car, cdr] = machine.exactly(args)?;
    Ok(machine.heap.cons(car, cdr))
}

pub(super) fn list(machine: &mut Machine, args: Args) -> Result<Value> {
    Ok(machine.heap.list(&machine.operands[args], Value::Nil))
}

pub(super) fn car(machine: &mut Machine, args: Args) -> Result<Value> {
    let [value] = machine.exactly(args)?;
    Ok(machine.open(value).car)
}

pub(super) fn cdr(machine: &mut Machine, args: Args) -> Result<Value> {
    let [value] = machine.exactly(args)?;
    Ok(machine.open(value).cdr)
}

pub(super) fn rplaca(machine: &mut Machine, args: Args) -> Result<Value> {
    let [target, value] = machine.exactly(args)?;
    let cons = machine.as_cons(target)?;
    machine.heap.set_car(cons, value);
    Ok(target)
}

pub(super) fn rplacd(machine: &mut Machine, args: Args) -> Result<Value> {
    let [target, value] = machine.exactly(args)?;
    let cons = machine.as_cons(target)?;
    machine.heap.set_cdr(cons, value);
    Ok(target)
}

pub(super) fn length(machine: &mut Machine, args: Args) -> Result<Value> {
    let [list] = machine.exactly(args)?;
    Ok(machine.proper_length(list)?.map_or(Value::Nil, Value::Integer))
}

pub(super) fn nth(machine: &mut Machine, args: Args) -> Result<Value> {
    let [index, list] = machine.exactly(args)?;
    Ok(machine.cons_at(index, list)?.car)
}

pub(super) fn nthcdr(machine: &mut Machine, args: Args) -> Result<Value> {
    let [index, list] = machine.exactly(args)?;
    Ok(machine.cons_at(index, list)?.cdr)
}

pub(super) fn append(machine: &mut Machine, args: Args) -> Result<Value> {
    let first = machine.operands.len();
    for place in args {
        let end = machine.spread(machine.operands[place])?.end;
        // One call can multiply the heap, so the collector would notice too late.
        machine.host.check_memory((end - first) * size_of::<Cons>())?;
    }
    Ok(machine.heap.list(&machine.operands[first..], Value::Nil))
}

pub(super) fn push(machine: &mut Machine, args: Args) -> Result<Value> {
    match machine.exactly(args)? {
        [list @ (Value::Nil | Value::Cons(_)), item] => Ok(machine.heap.cons(item, list)),
        [other, _] => Err(expected("a list", other)),
    }
}

impl Machine {
    /// The next link of a list whose order the program can observe.
    pub(super) fn next_link(&mut self, walk: &mut Walk) -> Result<Option<Id>> {
        Ok(walk.next(&self.heap, &mut self.host)?.inspect(|&link| self.observe(link)))
    }

    pub(super) fn observe(&mut self, cons: Id) {
        if self.heap.conses[cons].lists_primitive {
            self.host.unspecified("the order and number of the primitives");
        }
    }

    /// Both halves of a cons. Those of anything else are `nil`.
    fn open(&mut self, value: Value) -> Cons {
        let Value::Cons(cons) = value else { return Cons::default() };
        self.observe(cons);
        self.heap.conses[cons]
    }

    fn as_cons(&mut self, value: Value) -> Result<Id> {
        let Value::Cons(cons) = value else { return Err(expected("a cons", value)) };
        self.observe(cons);
        Ok(cons)
    }

    fn proper_length(&mut self, list: Value) -> Result<Option<i64>> {
        let mut walk = Walk::new(list);
        while self.next_link(&mut walk)?.is_some() {}
        Ok(walk.rest.is_nil().then_some(walk.passed as i64))
    }

    /// The cons at `index`. Outside the list, both halves are `nil`.
    fn cons_at(&mut self, index: Value, list: Value) -> Result<Cons> {
        let mut index = index.as_integer()?;
        if index < 0 {
            index += self.proper_length(list)?.ok_or_else(|| improper(list))?;
        }
        let Ok(index) = u64::try_from(index) else { return Ok(Cons::default()) };
        let rest = self.skip(index, list)?;
        Ok(self.open(rest))
    }

    fn skip(&mut self, mut count: u64, list: Value) -> Result<Value> {
        let mut walk = Walk::new(list);
        while count > 0 && self.next_link(&mut walk)?.is_some() {
            count -= 1;
            if let Some(lap) = walk.lap() {
                // Whole laps of a cycle lead nowhere, and there may be 2^63 of them.
                (count, walk) = (count % lap, Walk::new(walk.rest));
            }
        }
        Ok(walk.rest)
    }
}
