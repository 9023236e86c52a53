//! `check` leads with what there is to mend.

use crate::known::forks;
use crate::{Folder, LISPEC};

fn titles(report: &serde_json::Value) -> Vec<&str> {
    report["causes"].as_array().unwrap().iter().map(|it| it["title"].as_str().unwrap()).collect()
}

#[test]
fn another_name_is_one_cause_that_accounts_for_every_failure() {
    let folder = forks(&[("fork", "(do (= == is) (= is nil))")]);
    let report = folder.line("check --format json -- ./fork").shows(1, &[]).json();
    assert_eq!(titles(&report), ["`is` is unbound: here it is called `==`"]);
    let examples = report["causes"][0]["examples"].as_array().unwrap().len();
    assert!(examples > 40 && report["summary"]["examples"]["failed"] == examples, "{examples}");
    assert!(report["causes"][0]["rule"].as_str().unwrap().starts_with("fe/is/"));
}

#[test]
fn causes_take_the_place_of_failures_unless_all_are_asked_for() {
    let folder = forks(&[("fork", "(= atom nil)")]);
    let check = |options| {
        folder.line(&format!("check --filter fe/atom/ --filter fe/not/ {options} -- ./fork"))
    };
    let brief = check("");
    brief
        .shows(1, &["cause 1 (", "`atom` is unbound", "lispec explain fe/atom/", "--all-failures"]);
    assert!(!brief.stdout.contains("cause 2") && !brief.stdout.contains("failed: "));
    check("--all-failures").shows(1, &["failed: fe/atom/"]);

    for (format, shown) in [
        ("markdown", ["## Causes", "1. `atom` is unbound"]),
        ("html", ["<h2>Causes</h2>", "<code>atom</code> is unbound"]),
    ] {
        let matrix = format!("matrix --filter fe/atom/ --format {format} --with fork=./fork");
        folder.line(&matrix).shows(1, &shown);
    }
    assert!(titles(&folder.line("check --filter fe/atom/ --format json").json()).is_empty());
}

#[test]
fn a_name_is_found_by_what_it_does_though_the_old_one_does_something_else() {
    let folder = forks(&[("reused", "(do (= set =) (set = is))")]);
    let report = folder.line("check --format json -- ./reused").shows(1, &[]).json();
    assert_eq!(titles(&report)[0], "`=` does something else: here it is called `set`");

    // No list of usual names has this one, but the command does.
    let folder = forks(&[("odd", "(do (= alike? is) (= is nil))")])
        .with_script("odd", &format!("exec '{LISPEC}' repl --dialect ./odd.d # alike?"));
    let report = folder.line("check --format json -- ./odd").shows(1, &[]).json();
    assert_eq!(titles(&report), ["`is` is unbound: here it is called `alike?`"]);
}

#[test]
fn a_title_says_what_happens_and_what_should() {
    let folder = forks(&[("fork", "(do (= old not) (= not (fn (x) (if (is x 0) t (old x)))))")]);
    let report = folder.line("check --filter fe/not/nil --format json -- ./fork").json();
    assert_eq!(titles(&report), ["`(not 0)` gives `t`, and should give `nil`"]);
    assert_eq!(report["causes"][0]["explained"], true);
}

#[test]
fn a_port_that_only_echoes_is_told_its_next_stage_and_of_no_unbound_name() {
    let folder = Folder::new()
        .with_script("echo", "while printf '> '; read -r line; do printf '%s\\n' \"$line\"; done");
    let ran = folder.line("check --dialect fe -- ./echo");
    ran.shows(
        1,
        &["next: stage 1, arithmetic", "the stages after the first that fails were not run"],
    );
    assert!(!ran.stdout.contains("unbound") && ran.stdout.lines().count() < 60, "{}", ran.stdout);
}

#[test]
fn a_green_check_suggests_the_fuzzer() {
    forks(&[("fork", "nil")]).line("check -- ./fork").shows(0, &["next: `lispec fuzz -- ./fork`"]);
}
