//! Finding, binding and assigning variables.

use super::Machine;
use super::evaluation::{Args, Position};
use super::heap::{Binding, Env};
use super::value::Value;
use crate::Note;
use crate::arena::Id;
use crate::stop::Result;

impl Machine {
    /// The innermost binding of `symbol`, or else its global.
    #[inline(always)]
    pub(super) fn variable(&mut self, symbol: Id, mut env: Env) -> &mut Value {
        let entry = &mut self.heap.symbols[symbol as usize];
        while entry.ever_local && env != Env::GLOBAL {
            if self.heap.bindings[env.0].symbol == symbol {
                return &mut self.heap.bindings[env.0].value;
            }
            env = self.heap.bindings[env.0].outer;
        }
        &mut entry.global
    }

    /// `outer` with one more variable. A name that is no symbol can never be looked up.
    #[inline(always)]
    pub(super) fn bind(&mut self, name: Value, value: Value, outer: Env) -> Env {
        let Some(symbol) = name.as_symbol() else { return outer };
        self.heap.symbols[symbol as usize].ever_local = true;
        Env(self.heap.bindings.add(Binding { symbol, value, outer }))
    }

    #[inline(always)]
    fn next_name(&mut self, args: &mut Args) -> Result<Id> {
        let name = self.next_form(args)?;
        name.as_symbol().ok_or_else(|| self.wrong_type("symbol", name))
    }

    /// Extends the scope of the forms that `body` has left.
    #[inline(never)]
    pub(super) fn let_in_body(
        &mut self,
        mut args: Args,
        body: &mut Args,
        at: Position,
    ) -> Result<Value> {
        if at == Position::ExpandedInBody {
            self.host.note(Note::Corner("macro/expands-to-let"));
        }
        let name = self.next_name(&mut args)?;
        let value = self.next_value(&mut args)?;
        body.env = self.bind(Value::symbol(name), value, body.env);
        Ok(Value::NIL)
    }
}

pub(super) fn let_outside_body(machine: &mut Machine, mut args: Args) -> Result<Value> {
    machine.next_name(&mut args)?;
    Ok(Value::NIL)
}

pub(super) fn set(machine: &mut Machine, mut args: Args) -> Result<Value> {
    let name = machine.next_name(&mut args)?;
    let value = machine.next_value(&mut args)?;
    *machine.variable(name, args.env) = value;
    Ok(Value::NIL)
}

/// Lists every symbol that was ever read, which includes all that are bound.
pub(super) fn env(machine: &mut Machine, _: Args) -> Result<Value> {
    machine.host.note(Note::Unspecified("the order and extent of (env)"));
    let symbols: Vec<Value> = (0..machine.heap.symbols.len() as Id).map(Value::symbol).collect();
    Ok(machine.heap.list(&symbols, Value::NIL))
}
