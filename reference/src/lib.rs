//! Plain reference interpreters for small Lisps.
//!
//! Use this crate to run a program and see what the language says it does. It knows nothing of
//! specifications or testing: that is `lispec-conformance`.
//!
//! ```
//! use lispec_reference::{FE, Host, Limits};
//!
//! let mut fe = FE.start(Host::capturing(Limits::default()));
//! fe.answer(b"(= square (fn (n) (* n n))) (square 12)")?;
//! assert_eq!(fe.host().take_output(), b"nil\n144\n");
//! # Ok::<(), lispec_reference::Stop>(())
//! ```

mod amalgam;
mod arena;
mod event;
mod fe;
mod host;
mod keithlisp;
mod names;
mod source;
mod stack;
mod stop;
mod syntax;

pub use amalgam::AMALGAM;
pub use fe::{FE, FE_NC};
pub use host::{Host, Limits};
pub use keithlisp::KEITHLISP;
pub use source::Source;
pub use stop::{Limit, Stop};
pub use syntax::{Scanner, Syntax, Token};

// These serve lispec's other crates, and may change in any release.
#[doc(hidden)]
pub use {
    event::{Datum, Event, Name},
    host::Spelling,
};

/// A language that has a reference interpreter.
#[derive(Debug)]
#[non_exhaustive]
pub struct Language {
    /// The name that `--dialect` takes.
    pub name: &'static str,
    /// What the original's REPL writes before each read.
    pub prompt: &'static str,
    /// Where its forms begin and end.
    pub syntax: Syntax,
    start: fn(Host) -> Box<dyn Interpreter>,
}

impl Language {
    /// An interpreter in its initial state.
    pub fn start(&self, host: Host) -> Box<dyn Interpreter> {
        (self.start)(host)
    }
}

/// Whether the value of a form is written after it is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Echo {
    /// Write it on a line, as a REPL does.
    Value,
    /// Write nothing, as when a file runs.
    Nothing,
}

mod sealed {
    pub trait Sealed {}
}

/// A running reference interpreter. It stays usable after any [`Stop`]. Only this crate implements
/// it.
pub trait Interpreter: sealed::Sealed {
    /// Reads and evaluates the next form. `Ok(false)` means that `source` holds no more.
    fn eval_next(&mut self, source: &mut Source<'_>, echo: Echo) -> Result<bool, Stop>;

    /// The names that are bound at the top level, in no particular order.
    fn names(&self) -> Vec<String>;

    /// Its limits and its output.
    fn host(&mut self) -> &mut Host;

    /// Evaluates each form of `source`, on a fresh budget, up to the first that gives no value.
    fn run(&mut self, source: &mut Source<'_>, echo: Echo) -> Result<(), Stop> {
        self.host().renew();
        while self.eval_next(source, echo)? {}
        Ok(())
    }

    /// Evaluates `input` and echoes its values, as a REPL does.
    fn answer(&mut self, input: &[u8]) -> Result<(), Stop> {
        self.run(&mut Source::new(input), Echo::Value)
    }
}
