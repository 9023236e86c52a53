//! Reading documents as they are published, and judging by what they say.

mod account;
mod dialects;
mod formats;
mod hostile;
mod manuals;
mod notations;

use lispec_conformance::dialect::{FE, NONE};
use lispec_conformance::{
    Check, Document, Ending, Errors, Implementation, Outcome, Reading, Report, Role, SetupError,
    Suite, Verdict,
};

fn parse(name: &str, text: &str) -> Document {
    Document::parse(name, text, &Reading::new(&FE))
}

/// The line and the input of each step.
fn steps(name: &str, text: &str) -> Vec<(usize, String)> {
    let document = parse(name, text);
    assert_eq!(document.errors, []);
    let steps = document.examples.iter().flat_map(|example| &example.steps);
    steps.map(|step| (step.line, step.input.clone())).collect()
}

fn suite(documents: Vec<Document>) -> Suite {
    let mut suite = Suite::load(&[""; 0], &Reading::new(&FE));
    suite.documents = documents;
    suite
}

fn check_with(check: &Check, document: Document) -> Report {
    check.run(&suite(vec![document]), &FE.reference().unwrap()).unwrap()
}

fn verdicts(name: &str, text: &str) -> Vec<&'static str> {
    let report = check_with(&Check::default(), parse(name, text));
    assert_eq!(report.errors(), []);
    report.results().iter().map(|result| result.verdict.name()).collect()
}

/// Whether the result lines `written` accept `outcome`.
fn accepts(written: &str, outcome: Outcome) -> bool {
    let document = parse("a.md", &format!("```\n> x\n{written}\n```"));
    document.examples[0].steps[0].expected.judge(&outcome, Errors::Exact) == Verdict::Passed
}

fn errors(name: &str, text: &str) -> Vec<String> {
    parse(name, text).errors.iter().map(ToString::to_string).collect()
}

#[test]
fn blocks_are_found_wherever_they_stand_with_their_lines() {
    let text = "~~~lisp\n> 1\n1\n~~~\n\n    > 2\n    2\n\n- item\n\n  ```\n  > (+ 1\n       2)\n  3\n  ```\n\n\
        > ```clojure\n> > 4\n> 4\n> ```\n\n1. a\n\n\t\t> 5\n\t\t5\n";
    let expected = [(2, "1"), (6, "2"), (12, "(+ 1\n   2)"), (18, "4"), (24, "5")];
    assert_eq!(steps("a.md", text), expected.map(|(line, input)| (line, input.to_owned())));
    assert_eq!(verdicts("a.md", text), ["passed"; 5]);
}

#[test]
fn other_languages_and_quotes_do_not_run_but_a_call_in_them_is_counted() {
    let text =
        "```sh\n> (cd x)\n```\n```c\n> 1\n```\n\n> (a quote)\n> goes on\n\n```ruby\n> 1\n```";
    assert_eq!((steps("a.md", text), verdicts("a.md", text)), (vec![], vec!["skipped"; 2]));
    assert_eq!(verdicts("a.txt", "> (+ 1 2)\n9\n\n```\n> 1\n1\n```"), ["skipped", "passed"]);
    assert_eq!(steps("a.md", "```my-language\n> (f)\n1\n```"), [(2, "(f)".to_owned())]);
    let foreign = parse("a.md", "```amalgam\n> 1\n1\n```");
    assert_eq!(foreign.examples[0].role, Role::Skip("it needs --dialect amalgam".to_owned()));
}

#[test]
fn prompts_and_continuations_are_recognised() {
    let text = "```\nA banner\nfe > (list 1\n|    \"a\n| b\"\n| )\n(1 \"a\n| b\")\nfe >\n```";
    assert_eq!(steps("a.md", text), [(3, "(list 1\n   \"a\n| b\"\n)".to_owned())]);
    assert_eq!(verdicts("a.md", text), ["passed"]);

    let mut reading = Reading::new(&NONE);
    reading.prompt = Some("* ".to_owned());
    let document = Document::parse("a.md", "```lisp\n* (list #\\()\n> 1\n```", &reading);
    assert_eq!(document.examples[0].inputs().collect::<Vec<_>>(), ["(list #\\()"]);
}

#[test]
fn restructured_text_has_directives_and_literal_blocks() {
    let text = "Title\n=====\n\n.. code-block:: lisp\n   :linenos:\n\n   > (= x 1)\n   nil\n\n   > x\n   1\n\n\
        Prose::\n\n  > (+ x 1)\n  2\n\n.. code:: sh\n\n   > (no)\n\n.. note::\n\n   .. lispec: skip\n\n   .. code::\n\n      > 0\n      1\n";
    assert_eq!(steps("a.rst", text).iter().map(|step| step.0).collect::<Vec<_>>(), [7, 10, 15]);
    assert_eq!(verdicts("a.rst", text), ["passed", "passed", "skipped", "skipped"]);
    let wrapped = ".. code:: lisp\n   :caption: one\n      two\n\n   > 1\n   2\n";
    assert_eq!(verdicts("a.rst", wrapped), ["failed"]);
    let marked = ".. lispec: skip\n\n.. parsed-literal::\n\n   > 1\n\nThen::\n\n   > 1\n   2\n";
    assert_eq!(verdicts("a.rst", marked), ["skipped", "failed"]);
}

