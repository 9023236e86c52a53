//! The script driver.

use lispec_conformance::dialect::FE;
use lispec_conformance::{Driver, Ending, External, Implementation, Outcome};

use crate::{Cases, awkward_steps, cases, connect, external, impatient, last_ending, refusal};

pub(crate) const CASES: Cases = cases![
    steps_after_an_error_are_unobserved,
    an_incomplete_input_is_its_own_error,
    rebinding_print_does_not_blind_it,
    deaths_and_hangs_go_to_the_right_step,
    what_runs_no_file_is_refused,
];

fn steps_after_an_error_are_unobserved() {
    let (inputs, mut outcomes) = awkward_steps();
    outcomes.truncate(inputs.len() - 2);
    let reason = "a script cannot go on after an error".to_owned();
    outcomes.push(Outcome::new("", Ending::Unobserved(reason)));
    for quirks in [
        &[][..],
        &["file={}"],
        &["crlf"],
        &["errors-on-stdout"],
        &["farewell=Bye!\n"],
        &["farewell=Bye!\n", "errors-on-stdout"],
        &["carries-on"],
        &["reads-all-first"],
    ] {
        assert_eq!(connect(Driver::Script, quirks).run(&inputs).unwrap(), outcomes, "{quirks:?}");
    }
    let without_the_incomplete = &inputs[..inputs.len() - 1];
    assert_eq!(
        connect(Driver::Script, &["carries-on"]).run(without_the_incomplete).unwrap(),
        outcomes
    );
}

fn an_incomplete_input_is_its_own_error() {
    for quirks in [&[][..], &["reads-all-first"]] {
        let outcomes = connect(Driver::Script, quirks).run(&["1", "(2"]).unwrap();
        assert_eq!(outcomes, [Outcome::value("1\n"), Outcome::error("", "unclosed list")]);
    }
}

fn rebinding_print_does_not_blind_it() {
    let outcomes = connect(Driver::Script, &[]).run(&["(= print 5)", "print"]).unwrap();
    assert_eq!(outcomes, [Outcome::value("nil\n"), Outcome::value("5\n")]);
}

fn deaths_and_hangs_go_to_the_right_step() {
    let script = impatient(external(Driver::Script, &[]));
    let endings = |fatal: &str| -> Vec<&str> {
        script
            .run(&["1", fatal, "2"])
            .unwrap()
            .iter()
            .map(|outcome| outcome.ending.name())
            .collect()
    };
    assert_eq!(endings("segfault"), ["value", "crash"]);
    assert_eq!(endings("hang"), ["value", "timeout"]);
    assert_eq!(last_ending(&connect(Driver::Script, &["aborts"]), &["(1)"]).name(), "crash");
    assert_eq!(last_ending(&script, &["vanish"]), Ending::Exit(0));
}

fn what_runs_no_file_is_refused() {
    for command in ["true", "cat"] {
        let mut external = External::new(&FE, [command]);
        external.driver = Driver::Script;
        assert!(refusal(external).contains("did not run a file"), "{command}");
    }
}
