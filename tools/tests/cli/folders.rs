//! A specification with stages and no reference. Its interpreters are forks of fe.

use crate::Folder;

const MANIFEST: &str = "name = 'leaf'\n[documents]\nreads-decimals = true\nspellings = { t = 'yes' }\n\
    [spec]\nopen-values = true\nas-data = true\nself-contained = true\n";

const STAGES: &str = "\
    [[stages]]\nname = 'sums'\nbuild = 'Sums.'\nnames = ['+', '-', '/', '<']\n\
    [[stages]]\nname = 'pairs'\nbuild = 'Pairs.'\nnames = ['cons', 'car', 'cdr', 'if', '=']\n\
    [[stages]]\nname = 'halves'\nbuild = 'Fractions.'\nnotation = ['other-number']\n";

/// A section's name, a rule, and its example.
const RULES: [(&str, &str, &str); 9] = [
    ("+", "add/two", "> (+ 1 2)\n3"),
    ("-", "subtract/two", "> (- 5 2)\n3"),
    ("-", "subtract/three", "> (- 9 2 3)\n4"),
    ("<", "less/two", "> (< 1 2)\nyes"),
    ("/", "divide/half", "> (/ 1 2)\n.50"),
    ("cons", "cons/pair", "> (= p (cons 1 2))\n> p\n(1  .  2)"),
    ("car", "car/first", "> (car (cons 1 2))\n1"),
    ("cdr", "cdr/second", "> (cdr (cons 1 2))\n2"),
    ("if", "if/true", "> (if 1 2 3)\n2"),
];

/// With the dialect `leaf`, and `./lisp`, which is fe after this `prelude`.
fn leaf(keys: &str, prelude: &str) -> Folder {
    let rule = |(name, id, example)| {
        format!(
            "## `({name} a b)`\n\n### So\n\nRule `leaf/{id}`, level `manual`.\n\n```\n{example}\n```\n\n"
        )
    };
    Folder::new()
        .with("leaf/dialect.toml", format!("{MANIFEST}{keys}"))
        .with("leaf/stages.toml", STAGES)
        .with("leaf/spec/all.md", String::from_iter(RULES.map(rule)))
        .with("fork/dialect.toml", "name = 'fork'\nextends = 'fe'\nprelude = 'p.fe'")
        .with("fork/p.fe", prelude)
        .with_script("lisp", &format!("exec {} repl --dialect ./fork", crate::LISPEC))
}

const CHECK: &str = "check --dialect ./leaf -- ./lisp";

fn causes(folder: &Folder) -> Vec<(String, usize)> {
    let report = folder.line("check --dialect ./leaf --format json -- ./lisp").json();
    let cause = |it: &serde_json::Value| {
        (it["title"].as_str().unwrap().to_owned(), it["examples"].as_array().unwrap().len())
    };
    report["causes"].as_array().unwrap().iter().map(cause).collect()
}

#[test]
fn results_are_data_and_examples_share_a_process() {
    leaf("", "").line(CHECK).shows(0, &["9 examples passed in shared processes"]);
    let strict = leaf("", "").with("leaf/dialect.toml", "name = 'leaf'");
    assert!(!strict.line(CHECK).shows(1, &["6 passed, 3 failed"]).stdout.contains("shared"));
}

#[test]
fn a_decimal_is_no_whole_number_and_an_open_value_is_no_error() {
    let page = "Rule `leaf/a/b`, level `manual`.\n\n```\n> 2\n2.0\n```\n\n```\n> (car 1)\n```\n";
    leaf("", "").with("leaf/spec/more.md", page).line(CHECK).shows(1, &["9 passed, 2 failed"]);
}

#[test]
fn a_stage_that_is_left_out_is_skipped_and_counted() {
    let folder = leaf("", "(= / +)");
    folder.line(CHECK).shows(1, &["8 passed, 1 failed"]);
    let skipped = ["the stage `halves` is left out", "8 passed, 0 failed, 1 skipped"];
    folder.line("check --dialect ./leaf --without halves -- ./lisp").shows(0, &skipped);
    folder
        .line("check --dialect ./leaf --without halfs -- ./lisp")
        .shows(2, &["--without: `halfs`"]);
    folder.with("lispec.toml", "without = ['halves']").line(CHECK).shows(0, &skipped);
}

#[test]
fn a_repl_is_prepared_only_if_it_needs_and_accepts_that() {
    let keys = "[repl]\nprepare = [{ send = '(= - minus)', unless = '(- 1)' }, { send = '(0)', unless = '(0)' }]";
    leaf(keys, "(= minus -) (= - nil)")
        .line(CHECK)
        .shows(0, &["needs `(= - minus)`, which is sent"]);
    // What it has loaded is what gets tested.
    leaf(keys, "(= minus -) (= - +)").line(CHECK).shows(1, &["7 passed, 2 failed"]);
}

#[test]
fn the_unbound_names_of_a_stage_are_one_cause() {
    let expected = [("`car`, `cdr` are unbound".to_owned(), 2)];
    assert_eq!(causes(&leaf("", "(= car nil) (= cdr nil)")), expected);
}

#[test]
fn a_name_that_mostly_fails_takes_the_examples_that_use_it() {
    let swapped = "(= cons (do (let old cons) (fn (a b) (old b a)))) (= - +)";
    let expected = [
        (
            "After `(= p (cons 1 2))`, `p` gives `(2 . 1)`, and should give `(1  .  2)`".to_owned(),
            3,
        ),
        ("`(- 5 2)` gives `7`, and should give `3`".to_owned(), 2),
    ];
    assert_eq!(causes(&leaf("", swapped)), expected);
}

#[test]
fn only_a_cause_that_an_experiment_has_shown_counts_as_explained() {
    let folder = leaf("", "(= car nil) (= - +)");
    let report = folder.line("check --dialect ./leaf --format json -- ./lisp").json();
    let causes = report["causes"].as_array().unwrap().iter();
    let explained = causes.map(|it| format!("{} {}", it["rule"], it["explained"]));
    assert_eq!(
        Vec::from_iter(explained),
        [r#""leaf/subtract/two" false"#, r#""leaf/car/first" true"#]
    );
    folder.line(CHECK).shows(1, &["cause 1 (2 examples)", "cause 2 (1 example)"]);
}

#[test]
fn a_folder_keeps_a_name_that_has_since_been_built_in() {
    let page = "Rule `r7rs/add/two`, level `manual`.\n\n```\n> (+ 1 2)\n3\n```\n";
    let folder =
        Folder::new().with("own/dialect.toml", "name = 'r7rs'").with("own/spec/a.md", page);
    folder.line("check --dialect ./own -- lispec repl").shows(0, &["examples: 1 passed"]);
}
