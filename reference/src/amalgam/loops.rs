//! Looping, and leaving a loop.

use std::convert::Infallible;

use super::evaluation::{Flow, Unwind, exactly};
use super::frames::Env;
use super::value::Value;
use super::{Machine, name};
use crate::stop::Stop;

pub(super) fn r#loop(machine: &mut Machine, body: &[Value], env: Env) -> Flow<Value> {
    for name in [name::BREAK, name::RETURN] {
        if machine.look_up(name, env)? != Some(Value::BuiltIn(name)) {
            machine.host.unspecified("a loop where `break` or `return` has been rebound");
        }
    }
    machine.loops += 1;
    let Err(unwind) = repeat(machine, body, env);
    machine.loops -= 1;
    if let Unwind::Leave(value) = unwind { Ok(value) } else { Err(unwind) }
}

fn repeat(machine: &mut Machine, body: &[Value], env: Env) -> Flow<Infallible> {
    loop {
        machine.host.step()?;
        for &form in body {
            machine.eval(form, env)?;
        }
    }
}

pub(super) fn r#break(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    let [] = exactly(&values_inside_loop(machine, args, env)?)?;
    Err(Unwind::Leave(Value::NIL))
}

pub(super) fn r#return(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    let [value] = exactly(&values_inside_loop(machine, args, env)?)?;
    Err(Unwind::Leave(value))
}

fn values_inside_loop(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Vec<Value>> {
    if machine.loops == 0 { Err(outside_loop().into()) } else { machine.values_of(args, env) }
}

pub(super) fn outside_loop() -> Box<Stop> {
    Stop::error("there is no loop to leave")
}
