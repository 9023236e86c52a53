//! Evaluating a form.

use super::frames::Env;
use super::value::Value;
use super::{BUILT_INS, BuiltIn, Machine};
use crate::Event;
use crate::arena::Id;
use crate::stop::{Result, Stop};

/// Why a form gives no value to the form around it.
pub(super) enum Unwind {
    Stop(Box<Stop>),
    /// `break` or `return` is on its way to the loop, with the loop's value.
    Leave(Value),
}

impl From<Box<Stop>> for Unwind {
    fn from(stop: Box<Stop>) -> Self {
        Self::Stop(stop)
    }
}

pub(super) type Flow<T> = std::result::Result<T, Unwind>;

impl Machine {
    pub(super) fn eval(&mut self, form: Value, env: Env) -> Flow<Value> {
        self.host.step()?;
        let value = match form {
            Value::Call(id) => return self.within_limits(id, env, Self::eval_call),
            Value::Vector(id) => return self.within_limits(id, env, Self::eval_vector),
            Value::Symbol(name) => self.eval_symbol(name, env)?,
            _ => form,
        };
        self.tell(|machine| Event::Atom(machine.datum(value)));
        Ok(value)
    }

    fn eval_symbol(&mut self, name: Id, env: Env) -> Result<Value> {
        let value = self.look_up(name, env)?;
        value.ok_or_else(|| Stop::error(format!("unbound symbol `{}`", self.heap.names.text(name))))
    }

    fn eval_vector(&mut self, forms: &[Value], env: Env) -> Flow<Value> {
        self.host.tell(Event::Applies("a vector"));
        let values = self.values_of(forms, env)?;
        Ok(self.vector(&values)?)
    }

    fn eval_call(&mut self, forms: &[Value], env: Env) -> Flow<Value> {
        let [head, args @ ..] = forms else {
            return Err(Stop::error("a call needs a function").into());
        };
        let callee = self.value_of(*head, env)?;
        self.tell(|machine| Event::Applies(machine.callee_name(callee)));
        match callee {
            Value::BuiltIn(id) => match BUILT_INS[id].1 {
                BuiltIn::Form(form) => form(self, args, env),
                BuiltIn::Function(function) => {
                    let values = self.values_of(args, env)?;
                    Ok(function(self, &values)?)
                }
            },
            Value::Function(id) => self.call(id, args, env),
            other => Err(wrong_type("a function", other).into()),
        }
    }

    /// The error for a value that other interpreters may take for one of the `expected` kind.
    pub(super) fn lookalike(&mut self, expected: &str, got: Value) -> Box<Stop> {
        self.host.unspecified("a value of another kind in place of a name, key, string or vector");
        wrong_type(expected, got)
    }
}

/// The arguments of a built-in that takes a fixed number.
pub(super) fn exactly<const N: usize>(args: &[Value]) -> Result<[Value; N]> {
    args.try_into().map_err(|_| wrong_count(N, args))
}

pub(super) fn wrong_count(expected: impl std::fmt::Display, args: &[Value]) -> Box<Stop> {
    Stop::error(format!("wrong number of arguments: expected {expected}, got {}", args.len()))
}

pub(super) fn wrong_type(expected: &str, got: Value) -> Box<Stop> {
    Stop::error(format!("expected {expected}, got {}", got.kind()))
}
