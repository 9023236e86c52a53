//! What a dialect's folder tells of how its documents are read and judged.

use lispec_conformance::{Dialect, Document, Errors, Outcome, Reading, Verdict};

fn named(name: &str) -> &'static Dialect {
    Dialect::named(name).unwrap()
}

/// The dialect of a user's folder with these `keys`.
fn own(keys: &str) -> &'static Dialect {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("dialect.toml"), format!("name = 'own'\n{keys}")).unwrap();
    Dialect::load(folder.path()).unwrap()
}

fn parse(dialect: &'static Dialect, code: &str) -> Document {
    Document::parse("a.md", &format!("```lisp\n{code}\n```\n"), &Reading::new(dialect))
}

fn inputs(dialect: &'static Dialect, code: &str) -> Vec<String> {
    let document = parse(dialect, code);
    assert_eq!(document.errors, []);
    document.examples.iter().flat_map(|example| example.inputs()).map(str::to_owned).collect()
}

#[test]
fn a_comment_is_no_step() {
    let code = "#| a #| \" ( |#\n(f) ; => 1\n|#\n#;#;(g\n h) i\n(+ 1 2) #;j ; => 3\n#;(k)";
    for dialect in [named("scheme"), named("none"), own(""), own("extends = 'scheme'")] {
        assert_eq!(inputs(dialect, code), ["(+ 1 2)"]);
    }
    assert_eq!(inputs(named("clojure"), "#_ ^:a [1]\n:a :b ; => :b"), [":a", ":b"]);
    assert_eq!(inputs(named("common-lisp"), "#+nil (f)\n#-a 1 ; => 1"), ["#-a 1"]);
}

#[test]
fn a_comment_that_stays_open_is_a_fault() {
    for open in ["#| a #| b |#", "#;"] {
        let errors = parse(named("scheme"), &format!("1 ; => 1\n{open}")).errors;
        assert_eq!(errors[0].line, Some(3), "{open}");
    }
}

#[test]
fn in_a_transcript_a_comment_stays_with_the_next_call_and_never_comes_last() {
    let code = "> #;a\n  (f)\n1\n> (g) #| b |#\n2\n> #;\n  c d\n3\n> (h) ; e\n4";
    assert_eq!(inputs(named("scheme"), code), ["#;a\n(f)", "(g)", "#;\nc d", "(h) ; e"]);
}

#[test]
fn comments_are_those_of_the_folder() {
    let flat = own("[syntax]\nnested-comments = false");
    assert_eq!(inputs(flat, "#| #| |# 1 ; => 1"), ["1"]);
    let starred = own("[syntax]\nprefixes = '/'\nblock-comments = ['/*', '*/']");
    assert_eq!(inputs(starred, "/* ( /* */ */ #| 1 ; => 1"), ["#|", "1"]);
    assert_eq!(inputs(named("fe"), "#| #_ #+nil 1 ; => 1"), ["#|", "#_", "#+nil", "1"]);
    let fork = own("extends = 'fe'\n[syntax]\nprefixes = \"'#\"");
    assert_eq!(inputs(fork, "#| ( |# 1 ; => 1"), ["1"]);
}

/// Whether the last result in `code` accepts a step that wrote `text`.
fn accepts(dialect: &'static Dialect, code: &str, text: &str) -> bool {
    let document = parse(dialect, code);
    let step = document.examples[0].steps.last().unwrap();
    step.expected.judge(&Outcome::value(text), Errors::Any) == Verdict::Passed
}

#[test]
fn no_name_gives_several_values_unless_the_folder_says_so() {
    for result in ["3", "3, 1"] {
        assert!(!accepts(named("fe"), &format!("(floor 7 2) ; => {result}"), "3\n1\n"));
    }
    for dialect in [named("none"), named("scheme"), own("")] {
        assert!(!accepts(dialect, "(floor 7 2) ; => 3", "3\n1\n"), "{dialect:?}");
        assert!(accepts(dialect, "(floor 7 2) ; => 3, 1", "3\n1\n"), "{dialect:?}");
        assert!(!accepts(dialect, "(floor 7 2) ; => 3, 2", "3\n1\n"), "{dialect:?}");
    }
    let renamed = own("extends = 'common-lisp'\n[renames]\nfloor = 'split'");
    assert!(!accepts(renamed, "(floor 7 2) ; => 3", "3\n1\n"));
    for dialect in [renamed, own("[documents.several-values]\nsplit = 2")] {
        assert!(accepts(dialect, "(split 7 2) ; => 3", "3\n1\n"));
        assert!(!accepts(dialect, "(split 7 2) ; => 1", "3\n1\n"));
    }
}

#[test]
fn a_printed_line_is_not_the_first_of_several_values() {
    let lisp = named("common-lisp");
    for (code, text, is_accepted) in [
        ("(floor (f) 2) ; => 3", "9\n3\n1\n", true),
        ("(floor (f) 2) ; => 9", "9\n3\n1\n", false),
        ("(progn (print 9) 3) ; => 9, 3", "9\n3\n", false),
        ("(values (f)) ; => 9", "9\n3\n", false),
        ("(values (f) 1 2) ; => (a b)", "9\n(a\n b)\n1\n2\n; 3 values\n", true),
        ("(FLOOR 7 2) ; => 3, 1", "3 ;\n1\n", true),
        ("(values-list x) ; => 1", "1\n2\n3\n", true),
        ("(progn (defun floor (x) (f)))\n(floor 3) ; => 3", "3\n99\n", false),
        ("(setf (gethash 1 h) 3)\n(gethash 1 h) ; => 3", "3\nT\n", true),
    ] {
        assert_eq!(accepts(lisp, code, text), is_accepted, "{code}");
    }
}

#[test]
fn names_are_inherited_with_the_renames_and_can_be_replaced() {
    let code = "(say \"a\" 1) ; => 1";
    assert!(!accepts(named("none"), code, "a1\n"));
    assert!(accepts(own("[names]\nprinters = ['sa*']"), code, "a1\n"));
    assert!(accepts(own("extends = 'fe'\n[renames]\nprint = 'say'"), code, "a1\n"));
}

#[test]
fn prompts_and_traces_are_those_of_the_folder() {
    let dialect = own("[documents]\nprompts = ['% ']\ncontinuations = ['%% ']\ntraces = ['at ']");
    assert_eq!(inputs(dialect, "% (f\n%% 1)\n> 2"), ["(f\n1)"]);
    let document = parse(dialect, "% (f)\nerror: no\nat f");
    let verdict =
        document.examples[0].steps[0].expected.judge(&Outcome::error("", "no"), Errors::Any);
    assert_eq!(verdict, Verdict::Passed);
}

#[test]
fn a_folder_names_the_tags_of_its_blocks() {
    let steps = |dialect| {
        let document = Document::parse("a.md", "```lua\n> 1\n1\n```", &Reading::new(dialect));
        document.examples.iter().flat_map(|example| &example.steps).count()
    };
    assert_eq!([named("none"), own("[documents]\nblock-tags = ['lua']")].map(steps), [0, 1]);
}
