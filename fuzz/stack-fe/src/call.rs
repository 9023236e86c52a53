//! Calls and functions: evaluating arguments, binding parameters and entering a body.

use super::Machine;
use super::fault::Fault;
use super::frame::{Call, Owner, Step, Wait};
use super::heap::{Closure, Object, Pair, Ref};
use super::value::{Binary, Env, Fallible, Prim, Special, Stop, Value};

impl Machine {
    pub(super) fn make_function(&mut self, forms: Value, env: Env) -> Fallible<Step> {
        let closure = self.close_over(forms, env)?;
        Ok(Step::Return(Value::Func(self.heap.allocate(Object::Func(closure)))))
    }

    pub(super) fn close_over(&mut self, forms: Value, env: Env) -> Fallible<Closure> {
        let (parameters, body) = self.next_form(forms)?;
        let env = if self.has(Fault::ClosureCopiesScope) { self.copy_bindings(env)? } else { env };
        Ok(Closure { parameters, body, env })
    }

    /// Goes on with a call whose head has given `callee`.
    pub(super) fn start_call(&mut self, call: Call, callee: Value, env: Env) -> Fallible<Step> {
        let Pair { car: head, cdr: forms } = self.heap.pair(call.pair)?;
        if self.has(Fault::GlobalCalleeCached)
            && let (Value::Symbol(name), Value::Func(_)) = (head, callee)
            && self.find(name, env)?.is_none()
        {
            self.heap.pair_mut(call.pair)?.car = callee;
        }
        match callee {
            _ if self.evaluates_too_soon(callee) => self.start_arguments(call, callee, forms, env),
            Value::Func(_) => self.start_arguments(call, callee, forms, env),
            Value::Macro(at) => self.expand(call, at, forms, env),
            Value::Prim(prim) => self.start_prim(prim, call, forms, env),
            _ => Err(Stop::NOT_CALLABLE),
        }
    }

    /// Whether a fault has all arguments evaluated first, as if `callee` were a function.
    fn evaluates_too_soon(&self, callee: Value) -> bool {
        self.has(match callee {
            Value::Func(_) | Value::Prim(Prim::Special(_) | Prim::List) => return false,
            Value::Macro(_) => Fault::MacroArgumentsEvaluated,
            Value::Prim(Prim::Print) => Fault::PrintEvaluatesAllFirst,
            Value::Prim(Prim::Arithmetic(_)) => Fault::OperandsCheckedLate,
            Value::Prim(Prim::Binary(Binary::SetCar | Binary::SetCdr)) => Fault::SetterChecksLate,
            Value::Prim(Prim::Unary(_) | Prim::Binary(_)) => Fault::SurplusOperandsEvaluated,
            _ => Fault::BadHeadReportedLate,
        })
    }

    pub(super) fn start_arguments(
        &mut self,
        call: Call,
        callee: Value,
        mut forms: Value,
        env: Env,
    ) -> Fallible<Step> {
        if self.evaluates_backwards(callee) {
            let (mut elements, tail) = self.elements(forms)?;
            elements.reverse();
            forms = self.list(&elements, tail);
        }
        if self.has(Fault::SurplusArgumentsSkipped)
            && let Value::Func(at) = callee
            && let (parameters, Value::Nil) = self.elements(self.heap.closure(at)?.parameters)?
        {
            let (mut elements, tail) = self.elements(forms)?;
            elements.truncate(parameters.len());
            forms = self.list(&elements, tail);
        }
        self.next_argument(call, callee, self.arguments.len(), forms, env)
    }

    fn evaluates_backwards(&self, callee: Value) -> bool {
        match callee {
            Value::Func(_) => self.has(Fault::ArgumentsRightToLeft),
            Value::Prim(Prim::List) => self.has(Fault::ListRightToLeft),
            _ => false,
        }
    }

