//! Truth, equality and the test for pairs.

use super::Machine;
use super::evaluation::Call;
use super::value::{Kind, Value};
use crate::stop::Result;

impl Machine {
    pub(super) fn boolean(&self, holds: bool) -> Value {
        if holds { self.truth } else { Value::NIL }
    }
}

pub(super) fn not(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let value = machine.next_value(call)?;
    Ok(machine.boolean(value.is_nil()))
}

pub(super) fn atom(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let value = machine.next_value(call)?;
    Ok(machine.boolean(!matches!(value.kind(), Kind::Pair(_))))
}

pub(super) fn is(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let (left, right) = (machine.next_value(call)?, machine.next_value(call)?);
    let same = match (left.kind(), right.kind()) {
        (Kind::Number(a), Kind::Number(b)) => {
            if a.is_nan() && b.is_nan() {
                machine.host.unspecified("whether a NaN is itself");
            }
            (machine.variant.same_number)(a, b)
        }
        (Kind::String(a), Kind::String(b)) => machine.heap.strings[a] == machine.heap.strings[b],
        _ => left == right,
    };
    Ok(machine.boolean(same))
}
