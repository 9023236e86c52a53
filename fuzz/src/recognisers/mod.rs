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
use lispec_reference::Language;

/// How much of a step is watched. Generated programs stay far below it.
pub(crate) const MOST_EVENTS: usize = 1_000_000;

/// The id of a rule, without its dialect.
pub(crate) type RuleName = &'static str;

struct Recogniser {
    /// It serves each dialect that has this reference.
    language: &'static Language,
    rules: &'static [RuleName],
    watch: Watch,
}

/// Gives the rules that each step reaches. Those that are not among the recogniser's do not count.
type Watch = fn(&Dialect, &[&str], &[Observed]) -> Vec<Vec<RuleName>>;

static ALL: [&Recogniser; 3] = [&fe::FE, &fe::FE_NC, &amalgam::AMALGAM];

fn recogniser(dialect: &Dialect) -> Option<&'static Recogniser> {
    let language = dialect.language()?;
    ALL.into_iter().find(|it| it.language.name == language.name)
}

/// The rules that can be recognised in `dialect`.
pub(crate) fn rules(dialect: &Dialect) -> &'static [RuleName] {
    recogniser(dialect).map_or(&[], |it| it.rules)
}

/// Those that each step reaches.
pub(crate) fn reached(
    dialect: &Dialect,
    inputs: &[&str],
    steps: &[Observed],
) -> Vec<Vec<RuleName>> {
    let Some(Recogniser { rules, watch, .. }) = recogniser(dialect) else {
        return vec![Vec::new(); steps.len()];
    };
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
