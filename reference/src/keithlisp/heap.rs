//! Values, the objects that they refer to, and the collector that frees those.

use std::collections::HashMap;

use super::PRIMITIVES;
use crate::Datum;
use crate::arena::{Arena, Id, Pace};
use crate::names::Names;

/// Equality is `eq`: the same integer, or the same object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Value {
    #[default]
    Nil,
    Integer(i64),
    Symbol(Id),
    String(Id),
    Cons(Id),
    Function(Id),
    Macro(Id),
    Primitive(Id),
}

impl Value {
    pub(super) fn is_nil(self) -> bool {
        matches!(self, Self::Nil)
    }

    pub(super) fn datum(self) -> Datum {
        let number = if let Self::Integer(integer) = self { Some(integer as f64) } else { None };
        Datum { kind: self.description(), number, is_true: !self.is_nil(), home: None }
    }

    /// What an observer is told has been applied.
    pub(super) fn callee_name(self) -> &'static str {
        match self {
            Self::Primitive(id) => PRIMITIVES[id].0,
            Self::Function(_) => "a function",
            Self::Macro(_) => "a macro",
            _ => "no function",
        }
    }

    /// Its type, for messages.
    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Nil => "nil",
            Self::Integer(_) => "an integer",
            Self::Symbol(_) => "a symbol",
            Self::String(_) => "a string",
            Self::Cons(_) => "a cons",
            Self::Function(_) | Self::Macro(_) | Self::Primitive(_) => "a definition",
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cons {
    pub(super) car: Value,
    pub(super) cdr: Value,
    /// A [`Table`](super::table::Table) remembers something that depends on the car.
    pub(super) car_watched: bool,
    /// The same for the cdr.
    pub(super) cdr_watched: bool,
    /// It is a link of the initial funs-alist, whose order and length are unspecified.
    pub(super) lists_primitive: bool,
}

/// A function or a macro.
#[derive(Clone, Copy, Default)]
pub(super) struct Definition {
    /// A list of names that no program can reach, so it stays as it was checked.
    pub(super) parameters: Value,
    pub(super) body: Value,
}

#[derive(Default)]
pub(super) struct Heap {
    pub(super) conses: Arena<Cons>,
    pub(super) definitions: Arena<Definition>,
    pub(super) strings: Arena<Box<[u8]>>,
    pub(super) names: Names,
    /// The line on which a list began, for lists that were read from a file.
    pub(super) lines: HashMap<Id, usize>,
    /// How often a watched half of a cons has been changed.
    pub(super) edits: u64,
    string_bytes: usize,
    pace: Pace,
}

impl Heap {
    pub(super) fn add_cons(&mut self, car: Value, cdr: Value) -> Id {
        self.conses.add(Cons { car, cdr, ..Cons::default() })
    }

    pub(super) fn cons(&mut self, car: Value, cdr: Value) -> Value {
        Value::Cons(self.add_cons(car, cdr))
    }

    pub(super) fn list(&mut self, items: &[Value], tail: Value) -> Value {
        items.iter().rfold(tail, |rest, &item| self.cons(item, rest))
    }

    pub(super) fn set_car(&mut self, cons: Id, value: Value) {
        self.edits += u64::from(self.conses[cons].car_watched);
        self.conses[cons].car = value;
    }

    pub(super) fn set_cdr(&mut self, cons: Id, value: Value) {
        self.edits += u64::from(self.conses[cons].cdr_watched);
        self.conses[cons].cdr = value;
    }

    pub(super) fn string(&mut self, bytes: Vec<u8>) -> Value {
        self.string_bytes += bytes.len();
        Value::String(self.strings.add(bytes.into()))
    }

    pub(super) fn symbol(&mut self, name: &[u8]) -> Value {
        Value::Symbol(self.names.intern(name))
    }

    /// Whether a walk that has passed `count` conses must have met one of them twice.
    pub(super) fn proves_cycle(&self, count: usize) -> bool {
        count > self.conses.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.conses.bytes() + self.definitions.bytes() + self.strings.bytes() + self.string_bytes
    }

    pub(super) fn is_due(&self) -> bool {
        self.pace.is_due(self.bytes())
    }

    /// Frees whatever cannot be reached from the values in `pending`.
    pub(super) fn collect(&mut self, mut pending: Vec<Value>) {
        let (before, roots) = (self.bytes(), size_of_val(pending.as_slice()));
        self.conses.unmark_all();
        self.definitions.unmark_all();
        self.strings.unmark_all();
        self.string_bytes = 0;

        while let Some(value) = pending.pop() {
            self.mark(value, &mut pending);
        }

        self.lines.retain(|&cons, _| self.conses.is_marked(cons));
        self.conses.sweep();
        self.definitions.sweep();
        self.strings.sweep();
        self.pace.collected(before, self.bytes() + roots);
    }

    fn mark(&mut self, value: Value, pending: &mut Vec<Value>) {
        match value {
            Value::Cons(id) if self.conses.mark(id) => {
                pending.push(self.conses[id].cdr);
                pending.push(self.conses[id].car);
            }
            Value::Function(id) | Value::Macro(id) if self.definitions.mark(id) => {
                pending.push(self.definitions[id].parameters);
                pending.push(self.definitions[id].body);
            }
            Value::String(id) if self.strings.mark(id) => {
                self.string_bytes += self.strings[id].len();
            }
            _ => {}
        }
    }
}
