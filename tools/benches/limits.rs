//! How soon, and with what message, each reference ends a runaway program under a 4 GB cap.
//!
//! `cargo bench --bench limits`

use std::error::Error;
use std::process::{Command, Stdio};
use std::time::Instant;

const FE: [(&str, &str); 6] = [
    ("recursion", "(= f (fn () (+ 1 (f)))) (f)"),
    ("macro recursion", "(= m ((or mac macro) () (list 'm))) (m)"),
    ("consing", "(while t (= x (cons 1 x)))"),
    ("printing a cycle", "(= p (list 1)) (setcdr p p) (print p)"),
    (
        "printing a doubled list",
        "(= i 0) (while (< i 99) (= x (list x x)) (= i (+ i 1))) (print x)",
    ),
    ("dropping a deep chain", "(= i 0) (while (< i 1e6) (= x (list x)) (= i (+ i 1))) (= x nil)"),
];

const AMALGAM: [(&str, &str); 8] = [
    ("recursion", "(mkfn f [] (+ 1 (f))) (f)"),
    ("macro recursion", "(macro m [] (eval '(m))) (m)"),
    ("consing", "(setn x []) (loop (setn x [1 x]))"),
    ("squaring", "(setn x 3) (loop (setn x (* x x)))"),
    ("squaring a fraction", "(setn x 3/7) (loop (setn x (* x x)))"),
    ("a vector that doubles", "(setn x [1]) (loop (setn x (merge x x)))"),
    ("a string that doubles", "(setn x \"a\") (loop (setn x (concat x x)))"),
    (
        "dropping a deep chain",
        "(setn x []) (setn i 0) (loop (when (= i 1000000) (break)) (setn x [x]) (setn i (+ i 1))) (setn x 0)",
    ),
];

const KEITHLISP: [(&str, &str); 8] = [
    (
        "recursion that edits",
        "(set 'g 1) (defun f (n) (rplaca (car (syms-alist!)) 'n) g (f n)) (f 0)",
    ),
    ("recursion", "(defun f (n) (+ 1 (f n))) (f 1)"),
    ("macro recursion", "(defmacro m () '(m)) (m)"),
    (
        "consing",
        "(defun f (n) (cond ((= n 0) (set 'x (cons 1 x))) (t (f (- n 1)) (f (- n 1))))) (f 60)",
    ),
    ("squaring", "(defun f (n) (f (* n n))) (f 3)"),
    ("a list that doubles", "(defun f (x) (f (append x x))) (f '(1))"),
    ("printing a cycle", "(set 'p (list 1)) (rplacd p p) (print p)"),
    (
        "dropping a deep chain",
        "(defun f (n) (cond ((= n 0) (set 'x (list x))) (t (f (- n 1)) (f (- n 1))))) (f 20) (set 'x nil)",
    ),
];

fn main() -> Result<(), Box<dyn Error>> {
    let (brackets, quotes) = ("(".repeat(1_000_000), "'".repeat(1_000_000));
    let reading = [("a million (", brackets.as_str()), ("a million '", quotes.as_str())];
    let file = tempfile::NamedTempFile::new()?;
    for (dialect, programs) in
        [("fe", &FE[..]), ("fe-nc", &FE), ("amalgam", &AMALGAM), ("keithlisp", &KEITHLISP)]
    {
        for (name, program) in reading.iter().chain(programs) {
            std::fs::write(&file, program)?;
            let mut capped = Command::new("sh");
            capped.args([
                "-c",
                "ulimit -v 4000000; exec \"$@\"",
                "sh",
                env!("CARGO_BIN_EXE_lispec"),
            ]);
            let started = Instant::now();
            let output = capped
                .args(["run", "--dialect", dialect])
                .arg(file.path())
                .stdout(Stdio::null())
                .output()?;
            let (seconds, stderr) =
                (started.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stderr));
            println!(
                "{dialect:10} {name:24} {seconds:5.2} s  {}  {}",
                output.status,
                stderr.lines().next().unwrap_or_default()
            );
        }
    }
    Ok(())
}
