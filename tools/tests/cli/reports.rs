//! The formats of reports, `extract` and `matrix`.

use serde_json::json;

use crate::known::forks;
use crate::{Folder, LISPEC, Ran};

/// Its one step writes what would be markup, a command or a control code in each format.
const HOSTILE: &str =
    "```\n> \"<script>&]]>\x1b[2J\x07|`\\n::error::x\\nok 2\\n```\"\nplain\n```\n";

fn hostile(arguments: &[&str]) -> String {
    let ran = Folder::new().with("a, b.md", HOSTILE).run(arguments);
    assert!(!ran.shows(1, &[]).stdout.contains(['\x1b', '\x07']));
    ran.stdout
}

#[test]
fn output_stays_text_in_junit_and_tap() {
    let xml = hostile(&["check", ".", "--format", "junit"]);
    assert!(
        xml.contains("tests=\"1\"") && xml.contains("failures=\"1\"") && xml.contains("line=\"2\""),
        "{xml}"
    );
    assert!(
        xml.contains("+ &lt;script&gt;&amp;]]&gt;\\u{1b}[2J") && !xml.contains("<script>"),
        "{xml}"
    );

    let tap = hostile(&["check", ".", "--format", "tap"]);
    let outer: Vec<&str> = tap.lines().filter(|line| !line.starts_with("  ")).collect();
    assert_eq!(outer, ["TAP version 13", "1..1", "not ok 1 - ./a, b.md:2"]);
}

#[test]
fn output_stays_text_in_the_matrix() {
    let column = format!("<b>|x='{LISPEC}' repl");
    let html = hostile(&["matrix", ".", "--with", &column]);
    assert_eq!((html.matches("<script>").count(), html.contains("<b>|x")), (1, false));
    assert!(html.contains("+ &lt;script&gt;"));

    let markdown = hostile(&["matrix", ".", "--with", &column, "--format", "markdown"]);
    assert!(
        markdown.contains("| Rule | \\<b\\>\\|x |") && markdown.contains("| ✗ failed |"),
        "{markdown}"
    );
    assert_eq!(markdown.lines().filter(|line| line.starts_with("```")).count(), 2);
}

#[test]
fn related_dialects_share_rows_and_a_bad_command_costs_one_column() {
    let config = "[implementations.a]\n[implementations.gone]\ncommand = './gone'\n[implementations.b]\ndialect = 'fe-nc'";
    let folder = Folder::new().with("lispec.toml", config);
    folder.run(&["matrix", "--out", "m.md"]).shows(2, &["gone: cannot start"]);
    let table = folder.read("m.md");
    assert!(table.contains("| fe/if/chain | ✓ passed | ✓ passed |"), "{table}");
    assert!(table.contains("| fe/number/single-precision | ✓ passed | n/a |"));
    assert!(table.contains("| level: manual |") && table.contains("| chapter: control |"));
}

#[test]
fn github_gets_annotations_and_json_stays_json() {
    let folder = Folder::new().with("a, b.md", HOSTILE);
    let on_github = |format| {
        Ran::of(
            folder.command(&["check", "a, b.md", "--format", format]).env("GITHUB_ACTIONS", "true"),
            "",
        )
    };
    let pretty = on_github("pretty").stdout;
    let commands: Vec<&str> =
        pretty.lines().filter(|line| line.trim_start().starts_with("::")).collect();
    assert!(
        matches!(commands[..], [only] if only.starts_with("::error file=a%2C b.md,line=2,")),
        "{commands:?}"
    );
    assert_eq!(on_github("json").shows(1, &["::error file="]).json()["conforms"], false);
}

#[test]
fn no_color_wins() {
    let is_coloured = |no_color: &str| {
        let folder = Folder::new();
        let mut command = folder.command(&["check", "--filter", "fe/if/"]);
        Ran::of(command.env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color), "")
            .stdout
            .contains('\x1b')
    };
    assert_eq!((is_coloured(""), is_coloured("1")), (true, false));
}

#[test]
fn extract_gives_rule_level_file_and_line() {
    let document = "## Sums\nRule `a/b/c`, level `assumed`.\n```\n> (print 1\n    (car 1))\nexactly: \"1 \"\nerror: no ;; why\n```";
    let exported =
        Folder::new().with("a.md", document).run(&["extract", "a.md"]).shows(0, &[]).json();
    let expected = json!({ "text": "1 ", "wildcards": false, "ending": "error", "detail": "no" });
    let example = json!({
        "name": "a/b/c#1", "rule": "a/b/c", "title": "Sums", "level": "assumed", "chapter": "a",
        "file": "a.md", "line": 4, "role": "test", "reason": null,
        "steps": [{ "line": 4, "input": "(print 1\n  (car 1))", "expected": expected, "end_inferred": false }],
    });
    assert_eq!(
        exported,
        json!({ "version": 1, "dialect": "fe", "errors": [], "examples": [example] })
    );
}

#[test]
fn completions_know_the_commands() {
    Folder::new().run(&["completions", "bash"]).shows(0, &["matrix", "--known-failures"]);
}

#[test]
fn lines_that_differ_never_look_the_same() {
    let long = "x".repeat(500);
    let page = format!("```\n> (print \"a\\tb\")\na\\tb\nnil\n> \"{long}1\"\n{long}2\n```");
    let ran = Folder::new().with("a.md", page).run(&["check", "a.md"]);
    ran.shows(1, &["- a\\tb\n", "+ a\\tb (invisible characters are drawn)\n"]);
    ran.shows(1, &["… (the difference is further on)\n"]);
}

#[test]
fn github_gets_one_annotation_for_each_cause() {
    let folder = forks(&[("fork", "(do (= == is) (= is nil))")]);
    let annotations = |options: &[&str]| {
        let mut command = folder.command(&["check", "--filter", "fe/is/"]);
        command.args(options).args(["--", "./fork"]).env("GITHUB_ACTIONS", "true");
        let ran = Ran::of(&mut command, "");
        let lines = ran.shows(1, &[]).stdout.lines();
        Vec::from_iter(lines.filter(|line| line.starts_with("::error")).map(str::to_owned))
    };
    let (causes, failures) = (annotations(&[]), annotations(&["--all-failures"]));
    assert!(failures.len() > 1 && causes.len() == 1, "{causes:#?}");
    let title = format!("here it is called `==` ({} examples)::", failures.len());
    assert!(causes[0].contains(&title) && causes[0].contains("rerun"), "{causes:?}");
}

#[test]
fn junit_has_times() {
    for command in
        ["check --filter fe/if/", "check --filter fe/if/ --fresh", "fuzz --seed 1 --cases 20"]
    {
        let ran = Folder::new().line(&format!("{command} --format junit -- lispec repl"));
        let lines = ran.shows(0, &[]).stdout.lines();
        let tags = Vec::from_iter(lines.filter(|line| line.contains("<test")));
        assert!(tags.len() > 2 && tags.iter().all(|tag| tag.contains(" time=")), "{tags:#?}");
        assert!(!tags[0].contains(" time=\"0.000\""), "{command}: {}", tags[0]);
    }
}
