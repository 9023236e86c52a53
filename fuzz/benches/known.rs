//! Whether a list of known failures keeps the fuzzer quiet about its own fault, and about no other.
//!
//! `cargo bench --bench known -- [N] [SEED]` takes every Nth fault of the second fe interpreter.

use std::collections::BTreeSet;
use std::error::Error;
use std::num::NonZero;

use lispec_conformance::{Check, Implementation, KnownFailures, Report, Suite};
use lispec_fuzz::generator::FE;
use lispec_fuzz::{Compared, Fault, Fuzzer, StackFe, find_causes};
use rayon::prelude::*;

type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

fn main() -> Fallible<()> {
    let mut numbers = std::env::args().filter_map(|argument| argument.parse().ok());
    let (stride, seed) = (numbers.next().unwrap_or(1), numbers.next().unwrap_or(1) as u64);
    let spec = Suite::spec(FE.dialect());
    let check = |&fault: &Fault| -> Fallible<Report> {
        let (check, faulty) = (Check::default(), StackFe::with_fault(fault));
        let mut report = check.run(&spec, &faulty)?;
        find_causes(&mut report, &check, &faulty)?;
        Ok(report)
    };
    let reports: Vec<Report> = Fault::ALL.par_iter().map(check).collect::<Fallible<_>>()?;
    let primitives: Vec<BTreeSet<&str>> = reports.iter().map(primitives).collect();

    assert!(primitives.iter().any(|names| !names.is_empty()), "no heading names a primitive");

    let trial = |index: usize| -> Fallible<[bool; 3]> {
        let (fault, folder) = (Fault::ALL[index], tempfile::tempdir()?);
        let (faulty, list) = (StackFe::with_fault(fault), folder.path().join("known.toml"));
        KnownFailures::write(&list, &reports[index])?;
        let mut fuzzer = Fuzzer::new(&FE);
        fuzzer.comparison.known_failures = KnownFailures::load(&list)?;
        (fuzzer.seed, fuzzer.cases, fuzzer.jobs) = (seed, 5_000, NonZero::new(1));
        let noise = fuzzer.run(&faulty)?.findings;
        let mut text: String = noise
            .iter()
            .map(|it| {
                format!(
                    "{fault:?} is not quiet: {:.150}\n",
                    it.difference.program.inputs().join(" ").escape_debug().to_string()
                )
            })
            .collect();

        // The second fault is any other, and then one that breaks a rule of the same primitive. A fault
        // of the reader or the printer has none, and is paired with a neighbour in the list.
        let mut others: Vec<usize> =
            (0..Fault::ALL.len()).filter(|&other| other != index).collect();
        fastrand::Rng::with_seed(seed + index as u64).shuffle(&mut others);
        let mut akin = others.clone();
        akin.sort_by_key(|&other| {
            if primitives[other].is_disjoint(&primitives[index]) {
                other.abs_diff(index)
            } else {
                0
            }
        });
        let mut result = [noise.is_empty(), false, false];
        (fuzzer.cases, fuzzer.max_findings) = (20_000, noise.len() + 1);
        for (is_found, candidates) in result[1..].iter_mut().zip([others, akin]) {
            let mut seconds = candidates.into_iter().map(|other| Fault::ALL[other]);
            let second = seconds.find(|&second| adds_to(fault, second)).ok_or("no second fault")?;
            for finding in fuzzer.run(&StackFe::with_faults([fault, second]))?.findings {
                *is_found |=
                    match fuzzer.comparison.compare(&finding.difference.program, &faulty)? {
                        Compared::Differs(alone) => {
                            finding.is_from_example || alone.actual != finding.difference.actual
                        }
                        _ => true,
                    };
            }
            if !*is_found {
                text += &format!("{fault:?} hides {second:?}\n");
            }
        }
        print!("{text}");
        Ok(result)
    };
    let indices: Vec<usize> = (0..Fault::ALL.len()).step_by(stride).collect();
    let results: Vec<[bool; 3]> = indices.into_par_iter().map(trial).collect::<Fallible<_>>()?;
    let [quiet, any, akin] = [0, 1, 2].map(|at| results.iter().filter(|result| result[at]).count());
    println!("\nfaults: {}\nquiet with that fault listed: {quiet}", results.len());
    println!("finds a second fault: {any} when it is any, {akin} when it shares a primitive");
    Ok(())
}

/// Whether `second` changes what any of 2,000 programs does, once `first` is there.
fn adds_to(first: Fault, second: Fault) -> bool {
    let (one, both) = (StackFe::with_fault(first), StackFe::with_faults([first, second]));
    (0..2_000)
        .map(|index| FE.program(0, index))
        .any(|it| one.run(&it.inputs()).ok() != both.run(&it.inputs()).ok())
}

/// The primitive whose section has the rule that the first cause breaks.
fn primitives(report: &Report) -> BTreeSet<&str> {
    let sections = report
        .causes()
        .iter()
        .take(1)
        .filter_map(|cause| Some(cause.rule.as_ref()?.section.as_str()));
    sections.filter_map(|section| section.strip_prefix('(')?.split([' ', ')']).next()).collect()
}
