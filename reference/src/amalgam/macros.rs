//! Macros, and treating forms as data.

use super::Machine;
use super::evaluation::{Flow, exactly, wrong_type};
use super::frames::Env;
use super::functions::Takes;
use super::value::Value;
use crate::stop::Result;

pub(super) fn r#macro(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    Ok(machine.define(exactly(args)?, Takes::Forms, env)?)
}

pub(super) fn eval(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    let form = match exactly(&machine.values_of(args, env)?)? {
        [Value::Quoted(id)] => machine.heap.sequences[id].items[0],
        [other] => other,
    };
    machine.eval(form, env)
}

pub(super) fn unquote(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    match exactly(args)? {
        [Value::Quoted(id)] => Ok(machine.heap.sequences[id].items[0]),
        [other] => Err(wrong_type("a quoted form", other)),
    }
}
