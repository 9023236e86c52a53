//! The values of fe, and the ways in which computing one can stop short.

use super::heap::Ref;
use super::symbols::Symbol;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Value {
    Nil,
    /// Always a 32-bit float. It is held as a double so that a fault can fail to narrow it.
    Number(f64),
    Symbol(Symbol),
    Prim(Prim),
    String(Ref),
    Pair(Ref),
    Func(Ref),
    Macro(Ref),
}

/// The innermost local binding in sight, which links to the ones outside it.
pub(super) type Env = Option<Ref>;

impl Value {
    pub(super) fn is_nil(self) -> bool {
        matches!(self, Self::Nil)
    }

    pub(super) fn is_pair(self) -> bool {
        matches!(self, Self::Pair(_))
    }

    /// The object behind this value, if it lives in the heap.
    pub(super) fn object(self) -> Option<Ref> {
        match self {
            Self::String(at) | Self::Pair(at) | Self::Func(at) | Self::Macro(at) => Some(at),
            Self::Nil | Self::Number(_) | Self::Symbol(_) | Self::Prim(_) => None,
        }
    }

    pub(super) fn expect_pair(self) -> Fallible<Ref> {
        match self {
            Self::Pair(pair) => Ok(pair),
            _ => Err(self.is_not("pair")),
        }
    }

    pub(super) fn expect_number(self) -> Fallible<f64> {
        match self {
            Self::Number(number) => Ok(number),
            _ => Err(self.is_not("number")),
        }
    }

    pub(super) fn expect_symbol(self) -> Fallible<Symbol> {
        match self {
            Self::Symbol(symbol) => Ok(symbol),
            _ => Err(self.is_not("symbol")),
        }
    }

    fn is_not(self, expected: &'static str) -> Stop {
        let got = match self {
            Self::Nil => "nil",
            Self::Number(_) => "number",
            Self::Symbol(_) => "symbol",
            Self::Prim(_) => "prim",
            Self::String(_) => "string",
            Self::Pair(_) => "pair",
            Self::Func(_) => "func",
            Self::Macro(_) => "macro",
        };
        Stop::WrongType { expected, got }
    }
}

/// The primitives, grouped by how they take their arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Prim {
    Special(Special),
    Unary(Unary),
    Binary(Binary),
    Arithmetic(Operator),
    List,
    Print,
}

/// A primitive that decides for itself which arguments to evaluate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Special {
    Quote,
    Let,
    Set,
    If,
    And,
    Or,
    Do,
    While,
    Fn,
    Mac,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Car,
    Cdr,
    Not,
    Atom,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binary {
    Cons,
    SetCar,
    SetCdr,
    Is,
    Less,
    LessEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// Why a form gave no value.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stop {
    Error(&'static str),
    WrongType {
        expected: &'static str,
        got: &'static str,
    },
    Exhausted(&'static str),
    /// A reference outlived its object, which takes a fault in the collector.
    Dangling,
}

impl Stop {
    pub(super) const TOO_FEW: Self = Self::Error("too few arguments");
    pub(super) const DOTTED: Self = Self::Error("dotted pair in argument list");
    pub(super) const NOT_CALLABLE: Self = Self::Error("tried to call non-callable value");
}

pub(super) type Fallible<T> = Result<T, Stop>;
