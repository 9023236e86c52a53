//! Checks an interpreter of a small Lisp against documents whose examples run.
//!
//! Use this crate to put your interpreter's conformance in `cargo test`. Implement
//! [`Implementation`], or [connect](External::connect) to a program, and hand it to a [`Check`]
//! with a [`Suite`]: the specification that is built in, or documents of your own.
//!
//! ```no_run
//! // tests/spec.rs, declared with `harness = false`
//! use lispec_conformance::{Check, External, Suite, dialect::FE};
//!
//! fn main() -> std::process::ExitCode {
//!     let my_fe = External::new(&FE, ["./my-fe"]).connect().expect("a REPL");
//!     Check::default().test(&Suite::spec(&FE), my_fe)
//! }
//! ```
//!
//! Data flows one way: [`Document`], [`Example`], [`Implementation`], [`Outcome`], [`Verdict`],
//! [`Report`].

mod bless;
mod check;
pub mod dialect;
mod document;
mod driver;
mod expected;
mod file;
mod forms;
mod guard;
mod habits;
mod haste;
mod implementation;
mod judge;
mod known;
mod reference;
mod report;
mod search;
mod shape;
mod sharing;
mod suite;
mod system;
mod text;
mod toml_file;

pub use bless::Blessing;
pub use check::Check;
pub use dialect::{Dialect, Stage, UnknownStage};
pub use document::{Document, Example, Level, Reading, Role, Rule, Step, write_transcript};
pub use driver::{Driver, ErrorPattern, External, PatternError};
pub use expected::Expected;
pub use file::FileError;
pub use implementation::{Ending, Implementation, Outcome, SetupError};
pub use judge::{Errors, Verdict};
pub use known::KnownFailures;
pub use reference::Reference;
pub use report::{Cause, ExampleResult, Matrix, Report, StepResult, Tally};
pub use suite::Suite;

/// What lispec's other crates share with this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::check::thread_pool;
    pub use crate::file::{TextFile, write_atomically};
    pub use crate::guard::run_guarded;
    pub use crate::habits::Habits;
    pub use crate::haste::Hasty;
    pub use crate::reference::Observed;
    pub use crate::report::ci;
    pub use crate::report::diff::outcome_diff;
    pub use crate::report::json::outcome_json;
    pub use crate::sharing::run_shared;
    pub use crate::system::raise_on_interrupt;
    pub use crate::text::{NO_BREAK_SPACE, counted, printable, shell_words, shortened, suggestion};
    pub use crate::toml_file::{Strings, TomlFile};
}
