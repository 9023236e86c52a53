//! Arithmetic and ordering, on the floats `N` of either dialect.

use super::Machine;
use super::evaluation::Call;
use super::value::{Number, Value};
use crate::stop::Result;

pub(super) fn add<N: Number>(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    fold(machine, call, N::add)
}

pub(super) fn subtract<N: Number>(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    fold(machine, call, N::sub)
}

pub(super) fn multiply<N: Number>(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    fold(machine, call, N::mul)
}

pub(super) fn divide<N: Number>(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    fold(machine, call, N::div)
}

pub(super) fn less<N: Number>(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    compare(machine, call, N::lt)
}

pub(super) fn less_equal<N: Number>(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    compare(machine, call, N::le)
}

fn fold<N: Number>(
    machine: &mut Machine,
    call: &mut Call,
    apply: impl Fn(N, N) -> N,
) -> Result<Value> {
    let mut total = machine.next_number(call)?;
    while call.has_more() {
        total = apply(total, machine.next_number(call)?);
    }
    Ok(total.pack())
}

fn compare<N: Number>(
    machine: &mut Machine,
    call: &mut Call,
    holds: impl Fn(&N, &N) -> bool,
) -> Result<Value> {
    let left = machine.next_number(call)?;
    let right = machine.next_number(call)?;
    Ok(machine.boolean(holds(&left, &right)))
}

impl Machine {
    #[inline(always)]
    fn next_number<N: Number>(&mut self, call: &mut Call) -> Result<N> {
        match self.next_value(call)? {
            value if value.is_number() => Ok(N::unpack(value)),
            other => Err(self.wrong_type(self.variant.number_type, other)),
        }
    }
}
