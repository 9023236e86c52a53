//! What is known of a dialect once its folder is read.

use std::ffi::OsString;
use std::path::PathBuf;

use lispec_reference::{Language, Spelling, Syntax};

use super::folder::File;
use super::inherit::Table;
use super::manifest::Manifest;
use super::plan::Plan;
use super::{Dialect, Renames};
use crate::text::toml_file::TomlFile;

/// A dialect, with all that it inherits in its own names.
pub(crate) struct Definition {
    /// Its own manifest, to which errors refer.
    pub(crate) toml: TomlFile,
    /// That, with what it inherits, for its children to inherit in turn.
    pub(super) table: Table,
    /// The same, decoded.
    pub(crate) keys: Manifest,
    pub(crate) parent: Option<&'static Dialect>,
    pub(crate) language: Option<&'static Language>,
    pub(crate) command: Option<Command>,
    /// It does not inherit its reference.
    pub(crate) has_own_reference: bool,
    /// From the parent's names to its own.
    pub(crate) renames: Renames,
    /// From the names of its reference to its own.
    pub(crate) reference_renames: Renames,
    pub(crate) spelling: &'static Spelling,
    /// Forms that the reference evaluates before anything else.
    pub(crate) prelude: &'static [String],
    /// The parent's rules that do not hold, by their ids without the dialect.
    pub(crate) drops: Vec<String>,
    pub(crate) chapters: Vec<File>,
    pub(crate) plan: Plan,
    pub(crate) grammar: Option<File>,
    pub(crate) syntax: Syntax,
    pub(crate) prompt: Option<String>,
}

/// A reference that is not ours. It speaks the dialect that has named it.
#[derive(Clone)]
pub(crate) struct Command {
    pub(crate) words: Vec<OsString>,
    pub(crate) folder: PathBuf,
    pub(crate) driver: Driver,
}

/// How to talk to an external interpreter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Driver {
    /// Through its unmodified REPL.
    #[default]
    Repl,
    /// By giving it a file to run. The path replaces `{}` in the command, or is appended.
    Script,
    /// In JSON Lines, through an adapter that stays alive between runs.
    Protocol,
}

impl Driver {
    /// Every driver.
    pub const ALL: &[Self] = &[Self::Repl, Self::Script, Self::Protocol];

    /// The name that `--driver` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Repl => "repl",
            Self::Script => "script",
            Self::Protocol => "protocol",
        }
    }
}
