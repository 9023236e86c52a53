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
mod implementation;
mod report;
mod run;
mod spec;
mod system;
mod text;

pub use bless::Blessing;
pub use check::{Cause, Check, ExampleResult, KnownFailures, Report, StepResult, Tally};
pub use dialect::{Dialect, Driver, ErrorPattern, PatternError};
pub use document::expected::Expected;
pub use document::{
    Document, Example, Level, Reading, Role, Rule, Setup, Step, Suite, write_transcript,
};
pub use driver::{External, Profile, Trace};
pub use implementation::{Ending, Errors, Implementation, Outcome, Reference, SetupError, Verdict};
pub use report::Matrix;
pub use spec::{Stage, UnknownStage};
pub use text::file::FileError;

/// What lispec's other crates share with this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::dialect::folder::File;
    pub use crate::dialect::manifest::Fuzzing;
    pub use crate::dialect::renames::Renames;
    pub use crate::dialect::showing::Showing;
    pub use crate::document::FINDING;
    pub use crate::implementation::{Instance, Observed, ReplInfo, SIGNALS, UNBOUND, Wait};
    pub use crate::report::ci;
    pub use crate::report::diff::outcome_diff;
    pub use crate::report::json::outcome_json;
    pub use crate::run::{
        Belief, Experiments, Live, Ran, Sharing, confirm, run_alone, thread_pool,
    };
    pub use crate::system::{Confinement, confinement, raise_on_interrupt};
    pub use crate::text::file::{TextFile, write_atomically};
    pub use crate::text::format::Format;
    pub use crate::text::toml_file::{Strings, TomlFile};
    pub use crate::text::{
        NO_BREAK_SPACE, counted, printable, shell_words, shortened, stable_hash, suggestion,
    };
}
