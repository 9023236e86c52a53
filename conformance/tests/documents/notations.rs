//! Results after arrows, in blocks of their own, and in mal's test files.

use lispec_conformance::dialect::FE;
use lispec_conformance::{Check, Document, Outcome, Reading};

use crate::{accepts, check_with, errors, parse, steps, verdicts};

fn block(code: &str) -> String {
    format!("```lisp\n{code}\n```\n")
}

/// `document` passes with 3 in place of `N`, and has one failing step with 4.
#[track_caller]
pub(crate) fn assert_compared(name: &str, document: &str) {
    for (value, failed) in [("3", 0), ("4", 1)] {
        let report = check_with(&Check::default(), parse(name, &document.replace("@N", value)));
        assert_eq!(
            (report.steps().failed, report.conforms()),
            (failed, failed == 0),
            "{document}\n{report}"
        );
        assert_eq!(report.examples().skipped, 0, "{document}\n{report}");
    }
}

#[test]
fn a_result_follows_any_arrow_beside_its_form_or_below_it() {
    for arrow in ["; =>", ";; =>", ";=>", "; ->", ";; ⇒", "⇒", "=>", "==>"] {
        for gap in [" ", "    ", "\n", "\n   "] {
            assert_compared(
                "a.md",
                &block(&format!("(+ 1\n   2){gap}{arrow} @N\n(list){gap}{arrow} nil")),
            );
            assert_compared("a.md", &block(&format!("> (+ 1 2){gap}{arrow} @N\n> 5\n5")));
        }
    }
    assert_compared("a.md", &block("(+ 1 2) ;=>@N"));
    assert_compared("a.md", &block("(list \"; => 1\" '=> 3) ; => (\"; => 1\" => @N)"));
}

#[test]
fn a_result_may_take_several_lines() {
    for result in [
        " ; => (1 2\n ; @N)",
        "\n;; => (1\n;;     2\n;;     @N)\n;; A comment.",
        "\n;; =>\n;; (1 2\n;;  @N)",
        "\n;; =>\n(1 2 @N)",
        "\n⇒ (1 2\n     @N)",
    ] {
        assert_compared("a.md", &block(&format!("(list 1 2 3){result}\n\n(car nil) ; => nil")));
    }
    assert_compared("a.md", &block("(print 3) ; => @N\n          ;    nil"));
    assert_compared("a.md", &block("(print 3)\n;; => @N\n;; => nil"));
}

#[test]
fn a_remark_may_follow_and_output_may_precede() {
    for remark in [
        " ; why",
        "  (as in school)",
        "   -- a sum",
        ", a small sum",
        "\n        ;    It is a sum.",
    ] {
        assert_compared("a.md", &block(&format!("(+ 1 2) ; => @N{remark}")));
    }
    let printing = block("(do (print 4) 3) ; => @N");
    assert_compared("a.md", &printing);
    let report = check_with(&Check::default(), parse("a.md", &printing.replace("@N", "3")));
    assert!(report.to_string().contains("1 step wrote more than the result shows"), "{report}");
    for wrong in [
        "123 ; => 3",
        "3 ; => 3 4",
        "3 ; =>",
        "\"a\\nb\" ; => b",
        "1 ; => 1\n(+ 1 2) -> 4",
        "(do (print 1) 2) ⊣ 2",
        "(car 1) ; => 1",
        "1 ; => error: no",
        "\"a  b\" ; => a b",
    ] {
        assert_eq!(verdicts("a.md", &block(wrong)), ["failed"], "{wrong}");
    }
    assert_eq!(
        verdicts("a.md", &block("(car 1) ; => error: any\ncar ; => [prim [..]]")),
        ["passed"]
    );
}

#[test]
fn forms_without_a_result_run_too_and_must_give_a_value() {
    assert_compared("a.md", &block("(= x 2)\n(= y 1) (+ x y) ; => @N"));
    assert_eq!(verdicts("a.md", &block("(car 1)\n1 ; => 1")), ["failed"]);
    assert_eq!(verdicts("a.md", &block("(list 1 ; => 9\n  2) ; => (1 2)")), ["skipped", "passed"]);
    for loose in ["(+ 1 2)\n4", "(+ 1 2) ; the sum => 4"] {
        assert_eq!(verdicts("a.md", &block(&format!("1 ; => 1\n{loose}"))), ["passed", "skipped"]);
    }
    assert_compared("a.md", &block("(list 3 4 5) ; => (@N ...)"));
    assert_eq!(errors("a.md", &block("1 ; => 1\n(list")).len(), 1);
}

