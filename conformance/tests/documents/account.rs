//! Whatever looks like an example is run or counted, and reading more fails no run that passed.

use std::fs;

use lispec_conformance::dialect::FE;
use lispec_conformance::{Check, Reading, Report, Suite};
use tempfile::TempDir;

use crate::{parse, suite, verdicts};

const BASIC: &str = "```\n> 1\n1\n```\n\n";

/// Examples that are wrong, each in a file whose name comes first.
const FURTHER: [(&str, &str); 9] = [
    ("arrow.md", "```lisp\n(+ 1 2) ; => 4\n```"),
    ("block.md", "```lisp\n(+ 1 2)\n```\n```output\n4\n```"),
    ("pre.md", "<pre>\n&gt; 1\n2\n</pre>"),
    ("shell.md", "```bash\n$ fe\n> (+ 1 2)\n4\n```"),
    ("a.org", "#+begin_src lisp\n> 1\n2\n#+end_src"),
    ("a.adoc", "----\n> 1\n2\n----"),
    ("a.texi", "@example\n> 1\n2\n@end example"),
    ("a.mal", "1\n;=>2"),
    ("README", "> 1\n2"),
];

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn check(folder: &TempDir, change: fn(&mut Reading)) -> Report {
    let mut reading = Reading::new(&FE);
    change(&mut reading);
    Check::default().run(&Suite::load(&[folder], &reading), &FE.reference().unwrap()).unwrap()
}

#[test]
fn further_examples_run_alone_or_on_request() {
    for file in FURTHER {
        assert_eq!(check(&folder(&[file]), |_| {}).examples().failed, 1, "{file:?}");
        let both = folder(&[file, ("basic.md", BASIC)]);
        let report = check(&both, |_| {});
        assert!(report.conforms() && report.to_string().contains("--all-notations"), "{report}");
        assert_eq!(report.examples().skipped, 1, "{file:?}");
        assert_eq!(check(&both, |it| it.all_notations = true).examples().failed, 1, "{file:?}");
        assert_eq!(check(&both, |it| it.run_unprompted = true).examples().failed, 1, "{file:?}");
    }
}

#[test]
fn documents_that_were_parsed_apart_are_one_run() {
    let documents = vec![parse("a.md", BASIC), parse("b.md", FURTHER[0].1)];
    let report = Check::default().run(&suite(documents), &FE.reference().unwrap()).unwrap();
    assert!(report.conforms() && report.examples().skipped == 1, "{report}");
}

#[test]
fn what_is_held_back_changes_no_state_and_brings_no_fault() {
    let text = "```\n> (= x 1)\nnil\n```\n```lisp\n(= x 2) ; => nil\n```\n```lisp\n1 ; => 1\n(open\n```\n```\n> x\n1\n```";
    assert_eq!(verdicts("a.md", text), ["passed", "skipped", "skipped", "passed"]);
    let folder = folder(&[
        ("a.md", BASIC),
        ("b.org", "#+begin_src lisp"),
        ("README", "a\0\0\0bcdefghijklmnop"),
    ]);
    let report = check(&folder, |_| {});
    assert!(report.conforms() && report.examples().skipped == 2, "{report}");
}

#[test]
fn an_example_that_cannot_run_is_counted_wherever_it_stands() {
    for text in [
        "```lisp\nCL-USER> (+ 1 2)\n4\n```",
        "```console\n$ other\nother> 1\n2\n```",
        "```sh\n$ cat <<END\n> (+ 1 2)\n```",
        "```python\n(+ 1 2) ; => 4\n```",
        "| a |\n|---|\n| user=> (+ 1 2) |",
        "So `(+ 1 2)` => 4.",
    ] {
        assert_eq!(verdicts("a.md", &format!("{BASIC}{text}")), ["passed", "skipped"], "{text}");
    }
}

#[test]
#[cfg(unix)]
fn a_folder_is_searched_through_links_and_other_files_are_named() {
    let inner = folder(&[("linked.md", "```\n> 1\n2\n```")]);
    let outer =
        folder(&[("a.md", BASIC), ("page.html", "<pre>\n&gt; (+ 1 2)\n4"), ("main.c", "int x;")]);
    std::os::unix::fs::symlink(&inner, outer.path().join("more")).unwrap();
    std::os::unix::fs::symlink(&outer, outer.path().join("loop")).unwrap();
    let report = check(&outer, |it| it.all_notations = true);
    let examples = report.examples();
    assert_eq!((examples.passed, examples.failed, examples.skipped), (1, 1, 1), "{report}");
    assert!(report.to_string().contains("page.html seems to hold examples"), "{report}");
    assert!(check(&outer, |_| {}).conforms());
}
