//! Lists of known failures hide no other failure.

use std::time::Duration;

use crate::Folder;

/// `./NAME` is fe after the form that goes with the name.
pub(crate) fn forks(forms: &[(&str, &str)]) -> Folder {
    forms.iter().fold(Folder::new(), |folder, (name, form)| {
        let manifest = format!("name = '{name}'\nextends = 'fe'\nprelude = 'p.fe'");
        let line = format!("exec '{}' repl --dialect ./{name}.d", crate::LISPEC);
        folder
            .with(&format!("{name}.d/dialect.toml"), manifest)
            .with(&format!("{name}.d/p.fe"), form)
            .with_script(name, &line)
    })
}

#[test]
fn a_listed_rule_that_fails_in_another_way_fails_the_run() {
    let folder = forks(&[
        ("unbound", "(= is nil)"),
        ("hangs", "(= is (fn () (while t)))"),
        ("wrong", "(= is (fn () 7))"),
    ]);
    let check = "check --filter fe/is/types --timeout 2";
    folder.line(&format!("{check} --write-known-failures k.toml -- ./unbound")).shows(1, &[]);
    let list = folder.read("k.toml");
    assert!(list.starts_with("version = 2\n") && list.contains(" => an error"), "{list}");
    let check = format!("{check} --known-failures k.toml");
    folder.line(&format!("{check} -- ./unbound")).shows(0, &["known: fe/is/types"]);
    for other in ["./hangs", "./wrong"] {
        folder.line(&format!("{check} -- {other}")).shows(1, &["records other results"]);
    }

    // Writing again takes the new results in place of the old.
    folder.line(&format!("{check} --write-known-failures k.toml -- ./wrong")).shows(1, &[]);
    folder.line(&format!("{check} -- ./wrong")).shows(0, &[]);
    folder.line(&format!("{check} -- ./unbound")).shows(1, &[]);
    folder.line(&format!("{check} --write-known-failures k.toml")).shows(1, &["lists 0 rules"]);
    assert!(!folder.read("k.toml").contains("fe/is"));
}

#[test]
fn a_list_of_version_1_allows_any_failure_until_its_rule_is_recorded_in_full() {
    let old = "version = 1\n[rules]\n\"fe/is/types\" = \"ours\"\n";
    let folder =
        forks(&[("unbound", "(= is nil)"), ("wrong", "(= is (fn () 7))")]).with("k.toml", old);
    let (read, write) = ("--known-failures k.toml", "--write-known-failures k.toml");
    folder.line(&format!("check --filter 'is/types#1' {read} {write} -- ./unbound")).shows(0, &[]);
    assert_eq!(folder.read("k.toml"), old);
    folder.line(&format!("check --filter is/types {read} {write} -- ./wrong")).shows(0, &[]);
    folder.line(&format!("check --filter is/types {read} -- ./unbound")).shows(1, &[]);
}

#[test]
fn lists_add_up() {
    let folder = forks(&[("fork", "(= is nil)")])
        .with("a.toml", "[rules]\n'fe/is/types' = 'a'")
        .with("b.toml", "[rules]\n'fe/is/strings' = 'b'")
        .with("stray.toml", "version = 2\n[results]\n'fe/is/types' = []")
        .with("both.toml", "known-failures = ['a.toml', 'b.toml']");
    let check = |options| {
        folder.line(&format!("check --filter is/types --filter is/strings {options} -- ./fork"))
    };
    check("--known-failures a.toml").shows(1, &["lispec explain fe/is/strings"]);
    check("--known-failures a.toml --known-failures b.toml").shows(0, &["types: a", "strings: b"]);
    check("--config both.toml").shows(0, &["types: a", "strings: b"]);
    check("--known-failures stray.toml").shows(2, &["stray.toml:3: ", "[rules]"]);
}

