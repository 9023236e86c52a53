//! Evaluating a form, and taking the arguments of a call one by one.

use super::heap::{Env, Pair};
use super::value::{Kind, Value};
use super::{LET, Machine, PRIMITIVES};
use crate::arena::Id;
use crate::host::with_stack;
use crate::stop::{Result, Stop};

/// The forms that a call or body has yet to take, and the scope they stand in.
#[derive(Clone, Copy)]
pub(super) struct Args {
    pub(super) rest: Value,
    pub(super) env: Env,
}

impl Args {
    pub(super) fn any_left(self) -> bool {
        !self.rest.is_nil()
    }
}

/// A call under evaluation, and where its caller will go on.
pub(super) struct Frame {
    pub(super) call: Id,
    caller: Args,
}

/// Where a form stands, which matters to `let` alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    Operand,
    Body,
    /// In a body, where a macro has just put it.
    ExpandedInBody,
}

impl Machine {
    #[inline(always)]
    pub(super) fn eval(&mut self, form: Value, caller: &mut Args, at: Position) -> Result<Value> {
        if let Some(symbol) = form.as_symbol() {
            Ok(*self.variable(symbol, caller.env))
        } else if let Some(call) = form.as_pair() {
            self.eval_call(call, caller, at)
        } else {
            Ok(form)
        }
    }

    /// After an error the frames stay, to show where it arose.
    #[inline(never)]
    fn eval_call(&mut self, call: Id, caller: &mut Args, at: Position) -> Result<Value> {
        let depth = self.frames.len();
        self.host.check_depth(depth)?;
        self.frames.push(Frame { call, caller: *caller });
        let value = with_stack(depth, || self.apply(call, caller, at))?;
        self.frames.truncate(depth);
        Ok(value)
    }

    #[inline(always)]
    fn apply(&mut self, call: Id, caller: &mut Args, at: Position) -> Result<Value> {
        let head = self.eval(self.heap.pairs[call].car, caller, Position::Operand)?;
        let args = Args { rest: self.heap.pairs[call].cdr, env: caller.env };
        if head == LET && at != Position::Operand {
            return self.let_in_body(args, caller, at);
        }
        if let Some(primitive) = head.as_primitive() {
            return PRIMITIVES[primitive as usize].1(self, args);
        }
        match head.kind() {
            Kind::Function(closure) => self.call_function(closure, args),
            Kind::Macro(closure) => self.call_macro(closure, call, caller, at),
            _ => Err(Stop::error("tried to call non-callable value")),
        }
    }

    /// Evaluates forms in order for the value of the last. A `let` among them binds.
    #[inline]
    pub(super) fn eval_body(&mut self, mut body: Args) -> Result<Value> {
        let mut value = Value::NIL;
        while body.any_left() {
            let form = self.next_form(&mut body)?;
            value = self.eval(form, &mut body, Position::Body)?;
        }
        Ok(value)
    }

    /// Takes the next argument as it is written.
    #[inline(always)]
    pub(super) fn next_form(&mut self, args: &mut Args) -> Result<Value> {
        self.step(*args)?;
        let Some(pair) = args.rest.as_pair() else { return Err(no_argument(args.rest)) };
        let Pair { car, cdr } = self.heap.pairs[pair];
        args.rest = cdr;
        Ok(car)
    }

    /// Takes the next argument and evaluates it.
    #[inline(always)]
    pub(super) fn next_value(&mut self, args: &mut Args) -> Result<Value> {
        let form = self.next_form(args)?;
        self.eval(form, args, Position::Operand)
    }

    /// Like [`next_value`](Self::next_value), and `kept` survives any collection meanwhile.
    #[inline(always)]
    pub(super) fn next_value_keeping(&mut self, kept: Value, args: &mut Args) -> Result<Value> {
        self.held.push(kept);
        let value = self.next_value(args)?;
        self.held.pop();
        Ok(value)
    }

    /// Evaluates all remaining arguments onto `held`, and returns the index of the first.
    #[inline(always)]
    pub(super) fn hold_values(&mut self, mut args: Args) -> Result<usize> {
        let first = self.held.len();
        while args.any_left() {
            let value = self.next_value(&mut args)?;
            self.held.push(value);
        }
        Ok(first)
    }

    /// Counts a step. This is the only point at which garbage is collected, so every value in
    /// use must be reachable from `args`, the frames or `held`.
    #[inline(always)]
    pub(super) fn step(&mut self, args: Args) -> Result<()> {
        if self.host.step() { self.poll(args) } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self, current: Args) -> Result<()> {
        self.host.poll()?;
        if self.heap.is_due() || self.host.limits().always_collect {
            let open = || self.frames.iter().map(|frame| frame.caller).chain([current]);
            let mut roots = self.held.clone();
            roots.extend(self.frames.iter().map(|frame| Value::pair(frame.call)));
            roots.extend(open().map(|args| args.rest));
            self.heap.collect(roots, open().map(|args| args.env));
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

/// The error for an argument list that ends in `tail` where an argument is needed.
#[cold]
pub(super) fn no_argument(tail: Value) -> Box<Stop> {
    Stop::error(if tail.is_nil() { "too few arguments" } else { "dotted pair in argument list" })
}

pub(super) fn quote(machine: &mut Machine, mut args: Args) -> Result<Value> {
    machine.next_form(&mut args)
}
