//! `lispec.toml`.

use crate::{Folder, LISPEC};

const DOCUMENT: &str =
    "Rule `my/big/sum`, level `manual`.\n\n```\n> (+ 16777216 1)\n16777217\n```\n";

#[test]
fn an_implementation_brings_its_options_and_the_command_line_wins() {
    let config = format!(
        "version = 1\ntimeout = 60\nformat = 'tap'\n\n\
         [implementations.double]\ncommand = ['{LISPEC}', 'repl', '--dialect', 'fe-nc']\n\n\
         [implementations.single]\ncommand = \"./my\\\\ fe run\"\ndriver = 'script'\nknown-failures = 'known.toml'\n"
    );
    let folder = Folder::new()
        .with("a.md", DOCUMENT)
        .with("sub dir/lispec.toml", config)
        .with("sub dir/known.toml", "[rules]\n'my/big/sum' = 'floats'");
    std::os::unix::fs::symlink(LISPEC, folder.0.path().join("sub dir/my fe")).unwrap();
    let check = |more: &[&str]| {
        folder.run(&[&["check", "a.md", "--config", "sub dir/lispec.toml"], more].concat())
    };
    check(&["-i", "double"]).shows(0, &["\nok 1 - my/big/sum"]);
    check(&["-i", "single"]).shows(0, &["not ok 1 - my/big/sum\\#1 # TODO floats"]);
    check(&["-i", "double", "--format", "pretty", "--", LISPEC, "repl"])
        .shows(1, &["+ 1.677722e+07"]);
    check(&["-i", "duoble"]).shows(2, &["Did you mean `double`?"]);
}

#[test]
fn a_mistake_names_its_line_and_the_remedy() {
    for (text, message) in [
        (
            "[implementations.a]\n\ncomand = 'x'",
            "lispec.toml:3: `comand` is not a known key. Did you mean `command`?",
        ),
        ("known_failures = 'x'", "Did you mean `known-failures`?"),
        (
            "\ndriver = 'pipe'",
            "lispec.toml:2: `driver` cannot be `pipe`; the choices are repl, script, protocol",
        ),
        ("timeout = -1", "must be a positive number"),
        ("error-pattern = '('", "`error-pattern` is not usable"),
        ("version = 2", "needs a newer lispec"),
        ("\n[oops", "lispec.toml:2: not TOML"),
    ] {
        Folder::new().with("lispec.toml", text).run(&["check"]).shows(2, &[message]);
    }
}

#[test]
fn a_selection_in_the_file_does_not_apply_to_named_documents() {
    let folder = Folder::new().with("lispec.toml", "level = 'manual'\nfilter = '/if/'");
    folder.with("a.md", "```\n> 1\n1\n```").run(&["check", "a.md"]).shows(0, &["1 passed"]);
}

#[test]
fn columns_need_different_names() {
    let ran = Folder::new().run(&["matrix", "--with", "a=true", "--with", "a=false"]);
    ran.shows(2, &["two columns are called `a`"]);
}
