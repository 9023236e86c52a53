//! How many faults of the second fe interpreter the fuzzer finds from one page of examples, with no
//! grammar and with the faultless interpreter as an outside reference.
//!
//! `cargo bench --bench seeds -- [SEED [SECONDS]] [FAULT...]`

use std::error::Error;
use std::num::NonZero;
use std::time::Duration;

use lispec_conformance::dialect::NONE;
use lispec_conformance::{Ending, Implementation, Reading, Suite};
use lispec_fuzz::{Fault, Fuzzer, Generator, StackFe};

fn main() -> Result<(), Box<dyn Error>> {
    let numbers: Vec<u64> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/tour.md");
    let generator = Generator::load(&NONE, Some(&Suite::load(&[page], &Reading::new(&NONE))))?;
    let mut fuzzer = Fuzzer::new(generator);
    fuzzer.comparison.add_reference(StackFe::default());
    fuzzer.seed = numbers.first().copied().unwrap_or(1);
    (fuzzer.cases, fuzzer.time) =
        (u64::MAX, Duration::from_secs(numbers.get(1).copied().unwrap_or(10)));
    (fuzzer.max_findings, fuzzer.jobs) = (1, NonZero::new(1));

    let (mut programs, mut false_findings) = (Vec::new(), 0);
    let is_named = |fault: &Fault| std::env::args().any(|it| it == format!("{fault:?}"));
    let takes_all = !Fault::ALL.iter().any(is_named);
    let faults = Vec::from_iter(Fault::ALL.iter().copied().filter(|it| takes_all || is_named(it)));
    for &fault in &faults {
        let summary = fuzzer.run(&StackFe::with_fault(fault))?;
        print!("{:34} {:9}", format!("{fault:?}"), summary.programs);
        let Some(finding) = summary.findings.first() else {
            println!("  not found");
            continue;
        };
        let program = &finding.difference.program;
        println!("  {:.70}", program.inputs().join(" ").escape_debug().to_string());
        // It is false if it also shows without the fault.
        let shows = fuzzer.comparison.assert_same(program, &StackFe::default()).is_err();
        false_findings += usize::from(shows || finding.flaky);
        programs.push(summary.programs);
    }
    let faultless = fuzzer.run(&StackFe::default())?;
    let mut endings = Vec::new();
    for index in 0..1_000 {
        endings.extend(StackFe::default().run(&generator.program(fuzzer.seed, index).inputs())?);
    }
    let values = endings.iter().filter(|outcome| outcome.ending == Ending::Value).count();

    programs.sort_unstable();
    println!("\nseeds: {} steps", generator.seed_counts().0);
    println!("faults found: {} of {}", programs.len(), faults.len());
    println!("found within 2,000 programs: {}", programs.partition_point(|&count| count <= 2_000));
    println!("false findings: {}", false_findings + faultless.findings.len());
    println!(
        "programs without a fault: {}, of which inconclusive: {}",
        faultless.programs, faultless.inconclusive
    );
    println!("steps that give a value: {}%", 100 * values / endings.len().max(1));
    Ok(())
}
