//! Any text can be read in any format, checked and blessed.

use lispec_conformance::dialect::{FE, NONE};
use lispec_conformance::{Check, Document, Reading};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// What the formats and the notations give a meaning to.
const PIECES: &str = "\n¦\n¦\n¦\n\n¦ ¦  ¦    ¦\t¦\u{a0}¦\r¦é¦⇒¦⊣¦error→ ¦> ¦> ¦>¦(¦)¦(list 1)¦(print 2)¦(car 1)¦(= x 1)¦x¦3¦\"¦'¦\\¦;¦;;¦\
    ; => ¦;; =>¦;=>¦;/¦=> ¦ -> ¦...¦[..]¦error: ¦exactly: \"a\"¦$ ¦a> ¦#¦#|¦|¦```¦```lisp\n¦\n```\n¦```{note}¦Output:¦- ¦\
    !!! a¦<A>¦<pre>¦</pre>¦&gt;¦&#10;¦.. ¦.. code::\n\n  ¦.. parsed-literal::\n\n  ¦::¦**¦#+begin_src lisp\n¦\n#+end_src\n¦\
    #+RESULTS:\n¦: ¦----\n¦[source]\n¦ <1>¦@lisp\n¦\n@end lisp\n¦@result{}¦@group\n¦@¦{¦}";

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(2000) })]

    #[test]
    fn nothing_panics_and_blessing_changes_no_input(
        pieces in prop::collection::vec(prop::sample::select(PIECES.split('¦').collect::<Vec<_>>()), 0..16),
        (name, opening, closing) in prop::sample::select(vec![
            ("a.md", "", ""),
            ("a.md", "```lisp\n", "\n```"),
            ("a.md", "```lisp\n> ", "\n```"),
            ("a.md", "<pre>(list 1) ", "</pre>"),
            ("a.rst", "::\n\n  ", ""),
            ("a.org", "#+begin_src lisp\n", "\n#+end_src\n#+RESULTS:\n: 1"),
            ("a.adoc", "----\n", "\n----"),
            ("a.texi", "@lisp\n1 ", "\n@end lisp"),
            ("a.mal", "1\n", ""),
            ("a.txt", "", ""),
        ]),
        bare_results: bool,
    ) {
        let text = format!("{opening}{}{closing}", pieces.concat());
        Document::parse(name, &text, &Reading::new(&NONE));
        let mut reading = Reading::new(&FE);
        (reading.all_notations, reading.bare_results) = (true, bare_results);
        let inputs = |text: &str| {
            let examples = Document::parse(name, text, &reading).examples;
            examples.iter().flat_map(|example| example.inputs()).map(str::to_owned).collect::<Vec<_>>()
        };
        let folder = tempfile::TempDir::new().unwrap();
        let path = folder.path().join(name);
        std::fs::write(&path, &text).unwrap();
        let mut check = Check::default();
        check.jobs = 1.try_into().ok();
        if let [Ok(blessing)] = &check.bless(&[&path], &reading, &FE.reference().unwrap()).unwrap()[..] {
            blessing.write().unwrap();
            prop_assert_eq!(inputs(&std::fs::read_to_string(&path).unwrap()), inputs(&text));
        }
    }
}