#[test]
fn fences_are_found_in_indented_content() {
    let text = "!!! note\n\n    Prose.\n\n    ```lisp\n    > 1\n    1\n    ```\n\n    ```sh\n    > 2\n    ```\n    ~~~\n    > 3\n    4\n    ~~~\n";
    assert_eq!(steps("a.md", text), [(6, "1".to_owned()), (14, "3".to_owned())]);
    assert_eq!(verdicts("a.md", text), ["passed", "failed"]);
}

#[test]
fn a_call_after_a_prompt_is_an_input_however_it_is_spaced() {
    let text = "```\n>(+ 1 1)\n2\nfe > (+ 1 2)\n3\n  > (list 1\n    2)\n  (1 2)\n> 5\n5\n```";
    assert_eq!(steps("a.md", text).iter().map(|step| step.0).collect::<Vec<_>>(), [2, 4, 6, 9]);
    assert_eq!(verdicts("a.md", text), ["passed"]);
}

#[test]
fn in_plain_text_the_end_of_a_result_is_inferred_and_said_to_be() {
    let text = "Intro\n> (print 1)\n1\nnil\nProse goes on.\n  > (car 1)\n  error: no\nProse.\n> 2\n3\n> 4\n4\nerror: no\n> 5\n";
    assert_eq!(verdicts("a.txt", text), ["passed", "passed", "failed", "failed", "failed"]);
    let pretty = check_with(&Check::default(), parse("a.txt", text)).to_string();
    assert!(pretty.contains("for 5 steps the end was inferred"), "{pretty}");
}

#[test]
fn nothing_but_the_whole_text_matches() {
    assert!(accepts("1", Outcome::value("1\n")));
    for wrong in ["123\n", "1", " 1\n", "1\n\n", "1\n1\n", ""] {
        assert!(!accepts("1", Outcome::value(wrong)), "{wrong:?}");
    }
    assert!(accepts("unspecified: why", Outcome::new("", Ending::Exit(1))));
    assert!(!accepts("unspecified: why", Outcome::new("", Ending::Exit(139))));
    assert!(!accepts("1", Outcome::error("1\n", "")));
    assert!(!accepts("error: x", Outcome::value("error: x\n")));
    assert!(!accepts("error: x\nnil", Outcome::error("", "x")));
    assert!(accepts("a\\b\tc\n\nd", Outcome::value("a\\b\tc\n\nd\n")));
    assert!(accepts("error: x\n=> (car 1)", Outcome::error("", "x")));
}

#[test]
fn a_remark_is_no_output_but_output_may_look_like_one() {
    assert!(accepts("nil  ;; why\n     ;; and more", Outcome::value("nil\n")));
    assert!(accepts("error: x  ;; why\n          ;; more", Outcome::error("", "x")));
    assert!(accepts("1\n\n;; next\n", Outcome::value("1\n")));
    assert!(accepts("a ;; b", Outcome::value("a ;; b\n")));
    assert!(accepts("a ;; b ;; why", Outcome::value("a ;; b\n")));
    assert!(!accepts("a ;; b", Outcome::value("a ;; c\n")));
    assert!(!accepts("exactly: \"a ;; b\\n\"", Outcome::value("a\n")));
}

#[test]
fn a_wildcard_stays_within_its_line() {
    assert!(accepts("[func [..]] and [..]", Outcome::value("[func 0x1] and more\n")));
    assert!(!accepts("[func [..]]", Outcome::value("[prim 0x1]\n")));
    assert!(!accepts("a[..]a", Outcome::value("a\n")));
    assert!(!accepts("[..]", Outcome::value("1\n2\n")));
    assert!(!accepts("[..]", Outcome::error("", "x")));
}

#[test]
fn a_trailing_space_and_control_characters_are_visible_in_the_diff() {
    let text = "```\n> \"a \"\nc\n> \"\x1b[2J\"\nb \n```";
    let pretty = check_with(&Check::default(), parse("a.md", text)).to_string();
    assert!(["+ a·", "- b·", "+ \\u{1b}[2J"].iter().all(|part| pretty.contains(part)), "{pretty}");
    assert!(!pretty.contains("\x1b[2J"));
}

