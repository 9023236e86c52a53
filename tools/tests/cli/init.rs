//! `lispec init`.

use crate::known::forks;
use crate::{Folder, LISPEC};

#[test]
fn a_fork_is_green_after_init_and_red_when_it_gets_worse() {
    let fork = "(do (= == is) (= is nil) (= atom nil))";
    let folder =
        forks(&[("fork", fork)]).with("known-failures.toml", "mine").with("dialect", "mine");
    folder.line("init -- ./fork").shows(
        0,
        &["driver: repl", "nearest dialect: fe;", "here it is called `==`", "`atom` is unbound"],
    );
    assert!(folder.read("dialect-2/dialect.toml").contains("is = \"==\""));
    assert!(folder.read("known-failures-2.toml").contains("my-fe/atom/"));
    assert_eq!([folder.read("known-failures.toml"), folder.read("dialect")], ["mine", "mine"]);

    let config = folder.read("lispec.toml");
    folder.line("init -- ./fork").shows(2, &["lispec.toml: is there already"]);
    assert_eq!(folder.read("lispec.toml"), config);

    let check = "check --filter /atom/ --filter /is/ --filter /not/";
    folder.line(check).shows(0, &["known: my-fe/atom/"]);
    let worse = folder.with("fork.d/p.fe", format!("{fork} (= not ==)"));
    worse.line(check).shows(1, &["my-fe/not/"]);
    worse.line(&format!("{check} --")).shows(2, &["the command is missing"]);
}

#[test]
fn the_driver_and_the_dialect_are_found() {
    let folder = Folder::new()
        .with_script("keith", &format!("exec '{LISPEC}' run --dialect keithlisp \"$1\""));
    folder.line("init -- ./keith").shows(0, &["driver: script", "nearest dialect: keithlisp"]);
    assert!(folder.read("lispec.toml").contains("driver = \"script\""));
}

#[test]
fn nothing_is_written_for_a_command_that_is_no_interpreter() {
    let folder = Folder::new();
    folder.line("init -- true").shows(2, &["did not answer a number"]);
    folder.line("init -- ./missing").shows(2, &["cannot start"]);
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_language_of_its_own_is_not_taken_for_a_built_in_one() {
    let numbers = "while read -r line; do case $line in ''|*[!0-9]*) echo 'error: no';; *) echo \"$line\";; esac; done";
    let folder = Folder::new().with_script("own", numbers);
    folder.line("init -- ./own").shows(2, &["resembles no built-in dialect"]);
    folder.line("init --dialect none -- ./own").shows(0, &["wrote lispec.toml"]);
}
