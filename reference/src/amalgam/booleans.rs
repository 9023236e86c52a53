//! Truth, and combining it.

use num_traits::Zero;

use super::Machine;
use super::evaluation::{Flow, exactly};
use super::frames::Env;
use super::value::Value;
use crate::stop::Result;

pub(super) fn bool(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [value] = exactly(args)?;
    Ok(machine.is_true(value).into())
}

pub(super) fn not(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [value] = exactly(args)?;
    Ok((!machine.is_true(value)).into())
}

pub(super) fn and(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    for &form in args {
        if !machine.holds(form, env)? {
            return Ok(Value::FALSE);
        }
    }
    Ok(Value::TRUE)
}

pub(super) fn or(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    for &form in args {
        if machine.holds(form, env)? {
            return Ok(Value::TRUE);
        }
    }
    Ok(Value::FALSE)
}

impl Machine {
    /// Evaluates a condition.
    pub(super) fn holds(&mut self, condition: Value, env: Env) -> Flow<bool> {
        let value = self.eval(condition, env)?;
        Ok(self.is_true(value))
    }

    pub(super) fn is_true(&self, value: Value) -> bool {
        match value {
            Value::Integer(integer) => integer != 0,
            Value::Fraction(id) => !self.heap.fractions[id].is_zero(),
            Value::Float(float) => float != 0.0,
            Value::String(id) => !self.heap.strings[id].is_empty(),
            Value::Vector(id) => !self.heap.sequences[id].items.is_empty(),
            _ => value != Value::FALSE && value != Value::NIL,
        }
    }
}
