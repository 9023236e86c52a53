//! A value in one machine word.
//!
//! A number is the bits of a double. Everything else hides in bit patterns that only a NaN could
//! have, and that arithmetic never makes: a tag in the double's upper half, and an index into the
//! heap in its lower. The halves are stored swapped, so that testing a tag takes one instruction.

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
        Self((id as u64) << 32 | tag as u64)
    }

    pub(super) fn number(number: f64) -> Self {
        Self(number.to_bits().rotate_left(32))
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
        match self.tag() {
            NIL => Kind::Nil,
            PAIR => Kind::Pair(id),
            SYMBOL => Kind::Symbol(id),
            STRING => Kind::String(id),
            FUNCTION => Kind::Function(id),
            MACRO => Kind::Macro(id),
            PRIMITIVE => Kind::Primitive(id),
            _ => Kind::Number(f64::from_bits(self.0.rotate_right(32))),
        }
    }

    fn tag(self) -> u32 {
        self.0 as u32
    }

    fn id_if(self, tag: u32) -> Option<Id> {
        (self.tag() == tag).then_some(self.id())
    }

    pub(super) fn as_pair(self) -> Option<Id> {
        self.id_if(PAIR)
    }

    pub(super) fn as_symbol(self) -> Option<Id> {
        self.id_if(SYMBOL)
    }

    /// The index of the object, for a value that is known to be of the right type.
    pub(super) fn id(self) -> Id {
        (self.0 >> 32) as Id
    }

    pub(super) fn as_primitive(self) -> Option<Id> {
        self.id_if(PRIMITIVE)
    }

    pub(super) fn as_number(self) -> Option<f64> {
        (self.tag() < NIL).then(|| f64::from_bits(self.0.rotate_right(32)))
    }

    pub(super) fn is_nil(self) -> bool {
        self.tag() == NIL
    }
}

impl Default for Value {
    fn default() -> Self {
        Self::NIL
    }
}
