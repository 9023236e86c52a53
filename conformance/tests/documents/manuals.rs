//! What real manuals do: markup that changes an example, results as data, and results that are no values.

use lispec_conformance::{Dialect, Document, Errors, Outcome, Reading, Role, Verdict};

use crate::{errors, parse, steps, verdicts};

/// Whether `example`, a form and its result in `dialect`, accepts `outcome` for its last step.
fn accepts(dialect: &str, example: &str, outcome: Outcome) -> bool {
    let reading = Reading::new(Dialect::named(dialect).unwrap());
    let document = Document::parse("a.md", &format!("```\n{example}\n```"), &reading);
    let step = document.examples[0].steps.last().unwrap();
    step.expected.judge(&outcome, Errors::Any) == Verdict::Passed
}

fn gives(dialect: &str, written: &str, value: &str) -> bool {
    accepts(dialect, &format!("(f) ; => {written}"), Outcome::value(format!("{value}\n")))
}

fn reasons(name: &str, text: &str) -> Vec<String> {
    let reason = |role: &Role| if let Role::Skip(why) = role { Some(why.clone()) } else { None };
    parse(name, text).examples.iter().filter_map(|it| reason(&it.role)).collect()
}

#[test]
fn a_value_after_an_arrow_is_compared_as_data_and_a_different_one_never_passes() {
    for (dialect, written, same, other) in [
        ("clojure", "{:a 1 :b 2}", "{:b 2, :a 1}", "{:a 2, :b 1}"),
        ("clojure", "[#{1 2} 3]", "[#{2 1} 3]", "[3 #{1 2}]"),
        ("clojure", r#"["a, b" \,]"#, r#"["a, b", \,]"#, r#"["a b" \,]"#),
        ("common-lisp", "(a ())", "(A NIL)", "(A (NIL))"),
        ("common-lisp", r#"(a "b" #\c |d|)"#, r#"(A "b" #\c |d|)"#, r#"(A "B" #\c |d|)"#),
        ("common-lisp", r"#\a", r"#\a", r"#\A"),
        ("scheme", "('a b)", "((quote a) b)", "(a b)"),
        ("scheme", "'(a)", "(quote (a))", "(quote a)"),
        ("scheme", "( a  b )", "(a b)", "(A B)"),
        ("scheme", "()", "()", "nil"),
        ("scheme", "(#b101 #xFF)", "(5 255)", "(101 255)"),
        (
            "scheme",
            "#<hash-table 8085290 0/31>",
            "#<hash-table 7fae8ae14c20 0/31>",
            "#<hash-table 8085290 1/31>",
        ),
        (
            "common-lisp",
            "#<box :N 2 {10097BF4E3}>",
            "#<BOX :N 2 {1001740613}>",
            "#<BOX :N 3 {10097BF4E3}>",
        ),
        ("clojure", r#"#object[A 0x1f "x"]"#, r#"#object[A 0x2e "x"]"#, r#"#object[A 0x1f "y"]"#),
        ("clojure", "#{#aaa 1 #bbb 2}", "#{#bbb 2 #aaa 1}", "#{#aaa 2 #bbb 1}"),
        ("emacs-lisp", "(a ())", "(a nil)", "(A nil)"),
    ] {
        assert!(gives(dialect, written, same) && !gives(dialect, written, other), "{written}");
    }
}

#[test]
fn so_is_one_in_a_transcript_unless_it_was_printed() {
    let value = || Outcome::value("{:b 2, :a 1}\n");
    assert!(accepts("clojure", "user=> (f)\n{:a 1\n :b 2}", value()));
    assert!(accepts("clojure", "user=> (f)\n{:a 1 :b 2} ; a map\n  ; of two", value()));
    assert!(accepts("clojure", "(f)\n;= {:a 1\n;=  :b 2}", value()));
    assert!(!accepts("clojure", "user=> (print m)\n{:a 1 :b 2}", value()));
    let shows_3 =
        |dialect, form, text| accepts(dialect, &format!("{form} ;= 3"), Outcome::value(text));
    assert!(
        shows_3("clojure", "(println x)", "3\nnil\n")
            && !shows_3("clojure", "(println x)", "3\n4\n")
    );
    assert!(!shows_3("clojure", "(f)", "3\nnil\n") && !shows_3("none", "(println x)", "3\nnil\n"));
    assert!(accepts("scheme", "(floor/ 7 2) ⇒ 3 and 1", Outcome::value("3\n1\n")));
}

#[test]
fn a_manual_may_show_an_error_or_leave_a_value_open() {
    let (value, error) = (|| Outcome::value("1\n"), || Outcome::error("", "no"));
    for (dialect, example) in [
        ("scheme", "(car 5)\nERROR: not a pair"),
        ("scheme", "(car 5) ⇒ error"),
        ("scheme", "(car 5) ; ERROR: not a pair"),
        ("none", "(car\n  5) ;; error"),
        ("clojure", "(/ 1 0) ;; => ArithmeticException Divide by zero"),
    ] {
        assert!(
            accepts(dialect, example, error()) && !accepts(dialect, example, value()),
            "{example}"
        );
    }
    assert!(accepts("scheme", "(f) ⇒ unspecified", value()));
    assert!(!accepts("scheme", "(f) ⇒ unspecified", error()));
    assert!(!accepts("scheme", "(car '(unspecified)) ⇒ unspecified", value()));
}

#[test]
fn a_comment_on_an_error_is_a_result_only_beside_a_whole_form() {
    let verdicts = |code: &str| verdicts("a.md", &format!("```\n{code}\n(+ 1 2) ; => 3\n```"));
    assert_eq!(verdicts("(car 1) ; error: no pair"), ["passed"]);
    assert_eq!(verdicts("(car nil) ; error: no pair"), ["failed"]);
    assert_eq!(verdicts("(car nil) ; errors are rare here"), ["passed"]);
    assert_eq!(verdicts("(if nil (car 1) ; error\n  2)"), ["passed"]);
    assert_eq!(verdicts("(car nil)\n; error: no pair"), ["passed", "skipped"]);
}

#[test]
fn a_function_gives_as_many_values_as_its_last_form() {
    let halves = |body: &str, written: &str| {
        let example = format!("(defun halves (n) {body})\n(halves 7) ; => {written}");
        accepts("common-lisp", &example, Outcome::value("3\n1\n"))
    };
    assert!(halves("(floor n 2)", "3") && halves("(let ((d 2)) (floor n d))", "3, 1"));
    assert!(!halves("(floor n 2)", "1") && !halves("(list (floor n 2))", "3"));
}

#[test]
fn a_comment_that_looks_like_a_result_is_compared_or_counted() {
    let text = "```\n(+ 1 1) ; => 2\n```\n```\n(+ 1 2)\n;= 4\n```";
    assert_eq!(verdicts("a.md", text), ["passed", "failed"]);
    for comment in [";; =stdout=> 6", "; ~> 6", "; ↦ 6", ";; prints: 6"] {
        let text = format!("```\n(+ 1 1) ; => 2\n(+ 2 3) {comment}\n```");
        assert_eq!(verdicts("a.md", &text).len(), 2, "{comment}");
    }
    let mut reading = Reading::new(Dialect::named("fe").unwrap());
    reading.arrows.push("~>".to_owned());
    let document = Document::parse("a.md", "```\n(+ 2 3) ; ~> 6\n(+ 1 1) ~> 2\n```", &reading);
    let shown = document.examples[0].steps.iter().map(|it| it.expected.lone_value());
    assert_eq!(Vec::from_iter(shown), [Some("6"), Some("2")]);
}

#[test]
fn an_unbalanced_block_is_an_error_if_it_shows_results() {
    assert!(errors("a.md", "```\n(list 1 ; => (1)\n(+ 1 2) ; => 4\n```")[0].starts_with("a.md:2"));
    assert_eq!(errors("a.md", "```\n(list 1 ; and so on\n```"), [""; 0]);
}

#[test]
fn an_earlier_definition_runs_for_a_transcript_and_cannot_fail_it() {
    let text = |value| format!("```\n(= a {value})\n(print a)\n```\n```\n> (car a)\n2\n```");
    assert_eq!(verdicts("a.md", &text("'(2)")), ["passed", "skipped", "passed"]);
    assert_eq!(verdicts("a.md", &text("(car 1)")), ["skipped", "skipped", "failed"]);
}

#[test]
fn spaces_at_the_end_of_a_line_count_only_under_a_rule_and_in_a_finding() {
    let example = "```\n> (print \"a \")\na\nnil \n```";
    assert_eq!(verdicts("a.md", example), ["passed"]);
    assert_eq!(verdicts("a.txt", "> (+ 1 2) \n3 \n"), ["passed"]);
    let finding = format!("# A finding\n\nThe results below are the reference's.\n\n{example}");
    assert_eq!(verdicts("a.md", &finding), ["failed"]);
    assert_eq!(
        verdicts("a.md", &format!("# A\n\nRule `x/a/b`, level `manual`.\n\n{example}")),
        ["failed"]
    );
}

#[test]
fn texinfo_is_read_or_its_example_is_skipped() {
    let lisp = |lines: &str| format!("@lisp\n{lines}\n@end lisp\n");
    let alone =
        lisp("(+ 1 2)\n@result{}\n3\n(+ 2 2)\n@result{}\n4\n(car 1) @error{}\n(+ 1 1) @result{} 2");
    assert_eq!((steps("a.texi", &alone).len(), verdicts("a.texi", &alone)), (4, vec!["passed"]));
    assert_eq!(verdicts("a.texi", &lisp("(- 3 1) @result{} @minus{}2")), ["failed"]);
    let flag = lisp("(+ 1 2) @result{} @value{SUM}");
    assert_eq!(verdicts("a.texi", &format!("@set SUM 3\n{flag}")), ["passed"]);
    assert!(reasons("a.texi", &flag)[0].contains("`@value{SUM}`"));
    assert!(reasons("a.texi", &lisp("(+ 1 2) @result{} @mine{3}"))[0].contains("`@mine`"));
    let text = format!(
        "@set A\n@ifset A\n{0}@ifset B\n{0}@end ifset\n@end ifset\n@include b.texi\n{0}",
        lisp("1 @result{} 1")
    );
    assert_eq!(verdicts("a.texi", &text), ["passed", "skipped", "skipped", "passed"]);
}

#[test]
fn org_gives_a_named_result_to_its_block_and_obeys_every_header() {
    let source =
        |name: &str, code: &str| format!("#+name: {name}\n#+begin_src lisp\n{code}\n#+end_src\n\n");
    let text = format!(
        "#+RESULTS: large\n: 300\n\n{}{}#+RESULTS: small\n: 3\n",
        source("small", "(+ 1 2)"),
        source("large", "(+ 100 200)")
    );
    assert_eq!(verdicts("a.org", &text), ["passed"; 2]);
    let block = "#+begin_src lisp\n(+ 1 2) ; => 3\n#+end_src\n";
    let drawer = ":PROPERTIES:\n:header-args:lisp: :eval never\n:END:\n";
    let text = format!("#+header: :eval no\n{block}{block}* A\n{drawer}** B\n{block}* C\n{block}");
    assert_eq!(verdicts("a.org", &text), ["skipped", "passed", "skipped", "passed"]);
    assert_eq!(
        verdicts("a.org", &format!("{block}#+PROPERTY: header-args :eval no\n")),
        ["skipped"]
    );
}

#[test]
fn asciidoc_runs_only_what_is_published_as_it_stands() {
    let block = "----\n> (+ 1 2)\n3\n----\n\n";
    let text = format!(
        ":a:\n\nifdef::a[]\n{block}endif::[]\nifdef::a+b[]\n{block}endif::[]\n[comment]\n{block}\
         [source,lisp,subs=attributes+]\n----\n> {{a}}\n3\n----\n\n----\ninclude::b.lisp[]\n----\n"
    );
    assert_eq!(verdicts("a.adoc", &text), ["passed", "skipped", "skipped", "skipped", "skipped"]);
}

#[test]
fn examples_in_strings_and_comments_run_after_their_program() {
    let text = r#";; Doubling:
;; (twice 2) ; => 4

(= twice (fn (n)
  "Doubles. For example:
  > (twice 3)
  7

  (list \"a\" (twice 1)) => (\"a\" 2)"
  (* 2 n)))

;; > (twice 0)
;; 0
"#;
    assert_eq!(verdicts("a.lisp", text), ["passed", "passed", "failed", "passed", "passed"]);
    let text = "(print '(1 2))\n;; (1 2)\n;; => nil\n\n;; (+ 1 1)\n;; => 2\n";
    assert_eq!(verdicts("a.lisp", text), ["passed", "passed"]);
}

#[test]
fn a_definition_above_the_first_prompt_runs_for_its_transcript() {
    let text = "```\n(= two 2)\n\n> two\n2\n```";
    assert_eq!(verdicts("a.md", text), ["passed", "passed"]);
}

#[test]
fn what_is_not_read_in_a_string_is_named() {
    for (text, why) in [
        ("(print \"(+ 1 2) => 4\")", "may be data"),
        ("(= a \"So\n  that (+ 1 2) => 4\")", "does not begin its line"),
        ("(= a \"So\n  (f \\\"\\n\\\") => 4\")", "escape"),
    ] {
        assert!(reasons("a.lisp", text).iter().any(|it| it.contains(why)), "{text}");
    }
}

#[test]
fn mals_patterns_are_pythons() {
    for (pattern, printed, verdict) in [
        ("[[]a", "[a", "passed"),
        ("a{,3}b", "aab", "passed"),
        ("a{,1}b", "aab", "failed"),
        ("[a&&b]", "&", "passed"),
    ] {
        assert_eq!(
            verdicts("a.mal", &format!("(print \"{printed}\")\n;/{pattern}\n")),
            [verdict],
            "{pattern}"
        );
    }
}
