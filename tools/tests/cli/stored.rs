//! What was stored with a release still opens, and means what it did.

use std::path::Path;

use serde_json::{Value, json};

use crate::{Folder, LISPEC, ROOT, Ran};

/// A folder below `promises/`.
struct Stored(&'static str);

const FIRST: Stored = Stored("6b22559/stored");
const SECOND: Stored = Stored("48d5369/stored");
const THIRD: Stored = Stored("0.1.1/stored");

impl Stored {
    /// Runs a command line in the folder, with `lispec` on the path.
    fn run(&self, line: &str) -> Ran {
        let path = format!(
            "{}:{}",
            Path::new(LISPEC).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let folder = Folder::new();
        let mut command = folder.command(&line.split(' ').collect::<Vec<_>>());
        Ran::of(command.current_dir(format!("{ROOT}/promises/{}", self.0)).env("PATH", path), "")
    }

    fn json(&self, name: &str) -> Value {
        let bytes = std::fs::read(format!("{ROOT}/promises/{}/{name}", self.0)).unwrap();
        serde_json::from_slice(&bytes).unwrap()
    }
}

/// Keys may be added. With `is_exact`, no value may change, and else no type.
#[track_caller]
fn holds(old: &Value, new: &Value, is_exact: bool) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            old.iter().for_each(|(key, old)| holds(old, &new[key], is_exact));
        }
        (Value::Array(old), Value::Array(new)) => {
            assert!(old.len() == new.len() || (!is_exact && !new.is_empty()));
            old.iter().zip(new).for_each(|(old, new)| holds(old, new, is_exact));
        }
        _ if is_exact => assert_eq!(old, new),
        _ => assert!(
            old.is_null()
                || new.is_null()
                || std::mem::discriminant(old) == std::mem::discriminant(new),
            "{old} {new}"
        ),
    }
}

#[test]
fn the_list_and_the_configuration() {
    FIRST
        .run("check -i doubles")
        .shows(0, &["known: fe/number/single-precision: ", "3 passed, 0 failed"]);
    FIRST.run("check -i doubles --known-failures rxi-fe").shows(1, &["fe/number/single-precision"]);
}

#[test]
fn the_findings() {
    FIRST.run("check findings -- lispec repl").shows(0, &["examples: 3 passed, 0 failed"]);
    FIRST
        .run("check findings -- lispec repl --dialect fe-nc")
        .shows(1, &["examples: 0 passed, 3 failed"]);
}

#[test]
fn the_adapter_and_the_json() {
    holds(
        &FIRST.json("check.json"),
        &FIRST.run("check numbers.md -i numbers --format json").shows(0, &[]).json(),
        true,
    );
    holds(&FIRST.json("extract.json"), &FIRST.run("extract numbers.md").json(), true);
    holds(
        &FIRST.json("fuzz.json"),
        &FIRST.run("fuzz -i numbers --seed 1 --cases 1 --format json").shows(1, &[]).json(),
        false,
    );
}

#[test]
fn a_list_that_records_how_examples_fail() {
    SECOND.run("check -i faulty").shows(0, &["known: fe/and/empty: ", "0 failed, 3 known"]);
    let mended = SECOND.run("check -i faulty --format json -- lispec repl").shows(1, &[]).json();
    assert_eq!(mended["now_passing"], json!(["fe/and/empty", "fe/do/empty", "fe/or/none-true"]));
    let list = "--known-failures known-failures.toml --filter fe/do/empty";
    SECOND.run(&format!("check {list} -- lispec repl --dialect ./no-do")).shows(1, &["1 failed"]);
}

#[test]
fn what_init_wrote() {
    Stored("48d5369/stored/init")
        .run("check --filter /number/ --filter /is/ --filter /print/")
        .shows(0, &["known: my-fe/number/range: ", " 0 failed"]);
}

#[test]
fn the_folder_of_a_fork() {
    SECOND.run("check -i fork").shows(0, &["examples: 3 passed, 0 failed"]);
    SECOND
        .run("check --dialect ./fork --filter greater --driver script -- lispec run --dialect ./fork")
        .shows(0, &["steps: 2 passed, 0 failed"]);
    SECOND.run("explain fork/and/empty --dialect ./fork").shows(0, &["Other Lisps"]);
    SECOND.run("explain fork/let/top-level --dialect ./fork").shows(2, &[]);
    SECOND.run("explain stages/corners --dialect ./fork").shows(0, &["fork/and/empty"]);
    SECOND.run("fuzz --dialect ./fork --seed 1 --cases 50").shows(0, &["0 findings"]);
}

