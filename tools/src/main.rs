//! The `lispec` command: it parses arguments, calls the libraries and prints.

mod check;
mod options;
mod output;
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
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Run(arguments) => run::main(arguments),
        Command::Repl(arguments) => repl::main(arguments),
        Command::Check(arguments) => check::main(arguments),
    };
    result.unwrap_or_else(Failure::report)
}
