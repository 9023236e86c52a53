//! What is known of particular REPLs: the `rows` of the dialects, which `docs/dialects.md` describes.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::sync::OnceLock;

use regex::{Regex, RegexBuilder};
use serde::Deserialize;

use super::{ALL, Dialect, NONE};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Row {
    pub(crate) name: String,
    program: Option<String>,
    environment: BTreeMap<String, String>,
    pub(crate) start: Option<String>,
    pub(crate) last_values: Option<Vec<String>>,
    pub(crate) marker_command: Option<String>,
    sign: Option<String>,
    #[serde(skip)]
    compiled_sign: OnceLock<Option<Regex>>,
    pub(crate) prompt: Option<String>,
    pub(crate) documented: Option<String>,
    pub(crate) debugger: Option<String>,
    pub(crate) leave: Option<String>,
    pub(crate) commands: Option<String>,
    pub(crate) report: Option<String>,
    pub(crate) message: Option<String>,
    pub(crate) errors: Option<String>,
}

impl Row {
    /// Says why it cannot be used, if it cannot.
    pub(crate) fn check(&self) -> Result<(), String> {
        let Self { sign, prompt, documented, debugger, commands, report, message, errors, .. } =
            self;
        let patterns = [sign, prompt, documented, debugger, commands, report, message, errors];
        let fault = if let Some(error) =
            patterns.into_iter().flatten().find_map(|it| Regex::new(it).err())
        {
            format!("has a pattern that is not usable: {error}")
        } else if self.sign.is_none() && self.program.is_none() {
            "needs a `sign` or a `program`, to tell which REPL it is for".to_owned()
        } else if self.debugger.is_some() != self.leave.is_some() {
            "needs both `debugger` and `leave`, or neither".to_owned()
        } else {
            return Ok(());
        };
        Err(format!("the row `{}` {fault}", self.name))
    }
}

/// The rows of `dialect`, and then those that are built in: any REPL may stand behind any language.
fn rows(dialect: &'static Dialect) -> impl Iterator<Item = &'static Row> {
    let others = ALL.iter().copied().skip_while(|it| !std::ptr::eq(*it, &NONE));
    dialect.lineage().chain(others).flat_map(|it| &it.keys().rows).map(|row| row.get_ref())
}

/// The row for the REPL that has reported an error as `seen`.
pub(crate) fn recognise(dialect: &'static Dialect, seen: &str) -> Option<&'static Row> {
    rows(dialect).find(|row| {
        let sign = row.compiled_sign.get_or_init(|| compiled(row.sign.as_deref()));
        sign.as_ref().is_some_and(|sign| sign.is_match(seen))
    })
}

/// The file name of the program that `command` starts.
pub(crate) fn program(command: &[OsString]) -> &str {
    let name = command.first().and_then(|program| Path::new(program).file_name()?.to_str());
    name.unwrap_or_default()
}

/// The rows for the program that `command` starts.
pub(crate) fn of_program(
    dialect: &'static Dialect,
    command: &[OsString],
) -> impl Iterator<Item = &'static Row> {
    rows(dialect).filter(|row| row.program.as_deref() == Some(program(command)))
}

/// The variables that `command` needs, and that the user has not set.
pub(crate) fn environment(
    dialect: &'static Dialect,
    command: &[OsString],
) -> impl Iterator<Item = (&'static String, &'static String)> {
    let variables = of_program(dialect, command).flat_map(|row| &row.environment);
    variables.filter(|(name, _)| std::env::var_os(name).is_none())
}

/// A pattern in which `^` is the start of any line.
pub(crate) fn compiled(pattern: Option<&str>) -> Option<Regex> {
    RegexBuilder::new(pattern?).multi_line(true).build().ok()
}

#[cfg(test)]
mod tests {
    use crate::dialect::{ALL, NONE};

    #[test]
    fn every_built_in_row_is_usable_and_is_tried_on_an_unknown_lisp() {
        for row in ALL.iter().flat_map(|it| &it.keys().rows).map(|row| row.get_ref()) {
            assert_eq!(row.check(), Ok(()));
            assert!(super::rows(&NONE).any(|tried| tried.name == row.name), "{}", row.name);
        }
    }
}
