//! `lispec reduce`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use lispec_conformance::{FileError, Suite};
use lispec_fuzz::{Compared, Generator, Program};

use crate::options::{References, Target};
use crate::output::{self, DIFFERS, Failure, Status};
use crate::run::read_source;

#[derive(Args)]
pub(crate) struct Arguments {
    /// A source file, or a Markdown transcript. The reduced program goes to standard output
    file: PathBuf,
    #[command(flatten)]
    references: References,
    #[command(flatten)]
    target: Target,
}

pub(crate) fn main(Arguments { file, references, target }: Arguments) -> Status {
    let settings = target.under_test()?;
    if settings.command.is_none() {
        return Err(Failure::usage("give the interpreter to compare with, after `--`"));
    }
    let interrupt = output::interrupt_flag()?;
    let dialect = settings.dialect();
    let generator = Generator::load(dialect, None)?;
    let mut comparison = references.comparison(generator, (&target, &settings), &interrupt)?;
    let program = if file.extension().is_some_and(|extension| extension == "md") {
        let suite = Suite::load(&[&file], &settings.reading());
        suite.errors().next().map_or(Ok(()), |error| Err(error.clone()))?;
        Program::new(suite.examples().flat_map(|example| example.inputs()))
    } else {
        Program::parse(&read_source(&file, dialect.syntax())?.0, dialect)
    };
    if program.size() == 0 {
        return Err(FileError::new(&file, "holds no program").into());
    }

    let implementation = settings.connect(interrupt)?;
    let difference = match comparison.compare_with_growing_budget(&program, &implementation)? {
        Compared::Differs(difference) => difference,
        Compared::Inconclusive => {
            let message = "no difference up to a step that reaches a limit, is unspecified, or has no settled answer";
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
    };
    let reduced = comparison.reduce(difference, &implementation)?;
    output::plain(&format!("{}\n", reduced.program))?;
    let (before, after) = (program.size(), reduced.program.size());
    output::note(format_args!("\n{reduced:#}reduced from {before} characters to {after}"));
    Ok(DIFFERS.into())
}
