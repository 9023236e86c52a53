//! The objects that values refer to, and the collector that frees them.

use std::collections::HashMap;
use std::rc::Rc;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::frames::{Env, Frame, Place};
use super::functions::Function;
use super::value::Value;
use crate::Limit;
use crate::arena::{Arena, Id, Pace};
use crate::names::Names;
use crate::stop::Result;

/// The most that one object may hold. Making one is a single stride of work and of memory.
#[derive(Clone, Copy)]
pub(super) struct Size {
    what: &'static str,
    most: usize,
    unit: &'static str,
}

impl Size {
    pub(super) const VECTOR: Self = Self { what: "a vector", most: 1 << 22, unit: "elements" };
    pub(super) const STRING: Self = Self { what: "a string", most: 1 << 23, unit: "bytes" };
    pub(super) const INTEGER: Self = Self { what: "an integer", most: 1 << 20, unit: "bits" };
    /// For each term. It is lower because every result has to be reduced, in quadratic time.
    pub(super) const FRACTION: Self = Self { what: "a fraction", most: 1 << 16, unit: "bits" };

    pub(super) fn check(self, size: usize) -> Result<()> {
        let Self { what, most, unit } = self;
        if size > most { Err(Limit::Size { what, most, unit }.into()) } else { Ok(()) }
    }
}

/// The content of a vector, a call or a quoted form.
#[derive(Default)]
pub(super) struct Sequence {
    /// Shared, so that it can be walked while the heap changes.
    pub(super) items: Rc<[Value]>,
    /// Where it began, if it was read from a file.
    pub(super) line: Option<usize>,
}

/// What is kept for each name of a symbol or an atom.
#[derive(Default)]
pub(super) struct Symbol {
    pub(super) global: Option<Value>,
    /// Where searches that went on from these frames have ended.
    pub(super) shortcuts: HashMap<Env, Place>,
}

#[derive(Default)]
pub(super) struct Heap {
    pub(super) integers: Arena<BigInt>,
    pub(super) fractions: Arena<BigRational>,
    pub(super) strings: Arena<Box<[u8]>>,
    pub(super) sequences: Arena<Sequence>,
    pub(super) functions: Arena<Function>,
    pub(super) frames: Arena<Frame>,
    pub(super) names: Names,
    /// One for each of `names`.
    pub(super) symbols: Vec<Symbol>,
    /// The size of all objects, garbage included.
    pub(super) bytes: usize,
    pace: Pace,
}

impl Heap {
    pub(super) fn integer(&mut self, integer: BigInt) -> Result<Value> {
        if let Ok(small) = i64::try_from(&integer) {
            return Ok(Value::Integer(small));
        }
        Size::INTEGER.check(integer.bits() as usize)?;
        let value = Value::BigInteger(self.integers.add(integer));
        Ok(self.counted(value))
    }

    /// `fraction` must be in lowest terms.
    pub(super) fn fraction(&mut self, fraction: BigRational) -> Result<Value> {
        Size::FRACTION.check(fraction.numer().bits().max(fraction.denom().bits()) as usize)?;
        let value = Value::Fraction(self.fractions.add(fraction));
        Ok(self.counted(value))
    }

    /// Frees the digits of a number that nothing refers to, ahead of the next collection.
    pub(super) fn discard_number(&mut self, number: Value) {
        let before = self.size(number);
        match number {
            Value::BigInteger(id) => self.integers[id] = BigInt::default(),
            Value::Fraction(id) => self.fractions[id] = BigRational::default(),
            _ => return,
        }
        self.bytes -= before - self.size(number);
    }

    pub(super) fn string(&mut self, bytes: Vec<u8>) -> Result<Value> {
        Size::STRING.check(bytes.len())?;
        let value = Value::String(self.strings.add(bytes.into()));
        Ok(self.counted(value))
    }

    pub(super) fn sequence(&mut self, items: &[Value], line: Option<usize>) -> Result<Id> {
        Size::VECTOR.check(items.len())?;
        let id = self.sequences.add(Sequence { items: items.into(), line });
        self.counted(Value::Vector(id));
        Ok(id)
    }

