//! `fuzz` and `reduce`. Fe stands in for a port of fe that has gone wrong.

use std::io::{BufRead, BufReader};

use crate::{Folder, LISPEC, Ran, kill};

fn on(folder: &Folder, arguments: &[&str], dialect: &str) -> Ran {
    folder.run(
        &[arguments, &["--timeout", "60", "--", LISPEC, "repl", "--dialect", dialect]].concat(),
    )
}

#[test]
fn a_right_interpreter_gives_no_finding_through_repl_or_script() {
    let fuzz = ["fuzz", "--seed", "1", "--cases", "300", "--errors", "exact"];
    on(&Folder::new(), &fuzz, "fe").shows(0, &["seed 1: 300 programs", "0 findings"]);
    let script = ["--driver", "script", "--timeout", "60", "--format", "tap", "--", LISPEC, "run"];
    Folder::new().run(&[&fuzz[..], &script].concat()).shows(0, &["1..1\nok 1"]);
}

#[test]
fn findings_are_saved_and_replayed() {
    let folder = Folder::new();
    let fuzz = ["fuzz", "--seed", "1", "--max-findings", "2", "--out", "found", "--format", "json"];
    let report = on(&folder, &fuzz, "fe-nc").shows(1, &[]).json();
    assert!(folder.read(report["findings"][1]["file"].as_str().unwrap()).contains("```fe\n> "));
    on(&folder, &["check", "found"], "fe-nc").shows(1, &["examples: 0 passed, 2 failed"]);
    on(&folder, &["check", "found"], "fe").shows(0, &["examples: 2 passed, 0 failed"]);
}

#[test]
fn ctrl_c_keeps_what_was_found() {
    let folder = Folder::new();
    let fuzz = [
        "fuzz",
        "--time",
        "600",
        "--max-findings",
        "999",
        "--out",
        "found",
        "--",
        LISPEC,
        "repl",
        "--dialect",
        "fe-nc",
    ];
    let mut child = folder.command(&fuzz).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let saved = lines.find_map(|line| Some(line.strip_prefix("saved as ")?.to_owned())).unwrap();
    assert!(kill("-INT", &child.id().to_string()));
    assert!(lines.last().unwrap().ends_with("interrupted"));
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(folder.read(&saved).starts_with("# A finding"));
}

#[test]
fn reduce_shrinks_a_program_of_the_users() {
    let source =
        "; totals\n(= negate (fn (n) (* n -1)))\n(print \"total:\"\n  (negate (- 5 5)))\n(print 1)";
    let folder = Folder::new().with("a.fe", source);
    let reduced = on(&folder, &["reduce", "a.fe"], "fe-nc");
    assert!(
        ["-0\n", "(* 0 -1)\n"].contains(&reduced.shows(1, &["- -0\n+ 0\n"]).stdout.as_str()),
        "{reduced:?}"
    );
    on(&folder, &["reduce", "a.fe"], "fe").shows(0, &["no difference"]);
    folder.run(&["reduce", "a.fe"]).shows(2, &["after `--`"]);
}
