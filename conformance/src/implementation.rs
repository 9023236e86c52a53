//! The trait that every interpreter under test implements, and what it returns.

use std::io;
use std::ops::RangeInclusive;

use crate::habits::{Habits, Screen};

/// The statuses by which a shell around an interpreter reports its death by a signal.
pub(crate) const SIGNALS: RangeInclusive<i32> = 129..=192;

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

    /// What a driver has learnt of its REPL.
    #[doc(hidden)]
    fn repl_habits(&self) -> Habits {
        Habits::default()
    }
}

impl<T: Implementation + ?Sized> Implementation for Box<T> {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        (**self).run(inputs)
    }

    fn repl_habits(&self) -> Habits {
        (**self).repl_habits()
    }
}

/// What one input did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The printed output, then the echoed value and its line end. An error message is not in it.
    pub text: String,
    /// How the step ended.
    pub ending: Ending,
    pub(crate) screen: Screen,
}

impl Eq for Outcome {}

/// How a REPL dressed an outcome is no part of it.
impl PartialEq for Outcome {
    fn eq(&self, other: &Self) -> bool {
        (&self.text, &self.ending) == (&other.text, &other.ending)
    }
}

impl Outcome {
    /// An outcome with any ending.
    pub fn new(text: impl Into<String>, ending: Ending) -> Self {
        Self { text: text.into(), ending, screen: Screen::default() }
    }

    /// The step finished, having written `text`.
    pub fn value(text: impl Into<String>) -> Self {
        Self::new(text, Ending::Value)
    }

    /// The step wrote `text`, and then raised the language's own error.
    pub fn error(text: impl Into<String>, message: impl Into<String>) -> Self {
        Self::new(text, Ending::Error(message.into()))
    }

    /// What it would be without a REPL's habit of echoing strings in quotes, if that is another.
    pub(crate) fn without_quotes(&self) -> Option<Self> {
        let bare = self.screen.bare.as_deref().filter(|bare| *bare != self.text)?;
        Some(Self::new(bare, self.ending.clone()))
    }
}

/// How a step ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// It finished.
    Value,
    /// The language's own error, with its message.
    Error(String),
    /// It reached a limit on depth, memory or steps. Nothing can be concluded.
    Exhausted(String),
    /// The program asked to stop, with this status.
    Exit(i32),
    /// It gave no answer in time. The text says how long was allowed.
    Timeout(String),
    /// A signal, a panic, death part-way or output without end, described.
    Crash(String),
    /// The driver cannot see what this step does, for this reason. It counts as skipped.
    Unobserved(String),
}

impl Ending {
    /// Whether the state is fit for further steps.
    pub fn continues(&self) -> bool {
        matches!(self, Self::Value | Self::Error(_))
    }

    /// The word for this kind of ending in transcripts and reports.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Value => "value",
            Self::Error(_) => "error",
            Self::Exhausted(_) => "exhausted",
            Self::Exit(_) => "exit",
            Self::Timeout(_) => "timeout",
            Self::Crash(_) => "crash",
            Self::Unobserved(_) => "unobserved",
        }
    }

    /// The message, description or status that goes with it.
    pub fn detail(&self) -> Option<String> {
        match self {
            Self::Value => None,
            Self::Exit(status) => Some(status.to_string()),
            Self::Error(text)
            | Self::Exhausted(text)
            | Self::Timeout(text)
            | Self::Crash(text)
            | Self::Unobserved(text) => Some(text.clone()),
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
    #[error("`{command}` {problem}\n{advice}")]
    #[non_exhaustive]
    Unsuitable {
        /// The command, as a shell would show it.
        command: String,
        /// What it did.
        problem: String,
        /// What to try.
        advice: &'static str,
    },
    /// The job needs a reference, and the dialect has none.
    #[error(
        "the dialect has no reference; name a command with `-- COMMAND`, or with `--reference`"
    )]
    NoReference,
    /// The user interrupted the job.
    #[error("interrupted")]
    Interrupted,
    /// Anything else that the system, or an implementation of yours, has to report.
    #[error(transparent)]
    Io(#[from] io::Error),
}
