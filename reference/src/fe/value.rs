//! A value in one machine word.
//!
//! A number is the bits of a double. Everything else hides in bit patterns that only a NaN could
//! have: a tag in the upper half, and an index into the heap in the lower.

use crate::arena::Id;

/// Equality is identity: the same bits, or the same object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Value(u64);

/// A value, unpacked for matching.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Nil,
    Number(f64),
    Pair(Id),
    Symbol(Id),
    String(Id),
    Function(Id),
    Macro(Id),
    Primitive(Id),
}

const NIL: u32 = 0xFFFF_FFF0;
const PAIR: u32 = NIL + 1;
const SYMBOL: u32 = NIL + 2;
const STRING: u32 = NIL + 3;
const FUNCTION: u32 = NIL + 4;
const MACRO: u32 = NIL + 5;
const PRIMITIVE: u32 = NIL + 6;

impl Value {
    pub(super) const NIL: Self = Self::tagged(NIL, 0);

    const fn tagged(tag: u32, id: Id) -> Self {
        Self((tag as u64) << 32 | id as u64)
    }

    pub(super) fn number(number: f64) -> Self {
        Self(if number.is_nan() { f64::NAN } else { number }.to_bits())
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
        let id = self.0 as Id;
        match (self.0 >> 32) as u32 {
            NIL => Kind::Nil,
            PAIR => Kind::Pair(id),
            SYMBOL => Kind::Symbol(id),
            STRING => Kind::String(id),
            FUNCTION => Kind::Function(id),
            MACRO => Kind::Macro(id),
            PRIMITIVE => Kind::Primitive(id),
            _ => Kind::Number(f64::from_bits(self.0)),
        }
    }

    #[inline(always)]
    fn id_if(self, tag: u32) -> Option<Id> {
        ((self.0 >> 32) as u32 == tag).then_some(self.0 as Id)
    }

    pub(super) fn as_pair(self) -> Option<Id> {
        self.id_if(PAIR)
    }

    pub(super) fn as_symbol(self) -> Option<Id> {
        self.id_if(SYMBOL)
    }

    pub(super) fn as_primitive(self) -> Option<Id> {
        self.id_if(PRIMITIVE)
    }

    pub(super) fn as_number(self) -> Option<f64> {
        (self.0 < Self::NIL.0).then(|| f64::from_bits(self.0))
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
