//! For each fault of the second fe interpreter: whether the specification catches it, how many
//! programs the fuzzer needs on one core, and how small it makes the counterexample.
//!
//! `cargo bench --bench detection -- [SEED] [outside]`. With `outside`, the faultless interpreter is
//! the reference.

use std::num::NonZero;
use std::time::Duration;

use lispec_conformance::{Check, SetupError, Suite};
use lispec_fuzz::generator::FE;
use lispec_fuzz::{Fault, Fuzzer, StackFe};

fn main() -> Result<(), SetupError> {
    let spec = Suite::spec(FE.dialect());
    let mut fuzzer = Fuzzer::new(&FE);
    fuzzer.seed = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(1);
    (fuzzer.cases, fuzzer.time) = (u64::MAX, Duration::from_secs(10));
    (fuzzer.max_findings, fuzzer.jobs) = (1, NonZero::new(1));

    if std::env::args().any(|argument| argument == "outside") {
        fuzzer.comparison.add_reference(StackFe::default());
    }

    let (mut by_spec, mut sizes, mut programs, mut slowest) =
        (0, Vec::new(), Vec::new(), Duration::ZERO);
    println!(
        "{:34} {:>8} {:>9} {:>8} {:>5}  counterexample",
        "fault", "examples", "programs", "seconds", "size"
    );
    for &fault in Fault::ALL {
        let faulty = StackFe::with_fault(fault);
        let failed = Check::default().run(&spec, &faulty)?.examples().failed;
        by_spec += usize::from(failed > 0);
        let summary = fuzzer.run(&faulty)?;
        let seconds = summary.elapsed.as_secs_f64();
        print!("{:34} {failed:8} {:9} {seconds:8.2}", format!("{fault:?}"), summary.programs);
        let Some(finding) = summary.findings.first() else {
            println!("     -  not found");
            continue;
        };
        let program = &finding.difference.program;
        println!(
            " {:5}  {:.70}",
            program.size(),
            program.inputs().join(" ").escape_debug().to_string()
        );
        sizes.push(program.size());
        programs.push(summary.programs);
        slowest = slowest.max(summary.elapsed);
    }

    sizes.sort_unstable();
    programs.sort_unstable();
    println!("\nfaults: {}", Fault::ALL.len());
    println!("caught by the specification: {by_spec}");
    println!(
        "caught by the fuzzer: {}, the slowest in {:.2} s",
        sizes.len(),
        slowest.as_secs_f64()
    );
    if let (Some(size), Some(count)) =
        (sizes.get(sizes.len() / 2), programs.get(programs.len() / 2))
    {
        println!("median programs until caught: {count}\nmedian counterexample: {size} characters");
    }
    Ok(())
}
