//! Recognises the programs that reach a rule which an original fails.
//!
//! Any listed rule absorbs the differences that have its cause, but finding that out takes a reduction.
//! For these rules it is enough to watch the reference, so the program is cut before the implementation
//! sees it. That is quick, spares an original its crashes, and serves property tests, which reduce nothing.

mod amalgam;
mod fe;

use lispec_conformance::Dialect;
use lispec_conformance::internal::Observed;

/// How much of a step is watched. Generated programs stay far below it.
pub(crate) const MOST_EVENTS: usize = 1_000_000;

/// The id of such a rule, without its dialect.
pub(crate) type Corner = &'static str;

/// The corners that can be recognised in `dialect`.
pub(crate) fn all(dialect: &Dialect) -> &'static [Corner] {
    match dialect.language().map(|language| language.name) {
        Some("fe" | "fe-nc") => &fe::ALL,
        Some("amalgam") => &amalgam::ALL,
        _ => &[],
    }
}

/// The corners that each step reaches.
pub(crate) fn reached(dialect: &Dialect, inputs: &[&str], steps: &[Observed]) -> Vec<Vec<Corner>> {
    let mut corners = match dialect.language().map(|language| language.name) {
        Some(name @ ("fe" | "fe-nc")) => fe::reached(steps, name == "fe-nc"),
        Some("amalgam") => amalgam::reached(dialect.syntax(), inputs, steps),
        _ => vec![Vec::new(); steps.len()],
    };
    for step in &mut corners {
        step.sort_unstable();
        step.dedup();
    }
    corners
}

#[cfg(test)]
mod tests {
    use lispec_conformance::{KnownFailures, Suite, dialect};

    /// One that is missed blames an original for what is listed, and one that is seen too readily hides
    /// other faults.
    #[test]
    fn each_corner_is_reached_in_its_own_rule_alone() {
        let mut wrong = Vec::new();
        for dialect in [&dialect::FE, &dialect::FE_NC, &dialect::AMALGAM, &dialect::KEITHLISP] {
            let lists = KnownFailures::of_originals(dialect);
            for example in Suite::spec(dialect).examples() {
                let id = &example.rule.as_ref().unwrap().id;
                let rule = id.split_once('/').unwrap().1;
                let inputs: Vec<&str> = example.inputs().collect();
                let steps =
                    dialect.reference().unwrap().trace(&inputs, super::MOST_EVENTS).unwrap();
                let mut corners = super::reached(dialect, &inputs, &steps).concat();
                corners.sort_unstable();
                corners.dedup();
                let is_listed = lists.iter().any(|(_, list)| list.reason(id).is_some());
                let expected = match rule {
                    "rest/too-few" => vec!["rest/collects"],
                    _ if is_listed && super::all(dialect).contains(&rule) => vec![rule],
                    _ => vec![],
                };
                if corners != expected {
                    wrong.push((example.name.clone(), corners));
                }
            }
        }
        assert_eq!(wrong, []);
    }
}
