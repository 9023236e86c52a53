//! Branching and sequencing.

use std::rc::Rc;

use super::Machine;
use super::evaluation::{Flow, exactly};
use super::frames::Env;
use super::value::Value;
use crate::stop::{Result, Stop};

pub(super) fn r#if(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    let [condition, then, otherwise] = exactly(args)?;
    let branch = if machine.holds(condition, env)? { then } else { otherwise };
    machine.eval(branch, env)
}

pub(super) fn when(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    let [condition, then] = exactly(args)?;
    if machine.holds(condition, env)? { machine.eval(then, env) } else { Ok(Value::NIL) }
}

pub(super) fn cond(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    let listed = listed_clauses(machine, args)?;
    for &clause in listed.as_deref().unwrap_or(args) {
        let [condition, then] = *machine.elements(clause)? else {
            return Err(Stop::error("expected a vector of a condition and a value").into());
        };
        if machine.holds(condition, env)? {
            return machine.eval(then, env);
        }
    }
    Ok(Value::NIL)
}

/// The clauses, if they are written in the manual's way: all in one vector.
fn listed_clauses(machine: &mut Machine, args: &[Value]) -> Result<Option<Rc<[Value]>>> {
    let [Value::Vector(id)] = *args else { return Ok(None) };
    let clauses = machine.heap.items(id);
    machine.host.spend(clauses.len())?;
    if !clauses.iter().all(|&clause| machine.as_pair(clause).is_some()) {
        return Ok(None);
    }
    Ok(Some(clauses))
}

pub(super) fn r#do(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    let [earlier @ .., last] = args else { return Ok(Value::NIL) };
    for &form in earlier {
        machine.eval(form, env)?;
    }
    machine.eval(*last, env)
}
