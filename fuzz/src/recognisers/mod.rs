//! Recognises the programs that reach a rule which an original fails.
//!
//! Any listed rule absorbs the differences that have its cause, but finding that out takes a reduction.
//! For these rules it is enough to watch the reference, so the program is cut before the implementation
//! sees it. That is quick, spares an original its crashes, and serves property tests, which reduce nothing.
//!
//! Each file here knows the originals of one language. No other code does.

mod amalgam;
mod fe;

use lispec_conformance::Dialect;
use lispec_conformance::internal::Observed;
use lispec_reference::{AMALGAM, FE, FE_NC};

/// How much of a step is watched. Generated programs stay far below it.
pub(crate) const MOST_EVENTS: usize = 1_000_000;

/// The id of a rule, without its dialect.
pub(crate) type RuleName = &'static str;

/// Gives the rules that each step reaches. Only those of the dialect count.
type Watch = fn(&Dialect, &[&str], &[Observed]) -> Vec<Vec<RuleName>>;

/// One serves each dialect that has the same reference.
fn recogniser(dialect: &Dialect) -> (&'static [RuleName], Watch) {
    match dialect.language() {
        Some(it) if it.name == FE.name => (&fe::RULES[..5], fe::watch),
        Some(it) if it.name == FE_NC.name => (fe::RULES, fe::watch),
        Some(it) if it.name == AMALGAM.name => (amalgam::RULES, amalgam::watch),
        _ => (&[], |_, _, steps| vec![Vec::new(); steps.len()]),
    }
}

/// The rules that can be recognised in `dialect`.
pub(crate) fn rules(dialect: &Dialect) -> &'static [RuleName] {
    recogniser(dialect).0
}

/// Those that each step reaches.
pub(crate) fn reached(
    dialect: &Dialect,
    inputs: &[&str],
    steps: &[Observed],
) -> Vec<Vec<RuleName>> {
    let (rules, watch) = recogniser(dialect);
    let mut reached = watch(dialect, inputs, steps);
    for step in &mut reached {
        step.sort_unstable();
        step.dedup();
        step.retain(|rule| rules.contains(rule));
    }
    reached
}

#[cfg(test)]
mod tests {
    use lispec_conformance::{KnownFailures, Suite, dialect};

    /// One that is missed blames an original for what is listed, and one that is seen too readily hides
    /// other faults.
    #[test]
    fn each_rule_is_reached_in_its_own_examples_alone() {
        let mut wrong = Vec::new();
        for dialect in [&dialect::FE, &dialect::FE_NC, &dialect::AMALGAM, &dialect::KEITHLISP] {
            let lists = KnownFailures::of_originals(dialect);
            for example in Suite::spec(dialect).examples() {
                let id = &example.rule.as_ref().unwrap().id;
                let rule = id.split_once('/').unwrap().1;
                let inputs: Vec<&str> = example.inputs().collect();
                let steps =
                    dialect.reference().unwrap().trace(&inputs, super::MOST_EVENTS).unwrap();
                let mut reached = super::reached(dialect, &inputs, &steps).concat();
                reached.sort_unstable();
                reached.dedup();
                let is_listed = lists.iter().any(|(_, list)| list.reason(id).is_some());
                let expected = match rule {
                    "rest/too-few" => vec!["rest/collects"],
                    _ if is_listed && super::rules(dialect).contains(&rule) => vec![rule],
                    _ => vec![],
                };
                if reached != expected {
                    wrong.push((example.name.clone(), reached));
                }
            }
        }
        assert_eq!(wrong, []);
    }
}
