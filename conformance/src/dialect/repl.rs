//! What a folder tells of its language's REPLs: the table `[repl]`, which `docs/dialects.md` describes.

use serde::Deserialize;

use super::ErrorPattern;

/// A key that is left out is `None` until it has been inherited, and may stay so.
#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct ReplKeys {
    /// The function that writes a string bare, and then a line end.
    pub(crate) print: Option<String>,
    /// Forms that are meant to fail, to learn how an interpreter reports errors.
    pub(crate) failing: Option<Vec<String>>,
    /// Values that are not echoed.
    pub(crate) silent: Option<Vec<String>>,
    /// A form for each kind of value but strings, if a string may be echoed in quotes or bare.
    pub(crate) never_quoted: Option<Vec<String>>,
    /// Forms that take its value from the global `lispec-name`, for the next program in a shared process.
    pub(crate) forget: Option<Vec<String>>,
    /// A REPL may read only one line at a time.
    pub(crate) one_line: Option<bool>,
    /// A marker ends each step even where a prompt could.
    pub(crate) markers: Option<bool>,
    /// Programs can write to standard error.
    pub(crate) prints_to_stderr: Option<bool>,
    /// Names in which a REPL may keep its last values.
    pub(crate) last_values: Option<Vec<String>>,
    /// Functions that take the next input for a line to read.
    pub(crate) line_readers: Option<Vec<String>>,
    pub(crate) leave_debugger: Option<String>,
    pub(crate) error_pattern: Option<ErrorPattern>,
    /// How errors begin in most REPLs.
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

impl ReplKeys {
    /// These keys, with those of `parent` for what they leave out. `rename` translates its forms.
    pub(super) fn or(self, parent: &Self, rename: impl Fn(&String) -> String) -> Self {
        let parent = parent.clone();
        let renamed = |forms: Option<Vec<String>>| Some(forms?.iter().map(&rename).collect());
        Self {
            print: self.print.or(parent.print.as_ref().map(&rename)),
            failing: self.failing.or(renamed(parent.failing)),
            silent: self.silent.or(renamed(parent.silent)),
            never_quoted: self.never_quoted.or(renamed(parent.never_quoted)),
            forget: self.forget.or(renamed(parent.forget)),
            one_line: self.one_line.or(parent.one_line),
            markers: self.markers.or(parent.markers),
            prints_to_stderr: self.prints_to_stderr.or(parent.prints_to_stderr),
            last_values: self.last_values.or(parent.last_values),
            line_readers: self.line_readers.or(renamed(parent.line_readers)),
            usual_errors: self.usual_errors.or(parent.usual_errors),
            leave_debugger: self.leave_debugger.or(parent.leave_debugger),
            error_pattern: self.error_pattern.or(parent.error_pattern),
            trace: self.trace.or(parent.trace),
            warnings: self.warnings.or(parent.warnings),
            limits: self.limits.or(parent.limits),
            crashes: self.crashes.or(parent.crashes),
        }
    }

    /// What holds for a language that has a reference of ours, unless its folder says otherwise. None
    /// of them has a debugger, remembers values or prints to standard error.
    pub(super) fn of_a_reference() -> Self {
        Self {
            one_line: Some(false),
            markers: Some(true),
            prints_to_stderr: Some(false),
            last_values: Some(Vec::new()),
            trace: r"^(\s|=> |\()".parse().ok(),
            ..Self::default()
        }
    }
}
