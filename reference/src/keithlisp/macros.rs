//! Defining and expanding macros.

use super::Machine;
use super::evaluation::Args;
use super::heap::Value;
use crate::Event;
use crate::arena::Id;
use crate::stop::Result;

pub(super) fn defmacro(machine: &mut Machine, args: Args) -> Result<Value> {
    machine.define(args, Value::Macro)
}

impl Machine {
    /// The parameters are gone before the expansion runs, so they hide nothing of the caller's.
    pub(super) fn call_macro(&mut self, definition: Id, forms: Args) -> Result<Value> {
        let expansion = self.call(definition, forms)?;
        self.host.tell(Event::Expands(expansion.datum()));
        self.eval(expansion)
    }
}
