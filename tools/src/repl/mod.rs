//! `lispec repl`.

mod editor;

use std::io::{self, BufRead, IsTerminal};
use std::process::ExitCode;

use clap::Args;
use lispec_conformance::SetupError;
use lispec_reference::{Host, Interpreter, Language, Limits, Stop};

use crate::options::Context;
use crate::output::{self, Status};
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
    let language = arguments.context.language()?;
    let prompt = arguments.prompt.as_deref().unwrap_or(language.prompt);
    let mut interpreter =
        language.start(Host::streaming(Limits::default(), Box::new(io::stdout())));
    match io::stdin().is_terminal() {
        true => editor::converse(language, prompt, interpreter.as_mut()),
        false => read_pipe(language, prompt, interpreter.as_mut()),
    }
}

/// Behaves as the originals do: a prompt before each form, however the forms are spread on lines.
fn read_pipe(language: &Language, prompt: &str, interpreter: &mut dyn Interpreter) -> Status {
    let mut stdin = io::stdin().lock();
    let mut scanner = language.syntax.scanner();
    let mut pending = Vec::new();
    output::plain(prompt)?;
    loop {
        let start = pending.len();
        let at_end = stdin.read_until(b'\n', &mut pending).map_err(SetupError::Io)? == 0;
        scanner.feed(&pending[start..]);
        if at_end || scanner.is_complete() {
            for form in language.syntax.forms(&String::from_utf8_lossy(&pending)) {
                if let Some(status) = answer(interpreter, form) {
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
fn answer(interpreter: &mut dyn Interpreter, input: &str) -> Option<Status> {
    let result = interpreter.answer(input.as_bytes());
    let flushed = interpreter.host().flush().map_err(Stop::Output);
    ends_the_process(flushed.and(result).err()?, output::error)
}
