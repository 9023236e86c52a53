//! A value in one machine word.
//!
//! A number is the bits of a float, inverted. That leaves the smallest words unused: as doubles
//! they would be NaNs that arithmetic never makes. They are shared out in ranges, one for each other
//! type, and the offset into a range is an index into the heap. A single comparison therefore tells
//! both that a value is a pair and that its index is in bounds.

use num_traits::Float;

use crate::arena::Id;

/// Equality is identity: the same bits, or the same object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Value(u64);

/// A value, unpacked for matching.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Nil,
    Number,
    Pair(Id),
    Symbol(Id),
    String(Id),
    Function(Id),
    Macro(Id),
    Primitive(Id),
}

/// The length of each range.
const RANGE: u64 = 1 << 28;

const PAIR: u64 = 0;
const SYMBOL: u64 = 1;
const STRING: u64 = 2;
const FUNCTION: u64 = 3;
const MACRO: u64 = 4;
const PRIMITIVE: u64 = 5;
const NIL: u64 = 6;

impl Value {
    pub(super) const NIL: Self = Self::tagged(NIL, 0);

    const fn tagged(tag: u64, id: Id) -> Self {
        Self(tag * RANGE + id as u64)
    }

    pub(super) const fn pair(id: Id) -> Self {
        Self::tagged(PAIR, id)
    }

    pub(super) const fn symbol(id: Id) -> Self {
        Self::tagged(SYMBOL, id)
    }

    pub(super) const fn string(id: Id) -> Self {
        Self::tagged(STRING, id)
    }

    pub(super) const fn function(id: Id) -> Self {
        Self::tagged(FUNCTION, id)
    }

    pub(super) const fn r#macro(id: Id) -> Self {
        Self::tagged(MACRO, id)
    }

    pub(super) const fn primitive(id: Id) -> Self {
        Self::tagged(PRIMITIVE, id)
    }

    #[inline(always)]
    pub(super) fn kind(self) -> Kind {
        let id = self.id();
        match self.0 / RANGE {
            PAIR => Kind::Pair(id),
            SYMBOL => Kind::Symbol(id),
            STRING => Kind::String(id),
            FUNCTION => Kind::Function(id),
            MACRO => Kind::Macro(id),
            PRIMITIVE => Kind::Primitive(id),
            NIL => Kind::Nil,
            _ => Kind::Number,
        }
    }

    /// The index of the object, for a value that is known to be of the right type.
    pub(super) fn id(self) -> Id {
        (self.0 % RANGE) as Id
    }

    /// The index of a pair. For any other value it is out of bounds.
    pub(super) fn pair_index(self) -> usize {
        self.index(PAIR)
    }

    /// The index of a symbol. For any other value it is out of bounds.
    pub(super) fn symbol_index(self) -> usize {
        self.index(SYMBOL)
    }

    /// The index of a primitive. For any other value it is out of bounds.
    pub(super) fn primitive_index(self) -> usize {
        self.index(PRIMITIVE)
    }

    fn index(self, tag: u64) -> usize {
        usize::try_from(self.0.wrapping_sub(tag * RANGE)).unwrap_or(usize::MAX)
    }

    pub(super) fn as_pair(self) -> Option<Id> {
        (self.0 < RANGE).then_some(self.0 as Id)
    }

    pub(super) fn is_number(self) -> bool {
        self.0 > Self::NIL.0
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

/// The type of a dialect's numbers. A value does not say which it holds, for no machine has both.
pub(super) trait Number: Float {
    fn pack(self) -> Value;
    fn unpack(value: Value) -> Self;
}

impl Number for f32 {
    fn pack(self) -> Value {
        Value(!u64::from(self.to_bits()))
    }

    fn unpack(value: Value) -> Self {
        Self::from_bits(!value.0 as u32)
    }
}

impl Number for f64 {
    fn pack(self) -> Value {
        Value(!self.to_bits())
    }

    fn unpack(value: Value) -> Self {
        Self::from_bits(!value.0)
    }
}
