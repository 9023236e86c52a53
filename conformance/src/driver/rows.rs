//! What is known of particular REPLs, from `repls.toml`, which describes the keys.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::sync::LazyLock;

use regex::{Regex, RegexBuilder};
use serde::Deserialize;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Row {
    name: String,
    program: Option<String>,
    environment: BTreeMap<String, String>,
    sign: Option<String>,
    pub(super) prompt: Option<String>,
    pub(super) documented: Option<String>,
    pub(super) debugger: Option<String>,
    pub(super) leave: Option<String>,
    pub(super) commands: Option<String>,
    pub(super) report: Option<String>,
    pub(super) message: Option<String>,
    pub(super) errors: Option<String>,
}

fn rows() -> &'static [Row] {
    #[derive(Deserialize)]
    struct Table {
        repl: Vec<Row>,
    }
    static TABLE: LazyLock<Table> = LazyLock::new(|| {
        toml_edit::de::from_str(include_str!("../../repls.toml")).expect("a table that tests read")
    });
    &TABLE.repl
}

/// The row for the REPL that has reported an error as `seen`.
pub(super) fn recognise(seen: &str) -> Option<&'static Row> {
    static SIGNS: LazyLock<Vec<Option<Regex>>> =
        LazyLock::new(|| rows().iter().map(|row| compiled(row.sign.as_deref())).collect());
    let applies = |sign: &Option<Regex>| sign.as_ref().is_some_and(|sign| sign.is_match(seen));
    rows().get(SIGNS.iter().position(applies)?)
}

/// The file name of the program that `command` starts.
pub(super) fn program(command: &[OsString]) -> &str {
    let name = command.first().and_then(|program| Path::new(program).file_name()?.to_str());
    name.unwrap_or_default()
}

/// The variables that `command` needs, and that the user has not set.
pub(super) fn environment(command: &[OsString]) -> impl Iterator<Item = (&String, &String)> {
    let own = rows().iter().filter(|row| row.program.as_deref() == Some(program(command)));
    own.flat_map(|row| &row.environment).filter(|(name, _)| std::env::var_os(name).is_none())
}

/// A pattern in which `^` is the start of any line.
pub(super) fn compiled(pattern: Option<&str>) -> Option<Regex> {
    RegexBuilder::new(pattern?).multi_line(true).build().ok()
}

#[cfg(test)]
mod tests {
    use super::{compiled, rows};

    #[test]
    fn every_row_can_apply_and_its_patterns_compile() {
        for row in rows() {
            assert!(row.sign.is_some() || row.program.is_some(), "{}", row.name);
            assert_eq!(row.debugger.is_some(), row.leave.is_some(), "{}", row.name);
            let prompts = [&row.sign, &row.prompt, &row.documented, &row.debugger];
            let others = [&row.commands, &row.report, &row.message, &row.errors];
            for pattern in prompts.into_iter().chain(others).flatten() {
                assert!(compiled(Some(pattern)).is_some(), "{}: {pattern}", row.name);
            }
        }
    }
}
