//! Files as people save them, and commands that write files.

use std::process::Command;

use crate::{Folder, LISPEC, Ran};

/// The ways in which editors and browsers save `text`.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    vec![
        text.into(),
        format!("\u{feff}{text}").into(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        text.chars().map(|character| character as u8).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
    ]
}

#[test]
fn every_saving_of_a_document_gives_the_same_report() {
    for (name, text) in [
        (
            "my doc.md",
            "# Café\n\n- a\n\n  ``` fe\n  > (list 1\n      \"é\")\n  (1 \"é\")\n  > 2\n  3\n  ```\n",
        ),
        (
            "my doc.rst",
            "Café\n\n.. code-block:: lisp\n\n   > (list 1\n   | \"é\")\n   (1 \"é\")\n   > 2\n   3\n",
        ),
        ("my doc.txt", "Café\n> (list 1 \"é\")\n(1 \"é\")\nProse\n> 2\n3\n"),
    ] {
        let check = |bytes: &[u8]| Folder::new().with(name, bytes).run(&["check", name]);
        let clean = check(text.as_bytes());
        clean.shows(1, &["steps: 1 passed, 1 failed"]);
        for bytes in savings(text).into_iter().chain([text.replace(' ', "\u{a0}").into()]) {
            assert_eq!(check(&bytes).stdout, clean.stdout, "{name}: {bytes:?}");
        }
    }
}

#[test]
fn every_saving_of_a_source_file_gives_the_same_output() {
    for bytes in savings("; café\n(print \"é\n\" 1)\n") {
        assert_eq!(
            Folder::new().with("a.fe", bytes).run(&["run", "a.fe"]).shows(0, &[]).stdout,
            "é\n 1\n"
        );
    }
    let pasted = Folder::new().with("a.fe", "\"\u{a0}\"\n(print\u{a0}1)");
    pasted.run(&["run", "a.fe"]).shows(1, &["a.fe:2: a no-break space"]);
}

#[test]
fn every_saving_of_a_toml_file_gives_the_same_result() {
    let variants =
        |text: &str| savings(text).into_iter().chain([text.replace(' ', "\u{a0}").into()]);
    let config = variants("# café\nknown-failures = 'known.toml'\n");
    for (config, known) in config.zip(variants("[rules]\n'a/b/c' = 'café au lait'\n")) {
        let document = "Rule `a/b/c`, level `manual`.\n```\n> 1\n2\n```";
        let folder = Folder::new()
            .with("lispec.toml", config)
            .with("known.toml", known)
            .with("a.md", document);
        folder.run(&["check", "a.md"]).shows(0, &["known: a/b/c: café au lait"]);
    }
}

#[test]
fn one_bad_document_does_not_hide_the_others() {
    let folder = Folder::new()
        .with("docs/binary.md", b"PK\n\0\x01\x02\x03 and on")
        .with("docs/cut.md", b"\xff\xfea\0b")
        .with("docs/.hidden/wrong.md", "```\n> 1\n2\n```")
        .with("docs/deep/good.md", "```\n> 1\n1\n```");
    std::fs::File::create(folder.0.path().join("docs/huge.md")).unwrap().set_len(65 << 20).unwrap();
    let messages = [
        "binary.md:2: holds a NUL",
        "cut.md: begins as UTF-16LE",
        "limit of 64 MiB",
        "gone.md: cannot read",
    ];
    folder
        .run(&["check", "docs", "gone.md"])
        .shows(2, &messages)
        .shows(2, &["examples: 1 passed, 0 failed"]);
}

#[test]
fn bless_has_a_dry_run_and_records_no_timeout() {
    const OLD: &str = "```\n> (+ 1 2)\n4\n```\n```\n> (while t)\n1\n```\n";
    let folder = Folder::new().with("a.md", OLD);
    folder.run(&["bless", "a.md", "--dry-run", "--filter", "a.md:2"]).shows(0, &["-4\n+3\n"]);
    assert_eq!(folder.read("a.md"), OLD);
    folder
        .run(&["bless", ".", "--timeout", "0.2"])
        .shows(1, &["rewrote 1 result", "a.md:6: not recorded: timeout"]);
    assert_eq!(folder.read("a.md"), OLD.replace('4', "3"));
}

#[test]
fn a_full_disk_loses_nothing() {
    const OLD: &str = "```\n> 1\n2\n```\n";
    let folder = Folder::new().with("a.md", OLD).with("page.html", "old");
    let without_room = |arguments: &[&str]| {
        let mut shell = Command::new("sh");
        shell.args(["-c", "trap '' XFSZ; ulimit -f 0; exec \"$@\"", "sh", LISPEC]).args(arguments);
        Ran::of(folder.prepare(&mut shell), "")
    };
    without_room(&["bless", "a.md"]).shows(2, &["a.md: cannot write"]);
    without_room(&["matrix", "a.md", "--out", "page.html", "--", LISPEC, "repl"])
        .shows(2, &["cannot write"]);
    let fuzz = [
        "fuzz",
        "--seed",
        "1",
        "--max-findings",
        "1",
        "--out",
        ".",
        "--",
        LISPEC,
        "repl",
        "--dialect",
        "fe-nc",
    ];
    without_room(&fuzz).shows(2, &["finding 1", "cannot write"]);
    assert_eq!((folder.read("a.md"), folder.read("page.html")), (OLD.to_owned(), "old".to_owned()));
    assert_eq!(std::fs::read_dir(&folder.0).unwrap().count(), 2);
}
