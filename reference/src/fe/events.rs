//! Telling an observer what happens.

use super::Machine;
use super::heap::Env;
use super::value::{Kind, Value};
use crate::arena::Id;
use crate::stop::Result;
use crate::{Datum, Event, Name};

impl Machine {
    pub(super) fn tell(&mut self, tell: impl FnOnce(&mut Self)) {
        if self.host.is_observed() {
            tell(self);
        }
    }

    #[cold]
    pub(super) fn on_call(&mut self, form: Value) {
        let rests = std::iter::successors(Some(form), |&list| Some(self.heap.pair(list)?.cdr));
        let (count, tail) =
            rests.take(self.heap.pairs.len() + 1).enumerate().last().unwrap_or_default();
        let (operands, is_dotted) = (count.saturating_sub(1), !tail.is_nil());
        self.host.tell(Event::Call { site: form.id(), operands, is_dotted });
    }

    #[cold]
    pub(super) fn on_apply(&mut self, callee: Value) {
        self.host.tell(Event::Applies(match callee.kind() {
            Kind::Primitive(id) => self.primitives[id as usize].0,
            Kind::Function(_) => "a function",
            Kind::Macro(_) => "a macro",
            _ => "no function",
        }));
    }

    #[cold]
    pub(super) fn on_expansion(&mut self, expansion: Value) {
        self.host.tell(Event::Expands(self.datum(expansion)));
    }

    #[cold]
    pub(super) fn on_end(&mut self, result: &Result<Value>) {
        self.host.tell(Event::Ends(result.as_ref().ok().map(|&value| self.datum(value))));
    }

    #[cold]
    pub(super) fn on_atom(&mut self, form: Value, env: Env, value: Value) {
        if self.heap.is_symbol(form) {
            self.on_use(form, env, false);
        }
        self.host.tell(Event::Atom(self.datum(value)));
    }

    #[cold]
    pub(super) fn on_use(&mut self, symbol: Value, env: Env, is_assigned: bool) {
        let (name, bindings) = (symbol.id(), &self.heap.bindings);
        let scopes =
            std::iter::successors(Some(env), |env| Some(bindings.get(env.0 as usize)?.outer));
        let mut places = scopes.take_while(|&env| env != Env::GLOBAL).map(|env| env.0);
        let place = places.find(|&place| bindings[place].symbol == name);
        self.host.tell(Event::Uses { name: self.name(symbol), place, is_assigned });
    }

    #[cold]
    pub(super) fn on_binding(&mut self, symbol: Value, place: Id) {
        self.host.tell(Event::Binds { name: self.name(symbol), place });
    }

    /// One primitive has no name, and `t` is no primitive.
    fn name(&self, symbol: Value) -> Name {
        Name::new(symbol.id(), self.primitives.len())
    }

    fn datum(&self, value: Value) -> Datum {
        let number = value.is_number().then(|| (self.variant.widen)(value));
        Datum { kind: self.type_name(value), number }
    }
}
