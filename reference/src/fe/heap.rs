//! The objects that values refer to, and the collector that frees them.

use std::collections::HashMap;

use super::value::{Kind, Value};
use crate::Limit;
use crate::arena::{Arena, Id, Pace};
use crate::names::Names;
use crate::stop::Result;

#[derive(Clone, Copy, Default)]
pub(super) struct Pair {
    pub(super) car: Value,
    pub(super) cdr: Value,
}

/// The local variables in scope: the place of the innermost binding.
#[derive(Clone, Copy, Default)]
pub(super) struct Env(pub(super) Id);

impl Env {
    /// A place that no binding has.
    pub(super) const GLOBAL: Self = Self(Id::MAX);
}

#[derive(Clone, Copy, Default)]
pub(super) struct Binding {
    pub(super) name: Id,
    pub(super) value: Value,
    pub(super) outer: Env,
}

/// A function or a macro.
#[derive(Clone, Copy, Default)]
pub(super) struct Closure {
    /// The pair `(parameters . body)`, shared with the form that made the closure.
    pub(super) code: Id,
    pub(super) env: Env,
}

#[derive(Default)]
pub(super) struct Heap {
    pub(super) pairs: Arena<Pair>,
    pub(super) bindings: Arena<Binding>,
    pub(super) closures: Arena<Closure>,
    pub(super) strings: Arena<Box<[u8]>>,
    pub(super) names: Names,
    /// One for each of `names`.
    pub(super) globals: Vec<Value>,
    /// The line on which a list began, for lists that were read from a file.
    pub(super) lines: HashMap<Id, usize>,
    string_bytes: usize,
    pace: Pace,
}

impl Heap {
    /// The halves of `value`, if it is a pair.
    pub(super) fn pair(&self, value: Value) -> Option<Pair> {
        self.pairs.get(value.place_if_pair()).copied()
    }

    pub(super) fn cons(&mut self, car: Value, cdr: Value) -> Value {
        Kind::Pair(self.pairs.add(Pair { car, cdr })).value()
    }

    pub(super) fn list(&mut self, items: &[Value], tail: Value) -> Value {
        items.iter().rfold(tail, |rest, &item| self.cons(item, rest))
    }

    pub(super) fn string(&mut self, bytes: Vec<u8>) -> Value {
        self.string_bytes += bytes.len();
        Kind::String(self.strings.add(bytes.into())).value()
    }

    pub(super) fn intern(&mut self, name: &[u8]) -> Id {
        let id = self.names.intern(name);
        self.globals.resize(self.names.len(), Value::NIL);
        id
    }

    /// Refuses a walk that has passed so many pairs that it must have met one of them twice.
    pub(super) fn check_cycle(&self, passed: usize) -> Result<()> {
        if passed > self.pairs.len() { Err(Limit::Cycle.into()) } else { Ok(()) }
    }

    pub(super) fn bytes(&self) -> usize {
        let objects = self.pairs.bytes() + self.bindings.bytes() + self.closures.bytes();
        objects + self.strings.bytes() + self.string_bytes
    }

    pub(super) fn is_due(&self) -> bool {
        self.pace.is_due(self.bytes())
    }

    /// Frees whatever cannot be reached from a global, from `values` or from `envs`.
    pub(super) fn collect(&mut self, mut values: Vec<Value>, envs: impl Iterator<Item = Env>) {
        let before = self.bytes();
        self.pairs.unmark_all();
        self.bindings.unmark_all();
        self.closures.unmark_all();
        self.strings.unmark_all();
        self.string_bytes = 0;

        values.extend(&self.globals);
        let roots = size_of_val(values.as_slice());
        envs.for_each(|env| self.mark_env(env, &mut values));
        while let Some(value) = values.pop() {
            self.mark(value, &mut values);
        }

        self.lines.retain(|&pair, _| self.pairs.is_marked(pair));
        self.pairs.sweep();
        self.bindings.sweep();
        self.closures.sweep();
        self.strings.sweep();
        self.pace.collected(before, self.bytes() + roots);
    }

    fn mark(&mut self, value: Value, pending: &mut Vec<Value>) {
        match value.kind() {
            Kind::Pair(id) if self.pairs.mark(id) => {
                pending.extend([self.pairs[id].cdr, self.pairs[id].car]);
            }
            Kind::Function(id) | Kind::Macro(id) if self.closures.mark(id) => {
                pending.push(Kind::Pair(self.closures[id].code).value());
                self.mark_env(self.closures[id].env, pending);
            }
            Kind::String(id) if self.strings.mark(id) => {
                self.string_bytes += self.strings[id].len();
            }
            _ => {}
        }
    }

    fn mark_env(&mut self, mut env: Env, pending: &mut Vec<Value>) {
        while env.0 != Env::GLOBAL.0 && self.bindings.mark(env.0) {
            pending.push(self.bindings[env.0].value);
            env = self.bindings[env.0].outer;
        }
    }
}
