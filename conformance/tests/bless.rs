//! Rewriting expected results.

use std::fs;
use std::path::{Path, PathBuf};

use lispec_conformance::dialect::FE;
use lispec_conformance::{Blessing, Check, FileError, Reading, Suite};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempfile::TempDir;

fn file(name: &str, content: impl AsRef<[u8]>) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, content).unwrap();
    (folder, path)
}

fn prepare(path: &Path) -> Result<Blessing, Vec<FileError>> {
    let mut reference = FE.reference().unwrap();
    reference.limits.steps = 10_000;
    Check::default().bless(&[path], &Reading::new(&FE), &reference).unwrap().remove(0)
}

/// The file after blessing, which must then pass and need no more.
fn blessed_bytes(name: &str, content: &[u8]) -> Vec<u8> {
    let (_folder, path) = file(name, content);
    prepare(&path).unwrap().write().unwrap();
    let new = fs::read(&path).unwrap();
    let suite = Suite::load(&[&path], &Reading::new(&FE));
    let report = Check::default().run(&suite, &FE.reference().unwrap()).unwrap();
    assert!(report.conforms(), "{}\n{}", String::from_utf8_lossy(&new), report.to_json());
    assert_eq!(prepare(&path).unwrap().changed, 0);
    new
}

fn blessed(name: &str, text: &str) -> String {
    String::from_utf8(blessed_bytes(name, text.as_bytes())).unwrap()
}

#[test]
fn only_results_change() {
    let document = |first: &str, second: &str| {
        format!(
            "Text  \r\n\r\n> - ~~~\r\n>   > (print 1 car)\r\n>   1 [prim [..]]\r\n>   {first}  ;; why\r\n>      ;; more\r\n>\r\n\
             >   > (+ 1\r\n>        2)\r\n{second}>   ~~~\r\n\r\nEnd"
        )
    };
    assert_eq!(blessed("a.md", &document("t", "")), document("nil", ">   3\r\n"));
    assert_eq!(blessed("a.md", "    > 1"), "    > 1\n    1");
    assert_eq!(
        blessed("a.rst", "::\n\n  > (car 1)\n  2\n  3\n\nText\n"),
        "::\n\n  > (car 1)\n  error: expected pair, got number\n\nText\n"
    );
}

#[test]
fn a_remark_outlives_its_line() {
    assert_eq!(blessed("a.md", "```\n> 1\n5 ;; a\n6 ;; b\n```"), "```\n> 1\n;; a\n1 ;; b\n```");
    assert_eq!(
        blessed("a.md", "```\n> \"a \"\n;; a\n5 ;; b\n```"),
        "```\n> \"a \"\nexactly: \"a \\n\"\n;; a\n;; b\n```"
    );
}

#[test]
fn what_stands_between_steps_stays() {
    for document in [
        "```\n> (list 1 2)\nRESULT  ;; a list\n\n;; now add\n> (+ 1 2)\n3\n```",
        "```\nfe > (list 1 2)\nRESULT\n> (+ 2 2)\n4\n```",
        "```\n> 1\n1\n  > (list 1 2)\n  RESULT\n```",
        "!!! note\n\n    ```lisp\n    > (list 1 2)\n    RESULT\n    ```\n",
        "!!! note\n    ```\n    > 1\n    1\n\n    > (list 1 2)\n    RESULT\n    ```\n\n    Prose.\n",
        "!!! note\n\n    > A quotation.\n\n        > (list 1 2)\n        RESULT\n\n    Prose.\n",
        "??? tip\n\n    <!-- lispec: setup -->\n    ```\n    (= x 2)\n    ```\n\n    - ```\n      > (list 1 x)\n      RESULT\n      ```\n",
        "<Tabs>\n  <Tab>\n    ```\n    > 1\n    1\n\n    > (list 1 2)\n    RESULT\n    ```\n  </Tab>\n</Tabs>\n",
        "````{note}\n```lisp\n> (list 1 2)\nRESULT\n```\nProse.\n````\n",
        "```\n  > 1\n  1\n>\n> \"  a\"\n  a\nfe > '(1 2)\nRESULT\n```",
    ] {
        let [old, new] = ["(1 3)", "(1 2)"].map(|result| document.replace("RESULT", result));
        assert_eq!(blessed("a.md", &old), new);
    }
    for line in ["; now add", "1 ; one", "  > 2", ">x", "~~~"] {
        let (_folder, path) = file("a.md", format!("```\n> 1\n1\n{line}\n```"));
        let blessing = prepare(&path).unwrap();
        assert_eq!(blessing.changed, 0);
        assert!(blessing.unrecorded[0].message.contains("would be lost"));
    }
}

