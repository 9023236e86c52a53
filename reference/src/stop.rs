//! The ways in which a form can end without a value.

use std::io;

/// Why evaluation stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The language's own error, with its message.
    #[error("{0}")]
    Error(String),
    /// The program passed a limit of this interpreter, which says nothing about the language.
    #[error("exhausted: {0}")]
    Exhausted(Limit),
    /// The program asked to end, with this status.
    #[error("exit with status {0}")]
    Exit(i32),
    /// The deadline passed.
    #[error("timed out")]
    Timeout,
    /// The interrupt flag was raised.
    #[error("interrupted")]
    Interrupted,
    /// The output could not be written.
    #[error("cannot write output: {0}")]
    Output(io::Error),
}

impl Stop {
    /// A language error, boxed so that the evaluators' results fit in registers.
    pub(crate) fn error(message: impl Into<String>) -> Box<Self> {
        Box::new(Self::Error(message.into()))
    }
}

/// The limit that a program passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// Forms or data nested too deeply.
    #[error("nested more than {0} deep")]
    Depth(usize),
    /// Too much live data.
    #[error("more than {0} bytes of live data")]
    Memory(usize),
    /// Too much work.
    #[error("more than {0} steps")]
    Steps(u64),
    /// Too much output for one input, or for one printed value.
    #[error("more than {0} bytes of output")]
    Output(usize),
    /// One number, string or vector grew too large.
    #[error("{what} of more than {most} {unit}")]
    #[non_exhaustive]
    Size {
        /// What grew, such as `a vector`.
        what: &'static str,
        /// The largest size allowed.
        most: usize,
        /// What the size counts.
        unit: &'static str,
    },
    /// A list that contains itself had to be walked to its end.
    #[error("a cyclic list has no end")]
    Cycle,
}

impl From<Limit> for Box<Stop> {
    fn from(limit: Limit) -> Self {
        Self::new(Stop::Exhausted(limit))
    }
}

pub(crate) type Result<T> = std::result::Result<T, Box<Stop>>;
