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
mod trace;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::dialect::{Dialect, Driver, ErrorPattern, forms};
use crate::implementation::{DEFAULT_TIMEOUT, Ending, Implementation, Outcome, SetupError, Wait};
use crate::text::{printable, shell_words, shortened};
pub use repl::Profile;
pub use trace::Trace;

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
    /// What its error messages begin with, besides what is learnt.
    pub error_pattern: Option<ErrorPattern>,
    /// The input that leads from its debugger back to the top level, if lispec does not know it.
    pub leave_debugger: Option<String>,
    /// The folder to run it in, if not the present one.
    pub directory: Option<PathBuf>,
    /// If given, it can write only under these paths, of which the first is its `TMPDIR`, and has no TCP.
    /// That takes Linux's Landlock, without which it does not start. Before Linux 6.7, TCP stays open.
    pub writable: Option<Vec<PathBuf>>,
    /// The inputs have no effect outside the interpreter. It changes nothing: no driver repeats a step
    /// to save time.
    pub may_repeat: bool,
    /// Once raised, running processes are killed and [`SetupError::Interrupted`] is returned.
    pub interrupt: Arc<AtomicBool>,
    /// No process may start while another runs. It changes nothing: no driver starts one for its own ends then.
    pub runs_alone: bool,
    /// Where all that is sent and received is written.
    pub trace: Option<Trace>,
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
            error_pattern: dialect.keys().repl.error_pattern.clone(),
            leave_debugger: dialect.keys().repl.leave_debugger.clone(),
            run_timeout: None,
            directory: None,
            writable: None,
            may_repeat: false,
            interrupt: Arc::default(),
            runs_alone: false,
            trace: None,
        }
    }

    /// Starts the program once to learn its ways, and fails if the driver cannot work with it.
    pub fn connect(self) -> Result<Box<dyn Implementation + Send>, SetupError> {
        Ok(match self.driver {
            Driver::Repl => Box::new(repl::Repl::new(self.clone(), self.probe()?)),
            Driver::Script => Box::new(script::Script::connect(self)?),
            Driver::Protocol => Box::new(protocol::Protocol::connect(self)?),
        })
    }

    /// What the repl driver learns of the program, and is told of it.
    pub fn probe(&self) -> Result<Profile, SetupError> {
        repl::probe(self)
    }

    fn step_timeout(&self, wait: Wait) -> Duration {
        let most = wait.of(self.timeout);
        self.run_timeout.map_or(most, |shorter| shorter.min(most))
    }

    /// A short timeout is meant for inputs, and not for a slow start.
    fn start_timeout(&self) -> Duration {
        self.timeout.max(DEFAULT_TIMEOUT)
    }

    fn unsuitable(&self, problem: &str, advice: &'static str) -> SetupError {
        let (command, problem) = (shell_words(&self.command), printable(problem));
        SetupError::Unsuitable { command, problem, advice, step: None }
    }
}

/// What was `sent` and what was `seen`, as further lines of a message.
fn indented(sent: &str, seen: &str) -> String {
    let seen = if seen.trim().is_empty() { "nothing" } else { seen.trim() };
    let (sent, seen) = (shortened(sent, 200), shortened(seen, 600).replace('\n', "\n  "));
    if sent.is_empty() {
        format!("\nIt wrote:\n  {seen}")
    } else {
        format!("\nFor `{sent}` it wrote:\n  {seen}")
    }
}

/// The outcome of an input, from an `answer` that is given one of its `pieces` at a time.
fn form_by_form(
    pieces: &[&str],
    mut answer: impl FnMut(&str) -> Result<Outcome, SetupError>,
) -> Result<Outcome, SetupError> {
    let mut whole = Outcome::value("");
    for piece in pieces {
        let part = answer(piece)?;
        let (text, screen) = (whole.text + &part.text, whole.screen.followed_by(part.screen));
        whole = Outcome { text, screen, ..part };
        if whole.ending != Ending::Value {
            break;
        }
    }
    Ok(whole)
}

/// `input`, cut after each of its forms but the last. Comments and spacing travel with the forms.
fn pieces<'a>(dialect: &Dialect, input: &'a str) -> Vec<&'a str> {
    let mut spans = forms::spans(dialect, input);
    spans.pop();
    let mut start = 0;
    let ends = spans.into_iter().map(|span| span.end).chain([input.len()]);
    ends.map(|end| &input[std::mem::replace(&mut start, end)..end]).collect()
}
