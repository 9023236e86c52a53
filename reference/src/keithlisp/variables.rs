//! Finding, binding and assigning variables, all through the syms-alist.

use super::Machine;
use super::evaluation::{Args, expected};
use super::heap::Value;
use crate::arena::Id;
use crate::stop::{Result, Stop};
use crate::{Event, Name};

pub(super) fn r#let(machine: &mut Machine, mut args: Args) -> Result<Value> {
    let outer = machine.locals.len();
    let definitions = machine.take(&mut args)?;
    for place in machine.spread(definitions)? {
        let (name, form) = machine.variable_definition(machine.operands[place])?;
        let value = machine.eval(form)?;
        machine.bind(name, value);
    }
    let value = machine.eval_body(args, Value::Nil)?;
    machine.unbind_to(outer)?;
    Ok(value)
}

pub(super) fn set(machine: &mut Machine, args: Args) -> Result<Value> {
    let [name, value] = machine.exactly(args)?;
    let name = machine.as_name(name)?;
    machine.tell_use(name, true);
    match machine.variables.find(name, &mut machine.heap, &mut machine.host)? {
        Some(entry) => machine.heap.set_cdr(entry, value),
        None => _ = machine.variables.push(name, value, &mut machine.heap),
    }
    Ok(value)
}

pub(super) fn syms_alist(machine: &mut Machine, args: Args) -> Result<Value> {
    let [] = machine.exactly(args)?;
    Ok(machine.variables.head())
}

impl Machine {
    pub(super) fn variable(&mut self, name: Id) -> Result<Value> {
        self.tell_use(name, false);
        let entry = self.variables.find(name, &mut self.heap, &mut self.host)?;
        Ok(entry.map_or(Value::Nil, |entry| self.heap.conses[entry].cdr))
    }

    fn tell_use(&mut self, name: Id, is_assigned: bool) {
        if self.host.is_observed() {
            let place = self.locals.iter().rposition(|&local| local == name);
            self.host.tell(Event::Uses { name: Name::new(name, 0), place, is_assigned });
        }
    }

    /// The symbol, if `value` is one that can name a variable or a function.
    pub(super) fn as_name(&self, value: Value) -> Result<Id> {
        match value {
            _ if value == self.truth => Err(Stop::error("expected a name, got the constant t")),
            Value::Symbol(name) => Ok(name),
            _ => Err(expected("a name", value)),
        }
    }

    /// The name that one item of a `let` binds, and the form for its value.
    fn variable_definition(&mut self, definition: Value) -> Result<(Id, Value)> {
        let Value::Cons(_) = definition else { return Ok((self.as_name(definition)?, Value::Nil)) };
        let parts = self.spread(definition)?;
        match self.operands[parts] {
            [name] => Ok((self.as_name(name)?, Value::Nil)),
            [name, form] => Ok((self.as_name(name)?, form)),
            _ => Err(Stop::error("a variable of let takes at most one value")),
        }
    }

    pub(super) fn bind(&mut self, name: Id, value: Value) {
        self.variables.push(name, value, &mut self.heap);
        self.host.tell(Event::Binds { name: Name::new(name, 0), place: self.locals.len() });
        self.locals.push(name);
    }

    /// Ends all locals but the first `outer`. It goes by name, for the program may have moved or
    /// removed the entries that were pushed.
    pub(super) fn unbind_to(&mut self, outer: usize) -> Result<()> {
        while let Some(&name) = self.locals[outer..].last() {
            if self.variables.remove(name, &mut self.heap, &mut self.host)? {
                // A program can make the two lists share the link that was changed.
                self.functions.forget();
            }
            self.locals.pop();
        }
        Ok(())
    }

    /// Ends the locals that a stop has left behind.
    pub(super) fn unbind_all(&mut self) {
        self.variables.remove_all(&self.locals, &mut self.heap, &mut self.host);
        self.functions.forget();
        self.locals.clear();
    }
}
