//! Arithmetic and ordering, on signed integers of 64 bits.

use super::Machine;
use super::evaluation::{Args, expected};
use super::heap::Value;
use crate::stop::{Result, Stop};

/// Gives `None` where there is no result.
type Operation = fn(i64, i64) -> Option<i64>;

impl Value {
    pub(super) fn as_integer(self) -> Result<i64> {
        let Self::Integer(integer) = self else { return Err(expected("an integer", self)) };
        Ok(integer)
    }
}

pub(super) fn add(machine: &mut Machine, args: Args) -> Result<Value> {
    fold(0, &machine.operands[args], i64::checked_add)
}

pub(super) fn subtract(machine: &mut Machine, args: Args) -> Result<Value> {
    invert_or_fold(machine, args, 0, i64::checked_sub)
}

pub(super) fn multiply(machine: &mut Machine, args: Args) -> Result<Value> {
    fold(1, &machine.operands[args], i64::checked_mul)
}

pub(super) fn divide(machine: &mut Machine, args: Args) -> Result<Value> {
    invert_or_fold(machine, args, 1, i64::checked_div)
}

pub(super) fn equal(machine: &mut Machine, args: Args) -> Result<Value> {
    compare(machine, args, i64::eq)
}

pub(super) fn less(machine: &mut Machine, args: Args) -> Result<Value> {
    compare(machine, args, i64::lt)
}

pub(super) fn greater(machine: &mut Machine, args: Args) -> Result<Value> {
    compare(machine, args, i64::gt)
}

pub(super) fn less_equal(machine: &mut Machine, args: Args) -> Result<Value> {
    compare(machine, args, i64::le)
}

pub(super) fn greater_equal(machine: &mut Machine, args: Args) -> Result<Value> {
    compare(machine, args, i64::ge)
}

fn fold(mut total: i64, operands: &[Value], apply: Operation) -> Result<Value> {
    for operand in operands {
        let operand = operand.as_integer()?;
        // Only a division can fail on a zero.
        let failure = if operand == 0 { "division by zero" } else { "integer overflow" };
        total = apply(total, operand).ok_or_else(|| Stop::error(failure))?;
    }
    Ok(Value::Integer(total))
}

/// A lone argument is applied to `identity`; otherwise the rest are applied to the first.
fn invert_or_fold(
    machine: &Machine,
    mut args: Args,
    identity: i64,
    apply: Operation,
) -> Result<Value> {
    let first = if args.len() == 1 { identity } else { machine.take(&mut args)?.as_integer()? };
    fold(first, &machine.operands[args], apply)
}

fn compare(machine: &Machine, mut args: Args, holds: fn(&i64, &i64) -> bool) -> Result<Value> {
    let (mut left, mut all_hold) = (machine.take(&mut args)?.as_integer()?, true);
    for operand in &machine.operands[args] {
        let right = operand.as_integer()?;
        all_hold &= holds(&left, &right);
        left = right;
    }
    Ok(machine.boolean(all_hold))
}
