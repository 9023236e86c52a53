//! Making macros, and overwriting their calls with their expansions.

use super::evaluation::{Args, Position};
use super::heap::{Closure, Pair};
use super::value::{Kind, Value};
use super::{EXPANSION, Machine};
use crate::arena::Id;
use crate::stop::Result;
use crate::{Limit, Note};

pub(super) fn mac(machine: &mut Machine, args: Args) -> Result<Value> {
    machine.close_over(args).map(Value::r#macro)
}

/// A pair cannot turn into an atom, so a call that expands to one becomes `(EXPANSION . atom)`.
/// This primitive, which has no name, evaluates the atom.
pub(super) fn expansion(machine: &mut Machine, mut args: Args) -> Result<Value> {
    machine.eval(args.rest, &mut args, Position::Operand)
}

impl Machine {
    #[inline(never)]
    pub(super) fn call_macro(
        &mut self,
        closure: Id,
        call: Id,
        caller: &mut Args,
        at: Position,
    ) -> Result<Value> {
        let expansion = self.expand(closure, self.heap.pairs[call].cdr)?;
        match expansion.kind() {
            Kind::Nil => self.host.note(Note::Corner("macro/expands-to-nil")),
            Kind::Symbol(_) => self.host.note(Note::Corner("macro/expands-to-symbol")),
            Kind::Function(_) | Kind::Macro(_) | Kind::Primitive(_) => {
                self.host
                    .note(Note::Unspecified("the identity of a function that is an expansion"));
            }
            _ => {}
        }
        self.heap.pairs[call] = match expansion.as_pair() {
            Some(pair) => self.heap.pairs[pair],
            None => Pair { car: EXPANSION, cdr: expansion },
        };
        let at = if at == Position::Operand { at } else { Position::ExpandedInBody };
        self.eval(Value::pair(call), caller, at)
    }

    /// Runs the macro's body with its parameters bound to the argument forms themselves.
    fn expand(&mut self, closure: Id, mut forms: Value) -> Result<Value> {
        let Closure { code, mut env } = self.heap.closures[closure];
        let Pair { car: mut parameters, cdr: body } = self.heap.pairs[code];
        let mut count = 0;
        while let Some(pair) = parameters.as_pair() {
            let Pair { car: form, cdr: later } = self.open(forms)?;
            env = self.bind(self.heap.pairs[pair].car, form, env);
            (parameters, forms, count) = (self.heap.pairs[pair].cdr, later, count + 1);
            if self.heap.proves_cycle(count) {
                return Err(Limit::Cycle.into());
            }
        }
        env = self.bind(parameters, forms, env);
        self.eval_body(Args { rest: body, env })
    }
}
