//! A failing example fails its test binary, whether that is run as `cargo test` runs it or as
//! nextest does. With `AS_A_USER` set, this binary is such a test.

use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Trial};
use lispec_conformance::dialect::FE;
use lispec_conformance::{Check, Document, KnownFailures, Reading, Suite};

const SPEC: &str = "Rule `my/sum/right`, level `manual`.\n```\n> (+ 1 1)\n2\n```\n\n\
    Rule `my/sum/wrong`, level `manual`.\n```\n> (+ 1 1)\n3\n```\n";

fn main() -> ExitCode {
    if let Ok(known) = std::env::var("AS_A_USER") {
        let mut suite = Suite::load(&[""; 0], &Reading::new(&FE));
        let skipped = "<!-- lispec: skip -->\n```\n> 1\n1\n```\n";
        let spec = if known == "# all skipped" { skipped } else { SPEC };
        suite.documents.push(Document::parse("sums.md", spec, &Reading::new(&FE)));
        let mut check = Check::default();
        let list = if known.contains("[rules]") { known } else { format!("[rules]\n{known}") };
        check.known_failures = KnownFailures::parse("known.toml", &list).unwrap();
        return check.test(&suite, FE.reference().unwrap());
    }
    let trial = |name: &str, test: fn()| {
        Trial::test(name, move || {
            test();
            Ok(())
        })
    };
    let trials =
        vec![trial("under cargo test", under_cargo_test), trial("under nextest", under_nextest)];
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// Whether the binary succeeds, and what it writes.
fn run(known: &str, is_nextest: bool, arguments: &[&str]) -> (bool, String) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.env_remove("NEXTEST").envs(is_nextest.then_some(("NEXTEST", "1")));
    let output = command.env("AS_A_USER", known).args(arguments).output().unwrap();
    (output.status.success(), String::from_utf8(output.stdout).unwrap())
}

fn under_cargo_test() {
    let (succeeded, output) = run("", false, &[]);
    assert!(
        !succeeded && output.contains("1 passed; 1 failed") && output.contains("| + 2"),
        "{output}"
    );
    let (succeeded, output) = run("'my/sum/wrong' = 'why'", false, &[]);
    assert!(succeeded && output.contains("ignored (why)"), "{output}");
    assert!(!run("'my/sum/wrong' = 'why'\n'my/sum/right' = 'stale'", false, &[]).0);
    let (succeeded, output) = run("# all skipped", false, &[]);
    assert!(!succeeded && output.contains("0 passed; 1 failed; 1 ignored"), "{output}");
}

/// nextest lists the cases, runs each that is not ignored in a process of its own, and goes by the
/// exit status alone.
fn nextest(known: &str) -> Vec<String> {
    let (_, all) = run(known, true, &["--list", "--format", "terse"]);
    let (_, ignored) = run(known, true, &["--list", "--format", "terse", "--ignored"]);
    let verdict = |name: &str| match ignored.contains(name) {
        true => format!("SKIP {name}"),
        false if run(known, true, &["--exact", name, "--nocapture"]).0 => format!("PASS {name}"),
        false => format!("FAIL {name}"),
    };
    all.lines().filter_map(|line| line.strip_suffix(": test")).map(verdict).collect()
}

fn under_nextest() {
    assert_eq!(nextest(""), ["PASS my/sum/right#1", "FAIL my/sum/wrong#1"]);
    let listed = "[rules]\n'my/sum/wrong' = 'why'";
    assert_eq!(
        nextest(listed)[1..],
        ["SKIP [known: why] my/sum/wrong#1", "PASS my/sum/wrong (still fails)"]
    );
    assert_eq!(
        nextest(&format!("{listed}\n'my/sum/right' = 'stale'"))[2..],
        ["FAIL my/sum/right (still fails)", "PASS my/sum/wrong (still fails)"]
    );
    let otherwise = format!("{listed}\n[results]\n'my/sum/wrong' = ['another']");
    assert_eq!(nextest(&otherwise)[2], "FAIL my/sum/wrong (still fails)");
    assert_eq!(
        nextest(&format!("may-pass = ['my/sum/wrong']\n{otherwise}"))[2],
        "FAIL my/sum/wrong (fails in no new way)"
    );
}
