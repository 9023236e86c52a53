//! Finding, binding and assigning variables.

use super::Machine;
use super::evaluation::Call;
use super::heap::{Binding, Env};
use super::value::{Kind, Value};
use crate::arena::Id;
use crate::stop::Result;

/// In a body, extends the scope of the forms that follow. Anywhere else it only checks the name.
pub(super) fn r#let(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let name = machine.next_name(call)?;
    if call.scope.is_body {
        let value = machine.next_value(call)?;
        call.scope.env = machine.bind(Kind::Symbol(name).value(), value, call.scope.env);
    }
    Ok(Value::NIL)
}

pub(super) fn set(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let (name, value) = (machine.next_name(call)?, machine.next_value(call)?);
    let env = call.scope.env;
    machine.tell(move |machine| machine.on_use(name, env, true));
    *machine.variable(name, env) = value;
    Ok(Value::NIL)
}

/// Lists every symbol that was ever read, which includes all that are bound.
pub(super) fn env(machine: &mut Machine, _: &mut Call) -> Result<Value> {
    machine.host.unspecified("the order and extent of (env)");
    let symbols: Vec<Value> =
        (0..machine.heap.names.len()).map(|name| Kind::Symbol(name).value()).collect();
    Ok(machine.heap.list(&symbols, Value::NIL))
}

impl Machine {
    /// The innermost local variable of that name, or else the global.
    pub(super) fn variable(&mut self, name: Id, env: Env) -> &mut Value {
        match self.local(name, env) {
            Some(binding) => &mut self.heap.bindings[binding].value,
            None => &mut self.heap.globals[name],
        }
    }

    pub(super) fn local(&self, name: Id, mut env: Env) -> Option<Id> {
        while let Some(binding) = self.heap.bindings.get(env.0) {
            if binding.name == name {
                return Some(env.0);
            }
            env = binding.outer;
        }
        None
    }

    /// `outer` with one more variable. A name that is no symbol could never be looked up.
    pub(super) fn bind(&mut self, name: Value, value: Value, outer: Env) -> Env {
        let Kind::Symbol(name) = name.kind() else { return outer };
        let binding = self.heap.bindings.add(Binding { name, value, outer });
        self.tell(move |machine| machine.on_binding(name, binding));
        Env(binding)
    }
}
