//! Bodies, and the forms that decide what is evaluated: `if`, `and`, `or` and `while`.

use super::Machine;
use super::fault::Fault;
use super::frame::{Loop, Owner, Place, Step, Wait};
use super::value::{Env, Fallible, Value};

impl Machine {
    pub(super) fn is_true(&self, value: Value) -> bool {
        match value {
            Value::Nil => false,
            Value::Number(number) if self.has(Fault::ZeroIsFalse) => number != 0.0,
            Value::Number(number) if self.has(Fault::NanIsFalse) => !number.is_nan(),
            Value::String(at) if self.has(Fault::EmptyStringIsFalse) => {
                self.heap.string(at).is_ok_and(|bytes| !bytes.is_empty())
            }
            _ => true,
        }
    }

    /// Goes on with a body whose value so far is `last`.
    ///
    /// The frame stays under the last form too, for a `let` there to extend. So there are no tail
    /// calls, which the specification allows.
    pub(super) fn continue_body(
        &mut self,
        owner: Owner,
        last: Value,
        forms: Value,
        env: Env,
    ) -> Fallible<Step> {
        if self.is_finished(forms) {
            self.leak_bindings(owner, env);
            return Ok(Step::Return(last));
        }
        let (form, rest) = self.next_form(forms)?;
        self.push(Wait::Body(owner), rest, env)?;
        let is_tail = self.has(Fault::LastLetSkipped) && rest.is_nil();
        Ok(Step::Eval { form, env, place: if is_tail { Place::Operand } else { Place::Body } })
    }

    /// Lets the bindings of a finished body outlive it, which only a fault does.
    fn leak_bindings(&mut self, owner: Owner, env: Env) {
        let switch = self.switch;
        let Some(around) = self.frames.last_mut() else { return };
        match (owner, &mut around.wait) {
            (Owner::Do, Wait::Body(_)) if switch.has(Fault::LetLeaksFromDo) => around.env = env,
            (Owner::Loop, _) if switch.has(Fault::LetLeaksToNextPass) => around.env = env,
            (Owner::Loop, Wait::LoopPass(pass)) if switch.has(Fault::PassesShareBindings) => {
                pass.last_env = env;
            }
            _ => {}
        }
    }

    pub(super) fn next_condition(
        &mut self,
        place: Place,
        forms: Value,
        env: Env,
    ) -> Fallible<Step> {
        if self.is_finished(forms) {
            return Ok(Step::NIL);
        }
        let (form, _) = self.next_form(forms)?;
        self.eval_next(Wait::Condition { form, place }, forms, env)
    }

    pub(super) fn resume_if(
        &mut self,
        condition: Value,
        place: Place,
        value: Value,
        rest: Value,
        env: Env,
    ) -> Fallible<Step> {
        if self.is_finished(rest) {
            if self.has(Fault::ElseEvaluatedTwice) && self.is_true(value) {
                return Ok(Step::Eval { form: condition, env, place: Place::Operand });
            }
            return Ok(Step::Return(value));
        }
        let (branch, others) = self.next_form(rest)?;
        if self.is_true(value) {
            let place = if self.has(Fault::LetInBranchBinds) { place } else { Place::Operand };
            Ok(Step::Eval { form: branch, env, place })
        } else if self.has(Fault::IfDoesNotChain) && others.is_pair() {
            Ok(Step::Eval { form: self.next_form(others)?.0, env, place: Place::Operand })
        } else {
            self.next_condition(place, others, env)
        }
    }

    pub(super) fn start_and(&mut self, forms: Value, env: Env) -> Fallible<Step> {
        if self.is_finished(forms) {
            return Ok(self.nil_unless(Fault::EmptyAndIsTrue, self.truth(true)));
        }
        self.eval_next(Wait::And, forms, env)
    }

    pub(super) fn resume_and(&mut self, value: Value, rest: Value, env: Env) -> Fallible<Step> {
        if self.is_true(value) && !self.is_finished(rest) {
            self.eval_next(Wait::And, rest, env)
        } else if self.has(Fault::AndGivesT) {
            Ok(Step::Return(self.truth(self.is_true(value))))
        } else {
            Ok(Step::Return(value))
        }
    }

    pub(super) fn next_alternative(&mut self, forms: Value, env: Env) -> Fallible<Step> {
        if self.is_finished(forms) {
            return Ok(Step::NIL);
        }
        let (form, _) = self.next_form(forms)?;
        self.eval_next(Wait::Or { form }, forms, env)
    }

    pub(super) fn resume_or(
        &mut self,
        form: Value,
        value: Value,
        rest: Value,
        env: Env,
    ) -> Fallible<Step> {
        if !self.is_true(value) {
            self.next_alternative(rest, env)
        } else if self.has(Fault::OrEvaluatesTwice) && !rest.is_nil() {
            Ok(Step::Eval { form, env, place: Place::Operand })
        } else {
            Ok(Step::Return(value))
        }
    }

    pub(super) fn start_while(&mut self, forms: Value, env: Env) -> Fallible<Step> {
        let (condition, body) = self.next_form(forms)?;
        self.test_loop(Loop { condition, body, last_value: Value::Nil, last_env: None }, env)
    }

    fn test_loop(&mut self, state: Loop, env: Env) -> Fallible<Step> {
        self.push(Wait::LoopTest(state), Value::Nil, env)?;
        Ok(Step::Eval { form: state.condition, env, place: Place::Operand })
    }

    pub(super) fn resume_loop_test(
        &mut self,
        state: Loop,
        value: Value,
        env: Env,
    ) -> Fallible<Step> {
        if !self.is_true(value) {
            return Ok(self.nil_unless(Fault::WhileGivesValue, state.last_value));
        }
        self.push(Wait::LoopPass(state), Value::Nil, env)?;
        self.continue_body(Owner::Loop, Value::Nil, state.body, env)
    }

    pub(super) fn resume_loop_pass(
        &mut self,
        state: Loop,
        value: Value,
        env: Env,
    ) -> Fallible<Step> {
        self.test_loop(Loop { last_value: value, ..state }, env)
    }
}
