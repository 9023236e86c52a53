//! Taking vectors apart and making new ones.

use std::rc::Rc;

use num_traits::Signed;

use super::Machine;
use super::evaluation::{exactly, wrong_count, wrong_type};
use super::heap::Size;
use super::value::Value;
use crate::arena::Id;
use crate::stop::{Result, Stop};

pub(super) fn len(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [vector] = exactly(args)?;
    Ok(Value::Integer(machine.elements(vector)?.len() as i64))
}

pub(super) fn at(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [index, vector] = exactly(args)?;
    let items = machine.elements(vector)?;
    Ok(items[machine.position(index, items.len())?])
}

pub(super) fn remove(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [index, vector] = exactly(args)?;
    let items = machine.elements(vector)?;
    let position = machine.position(index, items.len())?;
    machine.vector(&[&items[..position], &items[position + 1..]].concat())
}

pub(super) fn slice(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [vector, start, stop, step] = match *args {
        [vector, start, stop] => [vector, start, stop, Value::Integer(1)],
        _ => exactly(args).map_err(|_| wrong_count("3 or 4", args))?,
    };
    let items = machine.elements(vector)?;
    let (start, stop, step) = (machine.index(start)?, machine.index(stop)?, machine.index(step)?);
    let length = items.len() as i64;
    let stride = usize::try_from(step.unsigned_abs()).unwrap_or(usize::MAX);
    // Going backwards, a bound names the gap after its element and not the one before.
    let gap = |bound: i64| {
        from_start(bound, length).saturating_add(i64::from(step.is_negative())).clamp(0, length)
            as usize
    };
    let between = |low: i64, high: i64| items.get(gap(low)..gap(high)).unwrap_or_default().iter();
    let taken: Vec<Value> = match step {
        0 => return Err(Stop::error("the step of a slice cannot be zero")),
        1.. => between(start, stop).step_by(stride).copied().collect(),
        _ => between(stop, start).rev().step_by(stride).copied().collect(),
    };
    machine.vector(&taken)
}

pub(super) fn cons(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [item, vector] = exactly(args)?;
    let items = machine.elements(vector)?;
    machine.vector(&[&[item], &*items].concat())
}

pub(super) fn snoc(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [vector, item] = exactly(args)?;
    let items = machine.elements(vector)?;
    machine.vector(&[&*items, &[item]].concat())
}

pub(super) fn merge(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let mut merged = Vec::new();
    for &vector in args {
        merged.extend_from_slice(&machine.elements(vector)?);
        Size::VECTOR.check(merged.len())?;
    }
    machine.vector(&merged)
}

impl Machine {
    pub(super) fn vector(&mut self, items: &[Value]) -> Result<Value> {
        self.host.spend(items.len())?;
        self.heap.sequence(items, None).map(Value::Vector)
    }

    pub(super) fn vector_id(&mut self, vector: Value) -> Result<Id> {
        match vector {
            Value::Vector(id) => Ok(id),
            Value::Call(_) => Err(self.lookalike("a vector", vector)),
            _ => Err(wrong_type("a vector", vector)),
        }
    }

    pub(super) fn elements(&mut self, vector: Value) -> Result<Rc<[Value]>> {
        self.vector_id(vector).map(|id| self.heap.items(id))
    }

    /// The elements of a vector of two.
    pub(super) fn as_pair(&self, value: Value) -> Option<[Value; 2]> {
        let Value::Vector(id) = value else { return None };
        (*self.heap.sequences[id].items).try_into().ok()
    }

    /// An integer, or the nearest small one: both are far beyond the end of any vector.
    fn index(&self, index: Value) -> Result<i64> {
        match index {
            Value::Integer(small) => Ok(small),
            Value::BigInteger(id) if self.heap.integers[id].is_negative() => Ok(i64::MIN),
            Value::BigInteger(_) => Ok(i64::MAX),
            _ => Err(wrong_type("an integer", index)),
        }
    }

    fn position(&self, index: Value, length: usize) -> Result<usize> {
        let position = usize::try_from(from_start(self.index(index)?, length as i64)).ok();
        position.filter(|&at| at < length).ok_or_else(|| Stop::error("index out of range"))
    }
}

/// A negative index counts from the end.
fn from_start(index: i64, length: i64) -> i64 {
    if index < 0 { index + length } else { index }
}
