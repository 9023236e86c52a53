//! Adopting a manual as it is: `init DOCS`, the baseline, a set-up file, and the digest of many failures.

use crate::Folder;
use crate::references::repl;

const RIGHT: &str = "```\n> (+ 1 2)\n3\n```\n";
const WRONG: &str = "```\n> (twice 2)\n4\n> (+ 2 2)\n4\n```\n";
const UNRUN: &str = "```\n(print 1)\n```\n";
const BROKEN: &str = "```\n> (list 1\n```\n";

fn adopted() -> Folder {
    let folder = Folder::new().with("docs/a.md", [RIGHT, WRONG, UNRUN, BROKEN].join("\n"));
    folder
        .line("init docs --dialect fe --timeout 30 -- lispec repl")
        .shows(0, &["does not run, with 3 examples"]);
    folder
}

#[test]
fn a_baseline_is_green_wherever_its_examples_move() {
    let folder = adopted();
    assert!(folder.read("known-failures.toml").starts_with("version = 3\n"));
    folder.line("check").shows(0, &["examples: 1 passed, 0 failed, 1 known, 2 skipped"]);
    let moved = folder
        .with("docs/a.md", [BROKEN, "Prose.\n", RIGHT, UNRUN].join("\n"))
        .with("docs/b.md", WRONG);
    moved.line("check").shows(0, &["1 known"]);
}

#[test]
fn a_baseline_is_red_at_any_change_and_can_be_written_again() {
    let folder = adopted();
    let text = folder.read("docs/a.md");
    let mut folder = folder;
    for (changed, status, sign) in [
        (text.replace("\n3\n", "\n5\n"), 1, "- 5"),
        (text.replace("(+ 2 2)\n4", "(+ 2 2)\n5"), 1, "- 5"),
        (
            format!("```\n> (= twice (fn (n) n))\nnil\n```\n{text}"),
            1,
            "the baseline records another failure",
        ),
        (format!("```\n> (= twice (fn (n) 4))\nnil\n```\n{text}"), 1, "take it off"),
        (
            format!("<!-- lispec: skip -->\n{text}"),
            1,
            "it does not run, and the baseline does not say so",
        ),
        (format!("{text}\n{WRONG}"), 1, "1 failed, 1 known"),
        (format!("{text}\n```\n> (car\n```\n"), 2, "never balances"),
    ] {
        let list = folder.read("known-failures.toml");
        folder = folder.with("docs/a.md", changed);
        folder.line("check --write-known-failures known-failures.toml").shows(status, &[sign]);
        folder.line("check").shows(0, &[]);
        folder = folder.with("known-failures.toml", list);
    }
}

#[test]
fn a_step_that_varies_may_go_any_way_and_the_others_stay_guarded() {
    let lisp = |b: u8| repl(&format!("'(a)') echo $$;; '(b)') echo {b};;"));
    let folder =
        Folder::new().with("a.md", "```\n> (a)\n0\n> (b)\n1\n```").with_script("lisp", &lisp(1));
    folder.line("init a.md -- ./lisp").shows(0, &[]);
    assert!(folder.read("known-failures.toml").contains("[\"varies in steps 1\"]"));
    folder.line("check").shows(0, &["1 known"]);
    let folder = folder.with_script("lisp", &lisp(2));
    folder.line("check").shows(1, &["1 failed"]);
    folder.line("check --write-known-failures known-failures.toml");
    assert!(folder.read("known-failures.toml").contains("varies in steps 1: (b) => 2"));
    folder.line("check").shows(0, &["1 known"]);
    folder.with_script("lisp", &lisp(1)).line("check").shows(1, &[]);
}

#[test]
fn a_set_up_file_runs_before_each_document() {
    let folder = Folder::new().with("docs/a.md", WRONG).with("docs/b.md", WRONG);
    let folder = folder.with("lib.fe", "(= twice (fn (n) (* 2 n)))").with("bad.fe", "1\n(car 1)");
    folder.line("check docs --setup lib.fe").shows(0, &["examples: 2 passed"]);
    folder.line("check docs --setup bad.fe").shows(2, &["bad.fe:2: the set-up fails here"]);
}

#[test]
fn many_failures_are_grouped_with_values_first() {
    let cases = "'(a '*|'(b '*) name=${form#?}; echo \"error: no ${name%% *}\" >&2;;";
    let script = repl(cases)
        .replace("echo 'error: unbound'", "echo \"error: no $(echo $form | tr -d '()')\"");
    let examples = String::from_iter((0..40).map(|n| format!("```\n> (a {n})\n0\n```\n")));
    let text = format!("{examples}```\n> (b 1)\n0\n> 7\n8\n```\n```\n(define (b x) 0)\n```");
    let folder = Folder::new().with("a.md", text).with_script("lisp", &script);
    let ran = folder.line("check a.md --dialect none -- ./lisp");
    ran.shows(
        1,
        &[
            "another value (1)\n  a.md:164: `7` gives `7`, not `8`\n\nan unbound name (2)\n",
            "`a` (40 steps, from a.md:2): no block defines it",
            "`b` (1 step, from a.md:162): it is defined at a.md:168, which did not run",
        ],
    );
    assert!(ran.stdout.lines().count() < 20);
}

#[test]
fn a_result_with_a_no_break_space_reads_back_from_the_list() {
    let lisp = repl("'(a)') echo 'x\u{a0}y';;");
    let folder = Folder::new().with("a.md", "```\n> (a)\n0\n```").with_script("lisp", &lisp);
    folder.line("init a.md -- ./lisp").shows(0, &[]);
    folder.line("check").shows(0, &["1 known"]);
}

#[test]
fn a_manual_with_signs_of_its_own_is_adopted() {
    let page = "```\n?? (+ 1 2)\n3\n```\n\n```\n(+ 2 2) ~> 4\n(+ 2 3) ; 5\n```\n";
    let folder = Folder::new().with("a.md", page);
    let signs = "--prompt '?? ' --arrow '~>' --bare-results";
    folder.line(&format!("init {signs} -- lispec repl")).shows(2, &["<DOC|DIR>"]);
    folder
        .line(&format!("init a.md {signs} -- lispec repl --dialect fe"))
        .shows(0, &["with 0 examples"]);
    folder.line("check").shows(0, &["steps: 3 passed, 0 failed"]);
}
