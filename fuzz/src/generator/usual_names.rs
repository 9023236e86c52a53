//! The names that a dialect's folder gives under `[fuzz]`, or else those of Lisps at large.

use lispec_conformance::Dialect;
use lispec_conformance::dialect::NONE;
use lispec_conformance::internal::Fuzzing;

/// A dialect with a built-in reference extends nothing, and so does not inherit them from `none`.
pub(crate) fn usual_names(
    dialect: &'static Dialect,
    key: fn(&Fuzzing) -> &[String],
) -> &'static [String] {
    Some(key(dialect.fuzzing())).filter(|own| !own.is_empty()).unwrap_or(key(NONE.fuzzing()))
}
