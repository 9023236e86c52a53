//! Verdicts are the same in shared processes as in fresh ones, and at any speed.

use serde_json::Value;

use crate::known::forks;
use crate::{Folder, LISPEC};

/// A filter before `./right` that does `action` at each line which matches `pattern`.
fn relay(pattern: &str, action: &str) -> String {
    format!(
        "n=0; while IFS= read -r line; do n=$((n+1)); case $n:$line in {pattern}) {action};; esac; printf '%s\\n' \"$line\"; done | ./right"
    )
}

fn verdicts(folder: &Folder, options: &str) -> Vec<Value> {
    let report = folder.line(&format!("check --format json {options}")).json();
    report["results"].as_array().unwrap().iter().map(|it| it["verdict"].clone()).collect()
}

#[test]
fn examples_share_processes_at_any_speed_and_each_failure_is_repeated_alone() {
    let folder = forks(&[("right", ""), ("wrong", "(= atom not)")])
        .with_script("counted", "echo >> starts; exec ./right")
        .with_script("slow-wrong", "sleep 0.1; exec ./wrong")
        // It goes wrong from its fortieth line on, and so only in a shared process.
        .with_script("tiring", &relay("41:*", "echo '(= + nil)'"));
    let starts = || folder.read("starts").len();
    let filters = "--filter fe/atom/ --filter fe/set/";
    folder.line(&format!("check {filters} -- ./counted")).shows(0, &["passed in shared processes"]);
    let shared = starts();
    let fresh = folder.line(&format!("check {filters} --fresh -- ./counted"));
    assert!(!fresh.shows(0, &[]).stdout.contains("shared") && starts() - shared > 3 * shared);

    let wrong = verdicts(&folder, &format!("{filters} --fresh -- ./wrong"));
    assert!(wrong.contains(&"failed".into()));
    assert_eq!(verdicts(&folder, &format!("{filters} -- ./wrong")), wrong);
    assert_eq!(verdicts(&folder, &format!("{filters} -- ./slow-wrong")), wrong);
    folder.line(&format!("check {filters} -- ./tiring")).shows(0, &[]);
}

#[test]
fn an_example_that_depends_on_the_heap_has_a_process_of_its_own() {
    let folder = forks(&[("right", "")]).with_script("counted", "echo >> starts; exec ./right");
    let ran = folder.line("check --filter fe/memory/reading --filter fe/memory/pairs -- ./counted");
    assert!(!ran.shows(0, &[]).stdout.contains("shared"));
    assert!(folder.read("starts").len() > 2);
}

#[test]
fn generated_programs_share_processes_unless_that_is_refused() {
    let folder = forks(&[]).with_script("fe", &format!("echo >> starts; exec '{LISPEC}' repl"));
    let shared = |option| {
        let line = format!("fuzz --seed 1 --cases 100 --format json {option} -- ./fe");
        folder.line(&line).shows(0, &[]).json()["shared"].as_u64().unwrap()
    };
    assert!(shared("") > 80 && folder.read("starts").len() < 30);
    assert_eq!(shared("--fresh"), 0);
}

#[test]
fn a_step_that_is_slow_but_right_gets_the_full_timeout_beside_others_that_hang() {
    let pause = relay("*'(while nil'*) sleep 0.5;; *'(while'*", "exec sleep 60");
    let folder = forks(&[("right", "")]).with_script("pausing", &pause);
    let example = |number, input| {
        format!(
            "# Case {number}\n\nRule `own/loop/{number}`, level `manual`.\n\n```\n> {input}\nnil\n```\n\n"
        )
    };
    let inputs =
        ["(while (not t))", "(while (cdr nil))", "(while (car nil))", "(while nil (list 1 2 3))"];
    let chapter: String = (1..).zip(inputs).map(|(number, input)| example(number, input)).collect();
    let folder = folder
        .with("own/dialect.toml", "name = 'own'\nextends = 'fe'")
        .with("own/spec/loops.md", chapter);
    let options = "--dialect ./own --filter own/loop/ --timeout 2 --jobs 4 -- ./pausing";
    assert_eq!(verdicts(&folder, options), ["failed", "failed", "failed", "passed"]);
}

/// No one would sit out this timeout, so the test ends only if lispec sees that waiting is of no use.
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
#[test]
fn an_interpreter_that_wants_more_input_is_not_waited_for() {
    let greedy = crate::references::repl("'(a)') while read -r more; do :; done;;");
    let page = "```\n> (a)\n(a)\n```\n\n```\n> (b)\n(b)\n```\n";
    let folder = Folder::new().with("page.md", page).with_script("greedy", &greedy);
    folder
        .line("check page.md --dialect none --timeout 86400 -- ./greedy")
        .shows(1, &["examples: 1 passed, 1 failed"]);
}
