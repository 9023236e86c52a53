//! `check`, and known failures.

use serde_json::json;

use crate::{Folder, LISPEC, kill};

/// A small specification of which the reference fails one rule.
const SPEC: &str = "# Sums

### Adds

Rule `my/sum/right`, level `manual`.

```fe
> (+ 1 2)
3
```

### Adds wrongly

Rule `my/sum/wrong`, level `assumed`.

Two and two make five.

```fe
> (= x 2)
nil
> (+ x x)
5
```
";

fn folder() -> Folder {
    Folder::new().with("sums.md", SPEC)
}

#[test]
fn the_piped_repl_passes_the_specification_through_the_repl_driver() {
    let ran = Folder::new().run(&[
        "check",
        "--errors",
        "exact",
        "--timeout",
        "60",
        "--format",
        "json",
        "--",
        LISPEC,
        "repl",
    ]);
    let examples = &ran.shows(0, &[]).json()["summary"]["examples"];
    assert!(examples["passed"].as_u64() > Some(250));
    assert_eq!((&examples["failed"], &examples["skipped"]), (&json!(0), &json!(0)));
}

#[test]
fn a_failure_shows_place_input_diff_rule_and_a_rerun_that_works() {
    let expected = "\
failed: my/sum/wrong#1 (assumed): Adds wrongly
    --> sums.md:21
   19 | > (= x 2)
   21 | > (+ x x)
      | - 5
      | + 4
      = rule: Two and two make five.
      = rerun: lispec check sums.md --filter 'my/sum/wrong#1'

chapter  passed  failed   known  skipped
sums          1       1       0        0

level    passed  failed   known  skipped
manual        1       0       0        0
assumed       0       1       0        0

examples: 1 passed, 1 failed
steps: 2 passed, 1 failed
";
    assert_eq!(folder().run(&["check", "sums.md"]).shows(1, &[]).stdout, expected);
    for filter in ["my/sum/wrong#1", "sums.md:21"] {
        folder().run(&["check", "sums.md", "--filter", filter]).shows(1, &["0 passed, 1 failed"]);
    }
}

#[test]
fn json_has_the_promised_keys() {
    let report = folder().run(&["check", "sums.md", "--format", "json"]).shows(1, &[]).json();
    assert_eq!(report["version"], 1);
    let tally = |passed| json!({ "passed": passed, "failed": 1, "skipped": 0, "inconclusive": 0, "known": 0 });
    assert_eq!(
        (&report["summary"]["examples"], &report["summary"]["steps"]),
        (&tally(1), &tally(2))
    );
    let step = &report["results"][1]["steps"][1];
    assert_eq!(
        (&step["expected"]["text"], &step["actual"]["text"]),
        (&json!("5\n"), &json!("4\n"))
    );
}

#[test]
fn selecting_nothing_is_no_pass() {
    folder().run(&["check", "sums.md", "--level", "manual"]).shows(0, &["1 passed, 0 failed"]);
    let ran = folder().run(&["check", "sums.md", "--filter", "nothing"]);
    assert!(!ran.shows(2, &["no example matches"]).stdout.contains("0 failed"));
    folder()
        .with("prose.txt", "Only prose.")
        .run(&["check", "prose.txt"])
        .shows(2, &["no examples found"]);
}

#[test]
fn the_wording_of_errors_counts_only_on_request() {
    let folder = Folder::new().with("a.md", "```\n> (car 1)\nerror: not a list\n```");
    folder.run(&["check", "a.md"]).shows(0, &[]);
    folder
        .run(&["check", "a.md", "--errors", "exact"])
        .shows(1, &["+ error: expected pair, got number"]);
}

#[test]
fn an_endless_example_times_out_on_the_reference() {
    let folder = Folder::new().with("a.md", "```\n> (while t)\nnil\n```\n```\n> 1\n1\n```");
    folder
        .run(&["check", "a.md", "--timeout", "0.2"])
        .shows(1, &["timeout: no answer in 0.2 s", "1 passed, 1 failed"]);
}

#[test]
fn a_known_failure_is_excused_and_one_that_passes_is_not() {
    let check = |rules: &str| {
        let list = format!("version = 1\n[rules]\n{rules}");
        folder().with("known.toml", list).run(&[
            "check",
            "sums.md",
            "--known-failures",
            "known.toml",
        ])
    };
    check("'my/sum/wrong' = 'arithmetic'")
        .shows(0, &["known: my/sum/wrong: arithmetic", "1 known"]);
    check("'my/sum/wrong' = 'a'\n'my/sum/right' = 'b'").shows(1, &["now passes: my/sum/right"]);
    check("'my/sum/wrnog' = 'a'").shows(2, &["known.toml:3", "Did you mean `my/sum/wrong`?"]);
    check("'my/sum/wrong' = ''").shows(2, &["known.toml:3", "needs a reason"]);
    Folder::new()
        .run(&["check", "--known-failures", "rxi-fe"])
        .shows(1, &["now passes: fe/print/cycle"]);
    Folder::new().run(&["check", "--known-failures", "rxi"]).shows(2, &["no such file", "rxi-fe"]);
}

