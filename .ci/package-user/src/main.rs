//! Runs the specification and the fuzzer on an interpreter that knows only whole numbers.

use lispec_conformance::{Check, Implementation, Outcome, SetupError, Suite, dialect};
use lispec_fuzz::{Fuzzer, generator};

struct Numbers;

impl Implementation for Numbers {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let answer = |input: &&str| match input.parse::<i16>() {
            Ok(number) => Outcome::value(format!("{number}\n")),
            Err(_) => Outcome::error("", "not a number"),
        };
        Ok(inputs.iter().map(answer).collect())
    }
}

fn main() -> Result<(), SetupError> {
    let examples = Check::default().run(&Suite::spec(&dialect::FE), &Numbers)?.examples();
    assert!(examples.passed > 0 && examples.failed > 250, "{examples:?}");

    let mut fuzzer = Fuzzer::new(&generator::FE);
    fuzzer.max_findings = 1;
    assert_eq!(fuzzer.run(&Numbers)?.findings.len(), 1);
    println!("a crate outside the workspace ran {} examples", examples.total());
    Ok(())
}
