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
    folder
        .line(&format!("{check} -- ./fork"))
        .shows(1, &["known failures of `default` do not apply"]);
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
    folder.line("init -- ./own").shows(0, &["No built-in language is near", "lispec fuzz"]);
    assert!(folder.read("lispec.toml").contains("dialect = \"none\""));
    assert!(!folder.0.path().join("known-failures.toml").exists());
    folder.line("check").shows(0, &["examples: 1 passed"]);
    let folder = folder.with("examples.md", "```\n> 7\n8\n```");
    folder.line("bless examples.md").shows(0, &["rewrote 1 result"]);
    folder.line("init --dialect mal --config mal.toml -- ./own").shows(0, &["examples-2.md"]);
    folder.line("check --config mal.toml").shows(0, &["examples: 1 passed"]);
}

#[test]
fn a_fork_gets_the_parent_whose_names_it_has() {
    let folder = forks(&[("fork", "(do (= macro mac) (= mac nil))")]);
    folder.line("init -- ./fork").shows(0, &["nearest dialect: fe;"]);
    assert!(folder.read("dialect/dialect.toml").ends_with("[renames]\nmac = \"macro\"\n"));
}
