//! The `lispec` command: it parses arguments, calls the libraries and prints.

mod actions;
mod bless;
mod check;
mod explain;
mod extract;
mod fuzz;
mod init;
mod matrix;
mod options;
mod output;
mod probe;
mod reduce;
mod repl;
mod run;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use output::{Failure, Status};

/// The conformance kit for small Lisps.
#[derive(Parser)]
#[command(version, after_help = "Exit status: 0 conforms, 1 differs, 2 could not do the job.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Set up lispec for an interpreter, so that `lispec check` passes until it gets worse
    Init(init::Arguments),
    /// Run a program on the reference
    Run(run::Arguments),
    /// Use the reference interactively
    Repl(repl::Arguments),
    /// Check an interpreter against the specification, or against your documents
    Check(check::Arguments),
    /// Show what is learnt of a REPL: its prompt, its signs, and how its errors look
    Probe(probe::Arguments),
    /// Compare an interpreter with the reference on generated programs
    Fuzz(fuzz::Arguments),
    /// Shrink a program on which an interpreter differs from the reference
    Reduce(reduce::Arguments),
    /// Rewrite the expected results in documents to what an interpreter gives
    Bless(bless::Arguments),
    /// Show a rule or a chapter of the specification, with its examples
    Explain(explain::Arguments),
    /// Write the examples as JSON, for another language's test runner
    Extract(extract::Arguments),
    /// Check several interpreters, and write the results side by side
    Matrix(matrix::Arguments),
    /// Write a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Init(arguments) => init::main(arguments),
        Command::Run(arguments) => run::main(arguments),
        Command::Repl(arguments) => repl::main(arguments),
        Command::Check(arguments) => check::main(arguments),
        Command::Probe(arguments) => probe::main(arguments),
        Command::Fuzz(arguments) => fuzz::main(arguments),
        Command::Reduce(arguments) => reduce::main(arguments),
        Command::Bless(arguments) => bless::main(arguments),
        Command::Explain(arguments) => explain::main(arguments),
        Command::Extract(arguments) => extract::main(arguments),
        Command::Matrix(arguments) => matrix::main(arguments),
        Command::Completions { shell } => completions(shell),
    };
    result.unwrap_or_else(Failure::report)
}

fn completions(shell: clap_complete::Shell) -> Status {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "lispec", &mut script);
    output::plain(&String::from_utf8_lossy(&script))?;
    Ok(ExitCode::SUCCESS)
}
