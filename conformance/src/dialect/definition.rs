//! What is known of a dialect once its folder is read.

use std::ffi::OsString;
use std::path::PathBuf;

use lispec_reference::{Language, Spelling, Syntax};

use super::folder::File;
use super::manifest::{Fuzzing, Script};
use super::stages::Plan;
use super::{Dialect, Renames};
use crate::driver::Row;
use crate::{Driver, ErrorPattern};

/// A dialect, with all that it inherits in its own names.
pub(crate) struct Definition {
    pub(super) parent: Option<&'static Dialect>,
    pub(super) language: Option<&'static Language>,
    pub(super) command: Option<Command>,
    /// It does not inherit its reference.
    pub(super) has_own_reference: bool,
    /// From the parent's names to its own.
    pub(super) renames: Renames,
    /// From the names of its reference to its own.
    pub(super) reference_renames: Renames,
    pub(crate) spelling: &'static Spelling,
    /// Forms that the reference evaluates before anything else.
    pub(super) prelude: &'static [String],
    /// The parent's rules that do not hold, by their ids without the dialect.
    pub(super) drops: Vec<String>,
    pub(super) wording: Vec<(String, String)>,
    pub(super) chapters: Vec<File>,
    pub(super) plan: Plan,
    pub(super) grammar: Option<File>,
    /// Each under the name that `--known-failures` takes.
    pub(crate) known_failures: Vec<File>,
    pub(super) syntax: Syntax,
    pub(super) prompt: Option<String>,
    /// The function that writes a string bare, and then a line end.
    pub(crate) print: Option<String>,
    /// Forms that are meant to fail, to learn how an interpreter reports errors.
    pub(crate) failing: Vec<String>,
    /// A form for each kind of value but strings, if its REPLs may echo a string in quotes or bare.
    pub(crate) never_quoted: Vec<String>,
    /// Forms that take its value from the global `lispec-name`, for the next program in a shared process.
    pub(crate) forget: Vec<String>,
    /// Its REPLs may read only one line at a time.
    pub(crate) one_line: bool,
    pub(crate) error_pattern: Option<ErrorPattern>,
    pub(crate) leave_debugger: Option<String>,
    pub(crate) script: Option<Script>,
    pub(crate) rows: Vec<Row>,
    pub(super) fuzzing: Fuzzing,
}

/// A reference that is not ours.
#[derive(Clone)]
pub(super) struct Command {
    pub(super) words: Vec<OsString>,
    pub(super) folder: PathBuf,
    pub(super) driver: Driver,
    /// How many dialects back it was named. It speaks that one.
    pub(super) distance: usize,
}
