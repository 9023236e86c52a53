//! Fuzzing from the examples of documents.

use lispec_conformance::{Dialect, Reading, Suite};
use lispec_fuzz::Generator;

use crate::{Folder, LISPEC};

const PAGE: &str = "```
> (= twice (fn (n) (+ n n)))
nil
> (twice 4)
8
> (do (print 1) (/ 6 2))
1
3
> (delete-file \"notes\")
t
> (launch 1)
t
```";

#[test]
fn a_mutant_shows_a_difference_that_no_example_does() {
    let folder = Folder::new().with("page.md", PAGE);
    let fuzz = "fuzz page.md --dialect none --seed 1 --max-findings 1 --reference 'lispec repl'";
    folder.line(&format!("{fuzz} --cases 30 -- lispec repl")).shows(0, &["0 findings"]);
    folder.line(&format!("{fuzz} -- lispec repl --dialect fe-nc")).shows(1, &["finding 1"]);
}

#[test]
fn mutants_hold_no_name_to_avoid_and_run_in_an_empty_folder() {
    let folder = Folder::new()
        .with("page.md", PAGE)
        .with("fork/dialect.toml", "name = 'fork'\nextends = 'fe'\n[fuzz]\navoid = ['laun*']");
    let log = folder.0.path().join("log");
    let log = log.display();
    let spy = format!("ls -A >> '{log}'; tee -a '{log}' | '{LISPEC}' repl");
    let folder = folder.with_script("spy", &spy);
    let ran = folder.line("fuzz page.md --dialect ./fork --seed 1 --cases 60 -- ./spy");
    ran.shows(0, &["seeds: 3 steps; 2 left out"]);
    let log = folder.read("log");
    assert!(log.contains("(twice "), "no mutant ran");
    assert!(log.contains("(mac ") || log.contains("(while "), "the grammar was not used");
    for absent in ["delete-file", "launch", "page.md"] {
        assert!(!log.contains(absent), "{absent}");
    }
}

#[test]
fn without_a_grammar_or_a_seed_there_is_nothing_to_do() {
    let folder = Folder::new().with("page.md", "```\n> (load \"a\")\nt\n```");
    let rest = "--dialect scheme --reference 'lispec repl' -- lispec repl";
    folder.line(&format!("fuzz {rest}")).shows(2, &["has no grammar"]);
    folder.line(&format!("fuzz page.md {rest}")).shows(2, &["no example can be a seed"]);
}

#[test]
fn a_folder_says_which_forms_print_and_make_a_sequence() {
    let mutants = |keys: &str| {
        let folder = Folder::new()
            .with("page.md", "```\n> (seq (say 1) (+ 1 2))\n3\n```")
            .with("own/dialect.toml", format!("name = 'own'\n[fuzz]\n{keys}"));
        let dialect = Dialect::load(folder.0.path().join("own")).unwrap();
        let seeds = Suite::load(&[folder.0.path().join("page.md")], &Reading::new(dialect));
        let generator = Generator::load(dialect, Some(&seeds)).unwrap();
        String::from_iter((0..200).map(|index| generator.program(1, index).to_string()))
    };
    // Forms are made to print ever new numbers, so that the order of evaluation shows.
    let shows_order = |text: &str| text.contains("(seq (say 3) ");
    assert!(shows_order(&mutants("printers = ['say']\nsequences = ['seq']")));
    assert!(!shows_order(&mutants("")));
}
