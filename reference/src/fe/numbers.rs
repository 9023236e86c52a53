//! Arithmetic and ordering.

use super::Machine;
use super::evaluation::Call;
use super::value::Value;
use crate::stop::Result;

impl Machine {
    /// Rounding the double result of `+ - * /` on two singles gives exactly the single result.
    #[inline(always)]
    pub(super) fn narrow(&self, number: f64) -> f64 {
        if self.variant.single_precision { f64::from(number as f32) } else { number }
    }

    #[inline(always)]
    fn next_number(&mut self, call: &mut Call) -> Result<f64> {
        let value = self.next_value(call)?;
        value.as_number().ok_or_else(|| self.wrong_type(self.variant.number_type, value))
    }
}

pub(super) fn add(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    fold(machine, call, |a, b| a + b)
}

pub(super) fn subtract(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    fold(machine, call, |a, b| a - b)
}

pub(super) fn multiply(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    fold(machine, call, |a, b| a * b)
}

pub(super) fn divide(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    fold(machine, call, |a, b| a / b)
}

pub(super) fn less(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    compare(machine, call, |a, b| a < b)
}

pub(super) fn less_equal(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    compare(machine, call, |a, b| a <= b)
}

fn fold(machine: &mut Machine, call: &mut Call, apply: impl Fn(f64, f64) -> f64) -> Result<Value> {
    let mut total = machine.next_number(call)?;
    while call.has_more() {
        let operand = machine.next_number(call)?;
        total = machine.narrow(apply(total, operand));
    }
    Ok(Value::number(total))
}

fn compare(
    machine: &mut Machine,
    call: &mut Call,
    holds: impl Fn(f64, f64) -> bool,
) -> Result<Value> {
    let left = machine.next_number(call)?;
    let right = machine.next_number(call)?;
    Ok(machine.boolean(holds(left, right)))
}
