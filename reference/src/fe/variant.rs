//! All that differs between fe and Fe.

use super::{Primitive, control, macros, variables};

pub(super) struct Variant {
    /// The primitives besides those that both have.
    pub(super) primitives: &'static [(&'static str, Primitive)],
    pub(super) number_type: &'static str,
    pub(super) function_type: &'static str,
    pub(super) primitive_type: &'static str,
    /// A function prints as its source, and not as an address.
    pub(super) prints_source: bool,
    pub(super) has_doubles: bool,
    /// A whole number that fits in 64 bits prints with all its digits.
    pub(super) prints_integers: bool,
    pub(super) same_number: fn(f64, f64) -> bool,
}

pub(super) static FE: Variant = Variant {
    primitives: &[("mac", macros::mac)],
    number_type: "number",
    function_type: "func",
    primitive_type: "prim",
    prints_source: false,
    has_doubles: false,
    prints_integers: false,
    same_number: |a, b| a == b,
};

pub(super) static FE_NC: Variant = Variant {
    primitives: &[("macro", macros::mac), ("env", variables::env), ("assert", control::assert)],
    number_type: "double",
    function_type: "fn",
    primitive_type: "primitive",
    prints_source: true,
    has_doubles: true,
    prints_integers: true,
    same_number: |a, b| a == b || (a - b).abs() / (a.abs() + b.abs()).min(f64::MAX) < f64::EPSILON,
};
