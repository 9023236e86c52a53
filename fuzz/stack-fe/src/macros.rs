//! Macros: running one, and putting its expansion in place of the call.

use super::Machine;
use super::fault::Fault;
use super::frame::{Call, Owner, Place, Step, Wait};
use super::heap::{Object, Ref};
use super::value::{Env, Fallible, Special, Value};

impl Machine {
    pub(super) fn make_macro(&mut self, forms: Value, env: Env) -> Fallible<Step> {
        let env = if self.has(Fault::MacroCapturesNothing) { None } else { env };
        let closure = self.close_over(forms, env)?;
        Ok(Step::Return(Value::Macro(self.heap.allocate(Object::Macro(closure)))))
    }

    pub(super) fn expand(&mut self, call: Call, at: Ref, forms: Value, env: Env) -> Fallible<Step> {
        let forms = self.copy_if(Fault::MacroFormsCopied, forms)?;
        let (body, scope) = self.enter(at, forms, env, Fault::MacroBodySeesCaller)?;
        let env = if self.has(Fault::ExpansionInMacroScope) { scope } else { env };
        self.push(Wait::Expansion(call), Value::Nil, env)?;
        self.continue_body(Owner::Closure, Value::Nil, body, scope)
    }

    pub(super) fn resume_expansion(
        &mut self,
        call: Call,
        expansion: Value,
        env: Env,
    ) -> Fallible<Step> {
        let is_kept = match () {
            _ if self.has(Fault::MacroExpandsEachTime) => false,
            _ if self.has(Fault::AtomExpandsEachTime) => expansion.is_pair(),
            _ if self.has(Fault::LocalMacroExpandsEachTime) => match self.heap.pair(call.pair)?.car
            {
                Value::Symbol(name) => self.find(name, env)?.is_none(),
                _ => false,
            },
            _ => true,
        };
        let expansion = self.expansion_pair(expansion)?;
        let form = if is_kept {
            *self.heap.pair_mut(call.pair)? = self.heap.pair(expansion)?;
            call.pair
        } else {
            expansion
        };
        let place =
            if self.has(Fault::ExpandedLetMissedOnce) { Place::Operand } else { call.place };
        Ok(Step::Eval { form: Value::Pair(form), env, place })
    }

    /// A pair that means the same as `expansion`. The call is a pair and must stay one, so an atom
    /// `x` becomes `(do x)`.
    fn expansion_pair(&mut self, expansion: Value) -> Fallible<Ref> {
        let form = match expansion {
            Value::Pair(_) => self.copy_if(Fault::ExpansionCopied, expansion)?,
            Value::Nil if self.has(Fault::NilExpansionIsTrue) => {
                let impostor = Value::Symbol(self.symbols.intern(b"nil", self.switch));
                self.special_form(Special::Quote, impostor)
            }
            Value::Symbol(name) if self.has(Fault::SymbolExpansionIsGlobal) => {
                self.special_form(Special::Quote, self.symbols.global(name))
            }
            atom => self.special_form(Special::Do, atom),
        };
        form.expect_pair()
    }
}
