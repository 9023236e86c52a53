//! What a dialect's folder tells of how its documents are read and judged.

use lispec_conformance::{Dialect, Document, Reading};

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
    assert_eq!(inputs(named("fe"), "#| 1 ; => 1"), ["#|", "1"]);
    let fork = own("extends = 'fe'\n[syntax]\nprefixes = \"'#\"");
    assert_eq!(inputs(fork, "#| ( |# 1 ; => 1"), ["1"]);
}
