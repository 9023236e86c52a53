//! Every example of every specification on its reference: what it gives, and what it notes.
//!
//! These are the only tests in mutation testing, which selects them by the start of their names.

use std::collections::BTreeSet;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};
use lispec_conformance::{
    Check, Dialect, Ending, Errors, Example, KnownFailures, Outcome, Reading, Suite, Verdict,
    dialect,
};
use lispec_reference::Note;

/// Examples of these touch what is unspecified, and take care that it does not show in a result.
const NEAR_THE_UNSPECIFIED: [&str; 5] =
    ["read/stray-bracket#3", "number/nan#2", "/env/", "keithlisp/read/dot#", "/atoms-alist/"];

fn main() -> ExitCode {
    let mut check = Check::default();
    check.errors = Errors::Exact;
    let arguments = Arguments::from_args();
    let mut trials = Vec::new();
    for &dialect in dialect::ALL {
        let Some(reference) = dialect.reference() else { continue };
        trials.extend(check.trials(&Suite::spec(dialect), reference));
        let tests = [
            ("corners", each_corner_is_noted_in_its_own_rule_alone as fn(_)),
            ("settled", no_rule_relies_on_the_unspecified),
            ("unspecified", what_is_unspecified_is_noted),
        ];
        trials.extend(tests.map(|(name, test)| {
            Trial::test(format!("{}/notes/{name}", dialect.name()), move || {
                test(dialect);
                Ok(())
            })
        }));
    }
    libtest_mimic::run(&arguments, trials).exit_code()
}

fn observe(dialect: &Dialect, example: &Example) -> Vec<(Outcome, Vec<Note>)> {
    dialect.reference().unwrap().observe(&example.inputs().collect::<Vec<_>>()).unwrap()
}

fn is_unspecified(note: &Note) -> bool {
    matches!(note, Note::Unspecified(_))
}

/// The fuzzer stops at the corners of known failures. One that is missed blames an original for
/// what is already listed, and one that is noted too readily hides other faults.
fn each_corner_is_noted_in_its_own_rule_alone(dialect: &'static Dialect) {
    let lists = ["rxi-fe", "fe-nc-1.1", "amalgam-0.2.0", "amalgam-c3c1a97"]
        .map(|it| KnownFailures::load(it).unwrap());
    for example in Suite::spec(dialect).examples() {
        let id = &example.rule.as_ref().unwrap().id;
        let rule = id.split_once('/').unwrap().1;
        let noted = observe(dialect, example).into_iter().flat_map(|(_, notes)| notes);
        let corners: BTreeSet<&str> = noted
            .filter_map(|note| if let Note::Corner(corner) = note { Some(corner) } else { None })
            .collect();
        let expected = match rule {
            // Printing a cycle is exhausted, which ends the comparison anyway.
            "print/cycle" => vec![],
            // fe shares its evaluator with Fe, which has this defect.
            "error/repeated" => vec![rule],
            "rest/too-few" => vec!["rest/collects", rule],
            _ if lists.iter().any(|list| list.reason(id).is_some()) => vec![rule],
            _ => vec![],
        };
        assert_eq!(Vec::from_iter(corners), expected, "{}", example.name);
    }
}

fn no_rule_relies_on_the_unspecified(dialect: &'static Dialect) {
    for example in Suite::spec(dialect).examples() {
        if !NEAR_THE_UNSPECIFIED.iter().any(|name| example.name.contains(name)) {
            for (_, notes) in observe(dialect, example) {
                assert!(!notes.iter().any(is_unspecified), "{}: {notes:?}", example.name);
            }
        }
    }
}

fn what_is_unspecified_is_noted(dialect: &'static Dialect) {
    let page =
        format!("{}/dialects/{}/spec/unspecified.md", env!("CARGO_MANIFEST_DIR"), dialect.name());
    let page = Suite::load(&[page], &Reading::new(dialect));
    assert_eq!(page.errors().next(), None);
    assert!(page.examples().next().is_some());
    let any_ending = Outcome::new("", Ending::Exhausted(String::new()));
    for example in page.examples() {
        let observed = observe(dialect, example);
        assert_eq!(observed.len(), example.steps.len(), "{}", example.name);
        for (step, (outcome, notes)) in example.steps.iter().zip(observed) {
            let is_marked = step.expected.judge(&any_ending, Errors::Any) == Verdict::Passed;
            assert_eq!(notes.iter().any(is_unspecified), is_marked, "{}", step.input);
            let verdict = step.expected.judge(&outcome, Errors::Exact);
            assert_eq!(verdict, Verdict::Passed, "{}: {outcome:?}", step.input);
        }
    }
}
