//! What shared processes save on a REPL that is slow to start, and what a REPL costs that hangs.
//!
//! `cargo bench --bench pace`

use std::error::Error;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

const LISPEC: &str = env!("CARGO_BIN_EXE_lispec");

fn main() -> Result<(), Box<dyn Error>> {
    let slow = ["--", "sh", "-c", "sleep 0.3; exec \"$0\" repl", LISPEC];
    let (shared, fresh) = (run(&["check"], &slow)?.0, run(&["check", "--fresh"], &slow)?.0);
    println!("check: {shared:.1} s, and {fresh:.1} s with --fresh: {:.0} times", fresh / shared);

    let rate = |options: &[&str]| {
        let (seconds, report) =
            run(&[&["fuzz", "--seed", "1", "--time", "15"], options].concat(), &slow)?;
        Ok::<_, Box<dyn Error>>(report["programs"].as_f64().ok_or("no count")? / seconds)
    };
    let (shared, fresh) = (rate(&[])?, rate(&["--fresh"])?);
    println!("fuzz: {shared:.0}/s, and {fresh:.1}/s with --fresh: {:.0} times", shared / fresh);

    let folder = tempfile::tempdir()?;
    std::fs::write(
        folder.path().join("dialect.toml"),
        "name = 'hangs'\nextends = 'fe'\nprelude = 'p.fe'",
    )?;
    std::fs::write(
        folder.path().join("p.fe"),
        "(= while (do (let loop while) (mac all (list loop t))))",
    )?;
    let (seconds, report) =
        run(&["check"], &["--", LISPEC, "repl", "--dialect", &folder.path().to_string_lossy()])?;
    println!(
        "a `while` that never ends: {} failures in {seconds:.1} s",
        report["summary"]["examples"]["failed"]
    );
    Ok(())
}

fn run(options: &[&str], command: &[&str]) -> Result<(f64, Value), Box<dyn Error>> {
    let started = Instant::now();
    let output =
        Command::new(LISPEC).args(options).args(["--format", "json"]).args(command).output()?;
    Ok((started.elapsed().as_secs_f64(), serde_json::from_slice(&output.stdout)?))
}
