//! Evaluating a form.

use super::Machine;
use super::heap::Env;
use super::value::{Kind, Value};
use crate::arena::Id;
use crate::stop::{Result, Stop};

/// Where a form stands.
pub(super) struct Scope {
    /// The local variables that it sees.
    pub(super) env: Env,
    /// It stands directly in a body, where a `let` extends `env` for the forms that follow.
    pub(super) is_body: bool,
}

/// A call, as its callee gets it.
pub(super) struct Call<'a> {
    pub(super) form: Id,
    /// The operands that have not been taken yet.
    pub(super) rest: Value,
    pub(super) scope: &'a mut Scope,
}

impl Machine {
    pub(super) fn eval(&mut self, form: Value, scope: &mut Scope) -> Result<Value> {
        let env = scope.env;
        let value = match form.kind() {
            Kind::Pair(form) => return self.eval_call_within_limits(form, scope),
            Kind::Symbol(name) => *self.variable(name, env),
            _ => form,
        };
        self.tell(move |machine| machine.on_atom(form, env, value));
        Ok(value)
    }

    pub(super) fn eval_call(&mut self, form: Id, scope: &mut Scope) -> Result<Value> {
        let callee = self.eval_operand(self.heap.pairs[form].car, scope.env)?;
        self.tell(move |machine| machine.on_apply(callee));
        let call = &mut Call { form, rest: self.heap.pairs[form].cdr, scope };
        match callee.kind() {
            Kind::Primitive(id) => self.primitives[id].1(self, call),
            Kind::Function(id) => self.call_function(id, call),
            Kind::Macro(id) => self.call_macro(id, call),
            _ => Err(Stop::error("tried to call non-callable value")),
        }
    }

    /// Evaluates a form that does not stand directly in a body.
    #[inline(always)]
    pub(super) fn eval_operand(&mut self, form: Value, env: Env) -> Result<Value> {
        self.eval(form, &mut Scope { env, is_body: false })
    }

    /// Evaluates `forms` in order, for the value of the last.
    pub(super) fn eval_body(&mut self, mut forms: Value, env: Env) -> Result<Value> {
        let (scope, mut value) = (&mut Scope { env, is_body: true }, Value::NIL);
        while !forms.is_nil() {
            let form = self.take(&mut forms)?;
            value = self.eval(form, scope)?;
        }
        Ok(value)
    }

    pub(super) fn wrong_type(&self, expected: &str, got: Value) -> Box<Stop> {
        Stop::error(format!("expected {expected}, got {}", self.type_name(got)))
    }

    pub(super) fn type_name(&self, value: Value) -> &'static str {
        match value.kind() {
            Kind::Nil => "nil",
            Kind::Number(_) => self.variant.number_type,
            Kind::Pair(_) => "pair",
            Kind::Symbol(_) => "symbol",
            Kind::String(_) => "string",
            Kind::Function(_) => self.variant.function_type,
            Kind::Macro(_) => "macro",
            Kind::Primitive(_) => self.variant.primitive_type,
        }
    }
}

/// The error for a list of forms that ends in `tail` where a form is needed.
pub(super) fn no_form(tail: Value) -> Box<Stop> {
    Stop::error(if tail.is_nil() { "too few arguments" } else { "dotted pair in argument list" })
}

pub(super) fn quote(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    machine.next_form(call)
}
