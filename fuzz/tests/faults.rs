//! Measures the fe specification with the stack machine: its examples must accept a sound
//! interpreter that is not the reference, and reject each mistake that a port might make.

use lispec_conformance::{Check, Document, Errors, Suite, dialect::FE};
use lispec_fuzz::{Fault, StackFe};

/// These make garbage, or print until the machine's limit.
const SLOW_RULES: [&str; 2] = ["fe/memory/", "fe/print/cycle"];

#[test]
fn the_sound_machine_passes_every_example() {
    let spec = Suite::spec(&FE);
    let mut check = Check::default();
    check.errors = Errors::Exact;
    let report = check.run(&spec, &StackFe::default()).unwrap();

    let failures = report.results().iter().filter(|result| result.verdict.is_failure());
    let failed: Vec<&str> = failures.map(|result| result.example.name.as_str()).collect();
    assert_eq!(failed, [""; 0]);
    assert_eq!(report.examples().passed, spec.examples().count());
}

/// The wording of errors is not compared, so a plain `lispec check` catches each fault too.
#[test]
fn every_fault_fails_an_example() {
    let parts = parts_quickest_first();
    let is_caught = |fault: Fault| {
        let machine = StackFe::with_fault(fault);
        parts.iter().any(|part| !Check::default().run(part, &machine).unwrap().conforms())
    };
    let missed = Fault::ALL.iter().filter(|&&fault| !is_caught(fault));
    let missed: Vec<&Fault> = missed.collect();
    assert!(missed.is_empty(), "the specification has no example for {missed:?}");
}

/// The specification in parts: the quick examples chapter by chapter, then each slow one alone. Few
/// faults get as far as those, and none needs to run them all.
fn parts_quickest_first() -> Vec<Suite> {
    let mut empty = Suite::spec(&FE);
    let chapters = std::mem::take(&mut empty.documents);
    let part = |chapter: &Document, examples| {
        let (mut part, mut chapter) = (empty.clone(), chapter.clone());
        chapter.examples = examples;
        part.documents.push(chapter);
        part
    };
    let (mut parts, mut slow_parts) = (Vec::new(), Vec::new());
    for chapter in &chapters {
        let (slow, quick): (Vec<_>, _) =
            chapter.examples.iter().cloned().partition(|example| {
                SLOW_RULES.iter().any(|prefix| example.name.starts_with(prefix))
            });
        parts.push(part(chapter, quick));
        slow_parts.extend(slow.into_iter().map(|example| part(chapter, vec![example])));
    }
    // The slowest of all come first in the specification, and catch the least.
    parts.extend(slow_parts.into_iter().rev());
    parts
}
