//! Branching, sequencing and looping.

use super::Machine;
use super::evaluation::{Call, Position};
use super::value::Value;
use crate::Note;
use crate::stop::{Result, Stop};

pub(super) fn r#if(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    while call.has_more() {
        let test = machine.next_value(call)?;
        if !call.has_more() {
            return Ok(test);
        }
        if !test.is_nil() {
            return machine.next_value(call);
        }
        if call.rest.as_pair().is_none() {
            machine.host.note(Note::Corner("if/dotted-branch"));
        }
        machine.next_form(call)?;
    }
    Ok(Value::NIL)
}

pub(super) fn and(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    evaluate_until(machine, call, Value::is_nil)
}

pub(super) fn or(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    evaluate_until(machine, call, |value| !value.is_nil())
}

fn evaluate_until(
    machine: &mut Machine,
    call: &mut Call,
    decides: impl Fn(Value) -> bool,
) -> Result<Value> {
    while call.has_more() {
        let value = machine.next_value(call)?;
        if decides(value) || !call.has_more() {
            return Ok(value);
        }
    }
    Ok(Value::NIL)
}

pub(super) fn r#do(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    machine.eval_body(call)
}

pub(super) fn r#while(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    call.kept = machine.next_form(call)?;
    let (body, env) = (call.rest, call.env.get());
    machine.held.push(body);
    while !machine.eval(call.kept, call, Position::Operand)?.is_nil() {
        machine.step(call)?;
        machine.eval_body(call)?;
        (call.rest, call.env) = (body, env.into());
    }
    machine.held.pop();
    Ok(Value::NIL)
}

pub(super) fn assert(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    match machine.next_value(call)? {
        Value::NIL => Err(Stop::error("assertion failure")),
        _ => Ok(Value::NIL),
    }
}
