//! Arithmetic and ordering.

use super::Machine;
use super::evaluation::Call;
use super::value::{Kind, Value};
use crate::stop::Result;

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
    let holds = machine.next_number(call)? < machine.next_number(call)?;
    Ok(machine.boolean(holds))
}

pub(super) fn less_equal(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let holds = machine.next_number(call)? <= machine.next_number(call)?;
    Ok(machine.boolean(holds))
}

fn fold(machine: &mut Machine, call: &mut Call, apply: impl Fn(f64, f64) -> f64) -> Result<Value> {
    let mut total = machine.next_number(call)?;
    while !call.rest.is_nil() {
        let next = machine.next_number(call)?;
        total = machine.rounded(apply(total, next));
    }
    Ok(Kind::Number(total).value())
}

impl Machine {
    /// The nearest number that the dialect has. A double has more than twice the digits of a single, so
    /// one operation on singles comes out the same by way of doubles.
    pub(super) fn rounded(&self, number: f64) -> f64 {
        if self.variant.has_doubles { number } else { f64::from(number as f32) }
    }
}
