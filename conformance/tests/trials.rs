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
        check.known_failures =
            KnownFailures::parse("known.toml", &format!("[rules]\n{known}")).unwrap();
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
fn run(known: &str, arguments: &[&str]) -> (bool, String) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let output = command.env("AS_A_USER", known).args(arguments).output().unwrap();
    (output.status.success(), String::from_utf8(output.stdout).unwrap())
}

fn under_cargo_test() {
    let (succeeded, output) = run("", &[]);
    assert!(
        !succeeded && output.contains("1 passed; 1 failed") && output.contains("| + 2"),
        "{output}"
    );
    assert!(run("'my/sum/wrong' = 'why'", &[]).0);
    assert!(!run("'my/sum/wrong' = 'why'\n'my/sum/right' = 'stale'", &[]).0);
    let (succeeded, output) = run("# all skipped", &[]);
    assert!(!succeeded && output.contains("0 passed; 1 failed; 1 ignored"), "{output}");
}

/// nextest lists the cases, runs each in a process of its own, and goes by the exit status alone.
fn under_nextest() {
    let (_, list) = run("", &["--list", "--format", "terse"]);
    let names = list.lines().filter_map(|line| line.strip_suffix(": test"));
    let verdicts: Vec<_> =
        names.map(|name| (name, run("", &["--exact", name, "--nocapture"]).0)).collect();
    assert_eq!(verdicts, [("my/sum/right#1", true), ("my/sum/wrong#1", false)]);
}
