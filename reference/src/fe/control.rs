//! Branching, sequencing and looping.

use super::Machine;
use super::evaluation::{Args, Position};
use super::value::Value;
use crate::Note;
use crate::stop::{Result, Stop};

pub(super) fn r#if(machine: &mut Machine, mut args: Args) -> Result<Value> {
    while args.any_left() {
        let test = machine.next_value(&mut args)?;
        if !args.any_left() {
            return Ok(test);
        }
        if !test.is_nil() {
            return machine.next_value(&mut args);
        }
        if args.rest.as_pair().is_none() {
            machine.host.note(Note::Corner("if/dotted-branch"));
        }
        machine.next_form(&mut args)?;
    }
    Ok(Value::NIL)
}

pub(super) fn and(machine: &mut Machine, args: Args) -> Result<Value> {
    evaluate_until(machine, args, Value::is_nil)
}

pub(super) fn or(machine: &mut Machine, args: Args) -> Result<Value> {
    evaluate_until(machine, args, |value| !value.is_nil())
}

fn evaluate_until(
    machine: &mut Machine,
    mut args: Args,
    decides: impl Fn(Value) -> bool,
) -> Result<Value> {
    while args.any_left() {
        let value = machine.next_value(&mut args)?;
        if decides(value) || !args.any_left() {
            return Ok(value);
        }
    }
    Ok(Value::NIL)
}

pub(super) fn r#do(machine: &mut Machine, args: Args) -> Result<Value> {
    machine.eval_body(args)
}

pub(super) fn r#while(machine: &mut Machine, mut args: Args) -> Result<Value> {
    let test = machine.next_form(&mut args)?;
    let base = machine.held.len();
    machine.held.extend([test, args.rest]);
    while !machine.eval(test, &mut args, Position::Operand)?.is_nil() {
        machine.step(args)?;
        machine.eval_body(args)?;
    }
    machine.held.truncate(base);
    Ok(Value::NIL)
}

pub(super) fn assert(machine: &mut Machine, mut args: Args) -> Result<Value> {
    match machine.next_value(&mut args)? {
        Value::NIL => Err(Stop::error("assertion failure")),
        _ => Ok(Value::NIL),
    }
}
