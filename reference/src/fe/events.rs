//! Telling an observer what happens.

use super::Machine;
use super::heap::Env;
use super::value::{Kind, Value};
use crate::arena::Id;
use crate::{Datum, Event, Name};

impl Machine {
    #[inline(always)]
    pub(super) fn tell(&mut self, event: impl FnOnce(&mut Self) -> Event) {
        if self.host.is_observed() {
            self.record(event);
        }
    }

    #[cold]
    fn record(&mut self, event: impl FnOnce(&mut Self) -> Event) {
        let event = event(self);
        self.host.tell(event);
    }

    pub(super) fn on_call(&self, form: Id) -> Event {
        let (mut rest, mut operands) = (self.heap.pairs[form].cdr, 0);
        while let (Kind::Pair(pair), Ok(())) = (rest.kind(), self.heap.check_cycle(operands)) {
            (rest, operands) = (self.heap.pairs[pair].cdr, operands + 1);
        }
        Event::Call { site: form, operands, is_dotted: !rest.is_nil() }
    }

    pub(super) fn on_apply(&self, callee: Value) -> Event {
        Event::Applies(match callee.kind() {
            Kind::Primitive(id) => self.primitives[id].0,
            Kind::Function(_) => "a function",
            Kind::Macro(_) => "a macro",
            _ => "no function",
        })
    }

    pub(super) fn on_expansion(&self, expansion: Value) -> Event {
        Event::Expands(self.datum(expansion))
    }

    pub(super) fn on_end(&self, value: Option<Value>) -> Event {
        Event::Ends(value.map(|value| self.datum(value)))
    }

    pub(super) fn on_atom(&mut self, form: Value, env: Env, value: Value) -> Event {
        if let Kind::Symbol(name) = form.kind() {
            self.host.tell(self.on_use(name, env, false));
        }
        Event::Atom(self.datum(value))
    }

    pub(super) fn on_use(&self, name: Id, env: Env, is_assigned: bool) -> Event {
        Event::Uses { name: self.name(name), place: self.local(name, env), is_assigned }
    }

    pub(super) fn on_binding(&self, name: Id, place: Id) -> Event {
        Event::Binds { name: self.name(name), place }
    }

    /// One primitive has no name, and `t` is no primitive.
    fn name(&self, name: Id) -> Name {
        Name::new(name, self.primitives.len())
    }

    fn datum(&self, value: Value) -> Datum {
        let number = if let Kind::Number(number) = value.kind() { Some(number) } else { None };
        Datum { kind: self.type_name(value), number, is_true: !value.is_nil(), home: None }
    }
}
