//! Blessing any text changes no input, and leaves no failure that it has not named. The first byte
//! picks the format.
#![no_main]

use lispec_conformance::dialect::FE;
use lispec_conformance::{Check, Reading, Suite};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&pick, text)) = bytes.split_first() else { return };
    let names = ["a.md", "a.rst", "a.txt", "a.org", "a.adoc", "a.texi", "a.mal", "a.fe"];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(names[usize::from(pick) % names.len()]);
    std::fs::write(&path, text).unwrap();

    let (mut reading, reference) = (Reading::new(&FE), FE.reference().unwrap());
    reading.all_notations = pick & 8 != 0;
    let suite = || Suite::load(&[&path], &reading);
    let inputs =
        || Vec::from_iter(suite().examples().flat_map(|it| it.inputs()).map(str::to_owned));
    let bless = || Check::default().bless(&[&path], &reading, &reference).unwrap().remove(0);
    let (before, Ok(blessing)) = (inputs(), bless()) else { return };
    blessing.write().unwrap();

    assert_eq!(inputs(), before);
    let report = Check::default().run(&suite(), &reference).unwrap();
    assert!(report.steps().failed <= blessing.unrecorded.len());
    assert_eq!(bless().unwrap().changed, 0);
});
