//! Dialect folders.

use lispec_conformance::{Dialect, Suite, dialect};

use crate::{Folder, LISPEC, ROOT};

const FORK: &str = "name = 'fork'\nextends = 'fe'\n";

fn fork(keys: &str) -> Folder {
    Folder::new().with("fork/dialect.toml", format!("{FORK}{keys}"))
}

#[test]
fn a_rename_is_of_a_symbol_and_never_of_a_string() {
    let folder = fork("[renames]\nis = '=='\ncar = 'cdr'\ncdr = 'car'");
    let run = |code| folder.run(&["run", "--dialect", "./fork", "-e", code]).stdout;
    assert_eq!(run("(list (== 1 1) is '== \"is\")"), "(t nil == \"is\")\n");
    assert_eq!(run("(car '(1 2))"), "(2)\n");
    let examples = folder.line("extract --dialect ./fork").stdout;
    assert!(examples.contains("(== 1 1)") && !examples.contains("\"(is 1 1)"));
    assert!(examples.contains("\"fork/if/chain\"") && !examples.contains("\"fe/"));
}

#[test]
fn a_fork_passes_as_itself_and_fails_as_its_parent() {
    let folder = fork("[renames]\nis = '=='\n'=' = 'set'\nnot = '!'\n[repl]\nsilent = ['nil']");
    let (fork, parent) = ("lispec repl --dialect ./fork", "lispec repl");
    folder
        .line(&format!("check --dialect ./fork -- {fork}"))
        .shows(0, &[" passed, 0 failed\nsteps"]);
    folder.line(&format!("fuzz --dialect ./fork --seed 1 --cases 300 -- {fork}")).shows(0, &[]);
    folder.line(&format!("check --dialect ./fork --filter /is/ -- {parent}")).shows(1, &["(=="]);
    folder.line(&format!("check --filter /is/ -- {fork}")).shows(1, &["(is"]);
}

#[test]
fn a_renamed_primitive_is_still_tested() {
    let broken = "name = 'broken'\nextends = '../fork'\nprelude = 'p.fe'";
    let folder = fork("[renames]\nis = '=='")
        .with("broken/dialect.toml", broken)
        .with("broken/p.fe", "(= == (do (let same ==) (fn (a b) (if (same a 2) nil (same a b)))))");
    let command = "--dialect ./fork -- lispec repl --dialect ./broken";
    folder.line(&format!("check --filter /is/ {command}")).shows(1, &["(=="]);
    folder.line(&format!("fuzz --seed 1 --max-findings 1 {command}")).shows(1, &["=="]);
}

/// The renamed examples and the renamed reference are made by different code.
#[test]
fn each_specification_holds_with_every_primitive_renamed() {
    for parent in [&dialect::FE, &dialect::KEITHLISP, &dialect::AMALGAM, &dialect::FE_NC] {
        let names = parent.reference().unwrap().names();
        let renames: String =
            (0..).zip(names).map(|(at, name)| format!("{name:?} = 'new{at}x'\n")).collect();
        let manifest =
            format!("name = 'fork'\nextends = '{}'\n[renames]\n{renames}", parent.name());
        let folder = Folder::new().with("fork/dialect.toml", manifest);
        let count = Suite::spec(parent).examples().count();
        folder
            .line("check --dialect ./fork")
            .shows(0, &[&format!("examples: {count} passed, 0 failed")]);
    }
}

#[test]
fn a_dropped_rule_is_neither_checked_nor_fuzzed() {
    // Its `+` is a macro, and `(+)` is 0.
    let other = "(= + (do (let add +) (mac all (if all (cons add all) 0))))";
    let folder = Folder::new()
        .with("other/dialect.toml", "name = 'other'\nextends = 'fe'\nprelude = 'p.fe'")
        .with("other/p.fe", other)
        .with("fork/grammar.txt", "program!:\n  1 (+)\n  4 (+ {int} {int})\n");
    let folder = folder.with("fork/dialect.toml", FORK);
    let command = "--dialect ./fork -- lispec repl --dialect ./other";
    let fuzz = format!("fuzz --seed 1 --cases 50 {command}");
    folder.line(&fuzz).shows(1, &["> (+)\n"]);

    let report = folder.line(&format!("check --format json {command}")).json();
    let failed =
        report["results"].as_array().unwrap().iter().filter(|it| it["verdict"] == "failed");
    let ids: Vec<String> =
        failed.map(|it| it["rule"].as_str().unwrap().replace("fork/", "fe/")).collect();
    let folder = folder.with("fork/dialect.toml", format!("{FORK}drops = {ids:?}"));
    folder.line(&fuzz).shows(0, &["0 findings", "reach a known failure"]);
    folder.line(&format!("check {command}")).shows(0, &[" 0 failed"]);
}

