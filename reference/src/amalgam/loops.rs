//! Looping, and leaving a loop.

use std::convert::Infallible;

use super::Machine;
use super::evaluation::{Flow, Unwind, exactly};
use super::frames::Env;
use super::value::Value;
use crate::stop::Stop;

pub(super) fn r#loop(machine: &mut Machine, body: &[Value], env: Env) -> Flow<Value> {
    machine.watch_loop_start(env)?;
    machine.loops += 1;
    let Err(unwind) = repeat(machine, body, env);
    machine.loops -= 1;
    let Unwind::Leave = unwind else { return Err(unwind) };
    machine.watch.loop_flag = false;
    Ok(machine.held.pop().unwrap_or_default())
}

fn repeat(machine: &mut Machine, body: &[Value], env: Env) -> Flow<Infallible> {
    loop {
        machine.host.step()?;
        for &form in body {
            let value = machine.eval(form, env)?;
            machine.watch_loop_value(value)?;
        }
    }
}

pub(super) fn r#break(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    let [] = exactly(&values_inside_loop(machine, args, env)?)?;
    leave(machine, Value::NIL)
}

pub(super) fn r#return(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    let [value] = exactly(&values_inside_loop(machine, args, env)?)?;
    leave(machine, value)
}

fn values_inside_loop(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Vec<Value>> {
    machine.watch_leaving();
    if machine.loops == 0 {
        return Err(machine.reported(outside_loop()).into());
    }
    machine.values(args, env)
}

fn leave(machine: &mut Machine, value: Value) -> Flow<Value> {
    machine.held.push(value);
    Err(Unwind::Leave)
}

pub(super) fn outside_loop() -> Box<Stop> {
    Stop::error("there is no loop to leave")
}
