//! `lispec matrix`.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use lispec_conformance::internal::{printable, shell_words, write_atomically};
use lispec_conformance::{Matrix, SetupError};

use crate::check;
use crate::options::{Runnable, Running, Settings};
use crate::output::{self, COULD_NOT, Failure, Status};

#[derive(Args)]
#[command(mut_arg("command", |arg| arg.help("One more column: an interpreter and its arguments")))]
pub(crate) struct Arguments {
    #[command(flatten)]
    runnable: Runnable,
    /// A column from lispec.toml [default: all of them, unless another column is given]
    #[arg(long, short, value_name = "NAME")]
    implementation: Vec<String>,
    /// A column that needs no lispec.toml
    #[arg(long, value_name = "NAME=COMMAND", value_parser = named_command)]
    with: Vec<(String, Vec<OsString>)>,
    /// The form of the matrix [default: markdown if --out ends in .md, and else html]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write there, and not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    running: Running,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Html,
    Markdown,
}

fn named_command(text: &str) -> Result<(String, Vec<OsString>), &'static str> {
    let (name, line) = text.split_once('=').ok_or("expected NAME=COMMAND")?;
    let words = shlex::split(line).filter(|words| !words.is_empty());
    let words = words.ok_or("the command is empty, or has an open quote")?;
    Ok((name.to_owned(), words.into_iter().map(OsString::from).collect()))
}

pub(crate) fn main(arguments: Arguments) -> Status {
    let interrupt = output::interrupt_flag()?;
    let (mut reports, mut status) = (Vec::new(), 0);
    for (name, settings) in arguments.columns()? {
        let checked = check::run(&arguments.runnable, &settings, false, interrupt.clone())
            .and_then(|(suite, report)| Ok((check::status(&suite, &report)?, report)));
        // One implementation that cannot be started does not cost the others their columns.
        match checked {
            Ok((own_status, report)) => {
                let examples = report.examples();
                output::note(printable(&format!(
                    "{name}: {} of {} examples passed",
                    examples.passed,
                    examples.total()
                )));
                status = status.max(own_status);
                reports.push((name, report));
            }
            Err(interrupted @ Failure::Setup(SetupError::Interrupted)) => return Err(interrupted),
            Err(failure) => {
                output::error(format_args!("{name}: {failure}"));
                status = COULD_NOT;
            }
        }
    }
    if reports.is_empty() {
        return Ok(COULD_NOT.into());
    }

    let matrix = Matrix::new(&reports);
    let is_markdown =
        arguments.out.as_ref().and_then(|path| path.extension()).is_some_and(|end| end == "md");
    let text =
        match arguments.format.unwrap_or(if is_markdown { Format::Markdown } else { Format::Html })
        {
            Format::Html => matrix.to_html()?,
            Format::Markdown => matrix.to_markdown(),
        };
    match &arguments.out {
        Some(path) => write_atomically(path, text.as_bytes())?,
        None => output::plain(&text)?,
    }
    Ok(ExitCode::from(status))
}

impl Arguments {
    fn columns(&self) -> Result<Vec<(String, Settings)>, Failure> {
        let config = self.running.context.config(!self.implementation.is_empty())?;
        let mut given = self.running.given()?;
        let last = given.command.take().map(|command| (shell_words(&command), command));
        let commands: Vec<(String, Vec<OsString>)> =
            self.with.iter().cloned().chain(last).collect();
        let names = match self.implementation.is_empty() && commands.is_empty() {
            true => config.names(),
            false => self.implementation.iter().map(String::as_str).collect(),
        };

        let mut columns = Vec::new();
        for name in names {
            columns.push((name.to_owned(), given.clone().or(config.implementation(name)?.clone())));
        }
        for (name, command) in commands {
            let mut settings = given.clone();
            settings.command = Some(command);
            columns.push((name, settings.or(config.shared().clone())));
        }
        let mut seen = HashSet::new();
        if let Some((name, _)) = columns.iter().find(|(name, _)| !seen.insert(name)) {
            return Err(Failure::usage(format!("two columns are called `{name}`")));
        }
        if columns.is_empty() {
            return Err(Failure::usage(
                "no implementations: name them in lispec.toml, or give --with NAME=COMMAND",
            ));
        }
        Ok(columns)
    }
}
