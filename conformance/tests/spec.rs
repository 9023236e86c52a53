//! Every example of every specification on its reference: what it gives, and what it notes.
//!
//! These are the only tests in mutation testing, which selects them by the start of their names.

use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};
use lispec_conformance::{
    Check, Dialect, Ending, Errors, Example, Outcome, Reading, Suite, Verdict, dialect,
};

/// Examples of these touch what is unspecified, and take care that it does not show in a result.
const NEAR_THE_UNSPECIFIED: [&str; 6] = [
    "/print/some-text",
    "read/stray-bracket#3",
    "number/nan#2",
    "/env/",
    "keithlisp/read/dot#",
    "/atoms-alist/",
];

fn main() -> ExitCode {
    let mut check = Check::default();
    check.errors = Errors::Exact;
    let arguments = Arguments::from_args();
    let mut trials = Vec::new();
    for &dialect in dialect::ALL {
        let Some(reference) = dialect.reference() else { continue };
        trials.extend(check.trials(&Suite::spec(dialect), reference));
        let tests = [
            ("settled", no_rule_relies_on_the_unspecified as fn(_)),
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

/// Each outcome, and whether it relies on something unspecified.
fn observe(dialect: &Dialect, example: &Example) -> Vec<(Outcome, bool)> {
    let steps =
        dialect.reference().unwrap().trace(&example.inputs().collect::<Vec<_>>(), 0).unwrap();
    steps.into_iter().map(|step| (step.outcome, !step.unspecified.is_empty())).collect()
}

fn no_rule_relies_on_the_unspecified(dialect: &'static Dialect) {
    for example in Suite::spec(dialect).examples() {
        if !NEAR_THE_UNSPECIFIED.iter().any(|name| example.name.contains(name)) {
            assert!(!observe(dialect, example).iter().any(|step| step.1), "{}", example.name);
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
        for (step, (outcome, is_noted)) in example.steps.iter().zip(observed) {
            let is_marked = step.expected.judge(&any_ending, Errors::Any) == Verdict::Passed;
            assert_eq!(is_noted, is_marked, "{}", step.input);
            let verdict = step.expected.judge(&outcome, Errors::Exact);
            assert_eq!(verdict, Verdict::Passed, "{}: {outcome:?}", step.input);
        }
    }
}
