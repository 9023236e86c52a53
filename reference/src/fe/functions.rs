//! Making and calling functions.

use super::Machine;
use super::evaluation::{Call, no_argument};
use super::heap::{Closure, Pair};
use super::value::Value;
use crate::arena::Id;
use crate::stop::Result;

pub(super) fn r#fn(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    machine.close_over(call).map(Value::function)
}

impl Machine {
    pub(super) fn close_over(&mut self, call: &mut Call) -> Result<Id> {
        let code = call.rest.as_pair().ok_or_else(|| no_argument(call.rest))?;
        Ok(self.heap.closures.add(Closure { code, env: call.env.get() }))
    }
}

/// Binds the parameters, and goes on with the body in place of the arguments.
pub(super) fn call_function(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let first = machine.held.len();
    while call.has_more() {
        let value = machine.next_value(call)?;
        machine.held.push(value);
    }

    let Closure { code, mut env } = machine.heap.closures[call.kept.id()];
    let Pair { car: mut parameters, cdr: body } = machine.heap.pairs[code];
    let mut next = first;
    while let Some(Pair { car: name, cdr: later }) = machine.heap.pair(parameters) {
        let value = match machine.held.get(next) {
            Some(&value) => value,
            None => machine.heap.check_cycle(next - first).map(|()| Value::NIL)?,
        };
        (env, parameters, next) = (machine.bind(name, value, env), later, next + 1);
    }
    if !parameters.is_nil() {
        let rest = machine.heap.list(machine.held.get(next..).unwrap_or_default(), Value::NIL);
        env = machine.bind(parameters, rest, env);
    }
    machine.held.truncate(first);

    (call.rest, call.env) = (body, env.into());
    machine.eval_body(call)
}
