//! What was stored with a release still opens, and means what it did.

use std::path::Path;

use serde_json::Value;

use crate::{Folder, LISPEC, ROOT, Ran};

/// Runs a command line in the release's own folder, with `lispec` on the path.
fn run(line: &str) -> Ran {
    let path = format!(
        "{}:{}",
        Path::new(LISPEC).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let folder = Folder::new();
    let mut command = folder.command(&line.split(' ').collect::<Vec<_>>());
    Ran::of(command.current_dir(format!("{ROOT}/promises/6b22559/stored")).env("PATH", path), "")
}

fn stored(name: &str) -> Value {
    serde_json::from_slice(
        &std::fs::read(format!("{ROOT}/promises/6b22559/stored/{name}")).unwrap(),
    )
    .unwrap()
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
    run("check -i doubles")
        .shows(0, &["known: fe/number/single-precision: ", "3 passed, 0 failed"]);
    run("check -i doubles --known-failures rxi-fe").shows(1, &["fe/number/single-precision"]);
}

#[test]
fn the_findings() {
    run("check findings -- lispec repl").shows(0, &["examples: 3 passed, 0 failed"]);
    run("check findings -- lispec repl --dialect fe-nc")
        .shows(1, &["examples: 0 passed, 3 failed"]);
}

#[test]
fn the_adapter_and_the_json() {
    holds(
        &stored("check.json"),
        &run("check numbers.md -i numbers --format json").shows(0, &[]).json(),
        true,
    );
    holds(&stored("extract.json"), &run("extract numbers.md").json(), true);
    holds(
        &stored("fuzz.json"),
        &run("fuzz -i numbers --seed 1 --cases 1 --format json").shows(1, &[]).json(),
        false,
    );
}
