//! Evaluating a form, and taking the arguments of a call one by one.

use std::cell::Cell;

use super::heap::{Env, Pair};
use super::value::{Kind, Value};
use super::{Machine, functions, macros};
use crate::Note;
use crate::stack::{needs_stack_check, with_more_stack};
use crate::stop::{Result, Stop};

/// A call under evaluation. Each links to its caller, so the collector can find them all.
pub(super) struct Call<'a> {
    pub(super) form: Value,
    pub(super) position: Position,
    /// The forms that it has yet to take: its arguments, or what is left of a body.
    pub(super) rest: Value,
    /// The scope of those forms. A `let` among them extends it.
    pub(super) env: Cell<Env>,
    /// A value that must outlive the evaluation of those forms; at first, the one that is called.
    pub(super) kept: Value,
    pub(super) caller: Option<&'a Self>,
    depth: usize,
}

/// Where a form stands, which matters to `let` alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    Operand,
    Body,
    /// In a body, where a macro has just put it.
    ExpandedInBody,
}

impl Call<'_> {
    /// Stands in for the caller of a top-level form.
    pub(super) fn top_level() -> Self {
        let (rest, kept, env) = (Value::NIL, Value::NIL, Cell::new(Env::GLOBAL));
        Self {
            form: Value::NIL,
            position: Position::Operand,
            rest,
            env,
            kept,
            caller: None,
            depth: 0,
        }
    }

    pub(super) fn has_more(&self) -> bool {
        !self.rest.is_nil()
    }
}

impl Machine {
    /// Evaluates `form` in the scope of `caller`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn eval(&mut self, form: Value, caller: &Call, position: Position) -> Result<Value> {
        let env = caller.env.get();
        let Some(Pair { car: head, cdr: rest }) = self.heap.pair(form) else {
            let value = if self.heap.is_symbol(form) { *self.variable(form, env) } else { form };
            self.tell(|machine| machine.on_atom(form, env, value));
            return Ok(value);
        };
        self.tell(|machine| machine.on_call(form));
        let depth = caller.depth + 1;
        let is_simple = self.heap.is_symbol(head) && !needs_stack_check(depth);
        let kept = if is_simple { *self.variable(head, env) } else { head };
        if is_simple {
            self.tell(|machine| machine.on_atom(head, env, kept));
        }
        let call =
            &mut Call { form, position, rest, env: env.into(), kept, caller: Some(caller), depth };
        let result = if is_simple { self.apply(kept, call) } else { self.eval_head_and_call(call) };
        self.tell(|machine| machine.on_end(&result));
        result.inspect_err(|_| self.abandon(call.form))
    }

    /// The general case of a call, of which [`eval`](Self::eval) handles the commonest itself.
    #[inline(never)]
    fn eval_head_and_call(&mut self, call: &mut Call) -> Result<Value> {
        self.host.check_depth(call.depth)?;
        with_more_stack(|| {
            call.kept = self.eval(call.kept, call, Position::Operand)?;
            call.rest = self.heap.pairs[call.form.id()].cdr;
            self.apply(call.kept, call)
        })
    }

    #[inline(always)]
    fn apply(&mut self, callee: Value, call: &mut Call) -> Result<Value> {
        self.tell(|machine| machine.on_apply(callee));
        if let Some((_, primitive)) = self.primitives.get(callee.primitive_index()) {
            return primitive(self, call);
        }
        match callee.kind() {
            Kind::Function(_) => functions::call_function(self, call),
            Kind::Macro(_) => macros::call_macro(self, call),
            _ => Err(Stop::error("tried to call non-callable value")),
        }
    }

    /// Of the calls that an error ends, the innermost that came from a file gives its line.
    #[cold]
    fn abandon(&mut self, form: Value) {
        /// Fe 1.1 leaks a few slots of its 512 for each.
        const HARMLESS_TO_ABANDON: usize = 40;
        self.abandoned_calls += 1;
        if self.abandoned_calls > HARMLESS_TO_ABANDON {
            self.host.note(Note::Corner("error/repeated"));
        }
        if let Some(&line) = self.heap.lines.get(&form.id()).filter(|_| !self.has_blamed) {
            self.host.blame(line);
            self.has_blamed = true;
        }
    }

    /// Evaluates the remaining forms for the value of the last. A `let` among them binds.
    #[inline(always)]
    pub(super) fn eval_body(&mut self, call: &mut Call) -> Result<Value> {
        let mut value = Value::NIL;
        while call.has_more() {
            let form = self.next_form(call)?;
            value = self.eval(form, call, Position::Body)?;
        }
        Ok(value)
    }

    /// Takes the next argument as it is written.
    #[inline(always)]
    pub(super) fn next_form(&mut self, call: &mut Call) -> Result<Value> {
        self.step(call)?;
        let Pair { car, cdr } = self.heap.pair(call.rest).ok_or_else(|| no_argument(call.rest))?;
        call.rest = cdr;
        Ok(car)
    }

    /// Takes the next argument and evaluates it.
    #[inline(always)]
    pub(super) fn next_value(&mut self, call: &mut Call) -> Result<Value> {
        let form = self.next_form(call)?;
        self.eval(form, call, Position::Operand)
    }

    /// Counts a step. This is the only point at which garbage is collected, so every value in
    /// use must be reachable from `call`, its callers or `held`.
    #[inline(always)]
    pub(super) fn step(&mut self, call: &Call) -> Result<()> {
        if self.host.tick() { self.poll(call) } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self, innermost: &Call) -> Result<()> {
        self.host.poll()?;
        if self.heap.is_due() || self.host.limits().always_collect {
            let all = std::iter::successors(Some(innermost), |call| call.caller);
            let calls = all.filter(|call| call.caller.is_some());
            let mut roots = self.held.clone();
            roots.extend(calls.clone().flat_map(|call| [call.form, call.rest, call.kept]));
            self.heap.collect(roots, calls.map(|call| call.env.get()));
            self.host.check_memory(self.heap.bytes())?;
        }
        self.host.check_memory(size_of_val(self.held.as_slice()))
    }

    #[cold]
    pub(super) fn wrong_type(&self, expected: &str, got: Value) -> Box<Stop> {
        Stop::error(format!("expected {expected}, got {}", self.type_name(got)))
    }

    pub(super) fn type_name(&self, value: Value) -> &'static str {
        match value.kind() {
            Kind::Nil => "nil",
            Kind::Number => self.variant.number_type,
            Kind::Pair(_) => "pair",
            Kind::Symbol(_) => "symbol",
            Kind::String(_) => "string",
            Kind::Function(_) => self.variant.function_type,
            Kind::Macro(_) => "macro",
            Kind::Primitive(_) => self.variant.primitive_type,
        }
    }
}

/// The error for an argument list that ends in `tail` where an argument is needed.
#[cold]
pub(super) fn no_argument(tail: Value) -> Box<Stop> {
    Stop::error(if tail.is_nil() { "too few arguments" } else { "dotted pair in argument list" })
}

pub(super) fn quote(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    machine.next_form(call)
}
