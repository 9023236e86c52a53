//! What an example does in a shared process must not pass another.

use lispec_conformance::dialect::FE;
use lispec_conformance::internal::ReplInfo;
use lispec_conformance::{Check, Implementation, Outcome, SetupError, Suite};

/// It has `nil` in place of each error. One sum leaves it so broken that all later inputs are errors.
struct Fragile;

impl Implementation for Fragile {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let (outcomes, mut is_broken) = (FE.reference().unwrap().run(inputs)?, false);
        let answer = |(input, right): (&&str, Outcome)| {
            is_broken |= *input == "(+ 2 3)";
            match right.ending.detail() {
                _ if is_broken => Outcome::error("", "broken"),
                Some(_) => Outcome::value("nil\n"),
                None => right,
            }
        };
        Ok(inputs.iter().zip(outcomes).map(answer).collect())
    }

    fn repl_info(&self) -> ReplInfo {
        let mut info = ReplInfo::default();
        info.can_be_shared = true;
        info
    }
}

#[test]
fn an_error_after_a_failure_in_the_same_process_proves_nothing() {
    let passed = |fresh| {
        let mut check = Check::default();
        (check.fresh, check.filters) = (fresh, vec!["numbers.md".to_owned()]);
        check.run(&Suite::spec(&FE), &Fragile).unwrap().examples().passed
    };
    assert_eq!(passed(false), passed(true));
}
