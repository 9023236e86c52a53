//! The protocol driver.

use lispec_conformance::{Driver, Ending, Implementation, Outcome};

use crate::{Cases, awkward_steps, cases, connect, external, impatient, last_ending, refusal};

pub(crate) const CASES: Cases = cases![
    outcomes_arrive_exactly,
    one_process_serves_many_fresh_runs,
    it_is_restarted_after_a_crash_or_timeout,
    a_malformed_reply_is_quoted,
    another_version_is_refused,
];

fn outcomes_arrive_exactly() {
    let (inputs, outcomes) = awkward_steps();
    let adapter = connect(Driver::Protocol, &[]);
    assert_eq!(adapter.run(&inputs).unwrap(), outcomes);
    assert_eq!(adapter.run(&["leave", "1"]).unwrap(), [Outcome::new("bye\n", Ending::Exit(4))]);
}

fn one_process_serves_many_fresh_runs() {
    let adapter = connect(Driver::Protocol, &[]);
    let first = adapter.run(&["pid", "(= x 1)"]).unwrap();
    assert_eq!(adapter.run(&["pid", "x"]).unwrap(), [first[0].clone(), Outcome::value("nil\n")]);
}

fn it_is_restarted_after_a_crash_or_timeout() {
    let adapter = impatient(external(Driver::Protocol, &[]));
    for (fatal, ending) in [("segfault", "crash"), ("vanish", "crash"), ("hang", "timeout")] {
        let before = adapter.run(&["pid"]).unwrap();
        assert_eq!(last_ending(&adapter, &[fatal]).name(), ending);
        let after = adapter.run(&["pid"]).unwrap();
        assert!(after[0].ending == Ending::Value && after != before);
    }
}

fn a_malformed_reply_is_quoted() {
    let adapter = connect(Driver::Protocol, &[]);
    for (input, cause, quoted) in [
        ("chatter", "not JSON", "debug: hello"),
        ("no-text", "missing field `text`", "\"ending\":\"value\""),
        ("wrong-id", "`id` must be", "\"id\":0"),
    ] {
        let message = adapter.run(&[input]).unwrap_err().to_string();
        assert!(message.contains(cause) && message.contains(quoted), "{message}");
    }
}

fn another_version_is_refused() {
    assert!(refusal(external(Driver::Protocol, &["future"])).contains("speaks version 2"));
}
