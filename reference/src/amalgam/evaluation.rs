//! Evaluating a form, within the limits.

use super::frames::Env;
use super::value::Value;
use super::{BUILT_INS, BuiltIn, Machine, name};
use crate::Event;
use crate::arena::Id;
use crate::stack::deeper;
use crate::stop::{Result, Stop};

/// Why a form gives no value to the form around it.
pub(super) enum Unwind {
    Stop(Box<Stop>),
    /// `break` or `return` is on its way to the loop, whose value is the last one held.
    Leave,
}

impl From<Box<Stop>> for Unwind {
    fn from(stop: Box<Stop>) -> Self {
        Self::Stop(stop)
    }
}

pub(super) type Flow<T> = std::result::Result<T, Unwind>;

impl Machine {
    #[inline]
    pub(super) fn eval(&mut self, form: Value, env: Env) -> Flow<Value> {
        self.host.step()?;
        let value = match form {
            Value::Call(id) => return self.enter(id, env, Self::eval_call),
            Value::Vector(id) => return self.enter(id, env, Self::eval_vector),
            Value::Symbol(name) => self.eval_symbol(name, env)?,
            _ => form,
        };
        self.host.tell(Event::Atom(value.datum()));
        Ok(value)
    }

    /// Evaluates an element of a vector, or a part of a call to a function.
    #[inline]
    pub(super) fn eval_operand(&mut self, form: Value, env: Env) -> Flow<Value> {
        self.eval(form, env).inspect_err(|unwind| self.watch_operand(unwind))
    }

    /// Evaluates a part of a special form that has more to do afterwards.
    #[inline]
    pub(super) fn eval_midway(&mut self, form: Value, env: Env) -> Flow<Value> {
        self.eval(form, env).inspect_err(|unwind| self.watch_midway(unwind))
    }

    fn eval_symbol(&mut self, name: Id, env: Env) -> Result<Value> {
        let Some(value) = self.look_up(name, env)? else {
            let text = self.heap.names.text(name);
            return Err(self.reported(Stop::error(format!("unbound symbol `{text}`"))));
        };
        if matches!(value, Value::BuiltIn(name::CONCAT)) {
            self.corner("concat/joins");
        }
        Ok(value)
    }

    /// Goes one level deeper. After an error the form stays open, to show where it arose.
    fn enter(
        &mut self,
        form: Id,
        env: Env,
        evaluate: impl FnOnce(&mut Self, &[Value], Env) -> Flow<Value>,
    ) -> Flow<Value> {
        let (depth, held) = (self.open.len(), self.held.len());
        self.host.check_depth(depth)?;
        self.open.push((form, env));
        self.make_room()?;
        let items = self.heap.items(form);
        let operands = items.len().saturating_sub(1);
        self.host.tell(Event::Call { site: form, operands, is_dotted: false });
        let result = deeper(depth, |_| evaluate(self, &items, env));
        self.host.tell(Event::Ends(result.as_ref().ok().map(|value| value.datum())));
        let value = result?;
        self.open.truncate(depth);
        self.held.truncate(held);
        Ok(value)
    }

    fn eval_vector(&mut self, forms: &[Value], env: Env) -> Flow<Value> {
        self.host.tell(Event::Applies("a vector"));
        let first = self.hold_values(forms, env)?;
        Ok(Value::Vector(self.heap.sequence(&self.held[first..], None)?))
    }

    fn eval_call(&mut self, forms: &[Value], env: Env) -> Flow<Value> {
        let [head, args @ ..] = forms else {
            return Err(Stop::error("a call needs a function").into());
        };
        let callee = self.eval_operand(*head, env)?;
        self.host.tell(Event::Applies(match callee {
            Value::BuiltIn(id) => BUILT_INS[id as usize].0,
            Value::Function(_) => "a function",
            _ => "no function",
        }));
        match callee {
            Value::BuiltIn(id) => match BUILT_INS[id as usize].1 {
                BuiltIn::Form(form) => form(self, args, env),
                BuiltIn::Function(function) => {
                    let values = self.values(args, env)?;
                    Ok(function(self, &values)?)
                }
            },
            Value::Function(id) => self.call(id, args, env),
            other => Err(self.reported(wrong_type("a function", other)).into()),
        }
    }

    /// Evaluates `forms` onto `held`, until the present call ends. Gives the index of the first.
    pub(super) fn hold_values(&mut self, forms: &[Value], env: Env) -> Flow<usize> {
        let first = self.held.len();
        for &form in forms {
            let value = self.eval_operand(form, env)?;
            self.held.push(value);
        }
        Ok(first)
    }

    /// The values of `forms`, which the next collection may free.
    pub(super) fn values(&mut self, forms: &[Value], env: Env) -> Flow<Vec<Value>> {
        let first = self.hold_values(forms, env)?;
        Ok(self.held.split_off(first))
    }

    /// The only point at which garbage is collected. Every value in use must be reachable from
    /// `open` or `held`.
    #[inline]
    pub(super) fn make_room(&mut self) -> Result<()> {
        let held = size_of_val(self.held.as_slice());
        if !self.heap.is_due(held) && !self.host.limits().always_collect {
            return Ok(());
        }
        let forms = self.open.iter().map(|&(form, _)| Value::Call(form));
        let roots = forms.chain(self.held.iter().copied()).collect();
        self.heap.collect(roots, self.open.iter().map(|&(_, env)| env));
        self.host.check_memory(self.heap.bytes + held)
    }
}

/// The arguments of a built-in that takes a fixed number.
pub(super) fn exactly<const N: usize>(args: &[Value]) -> Result<[Value; N]> {
    args.try_into().map_err(|_| wrong_count(N, args))
}

#[cold]
pub(super) fn wrong_count(expected: impl std::fmt::Display, args: &[Value]) -> Box<Stop> {
    Stop::error(format!("wrong number of arguments: expected {expected}, got {}", args.len()))
}

#[cold]
pub(super) fn wrong_type(expected: &str, got: Value) -> Box<Stop> {
    Stop::error(format!("expected {expected}, got {}", got.kind()))
}
