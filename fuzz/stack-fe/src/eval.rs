//! The machine's loop, and the dispatch from each step to the code that takes it.

use super::fault::Fault;
use super::frame::{Call, Frame, Owner, Place, Step, Wait};
use super::value::{Env, Fallible, Prim, Special, Stop, Value};
use super::{MAX_FRAMES, Machine};

impl Machine {
    /// Evaluates a top-level form.
    pub(super) fn run(&mut self, form: Value) -> Fallible<Value> {
        let mut step = Step::Eval { form, env: self.residue.env, place: Place::TopLevel };
        loop {
            self.spend()?;
            if self.heap.is_due() {
                match step {
                    Step::Eval { form, env, .. } => self.collect(form, env)?,
                    Step::Return(_) if self.has(Fault::GcForgetsResult) => {
                        self.collect(Value::Nil, None)?;
                    }
                    Step::Return(value) => self.collect(value, None)?,
                }
            }
            step = match step {
                Step::Eval { form, env, place } => self.eval(form, env, place)?,
                Step::Return(value) => match self.frames.pop() {
                    Some(frame) => self.resume(frame, value)?,
                    None => return Ok(value),
                },
            };
        }
    }

    fn eval(&mut self, form: Value, env: Env, place: Place) -> Fallible<Step> {
        match form {
            Value::Symbol(name) => self.look_up(name, env).map(Step::Return),
            Value::Pair(pair) => {
                let head = self.heap.pair(pair)?.car;
                self.push(Wait::Head(Call { pair, place }), Value::Nil, env)?;
                Ok(match self.reserved(head) {
                    Some(prim) => Step::Return(prim),
                    None => Step::Eval { form: head, env, place: Place::Operand },
                })
            }
            _ => Ok(Step::Return(form)),
        }
    }

    /// The primitive that a head stands for whatever is bound. Sound fe reserves no name.
    fn reserved(&self, head: Value) -> Option<Value> {
        let Value::Symbol(name) = head else { return None };
        name.initial_value().filter(|value| match value {
            Value::Prim(Prim::Special(_)) => self.has(Fault::SpecialFormsByName),
            Value::Prim(Prim::Arithmetic(_)) => self.has(Fault::OperatorsByName),
            _ => false,
        })
    }

    fn resume(&mut self, Frame { wait, rest, env }: Frame, value: Value) -> Fallible<Step> {
        match wait {
            Wait::Head(call) => self.start_call(call, value, env),
            Wait::Argument { call, callee, base } => {
                self.arguments.push(value);
                self.next_argument(call, callee, base, rest, env)
            }
            Wait::Expansion(call) => self.resume_expansion(call, value, env),
            Wait::Body(owner) => self.continue_body(owner, value, rest, env),
            Wait::Let(name) => self.resume_let(name, value, env),
            Wait::Set(name) => self.resume_set(name, value, env),
            Wait::Condition { form, place } => self.resume_if(form, place, value, rest, env),
            Wait::And => self.resume_and(value, rest, env),
            Wait::Or { form } => self.resume_or(form, value, rest, env),
            Wait::LoopTest(state) => self.resume_loop_test(state, value, env),
            Wait::LoopPass(state) => self.resume_loop_pass(state, value, env),
            Wait::Only(prim) => self.unary(prim, value).map(Step::Return),
            Wait::First(prim) => self.resume_first(prim, value, rest, env),
            Wait::Second(prim, first) => self.resume_second(prim, first, value, rest, env),
            Wait::Operand(operator, total) => {
                self.resume_operand(operator, total, value, rest, env)
            }
            Wait::Print { is_first } => self.resume_print(is_first, value, rest, env),
        }
    }

    /// Begins a primitive, given its argument forms.
    pub(super) fn start_prim(
        &mut self,
        prim: Prim,
        call: Call,
        forms: Value,
        env: Env,
    ) -> Fallible<Step> {
        match prim {
            Prim::Special(Special::Quote) => {
                let (form, _) = self.next_form(forms)?;
                self.copy_if(Fault::QuoteCopies, form).map(Step::Return)
            }
            Prim::Special(Special::Let) => self.start_let(call.place, forms, env),
            Prim::Special(Special::Set) => self.start_set(forms, env),
            Prim::Special(Special::If) => self.next_condition(call.place, forms, env),
            Prim::Special(Special::And) => self.start_and(forms, env),
            Prim::Special(Special::Or) => self.next_alternative(forms, env),
            Prim::Special(Special::Do) => self.continue_body(Owner::Do, Value::Nil, forms, env),
            Prim::Special(Special::While) => self.start_while(forms, env),
            Prim::Special(Special::Fn) => self.make_function(forms, env),
            Prim::Special(Special::Mac) => self.make_macro(forms, env),
            Prim::Unary(prim) => self.eval_next(Wait::Only(prim), forms, env),
            Prim::Binary(prim) => self.start_binary(prim, forms, env),
            Prim::Arithmetic(operator) => self.start_arithmetic(operator, forms, env),
            Prim::List => self.start_arguments(call, Value::Prim(prim), forms, env),
            Prim::Print => self.start_print(forms, env),
        }
    }

    /// Evaluates the first of `forms`, leaving a frame to wait for it with the others.
    pub(super) fn eval_next(&mut self, wait: Wait, forms: Value, env: Env) -> Fallible<Step> {
        let (form, rest) = self.next_form(forms)?;
        self.push(wait, rest, env)?;
        Ok(Step::Eval { form, env, place: Place::Operand })
    }

    pub(super) fn push(&mut self, wait: Wait, rest: Value, env: Env) -> Fallible<()> {
        let depth = self.frames.len();
        if depth >= MAX_FRAMES {
            return Err(Stop::Exhausted("too deeply nested"));
        }
        if self.has(Fault::ShallowStack) && depth >= 64
            || self.residue.depth > 0 && self.residue.depth + depth >= 256
        {
            return Err(Stop::Error("stack overflow"));
        }
        self.frames.push(Frame { wait, rest, env });
        Ok(())
    }

    /// The result of a form that gives `nil`, and that gives `value` if `fault` is on.
    pub(super) fn nil_unless(&self, fault: Fault, value: Value) -> Step {
        if self.has(fault) { Step::Return(value) } else { Step::NIL }
    }
}
