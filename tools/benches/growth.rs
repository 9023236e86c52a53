//! Time and peak memory of `lispec` at a large size and at ten times that. It reads `/proc`, so it
//! needs Linux.
//!
//! `cargo bench --bench growth`

use std::error::Error;
use std::fs;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// For a size: the files to write, and the arguments.
type Job = fn(usize) -> (Vec<(String, String)>, String);

const STEP: &str = "> (list 1 (+ 2 3))\n(1 5)\n";

const JOBS: [(&str, usize, Job); 7] = [
    ("documents", 1_000, |size| {
        let files = (0..size).map(|number| (format!("{number}.md"), format!("```\n{STEP}```\n")));
        (files.collect(), "check .".into())
    }),
    ("examples", 10_000, |size| one("check", "a.md", format!("```\n{STEP}```\n").repeat(size))),
    ("steps in one example", 10_000, |size| {
        one("check", "a.md", format!("```\n{}```\n", STEP.repeat(size)))
    }),
    ("symbols", 50_000, |size| {
        one("run", "a.fe", (0..size).map(|n| format!("(= s{n} (list {n}))\n")).collect())
    }),
    ("list length", 300_000, |size| {
        one("run", "a.fe", repeat(size, "(= x (cons i x))") + "(print (car x))")
    }),
    ("cyclic lists", 1_000_000, |size| {
        one("run", "a.fe", repeat(size, "(let p (list i i)) (setcdr (cdr p) p)"))
    }),
    ("fuzzed programs", 10_000, |size| (Vec::new(), format!("fuzz --seed 1 --cases {size}"))),
];

fn one(command: &str, name: &str, content: String) -> (Vec<(String, String)>, String) {
    (vec![(name.to_owned(), content)], format!("{command} {name}"))
}

fn repeat(times: usize, body: &str) -> String {
    format!("(= i 0) (while (< i {times}) {body} (= i (+ i 1)))")
}

fn main() -> Result<()> {
    println!(
        "{:22} {:>9} {:>9} {:>11} {:>7} {:>11}",
        "what grows", "size", "seconds", "time at x10", "MB", "MB at x10"
    );
    for (name, size, job) in JOBS {
        let ((time, memory), (time_10, memory_10)) =
            (measure(job, size)?, measure(job, 10 * size)?);
        println!(
            "{name:22} {size:9} {time:9.3} {:10.1}x {memory:7.1} {memory_10:11.1}",
            time_10 / time
        );
    }
    Ok(())
}

/// The best time of three runs in seconds, and the peak of resident memory in MB.
fn measure(job: Job, size: usize) -> Result<(f64, f64)> {
    let folder = tempfile::tempdir()?;
    let (files, arguments) = job(size);
    for (name, content) in files {
        fs::write(folder.path().join(name), content)?;
    }
    let (mut best, mut peak) = (f64::MAX, 0.0_f64);
    for _ in 0..3 {
        let started = Instant::now();
        let mut command = Command::new(env!("CARGO_BIN_EXE_lispec"));
        command
            .args(arguments.split(' '))
            .current_dir(&folder)
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let mut child = command.spawn()?;
        while child.try_wait()?.is_none() {
            peak = peak.max(peak_kilobytes(child.id()).unwrap_or(0.0) / 1e3);
            std::thread::sleep(Duration::from_millis(1));
        }
        best = best.min(started.elapsed().as_secs_f64());
        if !child.wait()?.success() {
            return Err(format!("lispec {arguments} failed").into());
        }
    }
    Ok((best, peak))
}

fn peak_kilobytes(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}
