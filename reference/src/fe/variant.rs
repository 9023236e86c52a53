//! All that differs between fe and Fe.

use super::value::{Number, Value};
use super::{Primitive, control, macros, numbers, variables};

pub(super) struct Variant {
    /// The primitives besides those that both have.
    pub(super) primitives: [&'static [(&'static str, Primitive)]; 2],
    pub(super) number_type: &'static str,
    pub(super) function_type: &'static str,
    pub(super) primitive_type: &'static str,
    /// A function prints as its source, and not as an address.
    pub(super) prints_source: bool,
    /// The nearest number that the dialect has.
    pub(super) narrow: fn(f64) -> Value,
    pub(super) widen: fn(Value) -> f64,
    /// The original prints whole numbers through an integer of 64 bits.
    pub(super) prints_integers: bool,
    pub(super) same_number: fn(f64, f64) -> bool,
}

pub(super) static FE: Variant = Variant {
    primitives: [&arithmetic::<f32>(), &[("mac", macros::mac)]],
    number_type: "number",
    function_type: "func",
    primitive_type: "prim",
    prints_source: false,
    narrow: |number| (number as f32).pack(),
    widen: |value| f32::unpack(value).into(),
    prints_integers: false,
    same_number: |a, b| a == b,
};

pub(super) static FE_NC: Variant = Variant {
    primitives: [
        &arithmetic::<f64>(),
        &[("macro", macros::mac), ("env", variables::env), ("assert", control::assert)],
    ],
    number_type: "double",
    function_type: "fn",
    primitive_type: "primitive",
    prints_source: true,
    narrow: f64::pack,
    widen: f64::unpack,
    prints_integers: true,
    same_number: |a, b| a == b || (a - b).abs() / (a.abs() + b.abs()).min(f64::MAX) < f64::EPSILON,
};

const fn arithmetic<N: Number>() -> [(&'static str, Primitive); 6] {
    [
        ("+", numbers::add::<N>),
        ("-", numbers::subtract::<N>),
        ("*", numbers::multiply::<N>),
        ("/", numbers::divide::<N>),
        ("<", numbers::less::<N>),
        ("<=", numbers::less_equal::<N>),
    ]
}
