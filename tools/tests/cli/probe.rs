//! `lispec probe`, and `--trace`.

use crate::{Folder, LISPEC};

#[test]
fn the_profile_says_what_was_learnt_and_what_was_told() {
    let folder = Folder::new().with_script("fe", &format!("exec '{LISPEC}' repl --prompt 'my> '"));
    folder.line("probe --dialect none --error-pattern Oops -- ./fe").shows(
        0,
        &[
            "prompt            learnt  \"my> \"",
            "learnt  `(car 1)` gives: expected pair, got number",
            "error on stderr   told    Oops",
            "after an error    learnt  it goes on",
        ],
    );
    folder.line("probe -- ./fe").shows(0, &["end of a step     told    a marker"]);
    folder.line("probe").shows(2, &["give the command"]);
}

#[test]
fn what_is_no_repl_is_refused_with_what_was_sent_and_seen() {
    let folder = Folder::new().with_script("hy", "echo 'usage: hy FILE'");
    let parts =
        ["For `31611` it wrote:\n  usage: hy FILE", "hy -i", "`lispec probe`", "--trace FILE"];
    folder.line("probe -- ./hy").shows(2, &parts);
    folder.line("check -- ./hy").shows(2, &parts);
}

#[test]
fn a_trace_has_every_byte_of_every_process() {
    let logged = format!("tee -a sent | '{LISPEC}' repl");
    let folder = Folder::new()
        .with_script("fe", &logged)
        .with("a.md", "```\n> (print \"é\")\né\nnil\n> (car 1)\nerror: any\n```")
        .with("a.fe", "(+ 1 2)");
    folder.line("check a.md --trace log -- ./fe").shows(0, &[]);
    let log = folder.read("log");
    let bytes = |stream: &str| -> String {
        let lines = log.lines().filter_map(|line| line.split_once(&format!(" {stream:6} \"")));
        lines.map(|(_, text)| &text[..text.len() - 1]).collect()
    };
    assert_eq!(bytes("stdin"), folder.read("sent").as_bytes().escape_ascii().to_string());
    assert!(
        bytes("stdout").contains(r"\xc3\xa9\nnil\n") && bytes("stderr").contains("expected pair")
    );
    assert!(log.starts_with("1 start  ./fe\n") && log.contains("\n2 end "), "{log}");

    for job in ["probe", "bless a.md", "reduce a.fe", "fuzz --cases 5 --seed 1"] {
        folder.line(&format!("{job} --trace other -- ./fe")).shows(0, &[]);
        assert!(folder.read("other").contains("1 stdout "), "{job}");
        std::fs::remove_file(folder.0.path().join("other")).unwrap();
    }
    folder
        .line("probe --trace missing/log -- ./fe")
        .shows(2, &["missing/log", "cannot be written"]);
    folder.line("probe --trace /dev/full -- ./fe").shows(2, &["/dev/full", "cannot be written"]);
}

#[test]
fn a_line_reader_is_not_judged_in_a_state_that_could_not_be_made_again() {
    let repl = "while printf 'user> '; read -r form; do case $form in\n\
        *lispec*|'(fail)') echo 'error: no' >&2; exit 1;;\n\
        '(once)') mkdir once 2>&- || { echo 'error: twice' >&2; exit 1; }; echo 1;;\n\
        *) echo \"$form\";;\nesac; done";
    let page =
        "```\nuser> (once)\n1\nuser> (fail)\nerror: no\nuser> (readline \"\")\nuser> a\na\n```";
    let folder = Folder::new().with_script("repl", repl).with("page.md", page);
    let ran = folder.line("check page.md --dialect mal -- ./repl");
    assert!(ran.stdout.contains("the steps before it did not repeat"), "{ran:?}");
}
