//! What an interpreter can do while it runs mutants.

#![cfg(target_os = "linux")]

use std::net::TcpListener;

use lispec_conformance::internal::{Confinement, confinement};

use crate::Folder;
use crate::references::repl;

/// An interpreter in which `(a)` runs this shell `command`.
fn running(command: &str) -> Folder {
    let cases = format!("'(a)') ({command}) 2> /dev/null; echo $?;;");
    let folder = Folder::new().with_script("lisp", &repl(&cases)).with("cache/old", "");
    folder.with("page.md", "```\n> (a)\n0\n```").with("kept", "all of it")
}

const CHECK: &str = "check page.md --dialect none -- ./lisp";
const FUZZ: &str = "fuzz page.md --dialect none --cases 3";

#[test]
fn it_writes_only_in_a_scratch_folder_and_where_it_is_allowed() {
    let folder = running(
        "echo > new; echo > cache/new; : > kept; rm kept; echo > \"$TMPDIR/x\" || kill -SEGV $$",
    );
    let ran = folder.line(&format!("{FUZZ} --allow-write cache -- ./lisp"));
    if confinement() == Confinement::None {
        ran.shows(ran.status, &["is not confined", "no Landlock"]);
    } else {
        assert!(!ran.shows(0, &[]).stderr.contains("not confined"));
        assert_eq!(folder.read("cache/new"), "\n");
    }
    assert!(folder.read("kept") == "all of it" && !folder.0.path().join("new").exists());
    folder.line(&format!("{FUZZ} --allow-write gone -- ./lisp")).shows(2, &["gone: cannot allow"]);
}

#[test]
fn it_opens_no_connection() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let folder = running(&format!(
        "bash -c ': > /dev/tcp/127.0.0.1/{}'",
        server.local_addr().unwrap().port()
    ));
    if confinement() != Confinement::FilesAndTcp || folder.line(CHECK).status != 0 {
        return eprintln!("skipped: it needs bash, and Landlock with TCP");
    }
    assert!(server.accept().is_ok());
    folder.line(&format!("{FUZZ} -- ./lisp")).shows(0, &[]);
    assert!(server.accept().is_err());
}

#[test]
fn one_that_cannot_start_so_runs_in_an_empty_folder_and_the_report_says_so() {
    let folder = running("true");
    let log = folder.0.path().join("log").display().to_string();
    let folder = folder.with_script("lisp", &format!("ls -A >> '{log}' || exit 1\n{}", repl("")));
    let ran = folder.line(&format!("{FUZZ} --format json -- ./lisp"));
    assert_eq!(ran.shows(0, &["`./lisp` is not confined"]).json()["unconfined"][0], "./lisp");
    assert_eq!(folder.read("log"), "");
}
