//! The `lispec` command: it parses arguments, calls the libraries and prints.

mod check;
mod fuzz;
mod options;
mod output;
mod reduce;
mod repl;
mod run;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use output::Failure;

/// The conformance kit for small Lisps.
#[derive(Parser)]
#[command(version, after_help = "Exit status: 0 conforms, 1 differs, 2 could not do the job.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program on the reference
    Run(run::Arguments),
    /// Use the reference interactively
    Repl(repl::Arguments),
    /// Check an interpreter against the specification, or against your documents
    Check(check::Arguments),
    /// Compare an interpreter with the reference on generated programs
    Fuzz(fuzz::Arguments),
    /// Shrink a program on which an interpreter differs from the reference
    Reduce(reduce::Arguments),
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Run(arguments) => run::main(arguments),
        Command::Repl(arguments) => repl::main(arguments),
        Command::Check(arguments) => check::main(arguments),
        Command::Fuzz(arguments) => fuzz::main(arguments),
        Command::Reduce(arguments) => reduce::main(arguments),
    };
    result.unwrap_or_else(Failure::report)
}
