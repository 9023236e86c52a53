//! Values, which are also the forms of a program.

use super::frames::Env;
use super::functions::Takes;
use super::{BUILT_INS, Machine, name};
use crate::Datum;
use crate::arena::Id;

/// A value, or the place of one on the heap. `==` is identity, not the language's `=`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Value {
    Integer(i64),
    /// An integer that does not fit the small kind.
    BigInteger(Id),
    /// In lowest terms. It stays a fraction when it is whole.
    Fraction(Id),
    Float(f64),
    String(Id),
    Atom(Id),
    Symbol(Id),
    Vector(Id),
    Call(Id),
    /// A sequence of one form.
    Quoted(Id),
    BuiltIn(Id),
    /// A function or macro that the program made.
    Function(Id),
}

impl Value {
    pub(super) const TRUE: Self = Self::Atom(name::TRUE);
    pub(super) const FALSE: Self = Self::Atom(name::FALSE);
    pub(super) const NIL: Self = Self::Atom(name::NIL);

    pub(super) fn is_number(self) -> bool {
        matches!(self, Self::Integer(_) | Self::BigInteger(_) | Self::Fraction(_) | Self::Float(_))
    }

    /// What it is, for an error message.
    pub(super) fn kind(self) -> &'static str {
        match self {
            Self::Integer(_) | Self::BigInteger(_) => "an integer",
            Self::Fraction(_) => "a fraction",
            Self::Float(_) => "a float",
            Self::String(_) => "a string",
            Self::Atom(_) => "an atom",
            Self::Symbol(_) => "a symbol",
            Self::Vector(_) => "a vector",
            Self::Call(_) => "a call",
            Self::Quoted(_) => "a quoted form",
            Self::BuiltIn(_) | Self::Function(_) => "a function",
        }
    }
}

impl Default for Value {
    fn default() -> Self {
        Self::NIL
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }
}

/// What an observer is told of a value.
impl Machine {
    pub(super) fn datum(&self, value: Value) -> Datum {
        let (number, home) = match value {
            Value::Integer(integer) => (Some(integer as f64), Env::TOP),
            Value::Float(float) => (Some(float), Env::TOP),
            Value::Function(id) => (None, self.heap.functions[id].home),
            _ => (None, Env::TOP),
        };
        let home = (home != Env::TOP).then_some(home.0);
        Datum { kind: value.kind(), number, is_true: self.is_true(value), home }
    }

    pub(super) fn callee_name(&self, callee: Value) -> &'static str {
        match callee {
            Value::BuiltIn(id) => BUILT_INS[id].0,
            Value::Function(id) if self.heap.functions[id].takes == Takes::Forms => "a macro",
            Value::Function(_) => "a function",
            _ => "no function",
        }
    }
}
