//! Searching and changing association lists.

use super::Machine;
use super::evaluation::{Args, expected, improper};
use super::heap::{Cons, Value};
use super::walk::Walk;
use crate::arena::Id;
use crate::stop::Result;

pub(super) fn assoc(machine: &mut Machine, args: Args) -> Result<Value> {
    let [alist, key] = machine.exactly(args)?;
    let link = machine.find_link(alist, |entry| entry.car == key)?;
    Ok(link.map_or(Value::Nil, |link| machine.heap.conses[link].car))
}

pub(super) fn rassoc(machine: &mut Machine, args: Args) -> Result<Value> {
    let [alist, value] = machine.exactly(args)?;
    let link = machine.find_link(alist, |entry| entry.cdr == value)?;
    Ok(link.map_or(Value::Nil, |link| machine.heap.conses[link].car))
}

pub(super) fn alist_put(machine: &mut Machine, args: Args) -> Result<Value> {
    let [alist, key, value] = machine.exactly(args)?;
    let link = machine.find_link(alist, |entry| entry.car == key)?;
    let entry = machine.heap.cons(key, value);
    let Some(link) = link else { return Ok(machine.heap.cons(entry, alist)) };
    machine.heap.set_car(link, entry);
    Ok(alist)
}

impl Machine {
    /// The link that holds the first entry that `matches`.
    fn find_link(&mut self, alist: Value, matches: impl Fn(&Cons) -> bool) -> Result<Option<Id>> {
        let mut walk = Walk::new(alist);
        while let Some(link) = walk.next(&self.heap, &mut self.host)? {
            match self.heap.conses[link].car {
                Value::Cons(entry) if matches(&self.heap.conses[entry]) => return Ok(Some(link)),
                Value::Cons(_) => {}
                other => return Err(expected("a cons as an entry", other)),
            }
        }
        if walk.rest.is_nil() { Ok(None) } else { Err(improper(alist)) }
    }
}