#[test]
fn a_listed_fault_does_not_hide_another_in_the_same_primitive() {
    let minus = |several| {
        format!(
            "(= - (do (let old -) (mac all (if (and all (not (cdr all))) (list old 0 (car all)) (cons {several} all)))))"
        )
    };
    let folder = forks(&[("negates", &minus("old")), ("adds", &minus("+"))]);
    folder.line("check --write-known-failures k.toml -- ./negates").shows(1, &[]);
    let ran =
        folder.line("fuzz --seed 1 --cases 200 --max-findings 1 --known-failures k.toml -- ./adds");
    ran.shows(1, &["finding 1 (an example of fe/", "(- "]);
}

#[test]
fn a_rule_that_may_pass_is_known_either_way_and_stays_listed() {
    let list = "version = 2\nmay-pass = ['fe/is/types']\n[rules]\n'fe/is/types' = 'by chance'\n";
    let folder = forks(&[("fork", "(= is nil)")])
        .with("k.toml", list)
        .with("stray.toml", "version = 2\nmay-pass = ['fe/is/types']");
    let check = "check --filter is/types --known-failures k.toml --write-known-failures k.toml";
    folder.line(&format!("{check} -- ./fork")).shows(0, &["known: fe/is/types"]);
    folder.line(check).shows(0, &[" 0 failed"]);
    assert_eq!(folder.read("k.toml"), list);
    folder.line("check --known-failures stray.toml").shows(2, &["stray.toml:2: ", "[rules]"]);
}

#[test]
fn a_run_that_is_mostly_known_proves_nothing() {
    let folder = forks(&[("fork", "(= is nil)")])
        .with("only/dialect.toml", "name = 'only'\nextends = 'fe'")
        .with("only/grammar.txt", "program!:\n  9 (is {int} 1)\n  1 {int}");
    folder.line("check --write-known-failures k.toml -- ./fork").shows(1, &[]);
    let ran =
        folder.line("fuzz --dialect ./only --seed 1 --cases 40 --known-failures k.toml -- ./fork");
    ran.shows(2, &["0 findings", "too few programs"]);
}

#[test]
fn a_reduction_ends_with_the_time() {
    use lispec_conformance::{Implementation, Outcome, SetupError};
    use lispec_fuzz::{Fuzzer, generator::FE};

    struct SlowAndWrong;
    impl Implementation for SlowAndWrong {
        fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
            std::thread::sleep(Duration::from_secs(1));
            Ok(vec![Outcome::value("wrong\n"); inputs.len()])
        }
    }
    let mut fuzzer = Fuzzer::new(&FE);
    (fuzzer.seed, fuzzer.time) = (1, Duration::from_secs(1));
    let summary = fuzzer.run(&SlowAndWrong).unwrap();
    let finding = &summary.findings[0];
    assert_eq!(finding.difference.program.inputs(), FE.program(1, finding.case).inputs()[..1]);
}

#[test]
fn what_an_original_fails_by_chance_is_listed_without_results() {
    let folder = forks(&[("fork", "(= cons list)")]);
    folder
        .line("check --filter assigned-operand --write-known-failures k.toml -- ./fork")
        .shows(1, &[]);
    let list = folder.read("k.toml");
    assert!(
        list.contains("may-pass = [\"fe/memory/assigned-operand\"]") && !list.contains("[results]"),
        "{list}"
    );
    folder.line("check --filter assigned-operand --known-failures k.toml").shows(0, &[]);
}

#[test]
fn an_adapter_that_fails_at_everything_does_not_pass_for_its_list() {
    let adapter = r#"n=0; while read -r line; do n=$((n+1))
        echo "{\"id\": $n, \"version\": 1, \"text\": \"\", \"ending\": \"error\", \"message\": \"no\"}"; done"#;
    let folder = Folder::new().with_script("adapter", adapter);
    folder.line("check --driver protocol --write-known-failures k.toml -- ./adapter").shows(1, &[]);
    let fuzz = "fuzz --seed 1 --cases 30 --driver protocol --known-failures k.toml -- ./adapter";
    assert_ne!(folder.line(fuzz).status, 0);
}
