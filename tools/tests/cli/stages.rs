//! A port that is built stage by stage.

use crate::{Folder, LISPEC, Ran};

/// A REPL of whole numbers, which does `otherwise` for any other line.
fn numbers(prompt: &str, otherwise: &str) -> Folder {
    let answer = format!("case $line in ''|*[!0-9]*) {otherwise};; *) echo $line;; esac");
    let lines = format!("while printf '{prompt}'; read -r line; do {answer}; done");
    Folder::new().with_script("young", &lines)
}

/// The reference with some names that are not built.
fn without(names: &[&str]) -> Folder {
    let renames: String = names.iter().map(|name| format!("'{name}' = 'no-{name}'\n")).collect();
    Folder::new()
        .with("less/dialect.toml", format!("name = 'less'\nextends = 'fe'\n[renames]\n{renames}"))
        .with_script("young", &format!("exec '{LISPEC}' repl --dialect ./less"))
}

fn stage_lines(ran: &Ran) -> Vec<&str> {
    let from_stages = ran.stdout.lines().skip_while(|line| !line.starts_with("stages: "));
    from_stages.take_while(|line| !line.starts_with("examples: ")).collect()
}

#[test]
fn a_repl_of_whole_numbers_is_told_what_to_build() {
    let traceback = "printf 'Traceback:\\n  line 1\\nValueError: no number\\n' >&2; exit 1";
    for (prompt, otherwise) in
        [("", "echo error"), ("> ", "echo '?'"), ("", traceback), ("> ", "kill -9 $$"), ("", ":")]
    {
        numbers(prompt, otherwise).line("check -- ./young").shows(
            1,
            &[
                "stages: 0 of 12 passed\nnext: stage 1, arithmetic (6 of 7 examples failed)\n",
                "calls of `+`, `-` and `*`",
                "  run: lispec check --stage arithmetic -- ./young\n",
            ],
        );
    }
}

#[test]
fn one_that_hangs_on_all_else_is_checked_only_up_to_the_stage_that_fails() {
    let ran = numbers("", "[ \"$line\" = '(1)' ] && sleep 600; echo error")
        .line("check --timeout 2 -- ./young");
    ran.shows(1, &["next: stage 1, arithmetic", "were not run", "examples: 1 passed, 6 failed"]);
}

#[test]
fn a_stage_runs_those_before_it_and_names_the_next() {
    let folder = without(&["cons", "car", "cdr"]);
    let next = [
        "stages: 4 of 12 passed: arithmetic, reading, strings, variables\nnext: stage 5, pairs",
        "  run: lispec check --stage pairs --known-failures none.toml -- ./young\n",
    ];
    let folder = folder.with("none.toml", "version = 1\n[rules]\n");
    for (stage, status) in [("variables", 0), ("4", 0), ("pairs", 1)] {
        let line = format!("check --stage {stage} --known-failures none.toml -- ./young");
        folder.line(&line).shows(status, &next);
    }
    let json = folder.line("check --stage pairs --format json -- ./young").json();
    let verdicts = Vec::from_iter((3..6).map(|at| json["stages"][at]["verdict"].clone()));
    assert_eq!(verdicts, ["passed", "failed", "unjudged"]);
    assert_eq!(json["stages"][4]["name"], "pairs");
    folder.line("check --stage corners").shows(0, &["stages: all pass\n"]);
}

#[test]
fn a_fork_gets_one_line_and_other_checks_get_none() {
    let folder = without(&["atom"]).with("page.md", "```\n> (atom 1)\nt\n```\n");
    let ran = folder.line("check -- ./young");
    let [line] = stage_lines(ran.shows(1, &[]))[..] else { panic!("{}", ran.stdout) };
    assert!(line.contains("stage 6, conditions"), "{line}");
    for line in ["check", "check --filter /atom/ -- ./young", "check page.md -- ./young"] {
        assert_eq!(stage_lines(&folder.line(line)), [""; 0], "{line}");
    }
    assert_eq!(folder.line("check page.md --format json").json()["stages"], serde_json::json!([]));
    // What a filter leaves out has not passed.
    let filtered = folder.line("check --filter /add/ --format json").json();
    assert_eq!(filtered["stages"][0]["verdict"], "unjudged");
}

#[test]
fn the_stage_may_stand_in_the_configuration() {
    let with = |value: &str| Folder::new().with("lispec.toml", format!("stage = {value}\n"));
    with("1").line("check").shows(0, &["next: stage 2, reading"]);
    with("'reading'").line("check").shows(0, &["next: stage 3, strings"]);
    with("1").line("check --stage 3").shows(0, &["next: stage 4, variables"]);
    with("1").with("page.md", "```\n> 'a\na\n```\n").line("check page.md").shows(0, &["1 passed"]);
    with("true").line("check").shows(2, &["lispec.toml:1", "the name or the number"]);
    with("0").line("check").shows(2, &["the key `stage`: `0` is no stage of fe"]);
    with("1").line("check --stage pair").shows(2, &["1 to 12", "Did you mean `pairs`?"]);
}

#[test]
fn stages_are_explained() {
    let folder = Folder::new();
    folder.line("explain stages").shows(0, &["stage 1, arithmetic (", "stage 12, corners ("]);
    folder.line("explain --dialect amalgam stages").shows(0, &["stage 9, loops ("]);
    for topic in ["pairs", "stages/pairs", "5"] {
        folder.run(&["explain", topic]).shows(0, &["build: `cons`", "\nfe/car/pair: "]);
    }
    folder.line("explain macros").shows(0, &["stage 9, macros", "fe/macro/once ("]);
    folder.line("explain stages/pair").shows(2, &["Did you mean `pairs`?"]);
    folder.line("explain --dialect scheme stages").shows(2, &["has no stages"]);
}
