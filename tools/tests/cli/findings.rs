//! What `fuzz` makes of differences and crashes, where no reference of ours knows the language.

use crate::Folder;
use crate::known::forks;
use crate::references::{FUZZ, repl, tiny};

#[test]
fn a_crash_on_both_sides_is_shown_reduced_and_fails_nothing() {
    let crash = "*'(b'*) kill -SEGV $$;;";
    let folder = tiny(&[("old", crash), ("new", crash), ("mended", "")])
        .with("tiny/grammar.txt", "program:\n  1 (a){;}(a){;}(a (b 1 2) 3)\n");
    let ran = folder.line(&format!("{FUZZ} --reference ./old -- ./new"));
    ran.shows(0, &["crash 1 (program 0, in both)\n> (b)\n", "0 findings", "1 other crash"]);
    let ran = folder.line(&format!("{FUZZ} --format json --reference ./old -- ./mended"));
    let crash = &ran.shows(0, &[]).json()["crashes"][0];
    assert_eq!(
        (crash["inputs"][0].as_str(), crash["crashed"].as_str()),
        (Some("(b)"), Some("reference"))
    );
}

#[test]
fn a_crash_that_was_mended_is_kept_as_a_regression_test() {
    let crash = "'(b)') kill -SEGV $$;;";
    let folder =
        tiny(&[("old", crash), ("mended", ""), ("strict", "'(b)') echo 'error: no' >&2;;")])
            .with("tiny/grammar.txt", "program:\n  1 (a){;}(a){;}(b)\n");
    let fuzz = format!("{FUZZ} --out found --reference ./old");
    folder.line(&format!("{fuzz} -- ./old")).shows(0, &["in both"]);
    folder.line("check found --dialect ./tiny -- ./old").shows(2, &[]);
    folder.line(&format!("{fuzz} -- ./mended")).shows(0, &["alone)", "saved as found/tiny-"]);
    for (lisp, status) in [("old", 1), ("mended", 0), ("strict", 0)] {
        folder.line(&format!("check found --dialect ./tiny -- ./{lisp}")).shows(status, &[]);
    }
    let json = folder.line(&format!("{fuzz} --format json -- ./mended")).json();
    assert!(folder.read(json["crashes"][0]["file"].as_str().unwrap()).contains("> (b)\n"));
}

#[test]
fn with_no_reference_a_crash_is_a_finding_that_can_be_replayed() {
    let folder =
        tiny(&[("sound", "'(a)') echo 'error: no' >&2;;"), ("fragile", "'(b)') kill -SEGV $$;;")]);
    folder.line(&format!("{FUZZ} -- ./sound")).shows(0, &["only crashes are looked for"]);
    folder.line(&format!("{FUZZ} --out found -- ./fragile")).shows(1, &["> (b)", "SIGSEGV"]);
    folder.line("check found --dialect ./tiny -- ./fragile").shows(1, &["1 failed"]);
    folder.line("check found --dialect ./tiny -- ./sound").shows(0, &["1 passed"]);
}

#[test]
fn paths_addresses_gensyms_and_procedures_are_no_difference() {
    let differ = |old: &str, new: &str| {
        let script = |case: &str| {
            let procedure =
                if case.contains("#[") { "#[compiled-procedure 7]" } else { "#<procedure car>" };
            repl(&format!("car) echo '{procedure}';;\n'(b)') n=$((n + 1)); echo \"{case}\";;"))
        };
        let folder =
            tiny(&[]).with_script("one/lisp", &script(old)).with_script("two/lisp", &script(new));
        let ran = folder.line(&format!("{FUZZ} --reference one/lisp -- two/lisp"));
        assert!(ran.status < 2, "{ran:?}");
        ran.status == 1
    };
    assert!(!differ("at $0:12: in f", "at $0:14: in f"));
    assert!(differ("at $0:12: in f", "at $0:12: in g"));
    assert!(differ("one/half", "two/half"), "no such files exist");
    assert!(!differ("(1 [pair 0x55d0c8a0])", "(1 [pair 0x7ffe4410])"));
    assert!(differ("0x10", "0x11"));
    assert!(!differ("g$n", "#:G$((n + 100))"));
    assert!(!differ("#<procedure f>", "#[compiled-procedure 12]"));
    assert!(differ("#<procedure f>", "12"));
    assert!(differ("(#<procedure f> 1)", "(#[compiled-procedure 12] 2)"));
}

const TOUR: &str = include_str!("../../../fuzz/benches/tour.md");

/// Compares fe with one in which `prelude` has been evaluated.
fn against(prelude: &str, options: &str) -> serde_json::Value {
    let folder = forks(&[("broken", prelude)]).with("tour.md", TOUR);
    let fuzz =
        "fuzz tour.md --dialect none --seed 1 --timeout 30 --format json --reference 'lispec repl'";
    folder.line(&format!("{fuzz} {options} -- ./broken")).shows(1, &[]).json()
}

#[test]
fn one_bug_in_a_common_primitive_is_one_finding() {
    let report =
        against("(= + (do (let old +) (mac xs (list old 1 (cons old xs)))))", "--cases 700");
    let findings = report["findings"].as_array().unwrap();
    assert!(findings.len() == 1 && findings[0]["count"].as_u64() > Some(50), "{findings:#?}");
}

#[test]
fn unlike_findings_come_first_and_twins_are_one() {
    let lacks = |name: &str| format!("'({name}'*) echo 'error: not yet' >&2;;");
    let cases = format!(
        "{}\n{}\n'(c 1)') echo 'error: not yet' >&2;;\n'(d)') echo 7;;",
        lacks("a"),
        lacks("b")
    );
    let folder =
        tiny(&[("whole", ""), ("partial", &cases)]).with("seeds.lisp", "(a) (b) (c 1) (d)");
    let fuzz =
        "fuzz seeds.lisp --dialect none --seed 1 --cases 3 --format json --reference ./whole";
    let report = folder.line(&format!("{fuzz} -- ./partial")).shows(1, &[]).json();
    let findings = report["findings"].as_array().unwrap();
    let inputs = Vec::from_iter(findings.iter().map(|it| it["inputs"][0].as_str().unwrap()));
    assert_eq!(
        (inputs, findings[0]["twins"][0][0].as_str()),
        (vec!["(a)", "(d)", "(c 1)"], Some("(b)"))
    );
}

#[test]
fn the_sweep_finds_an_edge_that_no_seed_is_near_and_focus_finds_it_sooner() {
    let prelude = "(= / (do (let old /) (fn (a b) (if (and (is a -2) (is b 0)) 0 (old a b)))))";
    let folder = forks(&[("old", "(= / (do (let old /) (fn (a b) (old a b))))"), ("new", prelude)])
        .with("tour.md", TOUR);
    let case = |focus: &str| {
        let fuzz =
            "fuzz tour.md --dialect none --seed 1 --timeout 30 --max-findings 1 --format json";
        let report =
            folder.line(&format!("{fuzz} {focus} --reference ./old -- ./new")).shows(1, &[]).json();
        assert_eq!(report["findings"][0]["inputs"][0], "(/ -2 0)");
        report["findings"][0]["case"].as_u64().unwrap()
    };
    assert!(3 * case("--focus /") < case(""));
    let refused = Folder::new().line("fuzz --focus delete-file -- lispec repl");
    refused.shows(2, &["`delete-file` may reach files"]);
}
