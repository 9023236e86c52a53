//! Whether `check` finds as many causes as there are faults.
//!
//! `cargo bench --bench causes -- [SEED]` tries each fault of the second fe interpreter alone, and then
//! three at random.

use std::error::Error;
use std::time::{Duration, Instant};

use lispec_conformance::{Check, Report, Suite, dialect::FE};
use lispec_fuzz::{Fault, StackFe, find_causes};

const TRIPLES: usize = 100;

fn main() -> Result<(), Box<dyn Error>> {
    let seed = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(1);
    let (spec, check, mut random) =
        (Suite::spec(&FE), Check::default(), fastrand::Rng::with_seed(seed));
    let (mut checking, mut finding) = (Duration::ZERO, Duration::ZERO);
    let mut run = |faults: &[Fault], wanted: std::ops::RangeInclusive<usize>| {
        let (faulty, started) = (StackFe::with_faults(faults.iter().copied()), Instant::now());
        let mut report: Report = check.run(&spec, &faulty)?;
        let checked = Instant::now();
        find_causes(&mut report, &check, &faulty)?;
        (checking, finding) = (checking + (checked - started), finding + checked.elapsed());
        let is_right = wanted.contains(&report.causes().len());
        if !is_right {
            println!("{faults:?}: {} causes", report.causes().len());
            for cause in report.causes() {
                println!("  {:4} {}", cause.examples.len(), cause.title);
            }
        }
        Ok::<_, Box<dyn Error>>(usize::from(is_right))
    };
    let alone: usize =
        Fault::ALL.iter().map(|&fault| run(&[fault], 1..=1)).sum::<Result<_, _>>()?;
    let mut triple = |_| run(&random.choose_multiple(Fault::ALL.iter().copied(), 3), 3..=5);
    let together: usize = (0..TRIPLES).map(&mut triple).sum::<Result<_, _>>()?;
    println!("\none fault gives one cause: {alone} of {}", Fault::ALL.len());
    println!("three faults give three to five: {together} of {TRIPLES}");
    println!(
        "finding causes takes {:.2} times as long as checking",
        finding.as_secs_f64() / checking.as_secs_f64()
    );
    Ok(())
}