    pub(super) fn next_argument(
        &mut self,
        call: Call,
        mut callee: Value,
        base: usize,
        forms: Value,
        env: Env,
    ) -> Fallible<Step> {
        if !self.is_finished(forms) {
            return self.eval_next(Wait::Argument { call, callee, base }, forms, env);
        }
        let mut values = self.arguments.split_off(base);
        match () {
            _ if self.evaluates_backwards(callee) => values.reverse(),
            _ if self.has(Fault::ArgumentsCutAt16) => values.truncate(16),
            _ if self.has(Fault::ArgumentLimit64) && values.len() > 64 => {
                return Err(Stop::Error("too many arguments"));
            }
            _ if self.has(Fault::HeadEvaluatedLast) => {
                if let Value::Symbol(name) = self.heap.pair(call.pair)?.car {
                    callee = self.look_up(name, env)?;
                }
            }
            _ => {}
        }
        self.apply(call, callee, &mut values, env)
    }

    fn apply(
        &mut self,
        call: Call,
        callee: Value,
        values: &mut [Value],
        env: Env,
    ) -> Fallible<Step> {
        match callee {
            Value::Func(at) => {
                let arguments = self.list(values, Value::Nil);
                let (body, scope) = self.enter(at, arguments, env, Fault::DynamicScope)?;
                self.continue_body(Owner::Closure, Value::Nil, body, scope)
            }
            Value::Prim(Prim::List) => Ok(Step::Return(self.list(values, Value::Nil))),
            // Only faults get further. A primitive takes forms, so its values go back into quotes.
            Value::Prim(prim) => {
                values.iter_mut().for_each(|it| *it = self.special_form(Special::Quote, *it));
                let forms = self.list(values, Value::Nil);
                self.start_prim(prim, call, forms, env)
            }
            Value::Macro(at) => {
                let forms = self.list(values, Value::Nil);
                self.expand(call, at, forms, env)
            }
            _ => Err(Stop::NOT_CALLABLE),
        }
    }

    /// The body of a function or macro, and the scope in which it runs with these arguments.
    ///
    /// The fault `dynamic` builds that scope on the caller's.
    pub(super) fn enter(
        &mut self,
        closure: Ref,
        arguments: Value,
        caller: Env,
        dynamic: Fault,
    ) -> Fallible<(Value, Env)> {
        let Closure { parameters, body, env } = self.heap.closure(closure)?;
        let outer = if self.has(dynamic) { caller } else { env };
        Ok((body, self.bind_parameters(parameters, arguments, outer)?))
    }

    fn bind_parameters(
        &mut self,
        mut parameters: Value,
        mut arguments: Value,
        outer: Env,
    ) -> Fallible<Env> {
        let mut env = outer;
        let mut count = 0;
        while let Value::Pair(at) = parameters {
            self.spend()?;
            let parameter = self.heap.pair(at)?;
            let argument = self.halves(arguments)?;
            let is_skipped = match parameter.car {
                _ if self.has(Fault::MissingArgumentIsError) && arguments.is_nil() => {
                    return Err(Stop::TOO_FEW);
                }
                _ if self.has(Fault::MissingArgumentUnbound) => arguments.is_nil(),
                _ if self.has(Fault::ParametersCutAt8) => count >= 8,
                other if self.has(Fault::ParametersChecked) => {
                    other.expect_symbol().map(|_| false)?
                }
                Value::Symbol(name) if self.has(Fault::FirstDuplicateWins) => {
                    self.find(name, env)? != self.find(name, outer)?
                }
                _ => false,
            };
            if !is_skipped && let Value::Symbol(name) = parameter.car {
                let value = self.copy_if(Fault::ArgumentsCopied, argument.car)?;
                env = self.bind(name, value, env);
            }
            (parameters, arguments, count) = (parameter.cdr, argument.cdr, count + 1);
        }
        match parameters {
            Value::Symbol(_) if self.has(Fault::EmptyRestUnbound) && arguments.is_nil() => Ok(env),
            Value::Symbol(name) => Ok(self.bind(name, arguments, env)),
            _ if self.has(Fault::SurplusArgumentIsError) && arguments.is_pair() => {
                Err(Stop::Error("too many arguments"))
            }
            _ => Ok(env),
        }
    }
}
