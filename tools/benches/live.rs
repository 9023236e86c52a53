//! How many more programs run in live processes than in fresh ones, with an outside reference.
//!
//! `cargo bench --bench live` uses the fe reference behind a start of 0.3 s on both sides.
//! `cargo bench --bench live -- ARGUMENTS...` gives these to `lispec fuzz` instead.

use std::error::Error;
use std::process::Command;

use serde_json::Value;

const LISPEC: &str = env!("CARGO_BIN_EXE_lispec");
const TOUR: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../fuzz/benches/tour.md");
const SECONDS: &str = "60";

fn main() -> Result<(), Box<dyn Error>> {
    let given = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
    if !given.is_empty() {
        return compare("as given", &Vec::from_iter(given.iter().map(String::as_str)));
    }
    let slow = ["sh", "-c", "sleep 0.3; exec \"$0\" repl", LISPEC];
    let reference = shlex::try_join(slow)?;
    let sides = [&["--reference", &reference, "--"][..], &slow].concat();
    compare("from the grammar", &sides)?;
    compare("from seeds", &[&[TOUR, "--dialect", "none"][..], &sides].concat())
}

fn compare(what: &str, arguments: &[&str]) -> Result<(), Box<dyn Error>> {
    let (live, fresh) = (rate(&[], arguments)?, rate(&["--fresh"], arguments)?);
    println!(
        "{what}: {live:.1} programs/s, and {fresh:.2} with --fresh: {:.0} times",
        live / fresh
    );
    Ok(())
}

fn rate(options: &[&str], arguments: &[&str]) -> Result<f64, Box<dyn Error>> {
    let fuzz = ["fuzz", "--seed", "1", "--time", SECONDS, "--format", "json"];
    let output = Command::new(LISPEC).args(fuzz).args(options).args(arguments).output()?;
    let report: Value = serde_json::from_slice(&output.stdout)
        .map_err(|_| String::from_utf8_lossy(&output.stderr).into_owned())?;
    let number = |key: &str| report[key].as_f64().ok_or("no such number in the report");
    Ok(number("programs")? / number("seconds")?)
}
