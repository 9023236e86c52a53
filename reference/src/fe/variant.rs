//! All that differs between fe and Fe.

use super::printing::general_format;

pub(super) struct Variant {
    /// The name of the primitive that fe calls so, or `None` where it does not exist.
    pub(super) name_of: fn(&'static str) -> Option<&'static str>,
    pub(super) number_type: &'static str,
    pub(super) function_type: &'static str,
    pub(super) primitive_type: &'static str,
    /// Numbers are narrowed to 32 bits after each operation.
    pub(super) single_precision: bool,
    /// A function prints as its source, and not as an address.
    pub(super) prints_source: bool,
    pub(super) format_number: fn(f64) -> String,
    pub(super) same_number: fn(f64, f64) -> bool,
}

pub(super) const FE: Variant = Variant {
    name_of: |name| (!matches!(name, "env" | "assert")).then_some(name),
    number_type: "number",
    function_type: "func",
    primitive_type: "prim",
    single_precision: true,
    prints_source: false,
    format_number: general_format,
    same_number: |a, b| a == b,
};

pub(super) const FE_NC: Variant = Variant {
    name_of: |name| Some(if name == "mac" { "macro" } else { name }),
    number_type: "double",
    function_type: "fn",
    primitive_type: "primitive",
    single_precision: false,
    prints_source: true,
    format_number: |number| match number.fract() == 0.0 && fits_64_bits(number) {
        true => (number as i64).to_string(),
        false => general_format(number),
    },
    same_number: |a, b| a == b || (a - b).abs() / (a.abs() + b.abs()).min(f64::MAX) < f64::EPSILON,
};

pub(super) fn fits_64_bits(number: f64) -> bool {
    (i64::MIN as f64..-(i64::MIN as f64)).contains(&number)
}
