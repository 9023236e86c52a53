//! Making and calling functions.

use super::Machine;
use super::evaluation::{Call, no_form};
use super::heap::{Closure, Pair};
use super::value::{Kind, Value};
use crate::arena::Id;
use crate::stop::Result;

pub(super) fn r#fn(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    Ok(Kind::Function(machine.close_over(call)?).value())
}

impl Machine {
    pub(super) fn close_over(&mut self, call: &Call) -> Result<Id> {
        let Kind::Pair(code) = call.rest.kind() else { return Err(no_form(call.rest)) };
        Ok(self.heap.closures.add(Closure { code, env: call.scope.env }))
    }

    pub(super) fn call_function(&mut self, function: Id, call: &mut Call) -> Result<Value> {
        let arguments = self.arguments_for(function, call)?;
        self.run(function, arguments)
    }

    /// Evaluates the body of a closure, with its parameters bound to the list `arguments`.
    pub(super) fn run(&mut self, closure: Id, mut arguments: Value) -> Result<Value> {
        let Closure { code, mut env } = self.heap.closures[closure];
        let Pair { car: mut parameters, cdr: body } = self.heap.pairs[code];
        let mut count = 0;
        while let Some(parameter) = self.heap.pair(parameters) {
            self.heap.check_cycle(count)?;
            let argument = self.open(arguments)?;
            env = self.bind(parameter.car, argument.car, env);
            (parameters, arguments, count) = (parameter.cdr, argument.cdr, count + 1);
        }
        env = self.bind(parameters, arguments, env);
        self.eval_body(body, env)
    }
}
