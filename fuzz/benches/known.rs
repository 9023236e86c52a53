//! Whether a list of known failures keeps the fuzzer quiet about its own fault, and about no other.
//!
//! `cargo bench --bench known -- [N]` takes every Nth fault of the second fe interpreter.

use std::collections::BTreeSet;
use std::error::Error;
use std::num::NonZero;

use lispec_conformance::{Check, Implementation, KnownFailures, Outcome, SetupError, Suite};
use lispec_fuzz::generator::FE;
use lispec_fuzz::{Compared, Fault, Fuzzer, StackFe};

/// An interpreter with two faults: it goes the way of the one that shows first.
struct Both([StackFe; 2]);

impl Implementation for Both {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let right = StackFe::default().run(inputs)?;
        let (first, second) = (self.0[0].run(inputs)?, self.0[1].run(inputs)?);
        let right_steps =
            |run: &[Outcome]| run.iter().zip(&right).take_while(|(a, b)| a == b).count();
        Ok(if right_steps(&second) < right_steps(&first) { second } else { first })
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let stride = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(1);
    let (spec, count) = (Suite::spec(FE.dialect()), Fault::ALL.len());
    let (mut tried, mut quiet, mut found) = (0, 0, [0, 0]);
    for index in (0..count).step_by(stride) {
        let faulty = StackFe::with_fault(Fault::ALL[index]);
        let report = Check::default().run(&spec, &faulty)?;
        let failed = report.results().iter().filter(|result| result.verdict.is_failure());
        let rules: BTreeSet<String> = failed
            .filter_map(|it| Some(format!("'{}' = 'ours'\n", it.example.rule.as_ref()?.id)))
            .collect();
        let mut fuzzer = Fuzzer::new(&FE);
        fuzzer.comparison.known_failures =
            KnownFailures::parse("list", &format!("[rules]\n{}", String::from_iter(rules)))?;
        (fuzzer.seed, fuzzer.cases, fuzzer.jobs) = (1, 5_000, NonZero::new(1));
        let noise = fuzzer.run(&faulty)?.findings;
        print!("{:30} {} findings", format!("{:?}", Fault::ALL[index]), noise.len());
        (tried, quiet) = (tried + 1, quiet + usize::from(noise.is_empty()));

        // Neighbours in the list are mostly of one primitive.
        for (total, distance) in found.iter_mut().zip([1, count / 2]) {
            let second = Fault::ALL[(index + distance) % count];
            let mut is_found = false;
            for finding in fuzzer.run(&Both([faulty, StackFe::with_fault(second)]))?.findings {
                let alone = fuzzer.comparison.compare(&finding.difference.program, &faulty)?;
                is_found |= !matches!(alone, Compared::Differs(_));
            }
            *total += usize::from(is_found);
            print!("{}", if is_found { String::new() } else { format!(", misses {second:?}") });
        }
        println!(
            "  {:.60}",
            noise
                .first()
                .map(|it| it.difference.program.inputs().join(" "))
                .unwrap_or_default()
                .escape_debug()
                .to_string()
        );
    }
    println!("\nfaults: {tried}\nquiet with that fault listed: {quiet}");
    println!(
        "finds a second fault: {} when it is the next in the list, {} when it is far",
        found[0], found[1]
    );
    Ok(())
}
