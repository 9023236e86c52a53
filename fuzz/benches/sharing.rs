//! Whether a fault can hide in a shared process.
//!
//! `cargo bench --bench sharing` checks the second fe interpreter with each of its faults, as if it were
//! a REPL, and compares the verdicts with those from fresh states.

use std::error::Error;

use lispec_conformance::internal::ReplInfo;
use lispec_conformance::{Check, Implementation, Outcome, SetupError, Suite, dialect::FE};
use lispec_fuzz::{Fault, Fuzzer, StackFe, generator};

struct Shared(StackFe);

impl Implementation for Shared {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        self.0.run(inputs)
    }

    fn repl_info(&self) -> ReplInfo {
        let mut repl = ReplInfo::default();
        repl.can_be_shared = true;
        repl
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let (spec, check, mut fuzzer) =
        (Suite::spec(&FE), Check::default(), Fuzzer::new(&generator::FE));
    (fuzzer.seed, fuzzer.cases, fuzzer.max_findings) = (1, 200_000, 1);
    let (mut checked, mut fuzzed, mut failures, mut hidden) = (0, 0, 0, 0);
    for &fault in Fault::ALL {
        let as_repl = Shared(StackFe::with_fault(fault));
        let [shared, fresh] = [check.run(&spec, &as_repl)?, check.run(&spec, &as_repl.0)?]
            .map(|it| it.examples().failed);
        let is_found = !fuzzer.run(&as_repl)?.findings.is_empty();
        if shared < fresh || !is_found {
            println!("{fault:?}: {shared} of {fresh} failures; found by fuzzing: {is_found}");
        }
        (checked, fuzzed) = (checked + usize::from(shared > 0), fuzzed + usize::from(is_found));
        (failures, hidden) = (failures + fresh, hidden + fresh.saturating_sub(shared));
    }
    println!("of {} faults, check catches {checked} and fuzz {fuzzed}", Fault::ALL.len());
    println!("of {failures} failures of examples, {hidden} do not show in a shared process");
    Ok(())
}