#[test]
fn definitions_run_if_a_later_result_needs_them() {
    let text = ["(= y 1)", "(= x (+ y 2))", "(= z (car 1))", "x ; => 3"].map(block).concat();
    assert_eq!(verdicts("a.md", &text), ["passed", "passed", "skipped", "passed"]);
}

#[test]
fn a_bare_comment_is_a_result_only_on_request() {
    let text = block("; A sum.\n(+ 1 2) ; 3\n(+ 2 2)\n;; 5\n\n; The end.");
    assert_eq!(verdicts("a.md", &text), ["skipped"]);
    let mut reading = Reading::new(&FE);
    reading.bare_results = true;
    let steps = check_with(&Check::default(), Document::parse("a.md", &text, &reading)).steps();
    assert_eq!((steps.passed, steps.failed), (1, 1));
}

#[test]
fn three_dots_stand_for_any_lines() {
    for (text, is_accepted) in
        [("a\nz\n", true), ("a\nb\nz\nz\n", true), ("a\nz\nb\n", false), ("z\n", false)]
    {
        assert_eq!(accepts("a\n  ...\nz", Outcome::value(text)), is_accepted, "{text}");
    }
    assert!(!accepts("...", Outcome::error("", "x")));
    assert_eq!(verdicts("a.md", &block("> (car '(b ...))\n...")), ["failed"]);
}

#[test]
fn a_result_may_have_a_block_of_its_own() {
    for (code, between, tag) in [
        ("(+ 1 2)", "", ""),
        ("(= x 1)\n(+ x 2)", "The result is:", "lisp"),
        ("(print 3)", "This prints:", "text"),
        ("(print (+ 1 2))", "Try it.", "output"),
    ] {
        assert_compared("a.md", &format!("{}\n{between}\n\n```{tag}\n@N\n```\n", block(code)));
    }
    let several = |output| format!("{}Output:\n```\n{output}\n```", block("(print 1)\n(print 2)"));
    assert_eq!(
        ["1\n2", "2", "1", "nil"].map(|it| verdicts("a.md", &several(it))[0]),
        ["passed", "failed", "failed", "failed"]
    );

    let more_code = format!("{}```\n(print x)\n```", block("(= x 1)"));
    assert_eq!(verdicts("a.md", &more_code), ["skipped"; 2]);

    let mut reading = Reading::new(&FE);
    reading.run_unprompted = true;
    let unsure = format!(
        "{}\nMany words.\n\n```\n99\n```\n\nThe next prints too.\n{}",
        block("(+ 1 2)"),
        block("(print 1)")
    );
    let report = check_with(&Check::default(), Document::parse("a.md", &unsure, &reading));
    assert_eq!((report.examples().passed, report.examples().skipped), (2, 1));
}

#[test]
fn a_mal_test_is_a_line_with_its_patterns_and_its_value() {
    let text = ";; Sums\n(+ 1 2)\n;=>@N\n(print \"{a}\")\n;/{a}\n;=>nil\n(print 11)\n;/(1)\\1\n(car 1)\n;/.*pair.*\n(car 2)\n";
    assert_compared("a.mal", text);
    assert_eq!(
        steps("a.mal", text).iter().map(|step| step.0).collect::<Vec<_>>(),
        [2, 4, 7, 9, 11]
    );
    for wrong in
        ["123\n;=>1", "123\n;=>3", "(print 1)\n;/2\n;=>nil", "(print 21)\n;/1", "(car 1)\n;=>nil"]
    {
        assert_eq!(verdicts("a.mal", wrong), ["failed"], "{wrong}");
    }
    assert_eq!(verdicts("a.mal", "1\n;=>2\n;>>> soft=True\n1\n;=>2"), ["failed", "known"]);
    assert!(errors("a.mal", "1\n;/(")[0].starts_with("a.mal:2: this pattern is not usable"));
}

#[test]
fn a_result_may_need_some_text_or_allow_a_limit() {
    let verdict = |step: &str| verdicts("a.md", &format!("```\n> {step}\n```"))[0];
    assert_eq!(verdict("(list 1 car)\n(1 [.+])"), "passed");
    assert_eq!(verdict("(print 1 \"\" 2)\n1 [.+] 2\nnil"), "failed");
    assert_eq!(verdict("(+ 1 1)\n2\nor: a limit"), "passed");
    assert_eq!(verdict("(+ 1 1)\n3\nor: a limit"), "failed");
    assert_eq!(verdict("(do (= f (fn () (f))) (f))\n3\nor: a limit"), "passed");
    assert_eq!(verdict("\"a\\nor: a limit\"\na\nor: a limit"), "passed");
}