#[test]
fn the_notation_and_the_alignment_stay() {
    for (name, document) in [
        ("a.md", "```lisp\n(list 1 2)    ; => ANSWER  ; a list\n(do (print 0) 5) ;=>5\n```"),
        ("a.md", "- ```lisp\r\n  (do (print 0) '(1 2))\r\n  ;; -> ANSWER\r\n  ```\r\n"),
        ("a.md", "    (list 1 2) ⇒ ANSWER"),
        ("a.md", "```\n> (list 1 2) ; => ANSWER\n> 1\n1\n```"),
        ("a.md", "```\n> (do (print 0) '(1 2))\n0\n=> ANSWER\n```"),
        ("a.md", "```lisp\n(print '(1 2))\n```\nIt prints:\n\n    ANSWER\n"),
        ("a.md", "<pre>&gt; (list 1 2)\nANSWER</pre>"),
        ("a.org", "#+begin_src lisp\n'(1 2)\n#+end_src\n\n#+RESULTS:\n: ANSWER\n"),
        ("a.adoc", "----\n> '(1 2)\nANSWER <1>\n----\n"),
        ("a.texi", "@lisp\n@group\n'(1 2)\n    @result{} ANSWER\n@end group\n@end lisp\n"),
        ("a.mal", "(do (print 0) '(1 2))\n;/0\n;=>ANSWER\n"),
    ] {
        let [old, new] = ["(1 3)", "(1 2)"].map(|result| document.replace("ANSWER", result));
        assert_eq!(blessed(name, &old), new);
    }
    for (name, old, new) in [
        ("a.md", "    '(1 2) ; => (1\n           ;     3)\n", "    '(1 2) ; => (1 2)\n"),
        (
            "a.md",
            "    '(\"a\\nb\") ;; => 1\n",
            "    '(\"a\\nb\") ;; => (\"a\n              ;;    b\")\n",
        ),
        ("a.md", "    (car 1) ; => 1\n", "    (car 1) ; => error: expected pair, got number\n"),
        ("a.md", "    1 ; => 100   ; one\n", "    1 ; => 1     ; one\n"),
        (
            "a.md",
            "    (car 1) ; => 1 ; why\n",
            "    (car 1) ; => error: expected pair, got number ; why\n",
        ),
        (
            "a.md",
            "    1\n    ;; => 2\n    ;;    It is the same.\n",
            "    1\n    ;; => 1\n    ;;    It is the same.\n",
        ),
        (
            "a.md",
            "    > (print \"a\\nb\")\n    ...\n    t\n",
            "    > (print \"a\\nb\")\n    ...\n    nil\n",
        ),
        (
            "a.md",
            "```lisp\n(print 1)\n(print \"```\")\n```\nOutput:\n```\n1\n```",
            "```lisp\n(print 1)\n(print \"```\")\n```\nOutput:\n````\n1\n```\n````",
        ),
        ("a.md", "    1 ; =>\n", "    1 ; => 1\n"),
        ("a.md", "<pre>'a&lt;b ; => c</pre>", "<pre>'a&lt;b ; => a&lt;b</pre>"),
        ("a.texi", "@lisp\n'@{ @result{} a\n@end lisp", "@lisp\n'@{ @result{} @{\n@end lisp"),
        ("a.org", ": > (print 1)\n: 2\n", ": > (print 1)\n: 1\n: nil\n"),
    ] {
        assert_eq!(blessed(name, old), new);
    }
}

#[test]
fn neither_an_input_nor_a_result_that_may_be_true_is_overwritten() {
    for (text, why) in [
        ("```\n> 1\n1\nother> 2\n2\n```", "would be lost"),
        ("```lisp\n(+ 1 2) => 3 (+ 2 2) => 4\n```", "would be lost"),
        (
            "    (= x '(1)) ; => nil\n\nSo:\n\n    (setcar x 2)\n\nAnd:\n\n    x ; => (2)",
            "the block at line 5",
        ),
    ] {
        let (_folder, path) = file("a.md", text);
        assert!(prepare(&path).unwrap().unrecorded[0].message.contains(why), "{text}");
    }
}

#[test]
fn the_fence_grows_around_backticks() {
    assert_eq!(blessed("a.md", "```fe\n> \"```\"\n```\n"), "````fe\n> \"```\"\n```\n````\n");
}

#[test]
fn backslashes_tabs_and_empty_lines_are_kept_exactly() {
    let input = "```\n> (print \"a\\\\b\\tc\\n\")\n";
    assert_eq!(blessed("a.md", &format!("{input}```")), format!("{input}a\\b\tc\n\nnil\n```"));
    assert_eq!(
        blessed("a.md", "```\n> \"> x \"\n```"),
        "```\n> \"> x \"\nexactly: \"> x \\n\"\n```"
    );
}

