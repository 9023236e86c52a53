//! What a dialect's REPL leaves out of what its parent's shows.

use super::Dialect;
use super::names::Names;
use super::showing::Showing;
use crate::text::remark::{is_remark, split_remark};

impl Dialect {
    /// Whether its parent's examples have to change to be its own.
    pub(crate) fn speaks_otherwise(&self) -> bool {
        !self.data().renames.is_empty()
            || !self.data().spelling.silent.is_empty()
            || *self.showing() != Showing::default()
    }

    /// The `text` of a REPL that echoes every value, without those that this dialect's does not.
    /// With `has_value`, the last form of `input` gave one.
    pub(crate) fn as_echoed(&self, text: String, input: &str, has_value: bool) -> String {
        let silent = &self.data().spelling.silent;
        let is_silent = |line: &str| {
            let value = split_remark(line).0.trim_end_matches('\n');
            silent.iter().any(|it| it == value) && !input.trim().ends_with(&format!("\"{value}\""))
        };
        if silent.is_empty() {
            return text;
        }
        let forms = self.syntax().forms(input).len();
        let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
        if forms > 1 && !self.lists_any(Names::Printers, input) {
            lines.retain(|line| !is_silent(line));
        } else if let Some(last) = lines.iter().rposition(|it| !is_remark(it))
            && has_value
            && is_silent(lines[last])
        {
            lines.remove(last);
        }
        lines.concat()
    }
}
