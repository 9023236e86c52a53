//! Making macros, and overwriting their calls with their expansions.

use super::evaluation::Call;
use super::heap::Pair;
use super::value::{Kind, Value};
use super::{EXPANSION, Machine};
use crate::arena::Id;
use crate::stop::Result;

pub(super) fn mac(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    Ok(Kind::Macro(machine.close_over(call)?).value())
}

/// A pair cannot turn into an atom, so a call that expands to one becomes `(EXPANSION . atom)`.
/// This primitive, which has no name, evaluates the atom.
pub(super) fn expansion(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    machine.eval(call.rest, call.scope)
}

impl Machine {
    pub(super) fn call_macro(&mut self, r#macro: Id, call: &mut Call) -> Result<Value> {
        let expansion = self.run(r#macro, call.rest)?;
        self.tell(move |machine| machine.on_expansion(expansion));
        if matches!(expansion.kind(), Kind::Function(_) | Kind::Macro(_) | Kind::Primitive(_)) {
            self.host.unspecified("the identity of a function that is an expansion");
        }
        self.heap.pairs[call.form] = match expansion.kind() {
            Kind::Pair(pair) => self.heap.pairs[pair],
            _ => Pair { car: EXPANSION, cdr: expansion },
        };
        self.eval(Kind::Pair(call.form).value(), call.scope)
    }
}