#[test]
fn a_document_is_one_state_unless_it_is_isolated() {
    let text = "<!-- lispec: setup -->\n```\n(= a 1)\n```\n```\n> (= b 2)\nnil\n```\n\
        <!-- lispec: skip slow -->\n```\n> (= b 3\n```\n```\n> (list a b)\n(1 2)\n```";
    assert_eq!(verdicts("a.md", text), ["passed", "passed", "skipped", "passed"]);

    let mut check = Check::default();
    check.filters.push("a.md:14".to_owned());
    assert!(check_with(&check, parse("a.md", text)).conforms());
    check.isolate = true;
    let report = check_with(&check, parse("a.md", text));
    assert_eq!(report.results()[0].steps[0].outcome, Some(Outcome::value("(1 nil)\n")));
}

#[test]
fn a_block_without_prompts_runs_only_on_request() {
    let text = "```lisp\n; a comment\n(+ 1 2)\n\n(list 1))\n```";
    assert_eq!(verdicts("a.md", text), ["skipped"]);
    let mut reading = Reading::new(&FE);
    reading.run_unprompted = true;
    let report = check_with(&Check::default(), Document::parse("a.md", text, &reading));
    assert_eq!((report.steps().passed, report.steps().failed), (2, 1));
    assert!(report.to_string().contains("a.md:5"));
    let before_a_prompt = Document::parse("a.md", "```\n(= x 5)\n> x\n5\n```", &reading);
    assert_eq!(check_with(&Check::default(), before_a_prompt).steps().passed, 2);
    let unclosed = Document::parse("a.md", "```\n1\n(list 1\n```", &reading);
    assert_eq!(unclosed.errors[0].line, Some(3));
}

#[test]
fn faults_give_file_and_line_and_cost_one_block() {
    let never = "this input never balances: a bracket or a string is still open";
    assert_eq!(errors("a.md", "text\n\n```\n> 1\n1\n"), ["a.md:3: this fence is never closed"]);
    assert_eq!(
        errors("a.md", "```\n> 1\n\n```fe\n> 2\n```"),
        ["a.md:1: this fence is never closed"]
    );
    assert_eq!(verdicts("a.md", "- ```\n  > 1\n  2\n\ntext"), ["failed"]);
    assert_eq!(errors("a.txt", "\n> (a\n> 1\n1"), [format!("a.txt:2: {never}")]);
    assert_eq!(
        errors("a.md", "!!! note\n\n    ```\n    > 1\n"),
        ["a.md:3: this fence is never closed"]
    );
    assert_eq!(errors("a.md", "```\n>x\n9\n> 1\n1\n```"), ["a.md:2: this prompt lacks its space"]);
    assert!(errors("a.md", "<!-- lispec: skp -->\n")[0].contains("Did you mean `skip`?"));
    assert!(errors("a.md", "```\n> 1\nexactly: 1\n```")[0].starts_with("a.md:3: `exactly:`"));
    assert!(errors("a.md", "Rule `a/b/c`, level `high`.")[0].starts_with("a.md:1: unknown level"));

    let report =
        check_with(&Check::default(), parse("a.md", "```\n> (a\n1\n```\n```\n> 1\n1\n```"));
    assert_eq!(
        (report.errors()[0].line, report.examples().passed, report.conforms()),
        (Some(2), 1, false)
    );
}

struct Broken(fn(&[&str]) -> Vec<Outcome>);

impl Implementation for Broken {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        Ok(self.0(inputs))
    }
}

#[test]
fn a_panic_or_a_miscount_fails_that_example_alone() {
    let suite =
        suite(["1", "2"].map(|n| parse("a.md", &format!("```\n> {n}\nok\n> {n}\nok\n```"))).into());
    let passed = |run| Check::default().run(&suite, &Broken(run)).unwrap().examples().passed;
    fn ok(count: usize) -> Vec<Outcome> {
        vec![Outcome::value("ok\n"); count]
    }
    assert_eq!(passed(|_| ok(2)), 2);
    assert_eq!(passed(|inputs| if inputs[0] == "1" { panic!("a bug") } else { ok(2) }), 1);
    assert_eq!([passed(|_| ok(0)), passed(|_| ok(1)), passed(|_| ok(3))], [0; 3]);
}

#[test]
fn a_panic_is_blamed_on_its_own_step_where_examples_share_a_state() {
    let block = |input| format!("```\n> 1\nok\n> {input}\nok\n```\n");
    let suite = suite(vec![parse("a.md", &["2", "3", "bug", "4"].map(block).concat())]);
    let panicking = Broken(|inputs| {
        assert!(!inputs.contains(&"bug"));
        vec![Outcome::value("ok\n"); inputs.len()]
    });
    let report = Check::default().run(&suite, &panicking).unwrap();
    let steps = report.results().iter().flat_map(|result| &result.steps);
    let passed: Vec<bool> = steps.map(|step| step.verdict.name() == "passed").collect();
    assert_eq!(passed, [true, true, true, true, true, false, true, true]);
}
