//! Binding names.

use super::evaluation::{Flow, exactly, wrong_type};
use super::frames::Env;
use super::value::Value;
use super::{Machine, name};
use crate::arena::Id;
use crate::stop::{Result, Stop};

pub(super) fn setn(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    let [name, form] = exactly(args)?;
    let name = machine.written_name(name)?;
    machine.assign(name, form, env)
}

pub(super) fn setr(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    let [reference, form] = exactly(args)?;
    match machine.eval(reference, env)? {
        Value::Symbol(name) => machine.assign(name, form, env),
        other => Err(wrong_type("a symbol", other).into()),
    }
}

pub(super) fn r#let(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    let [pairs, body] = exactly(args)?;
    let (names, forms) = machine.names_and_forms(pairs)?;
    let values = machine.values_of(&forms, env)?;
    let frame = machine.new_frame(names.into_iter().zip(values).collect(), env);
    machine.eval(body, frame)
}

impl Machine {
    /// A name that a form takes as it is written.
    pub(super) fn written_name(&mut self, form: Value) -> Result<Id> {
        match form {
            Value::Symbol(name) => Ok(name),
            other => Err(self.lookalike("a symbol", other)),
        }
    }

    fn assign(&mut self, name: Id, form: Value, env: Env) -> Flow<Value> {
        let value = self.eval(form, env)?;
        self.bind(name, value, env)?;
        Ok(value)
    }

    /// Checks all the pairs of a `let`, before any value is evaluated.
    fn names_and_forms(&mut self, pairs: Value) -> Result<(Vec<Id>, Vec<Value>)> {
        let pairs = self.elements(pairs)?;
        self.host.spend(pairs.len())?;
        let split = |&pair: &Value| match self.as_pair(pair) {
            Some([Value::Symbol(name), form]) => {
                if name == name::REST {
                    self.host.unspecified("`&rest` as a name in `let`");
                }
                Ok((name, form))
            }
            _ => Err(Stop::error("expected a vector of a symbol and a value")),
        };
        pairs.iter().map(split).collect()
    }
}