#[test]
fn writing_known_failures_keeps_what_the_user_wrote() {
    let folder = folder();
    folder
        .run(&["check", "sums.md", "--write-known-failures", "new.toml"])
        .shows(1, &["lists 1 rule"]);
    let results = "\n[results]\n\"my/sum/wrong\" = [\n  \"(+ x x) => 4\",\n]\n";
    assert_eq!(
        folder.read("new.toml"),
        format!("version = 2\n\n[rules]\n\"my/sum/wrong\" = \"(+ x x) gives `4`\"\n{results}")
    );
    folder.run(&["check", "sums.md", "--known-failures", "new.toml"]).shows(0, &[]);

    let kept = "# Ours.\nversion = 1\n[rules]\n\"fe/if/chain\" = \"not run\"\n\"my/sum/wrong\" = \"mine\" # why\n";
    let folder = folder.with("old.toml", format!("{kept}\"my/sum/right\" = \"mended\"\n"));
    folder.run(&["check", "sums.md", "--write-known-failures", "old.toml"]).shows(1, &[]);
    assert_eq!(folder.read("old.toml"), kept.replace("version = 1", "version = 2") + results);
}

#[test]
fn ctrl_c_kills_the_interpreter() {
    let folder = Folder::new().with("a.md", "```\n> (while t)\nnil\n```");
    let wrapper = "echo $$ >> pids; exec \"$0\" repl";
    let child = folder
        .command(&["check", "a.md", "--timeout", "600", "--", "sh", "-c", wrapper, LISPEC])
        .spawn()
        .unwrap();
    // The first process only answers the driver's probes.
    let looping = loop {
        let pids = std::fs::read_to_string(folder.0.path().join("pids")).unwrap_or_default();
        match pids.split_inclusive('\n').nth(1) {
            Some(pid) if pid.ends_with('\n') => break pid.trim().to_owned(),
            _ => std::thread::sleep(std::time::Duration::from_millis(10)),
        }
    };
    assert!(kill("-INT", &child.id().to_string()));
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(130));
    assert!(!kill("-0", &looping));
}

#[test]
fn the_reference_never_stands_in_unnoticed() {
    let folder = Folder::new();
    folder.run(&["check", "--filter", "/if/"]).shows(0, &["the implementation is the reference"]);
    for arguments in [&["check", "--"][..], &["fuzz", "--"], &["check", "--driver", "script"]] {
        folder.run(arguments).shows(2, &["the command is missing"]);
    }
    let idle = folder.run(&["check", "--filter", "/if/", "--filter", "/iff/"]);
    idle.shows(0, &["`/iff/` matches no example"]);
}

#[test]
fn errors_that_are_never_recognised_bring_a_hint() {
    let deaf = format!("'{LISPEC}' repl 2>/dev/null");
    let ran = Folder::new().run(&["check", "--filter", "/error/", "--", "sh", "-c", &deaf]);
    ran.shows(1, &["--error-pattern"]);
}

#[test]
fn what_a_script_cannot_show_is_no_all_clear() {
    let folder = Folder::new().with("a.md", "```\n> (car 1)\nerror: x\n> 1\n2\n```");
    let run = |job| folder.run(&[job, "a.md", "--driver", "script", "--", LISPEC, "run"]);
    run("reduce").shows(2, &["the driver cannot observe"]);
    run("bless").shows(0, &["1 step could not be observed"]);
}

#[test]
fn a_prompt_may_count_something_that_seldom_changes() {
    let repl = "free=6068; while printf '%s>' $free; read -r line; do
        case $line in '(define'*) free=$((free-8)); echo f;; '('*) echo 'error: unbound';; *) echo \"$line\";; esac; done";
    let page = |value| format!("```\n> (define f 1)\nf\n> 7\n{value}\n```");
    let folder =
        Folder::new().with_script("repl", repl).with("right.md", page(7)).with("wrong.md", page(8));
    folder.line("check right.md --dialect none -- ./repl").shows(0, &["steps: 2 passed"]);
    folder.line("check wrong.md --dialect none -- ./repl").shows(1, &["steps: 1 passed, 1 failed"]);
}
