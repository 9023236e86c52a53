//! Equality and order.

use std::cmp::Ordering;
use std::collections::HashSet;

use super::Machine;
use super::evaluation::exactly;
use super::value::Value;
use crate::arena::Id;
use crate::stop::{Result, Stop};

pub(super) fn equal(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    Ok(machine.are_equal(exactly(args)?)?.into())
}

pub(super) fn not_equal(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    Ok((!machine.are_equal(exactly(args)?)?).into())
}

pub(super) fn less(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    Ok(machine.order(exactly(args)?)?.is_some_and(Ordering::is_lt).into())
}

pub(super) fn greater(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    Ok(machine.order(exactly(args)?)?.is_some_and(Ordering::is_gt).into())
}

pub(super) fn less_equal(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    Ok(machine.order(exactly(args)?)?.is_some_and(Ordering::is_le).into())
}

pub(super) fn greater_equal(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    Ok(machine.order(exactly(args)?)?.is_some_and(Ordering::is_ge).into())
}

impl Machine {
    /// `None` if either is a NaN.
    fn order(&mut self, pair: [Value; 2]) -> Result<Option<Ordering>> {
        match pair {
            [a, b] if a.is_number() && b.is_number() => self.compare_numbers(a, b),
            [Value::String(a), Value::String(b)] => {
                self.host.spend(self.heap.strings[a].len() / 8)?;
                // The order of UTF-8 bytes is that of the code points.
                Ok(Some(self.heap.strings[a].cmp(&self.heap.strings[b])))
            }
            [a, b] => Err(Stop::error(format!("cannot order {} and {}", a.kind(), b.kind()))),
        }
    }

    /// Takes each pair of sequences once, because sharing can repeat one exponentially often.
    fn are_equal(&mut self, pair: [Value; 2]) -> Result<bool> {
        let mut pending = Vec::new();
        if !self.may_be_equal(pair, &mut pending)? {
            return Ok(false);
        }
        if pending.is_empty() {
            return Ok(true);
        }
        let mut seen = HashSet::new();
        while let Some(ids) = pending.pop() {
            if ids[0] == ids[1] || !seen.insert(ids) {
                continue;
            }
            self.host.check_memory((seen.len() + pending.len()) * size_of_val(&ids))?;
            let [left, right] = ids.map(|id| self.heap.items(id));
            for (&a, &b) in left.iter().zip(right.iter()) {
                self.host.step()?;
                if !self.may_be_equal([a, b], &mut pending)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Compares all but the elements of sequences, which it leaves in `pending`.
    fn may_be_equal(&mut self, pair: [Value; 2], pending: &mut Vec<[Id; 2]>) -> Result<bool> {
        Ok(match pair {
            [Value::Vector(a), Value::Vector(b)]
            | [Value::Call(a), Value::Call(b)]
            | [Value::Quoted(a), Value::Quoted(b)] => {
                pending.push([a, b]);
                self.heap.sequences[a].items.len() == self.heap.sequences[b].items.len()
            }
            [Value::String(_), Value::String(_)] => self.order(pair)? == Some(Ordering::Equal),
            [a, b] if a.is_number() && b.is_number() => self.order(pair)? == Some(Ordering::Equal),
            [a, b] => a == b,
        })
    }
}
