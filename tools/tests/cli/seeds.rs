//! Fuzzing from the code that people have.

use lispec_conformance::dialect::NONE;
use lispec_conformance::internal::{Confinement, confinement};
use lispec_conformance::{Dialect, Reading, Suite};
use lispec_fuzz::Generator;

use crate::Folder;
use crate::known::forks;

const PAGE: &str = "```
> (= twice (fn (n) (+ n n)))
nil
> (twice 4)
8
> (do (print 1) (/ 6 2))
1
3
> (delete-file \"notes\")
t
> (launch 1)
t
```";

#[test]
fn a_mutant_shows_a_difference_that_no_example_does() {
    let folder = Folder::new().with("page.md", PAGE);
    let fuzz = "fuzz page.md --dialect none --seed 1 --max-findings 1 --reference 'lispec repl'";
    folder.line(&format!("{fuzz} --cases 30 -- lispec repl")).shows(0, &["0 findings"]);
    folder.line(&format!("{fuzz} -- lispec repl --dialect fe-nc")).shows(1, &["finding 1"]);
}

#[test]
fn a_name_is_unbound_whatever_words_the_error_has() {
    for message in ["unbound variable", "symbol not found", "not in the list of names"] {
        let repl = format!(
            "while printf '> '; read -r form; do case $form in\n\
             '(mine'*|'(cdr'*) echo 1;; '('*) echo \"error: {message}: ${{form%% *}}\" >&2;;\n\
             *) echo \"$form\";; esac; done"
        );
        let folder = Folder::new().with("a.lisp", "(mine 1)").with_script("lisp", &repl);
        let fuzz = "fuzz a.lisp --dialect none --seed 1 --cases 60 --format json";
        let seeds = &folder.line(&format!("{fuzz} --reference ./lisp -- ./lisp")).json()["seeds"];
        let lists =
            ["reached", "never_gave_a_value", "not_reached"].map(|it| seeds[it].to_string());
        assert_eq!(lists, [r#"["mine","cdr"]"#, "[]", "[]"], "{message}");
    }
}

#[test]
fn mutants_hold_no_name_to_avoid() {
    let folder = Folder::new()
        .with("page.md", PAGE)
        .with("fork/dialect.toml", "name = 'fork'\nextends = 'fe'\n[fuzz]\navoid = ['laun*']");
    let ran = folder
        .line("fuzz page.md --dialect ./fork --seed 1 --cases 300 --trace log -- lispec repl");
    ran.shows(
        0,
        &["seeds: 3 steps", "a name to avoid: page.md:9 (delete-file), page.md:11 (launch)"],
    );
    let log = folder.read("log");
    assert!(log.contains("(twice "), "no mutant ran");
    assert!(log.contains("(mac ") || log.contains("(while "), "the grammar was not used");
    for absent in ["delete-file", "launch"] {
        assert!(!log.contains(absent), "{absent}");
    }
}

#[test]
fn source_files_scripts_and_folders_are_seeds_and_so_are_the_forms_inside() {
    let asserts = "(= assert (fn (ok) (if (not ok) (print \"failed\"))))\n\
        (do\n  (= big 16777216)\n  (assert (< 0 (+ big 1))))\n(load \"more\")\n(print (car";
    let folder = Folder::new()
        .with("tests/sums.fe", asserts)
        .with("tests/deep/run.sh", "run 'a list' '(cons 1 2)' '(1 . 2)'")
        .with("tests/page.md", "```\n> (list 1\n```\n\n```\n> (atom 1)\nt\n```")
        .with("tests/logo.png", [0; 16]);
    let fuzz = "fuzz tests --dialect none --seed 1 --cases 3 --trace log --reference 'lispec repl'";
    folder.line(&format!("{fuzz} -- lispec repl --dialect fe-nc")).shows(
        1,
        &[
            "left out, as it holds a name to avoid: tests/sums.fe:5 (load)",
            "left out, as it is incomplete: tests/sums.fe:6",
            "left out, as the block cannot be read: tests/page.md:2",
            "left out, as the file cannot be read as text: tests/logo.png",
        ],
    );
    let log = folder.read("log");
    for sent in ["(+ big 1)", "(cons 1 2)", "(atom 1)"] {
        assert!(log.contains(&format!("stdin  \"{sent}\\n")), "{sent}");
    }
}

#[test]
fn two_hundred_alike_assertions_do_not_crowd_out_an_unusual_one() {
    let alike = String::from_iter((0..200).map(|n| format!("(assert (is (+ {n} 1) {}))\n", n + 1)));
    let folder = Folder::new().with("a.fe", format!("{alike}(assert (setcdr (list 1) 2))"));
    let generator = Generator::from_files(&[folder.0.path()], &Reading::new(&NONE)).unwrap();
    let steps =
        Vec::from_iter((0..200).map(|index| generator.program(1, index).to_string())).join("\n");
    let [usual, unusual] = ["(+ ", "(setcdr "].map(|it| steps.matches(it).count());
    assert!(4 * unusual > usual, "{unusual} against {usual}");
}

#[test]
fn a_library_in_the_working_folder_is_found_and_a_missing_one_is_status_2() {
    let folder =
        forks(&[("old", "(= twice (fn (n) (* 2 n)))"), ("new", "(= twice (fn (n) (+ 2 n)))")])
            .with("page.md", "```\n> (twice 5)\n10\n```");
    let fuzz = "fuzz page.md --dialect none --seed 1 --cases 20";
    let ran = folder.line(&format!("{fuzz} --reference 'lispec repl' -- lispec repl"));
    ran.shows(
        2,
        &[
            "1 of 1 seeds raise an error on every side: page.md:2 (twice)",
            "never gave a value: twice",
            "proves nothing",
        ],
    );
    if confinement() != Confinement::None {
        let folder = folder.with_script("lisp", "[ -f \"$1\" ] && exec \"./$1\"; exit 1");
        folder
            .line(&format!("{fuzz} --reference './lisp old' -- ./lisp new"))
            .shows(1, &["> (twice 0)\n- 0\n+ 2"]);
    }
}

#[test]
fn a_usual_operator_is_swept_though_no_seed_calls_it() {
    let folder = forks(&[("new", "(= atom not)")]).with("a.fe", "(+ 1 2)");
    let fuzz =
        "fuzz a.fe --dialect none --seed 1 --max-findings 1 --reference 'lispec repl' -- ./new";
    folder.line(fuzz).shows(1, &["> (atom 0)\n- t\n+ nil"]);
}

#[test]
fn without_a_grammar_or_a_seed_there_is_nothing_to_do() {
    let folder = Folder::new().with("page.md", "```\n> (load \"a\")\nt\n```");
    let rest = "--dialect scheme --reference 'lispec repl' -- lispec repl";
    folder.line(&format!("fuzz {rest}")).shows(2, &["has no grammar"]);
    folder
        .line(&format!("fuzz page.md {rest}"))
        .shows(2, &["no code was found that can be a seed"]);
}

#[test]
fn a_folder_says_which_forms_print_and_make_a_sequence() {
    let mutants = |keys: &str| {
        let folder = Folder::new()
            .with("page.md", "```\n> (seq (say 1) (+ 1 2))\n3\n```")
            .with("own/dialect.toml", format!("name = 'own'\n[fuzz]\n{keys}"));
        let dialect = Dialect::load(folder.0.path().join("own")).unwrap();
        let seeds = Suite::load(&[folder.0.path().join("page.md")], &Reading::new(dialect));
        let generator = Generator::load(dialect, Some(&seeds)).unwrap();
        String::from_iter((0..200).map(|index| generator.program(1, index).to_string()))
    };
    // Forms are made to print ever new numbers, so that the order of evaluation shows.
    let shows_order = |text: &str| text.contains("(seq (say 3) ");
    assert!(shows_order(&mutants("printers = ['say']\nsequences = ['seq']")));
    assert!(!shows_order(&mutants("")));
}