#[test]
fn the_encoding_stays() {
    let [old, new] = ["1", "é"].map(|result| format!("\u{feff}```\n> \"é\"\n{result}\n```\n"));
    assert_eq!(blessed("a.md", &old), new);
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        let encode = |text: &str| text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>();
        assert_eq!(blessed_bytes("a.md", &encode(&old)), encode(&new));
        assert_eq!(blessed_bytes("a.md", &encode(&old[3..])), encode(&new[3..]));
    }
    let western = blessed_bytes("a.md", b"\x93\n```\n> \"\xe9\"\n> exactly: \"'\\u03bb\"\n```");
    assert_eq!(
        western,
        b"\x93\n```\n> \"\xe9\"\n\xe9\n> exactly: \"'\\u03bb\"\nexactly: \"\\u03bb\\n\"\n```"
    );
}

#[test]
fn a_limit_is_never_recorded() {
    let (_folder, path) = file("a.md", "```\n> (while t)\n1\n```\n```\n> 2\n1\n```");
    let blessing = prepare(&path).unwrap();
    blessing.write().unwrap();
    assert_eq!(blessing.unrecorded[0].line, Some(2));
    assert_eq!(fs::read_to_string(path).unwrap(), "```\n> (while t)\n1\n```\n```\n> 2\n2\n```");
}

#[test]
fn plain_text_and_faulty_documents_are_refused() {
    for (name, text, cause) in
        [("a.txt", "> 1\n2\nProse", "is a guess"), ("a.md", "```\n> 1\n2", "never closed")]
    {
        let (_folder, path) = file(name, text);
        assert!(prepare(&path).unwrap_err()[0].message.contains(cause));
    }
}

#[test]
#[cfg(unix)]
fn writing_loses_nothing() {
    use std::os::unix::fs::PermissionsExt;

    const OLD: &str = "```\n> 1\n2\n```";
    let (folder, path) = file("a.md", OLD);
    let set_mode = |mode| fs::set_permissions(&path, fs::Permissions::from_mode(mode)).unwrap();
    set_mode(0o444);
    assert!(prepare(&path).unwrap().write().unwrap_err().message.contains("read-only"));
    assert_eq!(fs::read_to_string(&path).unwrap(), OLD);

    set_mode(0o640);
    let stale = prepare(&path).unwrap();
    fs::write(&path, format!("Edited.\n\n{OLD}")).unwrap();
    assert!(stale.write().unwrap_err().message.contains("changed while"));

    let link = folder.path().join("link.md");
    std::os::unix::fs::symlink(&path, &link).unwrap();
    prepare(&link).unwrap().write().unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&path).unwrap(), "Edited.\n\n```\n> 1\n1\n```");
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

/// A step whose output is full of what the notation gives meaning to, with a wrong result.
fn step() -> impl Strategy<Value = Vec<String>> {
    let piece = r"a|a| |\\n|\\n|\\t|\\r|\\\\|> |>|>\(|fe > |```|~~~~|;;| ;; |\[\.\.\]|error: |exit: 1|exactly: |unspecified: |\| |\(|=> |é|\u{a0}";
    let text = prop::collection::vec(piece, 0..5).prop_map(|pieces| pieces.concat());
    let input = (text, 0..4).prop_map(|(text, shape)| match shape {
        0 => format!("> \"{text}\""),
        1 => format!("> (print \"{text}\")"),
        2 => format!("> (print \"{text}\" (car 1))"),
        _ => format!("> (do (print \"{text}\") (car 1))"),
    });
    let old = prop::collection::vec(r"a|nil|nil ;; why|;; why||\[\.\.\]|error: x|\(1\)", 0..4);
    (input, old).prop_map(|(input, old)| [vec![input], old].concat())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(1000) })]

    #[test]
    fn after_blessing_check_passes_and_blessing_again_changes_nothing(
        steps in prop::collection::vec(step(), 1..4),
        (name, opening, margin, closing) in prop::sample::select(vec![
            ("a.md", "```fe", "", "```"),
            ("a.md", "Rule `a/b/c`, level `manual`.\n\n~~~", "", "~~~"),
            ("a.md", "", "    ", ""),
            ("a.md", "> 1. ```", ">    ", ">    ```"),
            ("a.rst", ".. code:: lisp\n", "   ", ""),
        ]),
        ending in "\n|\r\n",
    ) {
        let body: String = steps.concat().iter().map(|line| format!("{margin}{line}\n")).collect();
        let old = format!("Before.\n\n{opening}\n{body}{closing}\n\nAfter.").replace('\n', &ending);
        let new = blessed(name, &old);
        prop_assert!(new.starts_with("Before.") && new.ends_with(&format!("{ending}{ending}After.")), "{}", new);
        let inputs = |text: &str| text.lines().filter(|line| line.starts_with(&format!("{margin}> "))).collect::<String>();
        prop_assert_eq!(inputs(&new), inputs(&old));
        prop_assert_eq!(new.matches(";; why").count(), old.matches(";; why").count());
    }
}

