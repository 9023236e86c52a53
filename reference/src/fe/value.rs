//! Values, which are also the forms of a program.
//!
//! A value is one word, with which evaluation takes two thirds of the time that it does with an enum.
//! A number is the bits of a double, inverted. That leaves the smallest words unused, for they would be
//! NaNs that arithmetic never makes. They are shared out in ranges, one for each other type.

use crate::arena::Id;

/// `==` is identity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Value(u64);

/// A value, unpacked for matching. An id is a place on the heap, or in the table of primitives.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Pair(Id),
    Symbol(Id),
    String(Id),
    Function(Id),
    Macro(Id),
    Primitive(Id),
    Nil,
    Number(f64),
}

/// The limit on memory is reached long before a range is used up.
const RANGE: u64 = 1 << 28;

impl Kind {
    pub(super) const fn value(self) -> Value {
        let (range, id) = match self {
            Self::Pair(id) => (0, id),
            Self::Symbol(id) => (1, id),
            Self::String(id) => (2, id),
            Self::Function(id) => (3, id),
            Self::Macro(id) => (4, id),
            Self::Primitive(id) => (5, id),
            Self::Nil => (6, 0),
            Self::Number(number) => return Value(!number.to_bits()),
        };
        Value(range * RANGE + id as u64)
    }
}

impl Value {
    pub(super) const NIL: Self = Kind::Nil.value();

    pub(super) fn kind(self) -> Kind {
        let id = (self.0 % RANGE) as Id;
        match self.0 / RANGE {
            0 => Kind::Pair(id),
            1 => Kind::Symbol(id),
            2 => Kind::String(id),
            3 => Kind::Function(id),
            4 => Kind::Macro(id),
            5 => Kind::Primitive(id),
            6 => Kind::Nil,
            _ => Kind::Number(f64::from_bits(!self.0)),
        }
    }

    /// For any other value it is out of bounds.
    pub(super) fn place_if_pair(self) -> Id {
        Id::try_from(self.0).unwrap_or(Id::MAX)
    }

    pub(super) fn is_nil(self) -> bool {
        self == Self::NIL
    }
}

impl Default for Value {
    fn default() -> Self {
        Self::NIL
    }
}
