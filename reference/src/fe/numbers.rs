//! Arithmetic and ordering.

use super::Machine;
use super::evaluation::Args;
use super::value::Value;
use crate::stop::Result;

impl Machine {
    /// Rounding the double result of `+ - * /` on two singles gives exactly the single result.
    #[inline(always)]
    pub(super) fn narrow(&self, number: f64) -> f64 {
        if self.variant.single_precision { f64::from(number as f32) } else { number }
    }

    #[inline(always)]
    fn next_number(&mut self, args: &mut Args) -> Result<f64> {
        let value = self.next_value(args)?;
        value.as_number().ok_or_else(|| self.wrong_type(self.variant.number_type, value))
    }
}

pub(super) fn add(machine: &mut Machine, args: Args) -> Result<Value> {
    fold(machine, args, |a, b| a + b)
}

pub(super) fn subtract(machine: &mut Machine, args: Args) -> Result<Value> {
    fold(machine, args, |a, b| a - b)
}

pub(super) fn multiply(machine: &mut Machine, args: Args) -> Result<Value> {
    fold(machine, args, |a, b| a * b)
}

pub(super) fn divide(machine: &mut Machine, args: Args) -> Result<Value> {
    fold(machine, args, |a, b| a / b)
}

pub(super) fn less(machine: &mut Machine, args: Args) -> Result<Value> {
    compare(machine, args, |a, b| a < b)
}

pub(super) fn less_equal(machine: &mut Machine, args: Args) -> Result<Value> {
    compare(machine, args, |a, b| a <= b)
}

fn fold(machine: &mut Machine, mut args: Args, apply: impl Fn(f64, f64) -> f64) -> Result<Value> {
    let mut total = machine.next_number(&mut args)?;
    while args.any_left() {
        let operand = machine.next_number(&mut args)?;
        total = machine.narrow(apply(total, operand));
    }
    Ok(Value::number(total))
}

fn compare(
    machine: &mut Machine,
    mut args: Args,
    holds: impl Fn(f64, f64) -> bool,
) -> Result<Value> {
    let left = machine.next_number(&mut args)?;
    let right = machine.next_number(&mut args)?;
    Ok(machine.boolean(holds(left, right)))
}
