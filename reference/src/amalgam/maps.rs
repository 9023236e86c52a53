//! Vectors that are read as maps from atoms to values.

use std::collections::HashMap;
use std::rc::Rc;

use super::Machine;
use super::evaluation::exactly;
use super::value::Value;
use crate::arena::Id;
use crate::stop::{Result, Stop};

pub(super) fn is_map(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [vector] = exactly(args)?;
    let items = machine.elements(vector)?;
    Ok(machine.is_map(&items)?.into())
}

pub(super) fn map_in(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [map, key] = exactly(args)?;
    Ok(find(&machine.map(map)?, machine.key(key)?).is_some().into())
}

pub(super) fn map_at(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [map, key] = exactly(args)?;
    let (items, key) = (machine.map(map)?, machine.key(key)?);
    let missing = || format!("the map has no key `:{}`", machine.heap.names.text(key));
    find(&items, key).ok_or_else(|| Stop::error(missing()))
}

pub(super) fn map_up(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [map, key, value] = exactly(args)?;
    let (items, key) = (machine.map(map)?, machine.key(key)?);
    let mut updated = Vec::new();
    let mut places = HashMap::new();
    for (key, value) in entries(&items).chain([(key, value)]) {
        machine.host.step()?;
        let place = *places.entry(key).or_insert_with(|| {
            updated.extend([Value::Atom(key), value]);
            updated.len() - 1
        });
        updated[place] = value;
    }
    machine.vector(&updated)
}

/// The value of the last entry for `key`.
fn find(map: &[Value], key: Id) -> Option<Value> {
    entries(map).rfind(|&(found, _)| found == key).map(|(_, value)| value)
}

fn entries(map: &[Value]) -> impl DoubleEndedIterator<Item = (Id, Value)> {
    map.chunks(2).filter_map(entry)
}

fn entry(pair: &[Value]) -> Option<(Id, Value)> {
    if let [Value::Atom(key), value] = *pair { Some((key, value)) } else { None }
}

impl Machine {
    fn is_map(&mut self, items: &[Value]) -> Result<bool> {
        let covered = 2 * items.chunks(2).map_while(entry).count();
        self.host.spend(covered)?;
        Ok(!items.is_empty() && covered == items.len())
    }

    fn map(&mut self, map: Value) -> Result<Rc<[Value]>> {
        let items = self.elements(map)?;
        if self.is_map(&items)? { Ok(items) } else { Err(Stop::error("the vector is not a map")) }
    }

    fn key(&mut self, key: Value) -> Result<Id> {
        match key {
            Value::Atom(name) => Ok(name),
            other => Err(self.lookalike("an atom", other)),
        }
    }
}
