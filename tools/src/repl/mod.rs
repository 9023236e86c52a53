//! `lispec repl`.

mod editor;

use std::io::{self, BufRead, IsTerminal};
use std::process::{Command, ExitCode};

use clap::Args;
use lispec_conformance::internal::shell_words;
use lispec_conformance::{Dialect, SetupError};
use lispec_reference::{Host, Interpreter, Limits, Stop};

use crate::options::Context;
use crate::output::{self, DIFFERS, Failure, Status};
use crate::run::ends_the_process;

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    context: Context,
    /// What to write before each read [default: the original's prompt]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    prompt: Option<String>,
}

pub(crate) fn main(arguments: Arguments) -> Status {
    let dialect = arguments.context.settings()?.dialect();
    let Some(reference) = dialect.reference() else { return hand_over(dialect) };
    let prompt = arguments.prompt.as_deref().or(dialect.prompt()).unwrap_or_default();
    let mut interpreter =
        reference.start(Host::streaming(Limits::default(), Box::new(io::stdout())));
    match io::stdin().is_terminal() {
        true => editor::converse(dialect, prompt, interpreter.as_mut()),
        false => read_pipe(dialect, prompt, interpreter.as_mut()),
    }
}

/// Starts a reference that is a command, as it is.
fn hand_over(dialect: &'static Dialect) -> Status {
    let external = dialect.reference_command().ok_or(SetupError::NoReference)?;
    let mut command = Command::new(external.command.first().cloned().unwrap_or_default());
    command.args(external.command.iter().skip(1));
    external.directory.iter().for_each(|folder| _ = command.current_dir(folder));
    let cannot = |error| {
        Failure::usage(format!("cannot start `{}`: {error}", shell_words(&external.command)))
    };
    let status = command.status().map_err(cannot)?;
    Ok(status.code().map_or(DIFFERS, |code| code as u8).into())
}

/// Behaves as the originals do: a prompt before each form, however the forms are spread on lines.
fn read_pipe(dialect: &Dialect, prompt: &str, interpreter: &mut dyn Interpreter) -> Status {
    let mut stdin = io::stdin().lock();
    let mut scanner = dialect.syntax().scanner();
    let mut pending = Vec::new();
    output::plain(prompt)?;
    loop {
        let start = pending.len();
        let at_end = stdin.read_until(b'\n', &mut pending).map_err(SetupError::Io)? == 0;
        scanner.feed(&pending[start..]);
        if at_end || scanner.is_complete() {
            // The scanner looks only at ASCII, and a form need not be UTF-8.
            let ascii: String = pending
                .iter()
                .map(|&byte| if byte.is_ascii() { char::from(byte) } else { 'x' })
                .collect();
            for span in dialect.syntax().spans(&ascii) {
                if let Some(status) = answer(interpreter, &pending[span]) {
                    return status;
                }
                output::plain(prompt)?;
            }
            pending.clear();
        }
        if at_end {
            return Ok(ExitCode::SUCCESS);
        }
    }
}

/// Evaluates `input` and reports any error. Gives a status if the REPL has to end.
fn answer(interpreter: &mut dyn Interpreter, input: &[u8]) -> Option<Status> {
    let result = interpreter.answer(input);
    let flushed = interpreter.host().flush().map_err(Stop::Output);
    ends_the_process(flushed.and(result).err()?, output::error)
}