#[test]
fn folders_that_extend_nothing() {
    SECOND.run("check --dialect ./embedded").shows(0, &["examples: 1 passed, 0 failed"]);
    SECOND.run("check -i sprout").shows(0, &["steps: 3 passed, 0 failed"]);
    SECOND.run("check sprout/spec -i told").shows(0, &["steps: 3 passed, 0 failed"]);
}

#[test]
fn findings_in_two_dialects() {
    SECOND.run("check findings").shows(0, &["examples: 2 passed, 0 failed"]);
    SECOND
        .run("check findings -- lispec repl --dialect ./doubles")
        .shows(1, &["examples: 0 passed, 2 failed"]);
    SECOND.run("check sprout-findings -i sprout").shows(0, &["examples: 1 passed, 0 failed"]);
}

#[test]
fn the_further_notations() {
    SECOND.run("check notations").shows(0, &["examples: 8 passed, 0 failed, 1 skipped"]);
    holds(&SECOND.json("extract.json"), &SECOND.run("extract notations").json(), true);
}

#[test]
fn json_with_causes_stages_and_absorbed_programs() {
    let wrong = "--dialect ./sprout --format json -- sh sprout/repl.sh 8";
    let mut old = SECOND.json("check.json");
    let new = SECOND.run(&format!("check {wrong}")).shows(1, &[]).json();
    // These are written for people, so only their form is promised.
    for key in ["causes", "notes"] {
        holds(&old.as_object_mut().unwrap().remove(key).unwrap(), &new[key], false);
    }
    holds(&old, &new, true);
    let found = SECOND.run(&format!("fuzz --seed 1 --cases 5 {wrong}"));
    holds(&SECOND.json("fuzz.json"), &found.shows(1, &[]).json(), false);
    let absorbed = SECOND.run("fuzz --seed 1 --cases 1000 --known-failures rxi-fe --format json");
    holds(&SECOND.json("absorbed.json"), &absorbed.shows(0, &[]).json(), false);
}

#[test]
fn a_manual_that_init_adopted() {
    let manual = Stored("0.1.1/stored/manual");
    manual.run("check").shows(0, &["examples: 1 passed, 0 failed, 3 known"]);
    holds(&THIRD.json("check.json"), &manual.run("check --format json").json(), false);
}

#[test]
fn a_fork_with_other_words_and_taken_names() {
    let fork = Stored("0.1.1/stored/fork");
    fork.run("check --filter /is/").shows(0, &[" 0 failed"]);
    fork.run("explain macros").shows(0, &["my-rest"]);
}

#[test]
fn a_folder_that_describes_its_documents_and_its_repl() {
    let sprig = "--dialect ./sprig -- sh sprig/repl.sh";
    THIRD.run(&format!("check {sprig}")).shows(0, &["(bring rest)", "steps: 6 passed, 0 failed"]);
    THIRD
        .run(&format!("check sprig/guide.md --all-notations {sprig}"))
        .shows(0, &["steps: 5 passed, 0 failed"]);
}

#[test]
fn further_arrows_docstrings_and_stages_that_are_left_out() {
    let documents = "notations notations/library.lisp --arrow ~~>";
    THIRD.run(&format!("check {documents}")).shows(0, &["steps: 7 passed, 0 failed"]);
    holds(&THIRD.json("extract.json"), &THIRD.run(&format!("extract {documents}")).json(), true);
    THIRD.run("check -i young").shows(0, &["the stage `conditions` is left out"]);
}

#[test]
fn a_saved_crash_and_json_with_seeds() {
    THIRD.run("check crashes -i new").shows(0, &["examples: 1 passed, 0 failed"]);
    THIRD.run("check crashes -i old").shows(1, &["examples: 0 passed, 1 failed"]);
    let fuzz = "fuzz builds/tests.lisp --seed 1 --cases 30 --focus fall --reference old -i new";
    let found = THIRD.run(&format!("{fuzz} --format json"));
    holds(&THIRD.json("fuzz.json"), &found.shows(0, &[]).json(), false);
}
