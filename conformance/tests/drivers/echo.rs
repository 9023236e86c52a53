//! REPLs that echo values otherwise than their dialect's own does.

use lispec_conformance::dialect::{FE, FE_NC, KEITHLISP};
use lispec_conformance::{Check, Driver, Errors, Implementation, Outcome, Reading, Suite, Verdict};

use crate::repl::verdicts;
use crate::{Cases, cases, connect, external};

pub(crate) const CASES: Cases = cases![
    strings_may_be_echoed_in_quotes,
    quoted_strings_agree_with_a_reference,
    quotes_around_anything_else_fail,
    a_mangled_string_fails_in_quotes_too,
    two_repls_that_quote_are_compared_with_their_quotes,
    only_dialects_that_echo_strings_bare_allow_quotes,
    blessing_writes_the_quotes,
    an_error_is_not_given_to_a_step_whose_value_is_left_out,
];

const BARE: &str = "> \"a b\"\na b";

fn judged(reference: &dyn Implementation, other: &dyn Implementation, input: &str) -> Verdict {
    let [expected, actual] = [reference, other].map(|it| it.run(&[input]).unwrap().remove(0));
    expected.judge(&actual, Errors::Any)
}

fn strings_may_be_echoed_in_quotes() {
    for more in ["prompt=> ", "prompt=", "echo", "value-sign==> ", "hides=nil"] {
        let repl = connect(Driver::Repl, &["quotes", more]);
        let blocks = [BARE, "> \"a b\"\n\"a b\"", "> \"a\" 1 \"b\"\na\n1\nb", "> 'a\n\"a\""];
        assert_eq!(verdicts(&repl, &blocks), ["passed", "passed", "passed", "failed"], "{more}");
    }
    let mut check = Check::default();
    check.filters = vec!["fe/string/".to_owned(), "fe/print/string".to_owned()];
    let report = |quirks| check.run(&Suite::spec(&FE), &connect(Driver::Repl, quirks)).unwrap();
    let (quoting, plain) = (report(&["quotes"]), report(&[]));
    assert!(quoting.conforms(), "{quoting}");
    assert!(quoting.to_string().contains("note: the REPL echoes strings in quotes"));
    assert!(!plain.to_string().contains("quotes"));
}

fn quoted_strings_agree_with_a_reference() {
    let reference = FE.reference().unwrap();
    let repl = connect(Driver::Repl, &["quotes"]);
    for input in [r#""""#, r#""\"a\"""#, r#""a\\""#, r#"(do (print "\"") "b\nc")"#, "'a\""] {
        assert_eq!(judged(&reference, &repl, input), Verdict::Passed, "{input}");
        assert_eq!(judged(&repl, &reference, input), Verdict::Passed, "{input}");
    }
}

fn quotes_around_anything_else_fail() {
    for fault in ["quoted=name", "quoted=nil", "quoted=(1)", "print-quotes"] {
        let repl = connect(Driver::Repl, &["quotes", fault]);
        assert_eq!(verdicts(&repl, &[BARE]), ["failed"], "{fault}");
    }
    let repl = connect(Driver::Repl, &["quoted=name"]);
    assert_eq!(verdicts(&repl, &["> 'name\nname", BARE]), ["failed", "passed"]);
}

fn a_mangled_string_fails_in_quotes_too() {
    let repl = connect(Driver::Repl, &["quotes", "drops-spaces"]);
    assert_eq!(verdicts(&repl, &[BARE, "> \"a\"\na"]), ["failed", "passed"]);
    assert_eq!(judged(&FE.reference().unwrap(), &repl, "\"a b\""), Verdict::Failed);
}

fn two_repls_that_quote_are_compared_with_their_quotes() {
    let [right, wrong] =
        [&["quotes"][..], &["quotes", "quoted=rare"]].map(|it| connect(Driver::Repl, it));
    assert_eq!(judged(&right, &wrong, "'rare"), Verdict::Failed);
    assert_eq!(judged(&right, &wrong, "\"rare\""), Verdict::Passed);
}

fn only_dialects_that_echo_strings_bare_allow_quotes() {
    for (dialect, verdict) in [(&FE_NC, Verdict::Passed), (&KEITHLISP, Verdict::Failed)] {
        let mut external = external(Driver::Repl, &["quotes"]);
        external.dialect = dialect;
        let actual = external.connect().unwrap().run(&["\"a\""]).unwrap().remove(0);
        assert_eq!(Outcome::value("a\n").judge(&actual, Errors::Any), verdict);
    }
}

fn blessing_writes_the_quotes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("page.md");
    std::fs::write(&path, "```\n> \"new\"\nold\n```\n").unwrap();
    let repl = connect(Driver::Repl, &["quotes"]);
    let mut blessings = Check::default().bless(&[&path], &Reading::new(&FE), &repl).unwrap();
    blessings.remove(0).unwrap().write().unwrap();
    assert_eq!(std::fs::read_to_string(path).unwrap(), "```\n> \"new\"\n\"new\"\n```\n");
}

/// One step has no value and one has an error, but they are not the same.
fn an_error_is_not_given_to_a_step_whose_value_is_left_out() {
    let failing = "(do (print 1) (car 1))";
    let outcomes = [Outcome::value(""), Outcome::error("1\n", "expected pair, got number")];
    assert_eq!(
        connect(Driver::Repl, &["hides=nil"]).run(&["(cdr nil)", failing]).unwrap(),
        outcomes
    );
}