#[test]
fn what_may_be_the_next_example_or_may_need_an_unrun_block_is_left_alone() {
    for (name, text, why) in [
        (
            "a.texi",
            "@lisp\n(+ 1 1)\n@result{}\n3\n(car nil)\n@end lisp\n",
            "`(car nil)` would be lost",
        ),
        (
            "a.md",
            "```\n(load-all)\n```\n```\n> (twice 1)\n2\n```",
            "the block at line 2, which did not run",
        ),
    ] {
        let (_folder, path) = file(name, text);
        let blessing = prepare(&path).unwrap();
        assert!(
            blessing.changed == 0 && blessing.unrecorded[0].message.contains(why),
            "{blessing:?}"
        );
    }
}

#[test]
fn a_result_stays_if_the_file_would_be_in_another_encoding_without_it() {
    let (_folder, path) = file("a.md", "");
    fs::write(&path, b"```\n> (is '\xc3\xa9 1)\n\xe9\n```").unwrap();
    let blessing = prepare(&path).unwrap();
    assert_eq!((blessing.changed, blessing.unrecorded.len()), (0, 1));
}

/// Some of `examples`, each an input with a written result, in one block of each format and notation.
fn page(format: usize, notation: usize, examples: &[(&str, &str)]) -> (&'static str, String) {
    let arrow = |(input, result): &(&str, &str)| match notation {
        0 => format!("> {input}\n{result}\n"),
        1 => format!("{input} ; => {result}\n"),
        2 => format!("{input}\n;; => {result}\n"),
        _ => format!("{input}\n⇒\n{result}\n"),
    };
    let code = String::from_iter(examples.iter().map(arrow));
    match format {
        0 => ("a.md", format!("Prose.\n\n```lisp\n{code}```\n\nMore.\n")),
        1 => ("a.rst", format!("Prose::\n\n   {}\nMore.\n", code.replace('\n', "\n   "))),
        2 => ("a.org", format!("Prose.\n#+begin_src lisp\n{code}#+end_src\nMore.\n")),
        3 => ("a.adoc", format!("Prose.\n\n----\n{code}----\n\nMore.\n")),
        _ => (
            "a.texi",
            format!("Prose.\n@lisp\n{}@end lisp\nMore.\n", code.replace('⇒', "@result{}")),
        ),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn in_any_format_and_notation_the_inputs_stay_and_only_what_is_named_still_fails(
        format in 0..5_usize,
        notation in 0..4_usize,
        examples in prop::collection::vec((
            prop::sample::select(&[
                "(+ 1 2)", "(car 1)", "'(a b)", "(print 1)", "\"\"", "\"```\"", "\"----\"", "\"> (a)\"", "\"a ; b\"",
                "\"(\"", "\"=> 1\"", "\"#+end_src\"", "\"a\\n\\nb\"", "\"error: x\"", "\" a \"",
            ][..]),
            prop::sample::select(&["3", "(a b)", "nil", "x"][..]),
        ), 1..5),
    ) {
        let (name, text) = page(format, notation, &examples);
        let (_folder, path) = file(name, &text);
        let suite = || Suite::load(&[&path], &Reading::new(&FE));
        let inputs = |suite: Suite| Vec::from_iter(suite.examples().flat_map(|it| it.inputs()).map(str::to_owned));
        let (before, blessing) = (inputs(suite()), prepare(&path).unwrap());
        blessing.write().unwrap();
        let new = fs::read_to_string(&path).unwrap();
        prop_assert_eq!(inputs(suite()), before, "{}", new);
        prop_assert!(new.starts_with("Prose") && new.ends_with("\nMore.\n"));
        for (input, _) in &examples {
            prop_assert!(new.matches(input).count() >= examples.iter().filter(|it| it.0 == *input).count(), "{}", new);
        }
        let report = Check::default().run(&suite(), &FE.reference().unwrap()).unwrap();
        prop_assert_eq!(report.steps().failed, blessing.unrecorded.len(), "{}", new);
    }
}
