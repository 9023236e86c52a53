//! Matching a text with written lines, their remarks and their wildcards.

use std::collections::BTreeSet;

use super::{ELLIPSIS, Expected, Notation, SOME_TEXT, Text, WILDCARD, Want, ending_line};
use crate::dialect::forms;
use crate::implementation::Outcome;
use crate::text::NO_BREAK_SPACE;
use crate::text::remark::{REMARK, is_remark};

impl Expected {
    /// Whether the text of `actual` is the expected one, in any way that the notation allows.
    pub(crate) fn accepts_text(&self, actual: &Outcome) -> bool {
        match (&self.text, self.notation) {
            (Text::Lines(_), Notation::Arrow | Notation::Block { .. }) => {
                self.accepts_value(actual)
            }
            (Text::Lines(0), Notation::Strict)
                if self.lines.is_empty() && self.dialect.keys().spec.open_values =>
            {
                true
            }
            (Text::Mal { .. }, _) => {
                let error = ending_line(&actual.ending).map(|it| format!("{}{it}\n", actual.text));
                let views = actual.screen.views.iter().chain([&actual.text]);
                views.chain(&error).any(|view| self.accepts(view, true))
            }
            _ => self.accepts_as_shown(actual),
        }
    }

    /// Whether `actual` is the expected text. With `may_end_open`, its last line need not be ended.
    pub(super) fn accepts(&self, actual: &str, may_end_open: bool) -> bool {
        let count = match &self.text {
            Text::Any | Text::Mal { regex: None, value: None } => return true,
            Text::Exact(text) => return text == actual,
            Text::Mal { regex: Some(regex), .. } => return regex.is_match(actual).unwrap_or(false),
            Text::Mal { value: Some(value), .. } => return actual.lines().last() == Some(value),
            Text::Lines(count) => *count,
        };
        // A published transcript cannot show whether the text before an error ended its line.
        let is_cut_short =
            self.notation == Notation::Published && !matches!(self.ending, Want::Value);
        (actual.is_empty() || actual.ends_with('\n') || may_end_open || is_cut_short)
            && self.fits_lines(&self.lines[..count], self.required_lines().len(), actual)
    }

    /// Whether `written` accounts for each line of `actual`. Only its first `required` lines must
    /// be there, and of those no remark.
    pub(super) fn fits_lines(&self, written: &[String], required: usize, actual: &str) -> bool {
        let actual: Vec<&str> = actual.split_terminator('\n').collect();
        // Each count of actual lines that the written ones so far can stand for.
        let mut counts = BTreeSet::from([0]);
        for (index, line) in written.iter().enumerate() {
            let Some(&least) = counts.first() else { return false };
            // Editors strip the spaces at the end of a line, and readers cannot see them.
            let is_same = |it: &&str| {
                line_matches(line, it)
                    || (!self.counts_spaces && line_matches(line.trim_end(), it.trim_end()))
            };
            let matches = |&&at: &&usize| actual.get(at).is_some_and(is_same);
            let next: BTreeSet<usize> = match self.is_ellipsis(line) {
                true => (least..=actual.len()).collect(),
                false => counts.iter().filter(matches).map(|count| count + 1).collect(),
            };
            counts = if is_remark(line) || index >= required { &counts | &next } else { next };
        }
        counts.contains(&actual.len())
    }

    /// An input that prints three dots, or gives them as a symbol, is taken at its word.
    pub(crate) fn is_ellipsis(&self, line: &str) -> bool {
        let is_given = || {
            ["'...", "\"...\"", "\"...\\n", "\\n..."].iter().any(|text| self.input.contains(text))
                || (self.input.contains('\'')
                    && forms::words(&self.input).any(|it| it.text == ELLIPSIS))
        };
        line.trim() == ELLIPSIS && !is_given()
    }
}

/// A line matches with its remark, which may be real output, or without it.
pub(crate) fn line_matches(written: &str, actual: &str) -> bool {
    let matches = |written: &str, actual: &str| {
        let mut before_remarks = written
            .match_indices(REMARK)
            .map(|(start, _)| &written[..start])
            .filter(|result| result.ends_with(char::is_whitespace) && !result.trim().is_empty());
        fits(written, actual) || before_remarks.any(|result| fits(result.trim_end(), actual))
    };
    let plain = |text: &str| text.replace(NO_BREAK_SPACE, " ");
    matches(written, actual)
        || (written.contains(NO_BREAK_SPACE) && matches(&plain(written), &plain(actual)))
}

pub(super) fn fits(pattern: &str, text: &str) -> bool {
    if !pattern.contains(WILDCARD) && !pattern.contains(SOME_TEXT) {
        return pattern == text;
    }
    let source = regex::escape(pattern)
        .replace(&regex::escape(SOME_TEXT), r".*\S.*")
        .replace(&regex::escape(WILDCARD), ".*");
    regex::Regex::new(&format!("^{source}$")).map_or(pattern == text, |it| it.is_match(text))
}
