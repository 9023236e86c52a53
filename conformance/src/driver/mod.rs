//! Drivers, which put an external program behind the common trait.

mod errors;
mod halt;
mod marker;
mod outside;
mod process;
mod protocol;
mod repl;
mod script;
mod terminal;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::dialect::{Dialect, Driver, ErrorPattern, forms, rows};
use crate::implementation::{
    DEFAULT_TIMEOUT, Ending, Implementation, OUTPUT_CAP, Outcome, SetupError,
};
use crate::run::haste;
use crate::system;
use crate::text::shell_words;

/// An external interpreter, and how to run it.
///
/// ```no_run
/// use lispec_conformance::{Check, External, Suite, dialect::FE};
///
/// let my_fe = External::new(&FE, ["./my-fe"]).connect()?;
/// let report = Check::default().run(&Suite::spec(&FE), &my_fe)?;
/// # Ok::<(), lispec_conformance::SetupError>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct External {
    /// The language that it implements.
    pub dialect: &'static Dialect,
    /// The program and its arguments. No shell is involved.
    pub command: Vec<OsString>,
    /// How to talk to it.
    pub driver: Driver,
    /// The time allowed for each input.
    pub timeout: Duration,
    /// A shorter time for each input of a run. Starting, and the driver's own probes, keep `timeout`.
    pub run_timeout: Option<Duration>,
    /// What its error messages begin with, if that cannot be learnt.
    pub error_pattern: Option<ErrorPattern>,
    /// The input that leads from its debugger back to the top level, if lispec does not know it.
    pub leave_debugger: Option<String>,
    /// The folder to run it in, if not the present one.
    pub directory: Option<PathBuf>,
    /// The inputs have no effect outside the interpreter, so a driver may run them twice. That
    /// allows it a faster way, which it can abandon.
    pub may_repeat: bool,
    /// Once raised, running processes are killed and [`SetupError::Interrupted`] is returned.
    pub interrupt: Arc<AtomicBool>,
    /// The driver starts no process for its own ends while another runs.
    pub runs_alone: bool,
    /// It does not flush its answers to a pipe, where there are no raw terminals.
    is_on_a_console: bool,
}

impl External {
    /// A REPL, with the default timeout of 5 seconds.
    pub fn new(
        dialect: &'static Dialect,
        command: impl IntoIterator<Item = impl Into<OsString>>,
    ) -> Self {
        Self {
            dialect,
            command: command.into_iter().map(Into::into).collect(),
            driver: Driver::default(),
            timeout: DEFAULT_TIMEOUT,
            error_pattern: dialect.data().repl.error_pattern.clone(),
            leave_debugger: dialect.data().repl.leave_debugger.clone(),
            run_timeout: None,
            directory: None,
            may_repeat: false,
            interrupt: Arc::default(),
            runs_alone: false,
            is_on_a_console: false,
        }
    }

    /// Starts the program once to learn its ways, and fails if the driver cannot work with it.
    pub fn connect(self) -> Result<Box<dyn Implementation + Send>, SetupError> {
        Ok(match self.driver {
            Driver::Repl => match repl::Repl::connect(self.clone()) {
                Err(error @ SetupError::Unsuitable { .. }) if system::HAS_CONSOLES => Box::new(
                    repl::Repl::connect(Self { is_on_a_console: true, ..self })
                        .map_err(|_| error)?,
                ),
                repl => Box::new(repl?),
            },
            Driver::Script => Box::new(script::Script::connect(self)?),
            Driver::Protocol => Box::new(protocol::Protocol::connect(self)?),
        })
    }

    fn step_timeout(&self) -> Duration {
        haste::limit(self.run_timeout.map_or(self.timeout, |shorter| shorter.min(self.timeout)))
    }

    /// A short timeout is meant for inputs, and not for a slow start.
    fn start_timeout(&self) -> Duration {
        self.timeout.max(DEFAULT_TIMEOUT)
    }

    fn unsuitable(&self, problem: impl Into<String>, advice: &'static str) -> SetupError {
        let command = shell_words(&self.command);
        SetupError::Unsuitable { command, problem: problem.into(), advice }
    }
}

/// `detail` is appended as it is.
pub(crate) fn timed_out(timeout: Duration, detail: &str) -> Ending {
    Ending::Timeout(format!(
        "no answer in {} s{}{detail}",
        timeout.as_secs_f64(),
        haste::remark(timeout)
    ))
}

/// One outcome for each input, from an `answer` that is given one form at a time. Comments and
/// spacing travel with the forms.
fn form_by_form<'a>(
    inputs: &[&'a str],
    pieces: impl Fn(&'a str) -> Vec<&'a str>,
    mut answer: impl FnMut(&str) -> Result<Outcome, SetupError>,
) -> Result<Vec<Outcome>, SetupError> {
    let mut outcomes = Vec::with_capacity(inputs.len());
    for input in inputs {
        let mut whole = Outcome::value("");
        for piece in pieces(input) {
            let part = answer(piece)?;
            let screen = whole.screen.followed_by(part.screen);
            whole = Outcome { text: whole.text + &part.text, ending: part.ending, screen };
            if whole.ending != Ending::Value {
                break;
            }
        }
        let continues = whole.ending.continues();
        outcomes.push(whole);
        if !continues {
            break;
        }
    }
    Ok(outcomes)
}

/// `input`, cut after each of its forms but the last.
fn pieces<'a>(dialect: &Dialect, input: &'a str) -> Vec<&'a str> {
    let mut spans = forms::spans(dialect, input);
    spans.pop();
    let mut start = 0;
    let ends = spans.into_iter().map(|span| span.end).chain([input.len()]);
    ends.map(|end| &input[std::mem::replace(&mut start, end)..end]).collect()
}
