//! Evaluating a form, and handing a call its arguments.

use std::ops::Range;

use super::heap::{Cons, Value};
use super::{Machine, PRIMITIVES};
use crate::Event;
use crate::arena::Id;
use crate::stop::{Result, Stop};

/// The places of a call's arguments in [`Machine::operands`]. They last until the call returns.
pub(super) type Args = Range<usize>;

/// What a primitive gets as its arguments.
#[derive(Clone, Copy)]
pub(super) enum Takes {
    /// The forms as they are written: it is a special form.
    Forms,
    Values,
}

pub(super) fn quote(machine: &mut Machine, args: Args) -> Result<Value> {
    let [form] = machine.exactly(args)?;
    Ok(form)
}

pub(super) fn eval(machine: &mut Machine, args: Args) -> Result<Value> {
    let [form] = machine.exactly(args)?;
    machine.eval(form)
}

impl Machine {
    pub(super) fn eval(&mut self, form: Value) -> Result<Value> {
        self.host.step()?;
        let value = match form {
            Value::Cons(call) => return self.eval_call_within_limits(call),
            Value::Symbol(name) if form != self.truth => self.variable(name)?,
            _ => form,
        };
        self.host.tell(Event::Atom(value.datum()));
        Ok(value)
    }

    pub(super) fn eval_call(&mut self, call: Id) -> Result<Value> {
        let Cons { car: name, cdr: forms, .. } = self.heap.conses[call];
        let callee = self.function(name)?;
        let args = self.begin_call(callee, forms)?;
        self.host.tell(Event::Call { site: call, operands: args.len(), is_dotted: false });
        self.host.tell(Event::Applies(callee.callee_name()));
        match callee {
            Value::Primitive(id) => match PRIMITIVES[id] {
                (_, Takes::Forms, primitive) => primitive(self, args),
                (_, Takes::Values, primitive) => {
                    self.eval_each(args).and_then(|args| primitive(self, args))
                }
            },
            Value::Function(id) => self.eval_each(args).and_then(|args| self.call(id, args)),
            Value::Macro(id) => self.call_macro(id, args),
            _ => Err(expected("a definition in the funs-alist", callee)),
        }
    }

    /// Replaces each form with its value.
    fn eval_each(&mut self, forms: Args) -> Result<Args> {
        for place in forms.clone() {
            self.operands[place] = self.eval(self.operands[place])?;
        }
        Ok(forms)
    }

    /// Evaluates forms in order for the value of the last, or for `value` if there are none.
    pub(super) fn eval_body(&mut self, forms: Args, mut value: Value) -> Result<Value> {
        for place in forms {
            value = self.eval(self.operands[place])?;
        }
        Ok(value)
    }

    /// The arguments of a primitive that takes a fixed number.
    pub(super) fn exactly<const N: usize>(&self, args: Args) -> Result<[Value; N]> {
        let given = &self.operands[args];
        given.try_into().map_err(|_| wrong_count(N, given.len()))
    }

    /// Takes the next argument, which must be there.
    pub(super) fn take(&self, args: &mut Args) -> Result<Value> {
        args.next()
            .map(|place| self.operands[place])
            .ok_or_else(|| Stop::error("too few arguments"))
    }
}

pub(super) fn expected(wanted: &str, got: Value) -> Box<Stop> {
    Stop::error(format!("expected {wanted}, got {}", got.description()))
}

/// The error for a `list` that does not end in `nil`.
pub(super) fn improper(list: Value) -> Box<Stop> {
    match list {
        Value::Cons(_) => Stop::error("expected a proper list, got a dotted one"),
        _ => expected("a proper list", list),
    }
}

pub(super) fn wrong_count(wanted: usize, got: usize) -> Box<Stop> {
    let plural = if wanted == 1 { "" } else { "s" };
    Stop::error(format!("expected {wanted} argument{plural}, got {got}"))
}
