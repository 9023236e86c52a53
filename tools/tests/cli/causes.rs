//! `check` leads with what there is to mend.

use crate::known::forks;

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
