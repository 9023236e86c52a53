//! `lispec reduce`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use lispec_conformance::{FileError, Suite};
use lispec_fuzz::{Compared, Program};
use lispec_reference::Limits;

use crate::options::{Target, comparison};
use crate::output::{self, DIFFERS, Failure, Status};
use crate::run::read_source;

#[derive(Args)]
pub(crate) struct Arguments {
    /// A source file, or a Markdown transcript. The reduced program goes to standard output
    file: PathBuf,
    #[command(flatten)]
    target: Target,
}

pub(crate) fn main(Arguments { file, target }: Arguments) -> Status {
    let settings = target.settings()?;
    if settings.command.is_none() {
        return Err(Failure::usage("give the interpreter to compare with, after `--`"));
    }
    let interrupt = output::interrupt_flag()?;
    let mut comparison = comparison(&settings, interrupt.clone())?;
    let dialect = comparison.generator.dialect();
    let program = if file.extension().is_some_and(|extension| extension == "md") {
        let suite = Suite::load(&[&file], &settings.reading());
        suite.errors().next().map_or(Ok(()), |error| Err(error.clone()))?;
        Program::new(suite.examples().flat_map(|example| example.inputs()))
    } else {
        Program::parse(&read_source(&file, dialect.syntax())?, dialect)
    };
    if program.size() == 0 {
        return Err(FileError::new(&file, "holds no program").into());
    }

    // A user's program may be far longer at work than a generated one. Its budget is the least
    // that will do, because each try that the reducer makes endless uses all of it.
    let implementation = settings.connect(interrupt)?;
    comparison.reference.limits.depth = Limits::default().depth;
    comparison.reference.limits.output = 4 << 20;
    let difference = loop {
        match comparison.compare(&program, &implementation)? {
            Compared::Differs(difference) => break difference,
            Compared::Inconclusive if comparison.reference.limits.steps < 1 << 28 => {
                comparison.reference.limits.steps *= 8;
            }
            Compared::Inconclusive => {
                let message = "no difference up to a step that reaches a limit or is unspecified";
                return Err(FileError::new(&file, message).into());
            }
            Compared::Unobserved => {
                let message = "no difference up to a step that the driver cannot observe";
                return Err(FileError::new(&file, message).into());
            }
            other => {
                let up_to =
                    if matches!(other, Compared::Known) { " up to a known failure" } else { "" };
                output::note(format_args!("no difference{up_to}: there is nothing to reduce"));
                return Ok(ExitCode::SUCCESS);
            }
        }
    };
    let reduced = comparison.reduce(difference, &implementation)?;
    output::plain(&format!("{}\n", reduced.program))?;
    let (before, after) = (program.size(), reduced.program.size());
    output::note(format_args!("\n{reduced:#}reduced from {before} characters to {after}"));
    Ok(DIFFERS.into())
}
