//! The fe reference and the second implementation agree on the program that the bytes choose.
#![no_main]

use lispec_conformance::Errors;
use lispec_fuzz::generator::FE;
use lispec_fuzz::{Compared, Comparison, StackFe};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut comparison = Comparison::new(&FE);
    comparison.errors = Errors::Exact;
    let compared = comparison.compare(&FE.program_from_bytes(bytes), &StackFe::default());
    if let Compared::Differs(difference) = compared.expect("no interrupt") {
        panic!("{difference}");
    }
});
