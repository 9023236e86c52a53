//! Making and calling functions.

use super::Machine;
use super::evaluation::Args;
use super::heap::{Closure, Pair};
use super::value::Value;
use crate::Limit;
use crate::arena::Id;
use crate::stop::Result;

pub(super) fn r#fn(machine: &mut Machine, args: Args) -> Result<Value> {
    machine.close_over(args).map(Value::function)
}

impl Machine {
    pub(super) fn close_over(&mut self, args: Args) -> Result<Id> {
        let code = args.rest.as_pair().ok_or_else(|| super::evaluation::no_argument(args.rest))?;
        Ok(self.heap.closures.add(Closure { code, env: args.env }))
    }

    #[inline(never)]
    pub(super) fn call_function(&mut self, closure: Id, args: Args) -> Result<Value> {
        self.held.push(Value::function(closure));
        let first = self.hold_values(args)?;

        let Closure { code, mut env } = self.heap.closures[closure];
        let Pair { car: mut parameters, cdr: body } = self.heap.pairs[code];
        let mut next = first;
        while let Some(pair) = parameters.as_pair() {
            let value = match self.held.get(next) {
                Some(&value) => value,
                None if self.heap.proves_cycle(next - first) => return Err(Limit::Cycle.into()),
                None => Value::NIL,
            };
            env = self.bind(self.heap.pairs[pair].car, value, env);
            (parameters, next) = (self.heap.pairs[pair].cdr, next + 1);
        }
        if !parameters.is_nil() {
            let rest = self.heap.list(self.held.get(next..).unwrap_or_default(), Value::NIL);
            env = self.bind(parameters, rest, env);
        }

        self.held.truncate(first - 1);
        self.eval_body(Args { rest: body, env })
    }
}
