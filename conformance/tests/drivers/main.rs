//! The drivers, against a misbehaving interpreter. This binary is that interpreter too, when its
//! first argument is `--mock` or `--other-lisp`.

mod any_repl;
mod echo;
mod mock;
mod other_lisp;
mod protocol;
mod repl;
mod script;

use std::process::ExitCode;
use std::time::Duration;

use libtest_mimic::{Arguments, Trial};
use lispec_conformance::dialect::FE;
use lispec_conformance::{Driver, Ending, External, Implementation, Outcome};

type Cases = &'static [(&'static str, fn())];

macro_rules! cases {
    ($($test:ident),* $(,)?) => { &[$((concat!(module_path!(), "::", stringify!($test)), $test)),*] };
}
use cases;

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    match arguments.next().as_deref() {
        Some("--mock") => mock::Mock::main(arguments.collect()),
        Some("--other-lisp") => other_lisp::OtherLisp::main(arguments.collect()),
        _ => {}
    }
    let trial = |&(name, test): &(&str, fn())| {
        let run = move || {
            test();
            Ok(())
        };
        // These need a shell, signals and a raw terminal. `portable.rs` does not.
        Trial::test(name, run).with_ignored_flag(cfg!(windows))
    };
    let trials = [repl::CASES, any_repl::CASES, echo::CASES, script::CASES, protocol::CASES]
        .into_iter()
        .flatten()
        .map(trial);
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn external(driver: Driver, quirks: &[&str]) -> External {
    let this = std::env::current_exe().unwrap();
    let command = [this.to_str().unwrap(), "--mock", driver.name()];
    let mut external = External::new(&FE, command.iter().chain(quirks));
    external.driver = driver;
    external.timeout = Duration::from_secs(60);
    external
}

fn connect(driver: Driver, quirks: &[&str]) -> Box<dyn Implementation + Send> {
    external(driver, quirks).connect().unwrap()
}

/// For the tests that wait for a timeout.
fn impatient(mut external: External) -> Box<dyn Implementation + Send> {
    external.timeout = Duration::from_secs(2);
    external.connect().unwrap()
}

fn last_ending(implementation: &dyn Implementation, inputs: &[&str]) -> Ending {
    implementation.run(inputs).unwrap().pop().unwrap().ending
}

fn refusal(external: External) -> String {
    external.connect().err().expect("a set-up error").to_string()
}

/// Inputs that trouble a driver, with what fe does for each. The last is incomplete.
fn awkward_steps() -> (Vec<&'static str>, Vec<Outcome>) {
    let steps = [
        ("(= x 1)", Outcome::value("nil\n")),
        ("(print \"> x\")", Outcome::value("> x\nnil\n")),
        ("(print \"\" \"a \" \"\")", Outcome::value(" a  \nnil\n")),
        ("\"\"", Outcome::value("\n")),
        ("(+ x\n   2 ; (\n   3)", Outcome::value("6\n")),
        ("; a comment\n7", Outcome::value("7\n")),
        ("x 2", Outcome::value("1\n2\n")),
        (
            "(car '(aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb c))",
            Outcome::value("aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa\n"),
        ),
        ("(print '(1) (car 1))", Outcome::error("(1) ", "expected pair, got number")),
        ("x", Outcome::value("1\n")),
        ("(1 2", Outcome::error("", "unclosed list")),
    ];
    steps.into_iter().unzip()
}
