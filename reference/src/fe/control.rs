//! Branching, sequencing and looping.

use super::Machine;
use super::evaluation::Call;
use super::value::Value;
use crate::stop::{Result, Stop};

pub(super) fn r#if(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    while !call.rest.is_nil() {
        let test = machine.next_value(call)?;
        if call.rest.is_nil() {
            return Ok(test);
        }
        if !test.is_nil() {
            return machine.next_value(call);
        }
        machine.next_form(call)?;
    }
    Ok(Value::NIL)
}

pub(super) fn and(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    while !call.rest.is_nil() {
        let value = machine.next_value(call)?;
        if value.is_nil() || call.rest.is_nil() {
            return Ok(value);
        }
    }
    Ok(Value::NIL)
}

pub(super) fn or(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    while !call.rest.is_nil() {
        let value = machine.next_value(call)?;
        if !value.is_nil() {
            return Ok(value);
        }
    }
    Ok(Value::NIL)
}

pub(super) fn r#do(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    machine.eval_body(call.rest, call.scope.env)
}

pub(super) fn r#while(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let test = machine.next_form(call)?;
    while !machine.eval_operand(test, call.scope.env)?.is_nil() {
        machine.step()?;
        machine.eval_body(call.rest, call.scope.env)?;
    }
    Ok(Value::NIL)
}

pub(super) fn assert(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    if machine.next_value(call)?.is_nil() {
        Err(Stop::error("assertion failure"))
    } else {
        Ok(Value::NIL)
    }
}
