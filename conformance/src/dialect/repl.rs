//! What a folder tells of its language's REPLs: the table `[repl]`, which `docs/dialects.md` describes.

use serde::Deserialize;

use super::ErrorPattern;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct ReplKeys {
    /// The function that writes a string bare, and then a line end.
    pub(crate) print: Option<String>,
    /// Forms that are meant to fail, to learn how an interpreter reports errors.
    pub(crate) failing: Vec<String>,
    /// Values that are not echoed.
    pub(crate) silent: Vec<String>,
    /// A form for each kind of value but strings, if a string may be echoed in quotes or bare.
    pub(crate) never_quoted: Vec<String>,
    /// Forms that take its value from the global `lispec-name`, for the next program in a shared process.
    pub(crate) forget: Vec<String>,
    /// A REPL may read only one line at a time.
    pub(crate) one_line: bool,
    /// A marker ends each step even where a prompt could.
    pub(crate) markers: bool,
    /// Programs can write to standard error.
    pub(crate) prints_to_stderr: bool,
    /// Names in which a REPL may keep its last values.
    pub(crate) last_values: Vec<String>,
    /// Functions that take the next input for a line to read.
    pub(crate) line_readers: Vec<String>,
    pub(crate) leave_debugger: Option<String>,
    pub(crate) error_pattern: Option<ErrorPattern>,
    /// How the report of an error begins in most REPLs, and no value does.
    pub(crate) usual_errors: Option<ErrorPattern>,
    /// The lines that may follow an error on standard output. Without it, any may.
    pub(crate) trace: Option<ErrorPattern>,
    /// The lines on standard error that are no errors.
    pub(crate) warnings: Option<ErrorPattern>,
    /// What an error says if it is a limit.
    pub(crate) limits: Option<ErrorPattern>,
    /// What a runtime writes when the interpreter itself has gone wrong.
    pub(crate) crashes: Option<ErrorPattern>,
}
