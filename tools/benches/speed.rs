//! Times `lispec run` and a peer in one run, on the programs in `programs/DIALECT/`.
//!
//! `cargo bench --bench speed -- DIALECT [PEER...]`, where the peer takes a file as its last
//! argument. The time that each takes to start is shown, and left out of the other rows.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The two take turns, and the best time of each counts: noise only ever adds.
const MOST_ROUNDS: usize = 25;
const SECONDS_PER_PROGRAM: u64 = 6;

fn main() -> Result<()> {
    let mut words = std::env::args().skip(1).filter(|word| word != "--bench");
    let dialect = words.next().unwrap_or_else(|| "fe".to_owned());
    let ours = [env!("CARGO_BIN_EXE_lispec"), "run", "--dialect", &dialect].map(String::from);
    let mut commands = vec![ours.to_vec(), words.collect()];
    commands.retain(|command| !command.is_empty());

    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs").join(&dialect);
    let entries = folder.read_dir().map_err(|error| format!("{}: {error}", folder.display()))?;
    let mut programs: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    programs.sort();

    let nothing = tempfile::NamedTempFile::new()?;
    std::fs::write(&nothing, "1")?;
    let start = best_times(&commands, nothing.path())?;
    println!("{:12} {:>10} {:>10} {:>11}", "program", "lispec ms", "peer ms", "lispec/peer");
    print_row("start-up", &start);
    for program in programs {
        let times = best_times(&commands, &program)?;
        let net: Vec<f64> = times.iter().zip(&start).map(|(time, start)| time - start).collect();
        print_row(&program.file_stem().unwrap_or_default().to_string_lossy(), &net);
    }
    Ok(())
}

/// In milliseconds. It is an error if the commands do not print the same.
fn best_times(commands: &[Vec<String>], program: &Path) -> Result<Vec<f64>> {
    let (mut best, mut printed) = (vec![f64::MAX; commands.len()], None);
    let began = Instant::now();
    for _ in (0..MOST_ROUNDS)
        .take_while(|&round| round < 2 || began.elapsed().as_secs() < SECONDS_PER_PROGRAM)
    {
        for (command, best) in commands.iter().zip(&mut best) {
            let started = Instant::now();
            let output = Command::new(&command[0]).args(&command[1..]).arg(program).output()?;
            *best = best.min(started.elapsed().as_secs_f64() * 1e3);
            if !output.status.success()
                || *printed.get_or_insert(output.stdout.clone()) != output.stdout
            {
                return Err(format!("{} on {}: {output:?}", command[0], program.display()).into());
            }
        }
    }
    Ok(best)
}

fn print_row(name: &str, times: &[f64]) {
    match times {
        [ours, peer] => println!("{name:12} {ours:10.1} {peer:10.1} {:11.3}", ours / peer),
        _ => println!("{name:12} {:10.1}", times[0]),
    }
}