    pub(super) fn function(&mut self, function: Function) -> Value {
        let value = Value::Function(self.functions.add(function));
        self.counted(value)
    }

    pub(super) fn items(&self, sequence: Id) -> Rc<[Value]> {
        self.sequences[sequence].items.clone()
    }

    pub(super) fn intern(&mut self, text: &str) -> Id {
        let id = self.names.intern(text.as_bytes());
        self.symbols.resize_with(self.names.len(), Symbol::default);
        id
    }

    /// Adds to the size of the heap.
    pub(super) fn count(&mut self, bytes: usize) {
        self.bytes += bytes;
    }

    fn counted(&mut self, value: Value) -> Value {
        self.count(self.size(value));
        value
    }

    /// The bytes of the object itself, without those that it refers to.
    pub(super) fn size(&self, value: Value) -> usize {
        let integer = |integer: &BigInt| size_of::<BigInt>() + integer.bits() as usize / 8;
        match value {
            Value::BigInteger(id) => integer(&self.integers[id]),
            Value::Fraction(id) => {
                integer(self.fractions[id].numer()) + integer(self.fractions[id].denom())
            }
            Value::String(id) => size_of::<Box<[u8]>>() + self.strings[id].len(),
            Value::Vector(id) | Value::Call(id) | Value::Quoted(id) => {
                size_of::<Sequence>() + size_of_val(&*self.sequences[id].items)
            }
            Value::Function(_) => size_of::<Function>(),
            _ => 0,
        }
    }

    /// Whether to collect, given the bytes that the evaluator holds besides.
    pub(super) fn is_due(&self, held: usize) -> bool {
        self.pace.is_due(self.bytes + held)
    }

    /// Frees whatever cannot be reached from a global, from `values` or from `envs`.
    pub(super) fn collect(&mut self, mut values: Vec<Value>, envs: impl Iterator<Item = Env>) {
        self.integers.unmark_all();
        self.fractions.unmark_all();
        self.strings.unmark_all();
        self.sequences.unmark_all();
        self.functions.unmark_all();
        self.frames.unmark_all();
        let before = std::mem::take(&mut self.bytes);

        values.extend(self.symbols.iter().map(|symbol| symbol.global.unwrap_or_default()));
        let roots = size_of_val(values.as_slice());
        envs.for_each(|env| self.mark_frames(env, &mut values));
        while let Some(value) = values.pop() {
            if self.mark(value, &mut values) {
                self.counted(value);
            }
        }
        for Symbol { shortcuts, .. } in &mut self.symbols {
            shortcuts.retain(|env, _| self.frames.is_marked(env.0));
            self.bytes += shortcuts.len() * size_of::<(Env, Place)>();
        }

        self.integers.sweep();
        self.fractions.sweep();
        self.strings.sweep();
        self.sequences.sweep();
        self.functions.sweep();
        self.frames.sweep();
        self.pace.collected(before, self.bytes + roots);
    }

    /// Marks one object, and says whether that is news.
    fn mark(&mut self, value: Value, pending: &mut Vec<Value>) -> bool {
        match value {
            Value::BigInteger(id) => self.integers.mark(id),
            Value::Fraction(id) => self.fractions.mark(id),
            Value::String(id) => self.strings.mark(id),
            Value::Vector(id) | Value::Call(id) | Value::Quoted(id) if self.sequences.mark(id) => {
                pending.extend_from_slice(&self.sequences[id].items);
                true
            }
            Value::Function(id) if self.functions.mark(id) => {
                let Function { parameters, body, home, .. } = self.functions[id];
                pending.extend([Value::Vector(parameters), body]);
                self.mark_frames(home, pending);
                true
            }
            _ => false,
        }
    }

    fn mark_frames(&mut self, mut env: Env, pending: &mut Vec<Value>) {
        while env != Env::TOP && self.frames.mark(env.0) {
            let frame = &self.frames[env.0];
            pending.extend(frame.bindings.iter().map(|&(_, value)| value));
            self.bytes += frame.size();
            env = frame.outer;
        }
    }
}
