//! The REPL on a terminal: editing over several lines, history, completion and matching brackets.

use std::borrow::Cow;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anstyle::{AnsiColor, Style};
use lispec_conformance::{Dialect, SetupError};
use lispec_reference::{Interpreter, Syntax};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{ColorMode, CompletionType, Config, Context, Editor, Helper};

use crate::output::{self, Status};

pub(super) fn converse(
    dialect: &Dialect,
    prompt: &str,
    interpreter: &mut dyn Interpreter,
) -> Status {
    let unusable = |error: ReadlineError| SetupError::Io(std::io::Error::other(error));
    let wants_colour =
        anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never;
    let colours = if wants_colour { ColorMode::Enabled } else { ColorMode::Disabled };
    let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List);
    let mut editor: Editor<Assistant, DefaultHistory> =
        Editor::with_config(config.color_mode(colours).build()).map_err(unusable)?;
    // History is a convenience: without a place to keep it, the REPL works all the same.
    let history = history_file(dialect);
    _ = history.as_ref().map(|path| editor.load_history(path));

    let interrupt = Arc::new(AtomicBool::new(false));
    signal_hook::flag::register(signal_hook::consts::SIGINT, interrupt.clone())
        .map_err(SetupError::Io)?;
    interpreter.host().limits_mut().interrupt = interrupt.clone();
    output::note(format_args!(
        "The {} reference. Ctrl-C stops a form; Ctrl-D leaves.",
        dialect.name()
    ));
    loop {
        editor.set_helper(Some(Assistant { syntax: dialect.syntax(), names: interpreter.names() }));
        let input = match editor.readline(prompt) {
            Ok(input) => input,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(ExitCode::SUCCESS),
            Err(error) => return Err(unusable(error).into()),
        };
        _ = history.as_ref().map(|path| editor.append_history(path));
        interrupt.store(false, Ordering::Relaxed);
        if let Some(status) = super::answer(interpreter, input.as_bytes()) {
            return status;
        }
    }
}

fn history_file(dialect: &Dialect) -> Option<PathBuf> {
    let state =
        std::env::var_os("XDG_STATE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
    let folder = state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("lispec");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join(format!("{}.history", dialect.name())))
}

struct Assistant {
    syntax: Syntax,
    names: Vec<String>,
}

impl Assistant {
    /// The partner of the bracket at the cursor or just before it. Strings and comments hold none.
    fn partner(&self, line: &str, cursor: usize) -> Option<usize> {
        let mut scanner = self.syntax.scanner();
        let mut open = Vec::new();
        let mut pairs = Vec::new();
        for (index, byte) in line.bytes().enumerate() {
            scanner.feed(&[byte]);
            if scanner.in_string() || scanner.in_comment() {
                continue;
            } else if self.syntax.opens(byte) {
                open.push(index);
            } else if self.syntax.closes(byte) {
                pairs.extend(
                    open.pop().into_iter().flat_map(|start| [(start, index), (index, start)]),
                );
            }
        }
        let partner_of = |at: usize| pairs.iter().find(|pair| pair.0 == at).map(|pair| pair.1);
        partner_of(cursor).or_else(|| partner_of(cursor.checked_sub(1)?))
    }
}

impl Helper for Assistant {}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        Ok(match self.syntax.is_complete(context.input()) {
            true => ValidationResult::Valid(None),
            false => ValidationResult::Incomplete,
        })
    }
}

impl Completer for Assistant {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let is_boundary = |byte: u8| byte == b'\'' || self.syntax.delimits(byte);
        let start =
            line[..cursor].bytes().rposition(is_boundary).map_or(0, |boundary| boundary + 1);
        let mut names = self.names.clone();
        names.retain(|name| name.starts_with(&line[start..cursor]));
        names.sort();
        Ok((start, names))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        const MATCH: Style = AnsiColor::Blue.on_default().bold().underline();
        self.partner(line, cursor).map_or(line.into(), |at| {
            format!("{}{MATCH}{}{MATCH:#}{}", &line[..at], &line[at..=at], &line[at + 1..]).into()
        })
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::ForcedRefresh
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assistant() -> Assistant {
        let names = ["setcdr", "car", "setcar"].map(String::from).to_vec();
        Assistant { syntax: lispec_reference::FE.syntax, names }
    }

    #[test]
    fn brackets_in_strings_have_no_partner() {
        let line = r#"(a ")" (b))"#;
        assert_eq!(assistant().partner(line, line.len()), Some(0));
        assert_eq!(assistant().partner(line, 7), Some(9));
        assert_eq!(assistant().partner(line, 4), None);
    }

    #[test]
    fn completes_the_name_at_the_cursor() {
        let history = DefaultHistory::new();
        let found = assistant().complete("(do 'setc x)", 9, &Context::new(&history)).unwrap();
        assert_eq!(found, (5, vec!["setcar".to_owned(), "setcdr".to_owned()]));
    }
}