#[test]
fn a_rule_with_an_inherited_id_replaces_it() {
    let rule = "## If\n\nRule `fe/if/chain`, level `manual`.\n\n```\n> (if 1 2)\n77\n```\n";
    let folder = fork("").with("fork/spec/if.md", rule);
    folder
        .line("check --dialect ./fork --filter /if/chain")
        .shows(1, &["- 77", "0 passed, 1 failed"]);
}

#[test]
fn the_example_folder_conforms_to_itself() {
    let example = format!("{ROOT}/examples/my-lisp");
    Folder::new().run(&["check", "--dialect", &example]).shows(0, &["greater", " 0 failed"]);
    assert_eq!(Dialect::load(example).unwrap().name(), "my-lisp");
}

#[test]
fn a_folder_with_no_parent_may_name_a_reference() {
    let manifest = format!("name = 'own'\nreference = ['{LISPEC}', 'repl']");
    let folder = Folder::new()
        .with("own/dialect.toml", manifest)
        .with("own/spec/a.md", "```\n> (/ 1 3)\n0.3333333\n```");
    folder.line("check --dialect ./own").shows(0, &["1 passed"]);
    let fuzz = "fuzz --dialect ./own --seed 1 --max-findings 1 -- lispec repl --dialect fe-nc";
    folder.line(fuzz).shows(1, &["seeds: 1 step", "finding 1"]);
}

#[test]
fn what_a_built_in_dialect_drops_is_a_rule_of_its_parent() {
    let manifest =
        std::fs::read_to_string(format!("{ROOT}/conformance/dialects/fe-nc/dialect.toml"));
    let manifest = manifest.unwrap();
    let drops = manifest.lines().find(|line| line.starts_with("drops")).unwrap();
    fork(drops).line("run --dialect ./fork -e 1").shows(0, &[]);
}

#[test]
fn a_mistake_in_a_manifest_has_its_file_line_and_cause() {
    for (keys, line, cause) in [
        ("drop = []", 3, "drop"),
        ("drops = 3", 3, "drops"),
        ("drops = [\n'fe/if/chian']", 4, "fe/if/chain"),
        ("prelude = 'none.fe'", 3, "none.fe"),
        ("driver = 'script'", 3, "`reference`"),
        ("[renames]\niz = '=='", 4, "no name of the parent's"),
        ("[renames]\nis = 'car'", 4, "collides"),
        ("[renames]\nis = 'x'\nnot = 'x'", 5, "collides"),
        ("[renames]\nis = 'a b'", 4, "not a symbol"),
        ("[syntax]\nbrackets = '(['", 4, "pairs"),
        ("[syntax]\nblock-comments = ['/*', '*/']", 4, "`prefixes`"),
        ("[names]\nprinter = []", 4, "printers"),
        ("[documents.several-values]\nf = 'two'", 4, "a number"),
        ("[syntax]\ntags = '('", 4, "not usable"),
        ("[repl]\nerror-pattern = '('", 4, "not usable"),
        ("[[rows]]\nname = 'x'\nsign = '('", 3, "the row `x`"),
        ("= 1", 3, ""),
    ] {
        let place = format!("fork/dialect.toml:{line}: ");
        fork(keys).line("check --dialect ./fork").shows(2, &[&place, cause]);
    }
    let folder = Folder::new()
        .with("a/dialect.toml", "name = 'a'\nextends = '../b'")
        .with("b/dialect.toml", "name = 'b'\nextends = '../a'");
    folder.line("check --dialect ./a").shows(2, &["dialect.toml:2: ", "a extends b extends a"]);
    folder.line("check --dialect a").shows(2, &["`./a`"]);
    let folder = fork("prelude = 'p.fe'").with("fork/p.fe", "(= a 1)\n(car 1)\n");
    folder.line("check --dialect ./fork").shows(2, &["p.fe:2: ", "expected pair"]);
}

#[test]
fn a_mistake_in_a_grammar_has_its_file_line_and_cause() {
    for (grammar, line, cause) in [
        ("  1 (a)", 1, "no kind"),
        ("top:\n  (a)", 2, "weight"),
        ("top:\n  1 (a {nmu})", 2, "`nmu` has no production"),
        ("top:\n  1 (a {num)", 2, "{"),
        ("top:\n  1 {abyss}\nabyss:\n  1 ({abyss})", 4, "ever ends"),
        ("top", 1, "colon"),
    ] {
        let place = format!("fork/grammar.txt:{line}: ");
        let folder = fork("").with("fork/grammar.txt", grammar);
        folder.line("fuzz --dialect ./fork --cases 1").shows(2, &[&place, cause]);
    }
}
