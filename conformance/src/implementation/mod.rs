//! The trait that every interpreter under test implements, and what it returns.

mod outcome;
mod reference;
mod repl_info;
mod verdict;

use std::io;
use std::time::Duration;

pub use outcome::SIGNALS;
pub use outcome::{Ending, Outcome};
pub use reference::{Observed, Reference};
pub use repl_info::ReplInfo;
pub use verdict::{Errors, Verdict};

/// A name that no interpreter has.
pub const UNBOUND: &str = "lispec-unbound";

/// The time for one input, unless the user gives another.
pub(crate) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(5);

/// The most bytes that one step may write.
pub(crate) const OUTPUT_CAP: usize = 4 << 20;

/// An interpreter that can be checked.
///
/// ```
/// use lispec_conformance::{Implementation, Outcome, SetupError};
///
/// /// Knows numbers, and nothing else.
/// struct Numbers;
///
/// impl Implementation for Numbers {
///     fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
///         let answer = |input: &&str| match input.parse::<i32>() {
///             Ok(number) => Outcome::value(format!("{number}\n")),
///             Err(_) => Outcome::error("", "not a number"),
///         };
///         Ok(inputs.iter().map(answer).collect())
///     }
/// }
///
/// assert_eq!(Numbers.run(&["+7"])?, [Outcome::value("7\n")]);
/// # Ok::<(), SetupError>(())
/// ```
pub trait Implementation: Sync {
    /// Evaluates `inputs` in order, from a fresh state, and returns one outcome for each.
    ///
    /// The state carries on after an error. After any other ending that is not a value, the list
    /// may stop short. An input can hold several forms: evaluate them up to the first that gives
    /// no value.
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError>;

    /// The same, with a choice of how long to wait for each step.
    #[doc(hidden)]
    fn run_waiting(&self, inputs: &[&str], _: Wait) -> Result<Vec<Outcome>, SetupError> {
        self.run(inputs)
    }

    /// Starts a process that can take one program after another, if it has such a thing.
    #[doc(hidden)]
    fn start_instance(&self) -> Result<Option<Box<dyn Instance + '_>>, SetupError> {
        Ok(None)
    }

    /// What a driver has learnt of its REPL.
    #[doc(hidden)]
    fn repl_info(&self) -> ReplInfo {
        ReplInfo::default()
    }
}

impl<T: Implementation + ?Sized> Implementation for Box<T> {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        (**self).run(inputs)
    }

    fn run_waiting(&self, inputs: &[&str], wait: Wait) -> Result<Vec<Outcome>, SetupError> {
        (**self).run_waiting(inputs, wait)
    }

    fn start_instance(&self) -> Result<Option<Box<dyn Instance + '_>>, SetupError> {
        (**self).start_instance()
    }

    fn repl_info(&self) -> ReplInfo {
        (**self).repl_info()
    }
}

/// A running interpreter.
pub trait Instance: Send {
    /// As [`Implementation::run`], but in whatever state earlier programs have left. It must not be
    /// called again after an error, or an outcome that does not continue.
    fn go_on(&mut self, inputs: &[&str], wait: Wait) -> Result<Vec<Outcome>, SetupError>;
}

/// How long a driver waits for each step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wait {
    /// A small part of the timeout. Running out of it proves nothing.
    Short,
    /// The user's timeout.
    Full,
}

impl Wait {
    /// How long it is with this `timeout`. A quarter of a second outlasts most pauses of a busy machine.
    pub(crate) fn of(self, timeout: Duration) -> Duration {
        match self {
            Self::Short => (timeout / 20).max(Duration::from_millis(250)).min(timeout),
            Self::Full => timeout,
        }
    }
}

/// A fault of the harness or of its set-up. It ends the whole job, and is never a verdict.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// The command could not be started.
    #[error("cannot start `{command}`: {source}\nCheck the path, and that the file is executable.")]
    #[non_exhaustive]
    Start {
        /// The command, as a shell would show it.
        command: String,
        /// What the system said.
        source: io::Error,
    },
    /// The command started, but does not behave as its driver needs.
    #[error(
        "`{command}` {problem}\n{advice}\n`lispec probe` shows what is learnt of a command, and \
        `--trace FILE` records all that is sent and received."
    )]
    #[non_exhaustive]
    Unsuitable {
        /// The command, as a shell would show it.
        command: String,
        /// What it did.
        problem: String,
        /// What to try.
        advice: &'static str,
        /// The index of the input at which that showed, if it was during a run.
        step: Option<usize>,
    },
    /// The job needs a reference, and the dialect has none.
    #[error(
        "the dialect has no reference; name a command with `-- COMMAND` or `--reference`, or give another --dialect"
    )]
    NoReference,
    /// The user interrupted the job.
    #[error("interrupted")]
    Interrupted,
    /// Anything else that the system, or an implementation of yours, has to report.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl SetupError {
    pub(crate) fn step(&self) -> Option<usize> {
        if let Self::Unsuitable { step, .. } = self { *step } else { None }
    }

    /// The same, as it has shown at the input with this index.
    pub(crate) fn at_step(mut self, index: usize) -> Self {
        if let Self::Unsuitable { step, .. } = &mut self {
            *step = Some(index);
        }
        self
    }
}
