//! How many fe programs and examples run in a second with one job: in this process, and on an
//! external interpreter, beside how often that interpreter can merely be started.
//!
//! `cargo bench --bench throughput -- [COMMAND...]`

use std::error::Error;
use std::num::NonZero;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use lispec_conformance::{Check, External, Implementation, KnownFailures, Suite};
use lispec_fuzz::generator::FE;
use lispec_fuzz::{Fuzzer, StackFe};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The measurements take turns, so that a change in the machine's load falls on all alike.
const ROUNDS: u64 = 7;

fn main() -> Result<()> {
    let command: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let in_process = (0..ROUNDS).map(|seed| fuzz_rate(&StackFe::default(), seed, 20_000));
    println!("fuzz, in process: {:.0} programs/s", median(in_process.collect::<Result<_>>()?));
    if command.is_empty() {
        return Ok(());
    }

    let mut external = External::new(FE.dialect(), &command);
    let for_check = external.clone().connect()?;
    external.may_repeat = true;
    let for_fuzz = external.connect()?;
    let (mut starts, mut fuzz, mut check) = (Vec::new(), Vec::new(), Vec::new());
    for seed in 0..ROUNDS {
        let start = start_rate(&command)?;
        fuzz.push(fuzz_rate(&for_fuzz, seed, 1_000)? / start);
        check.push(check_rate(&for_check)? / start);
        starts.push(start);
    }
    println!("starting the command: {:.0} times/s", median(starts));
    println!("fuzz, external: {:.0}% of that rate", 100.0 * median(fuzz));
    println!("check, external: {:.0}% of that rate", 100.0 * median(check));
    Ok(())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn per_second(count: usize, time: Duration) -> f64 {
    count as f64 / time.as_secs_f64()
}

fn start_rate(command: &[String]) -> Result<f64> {
    const COUNT: usize = 1_000;
    let started = Instant::now();
    for _ in 0..COUNT {
        Command::new(&command[0])
            .args(&command[1..])
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .status()?;
    }
    Ok(per_second(COUNT, started.elapsed()))
}

fn fuzz_rate(implementation: &dyn Implementation, seed: u64, cases: u64) -> Result<f64> {
    let mut fuzzer = Fuzzer::new(&FE);
    (fuzzer.seed, fuzzer.cases, fuzzer.jobs) = (seed, cases, NonZero::new(1));
    // The original's defects would otherwise be reduced, which is not what is measured here.
    fuzzer.comparison.known_failures = KnownFailures::load("rxi-fe")?;
    let summary = fuzzer.run(implementation)?;
    Ok(per_second(summary.programs as usize, summary.elapsed))
}

/// The rate for two chapters of short examples, in which the driver's cost shows most.
fn check_rate(implementation: &dyn Implementation) -> Result<f64> {
    let spec = Suite::spec(FE.dialect());
    let mut check = Check::default();
    (check.jobs, check.filters) =
        (NonZero::new(1), vec!["reading.md".into(), "variables.md".into()]);
    let started = Instant::now();
    let examples = check.run(&spec, implementation)?.examples().total();
    Ok(per_second(examples, started.elapsed()))
}
