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
mod guard;
mod harness;
mod implementation;
mod judge;
mod known;
mod reference;
mod report;
mod settings;
mod suite;
#[doc(hidden)]
pub mod text;
mod toml_file;

pub use bless::Blessing;
pub use check::Check;
pub use dialect::Dialect;
pub use document::{Document, Example, Level, Reading, Role, Rule, Step, write_transcript};
pub use driver::{Driver, ErrorPattern, External};
pub use expected::Expected;
pub use implementation::{Ending, Implementation, Outcome, SetupError};
pub use judge::{Errors, Verdict};
pub use known::KnownFailures;
pub use reference::Reference;
pub use report::ci;
pub use report::{ExampleResult, Format, Matrix, Report, StepResult, Tally};
pub use settings::{Config, Settings};
pub use suite::Suite;
#[doc(inline)]
pub use text::FileError;

// These, like `text`, serve lispec's other crates. They are no part of the public interface.
#[doc(hidden)]
pub use {driver::shell_words, guard::run_guarded, report::pretty::outcome_diff};
