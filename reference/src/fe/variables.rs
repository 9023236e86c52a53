//! Finding, binding and assigning variables.

use super::Machine;
use super::evaluation::{Call, Position};
use super::heap::{Binding, Env};
use super::value::Value;
use crate::Note;
use crate::arena::Id;
use crate::stop::Result;

impl Machine {
    /// The innermost binding of `symbol`, or else its global.
    #[inline(always)]
    pub(super) fn variable(&mut self, symbol: Value, mut env: Env) -> &mut Value {
        let symbol = symbol.symbol_index();
        let entry = &mut self.heap.symbols[symbol];
        if entry.ever_local {
            while let Some(binding) = self.heap.bindings.get(env.0 as usize) {
                if binding.symbol == symbol as Id {
                    return &mut self.heap.bindings[env.0].value;
                }
                env = binding.outer;
            }
        }
        &mut entry.global
    }

    /// `outer` with one more variable. A name that is no symbol can never be looked up.
    #[inline(always)]
    pub(super) fn bind(&mut self, name: Value, value: Value, outer: Env) -> Env {
        let Some(entry) = self.heap.symbols.get_mut(name.symbol_index()) else { return outer };
        entry.ever_local = true;
        let symbol = name.symbol_index() as Id;
        let place = self.heap.bindings.add(Binding { symbol, value, outer });
        self.tell(|machine| machine.on_binding(name, place));
        Env(place)
    }

    #[inline(always)]
    fn next_name(&mut self, call: &mut Call) -> Result<Value> {
        let name = self.next_form(call)?;
        if self.heap.is_symbol(name) { Ok(name) } else { Err(self.wrong_type("symbol", name)) }
    }
}

/// In a body, extends the scope of the forms that follow. Anywhere else it only checks the name.
pub(super) fn r#let(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    if call.position == Position::ExpandedInBody {
        machine.host.note(Note::Corner("macro/expands-to-let"));
    }
    let name = machine.next_name(call)?;
    if let Some(body) = call.caller.filter(|_| call.position != Position::Operand) {
        let value = machine.next_value(call)?;
        body.env.set(machine.bind(name, value, body.env.get()));
    }
    Ok(Value::NIL)
}

pub(super) fn set(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let name = machine.next_name(call)?;
    let value = machine.next_value(call)?;
    machine.tell(|machine| machine.on_use(name, call.env.get(), true));
    *machine.variable(name, call.env.get()) = value;
    Ok(Value::NIL)
}

/// Lists every symbol that was ever read, which includes all that are bound.
pub(super) fn env(machine: &mut Machine, _: &mut Call) -> Result<Value> {
    machine.host.note(Note::Unspecified("the order and extent of (env)"));
    let symbols: Vec<Value> = (0..machine.heap.symbols.len() as Id).map(Value::symbol).collect();
    Ok(machine.heap.list(&symbols, Value::NIL))
}
