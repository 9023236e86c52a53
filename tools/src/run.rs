//! `lispec run`.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use lispec_conformance::internal::{NO_BREAK_SPACE, TextFile};
use lispec_conformance::{Ending, FileError};
use lispec_reference::{Echo, Host, Limits, Source, Stop, Syntax};

use crate::options::{Context, Settings};
use crate::output::{self, DIFFERS, Status};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    context: Context,
    /// Source files, which run in order in one state
    #[arg(value_name = "FILE", required_unless_present = "expression")]
    files: Vec<PathBuf>,
    /// Evaluate EXPR after the files, and write its value
    #[arg(short, long = "eval", value_name = "EXPR", allow_hyphen_values = true)]
    expression: Option<String>,
}

/// A piece of the program. Each has its own range of line numbers.
struct Part {
    name: PathBuf,
    text: String,
    /// The same, with any stray bytes that are not UTF-8.
    bytes: Vec<u8>,
    first_line: usize,
    echo: Echo,
}

pub(crate) fn main(arguments: Arguments) -> Status {
    let settings = arguments.context.settings()?;
    let dialect = settings.dialect();
    let mut parts: Vec<Part> = Vec::new();
    let mut add = |name: PathBuf, (text, bytes): (String, Vec<u8>), echo: Echo| {
        let first_line =
            parts.last().map_or(1, |last| last.first_line + last.text.lines().count() + 1);
        parts.push(Part { name, text, bytes, first_line, echo });
    };
    for path in arguments.files {
        let text = read_source(&path, dialect.syntax())?;
        add(path, text, Echo::Nothing);
    }
    if let Some(expression) = arguments.expression {
        add("-e".into(), (expression.clone(), expression.into()), Echo::Value);
    }

    let Some(reference) = dialect.reference() else { return run_outside(&settings, &parts) };
    let mut interpreter = reference.start(Host::streaming(Limits::default(), standard_output()));
    let result = parts.iter().try_for_each(|part| {
        interpreter.run(&mut Source::numbered(&part.bytes, part.first_line), part.echo)
    });
    let flushed = interpreter.host().flush().map_err(Stop::Output);
    let Err(stop) = flushed.and(result) else { return Ok(ExitCode::SUCCESS) };
    ends_the_process(stop, |stop| {
        let line = interpreter.host().line();
        output::error(stop);
        if let Some(part) = parts.iter().rfind(|part| part.first_line <= line) {
            output::note(format_args!(
                "  --> {}:{}",
                part.name.display(),
                line - part.first_line + 1
            ));
        }
    })
    .unwrap_or(Ok(DIFFERS.into()))
}

/// Gives each form to a reference that is a command. Its REPL echoes every value.
fn run_outside(settings: &Settings, parts: &[Part]) -> Status {
    let syntax = settings.dialect().syntax();
    let forms = parts
        .iter()
        .flat_map(|part| syntax.spans(&part.text).into_iter().map(move |span| (part, span)));
    let forms: Vec<_> = forms.collect();
    let inputs: Vec<&str> = forms.iter().map(|(part, span)| &part.text[span.clone()]).collect();
    let outcomes = settings.connect(output::interrupt_flag()?)?.run(&inputs)?;
    for ((part, span), outcome) in forms.iter().zip(outcomes) {
        output::plain(&outcome.text)?;
        if let Ending::Exit(status) = outcome.ending {
            return Ok((status as u8).into());
        } else if let Some(cause) = outcome.ending.detail() {
            let line = part.text[..span.start].matches('\n').count() + 1;
            output::error(format_args!("{cause}\n  --> {}:{line}", part.name.display()));
            return Ok(DIFFERS.into());
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// The status to end with, if `stop` leaves no choice. Any other stop goes to `report`.
pub(crate) fn ends_the_process(stop: Stop, report: impl FnOnce(Stop)) -> Option<Status> {
    match stop {
        // The system keeps only the low byte of a status.
        Stop::Exit(status) => Some(Ok((status as u8).into())),
        Stop::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => {
            Some(Ok(ExitCode::SUCCESS))
        }
        Stop::Output(error) => Some(Err(error.into())),
        other => {
            report(other);
            None
        }
    }
}

/// Flushed at each line on a terminal, and in blocks elsewhere.
pub(crate) fn standard_output() -> Box<dyn Write> {
    let stdout = io::stdout().lock();
    if stdout.is_terminal() { Box::new(stdout) } else { Box::new(BufWriter::new(stdout)) }
}

/// The text of a source file, and its bytes.
///
/// A no-break space is legal in a symbol, but far more often a baffling accident.
pub(crate) fn read_source(path: &Path, syntax: Syntax) -> Result<(String, Vec<u8>), FileError> {
    let file = TextFile::read(path)?;
    let text = file.with_plain_line_ends();
    // A stray byte does not make a file of UTF-8 one of Windows-1252.
    let bytes = file.as_read(&text);
    let has_utf8 = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    let bytes = if has_utf8 { bytes } else { text.into_bytes() };
    let text = String::from_utf8_lossy(&bytes).into_owned();
    let mut scanner = syntax.scanner();
    let mut line = 1;
    for piece in
        text.split_inclusive(NO_BREAK_SPACE).filter(|piece| piece.ends_with(NO_BREAK_SPACE))
    {
        scanner.feed(piece.as_bytes());
        line += piece.matches('\n').count();
        if !scanner.in_string() && !scanner.in_comment() {
            let message = "a no-break space (U+00A0), as web pages have, does not separate tokens; \
                replace it with a space";
            output::note(format_args!("warning: {}", FileError::at(path, line, message)));
            break;
        }
    }
    Ok((text, bytes))
}
