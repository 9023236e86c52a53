//! `run` and `repl`.

use crate::{Folder, Ran};

#[test]
fn files_share_one_state_and_only_an_expression_is_echoed() {
    let folder =
        Folder::new().with("a b.fe", "(= x 20)\n(print \"a\")").with("b.fe", "(= x (+ x 1))");
    let ran = folder.run(&["run", "a b.fe", "b.fe", "-e", "(* x 2)"]);
    assert_eq!(ran.shows(0, &[]).stdout, "a\n42\n");
}

#[test]
fn an_error_names_the_file_and_line_of_the_call_that_failed() {
    let folder = Folder::new()
        .with("lib.fe", "; helpers\n(= first (fn (x)\n  (car x)))\n")
        .with("main.fe", "(print 1)\n(first 5)\n(print 2)\n")
        .with("open.fe", "1\n\n(print\n  (list 1)\n");
    let ran = folder.run(&["run", "lib.fe", "main.fe"]);
    assert_eq!(ran.shows(1, &[]).stderr, "error: expected pair, got number\n  --> lib.fe:3\n");
    assert_eq!(ran.stdout, "1\n");
    folder.run(&["run", "lib.fe", "open.fe"]).shows(1, &["unclosed list", "open.fe:3"]);
    folder.run(&["run", "missing.fe"]).shows(2, &["missing.fe: cannot read"]);
}

#[test]
fn a_piped_repl_prompts_before_each_read_and_carries_on() {
    let input = "1 (car 1) ; remark\n\n(+ 1\n2)\n(open";
    let ran = Ran::of(&mut Folder::new().command(&["repl"]), input);
    assert_eq!(ran.shows(0, &[]).stdout, "> 1\n> > 3\n> > ");
    assert_eq!(ran.stderr, "error: expected pair, got number\nerror: unclosed list\n");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for arguments in [&["run", "-e", "(while t (print 1))"][..], &["extract"]] {
        let mut child = Folder::new().command(arguments).current_dir(".").spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}
