//! No program panics a reference, and collecting garbage at every step changes nothing. The first
//! byte picks the dialect, and whether the rest is source text or the choices of its generator.
#![no_main]

use lispec_conformance::{Ending, Implementation};
use lispec_fuzz::{Comparison, Program, generator};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&pick, rest)) = bytes.split_first() else { return };
    let generator = generator::ALL[usize::from(pick / 2) % generator::ALL.len()];
    let program = match pick % 2 {
        0 => Program::parse(&String::from_utf8_lossy(rest), generator.dialect()),
        _ => generator.program_from_bytes(rest),
    };
    let mut reference = Comparison::new(generator).reference;
    reference.limits.steps = 3_000;
    reference.timeout = std::time::Duration::from_secs(3600);
    let usual = reference.trace(&program.inputs(), 0).expect("no interrupt");
    reference.limits.always_collect = true;
    let collecting = reference.run(&program.inputs()).expect("no interrupt");

    for (usual, collecting) in usual.iter().zip(&collecting) {
        let is_exhausted = |ending: &Ending| matches!(ending, Ending::Exhausted(_));
        if !usual.unspecified.is_empty()
            || is_exhausted(&usual.outcome.ending)
            || is_exhausted(&collecting.ending)
        {
            break;
        }
        assert_eq!(&usual.outcome, collecting, "{program}");
    }
});
