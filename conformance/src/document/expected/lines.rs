//! Matching a text with written lines, their remarks and their wildcards.

use super::{
    ELLIPSIS, Expected, Notation, SOME_TEXT, Text, WILDCARD, Want, ending_line, is_remark,
};
use crate::dialect::forms;
use crate::implementation::Outcome;
use crate::text::NO_BREAK_SPACE;
use crate::text::remark::REMARK;

impl Expected {
    /// Whether the text of `actual` is the expected one, in any way that the notation allows.
    pub(crate) fn accepts_text(&self, actual: &Outcome) -> bool {
        match (&self.text, self.notation) {
            (Text::Lines(_), Notation::Arrow | Notation::Block { .. }) => {
                self.accepts_value(actual)
            }
            (Text::Mal { .. }, _) => {
                let error =
                    ending_line(&actual.ending).map(|line| format!("{}{line}\n", actual.text));
                let mut views =
                    [&actual.text].into_iter().chain(&error).chain(&actual.screen.views);
                views.any(|view| self.accepts(view, true))
            }
            _ => self.accepts(&actual.text, false) || self.accepts_as_shown(actual),
        }
    }

    /// Whether `actual` is the expected text. With `may_end_open`, its last line need not be ended.
    pub(super) fn accepts(&self, actual: &str, may_end_open: bool) -> bool {
        let count = match &self.text {
            Text::Any => return true,
            Text::Exact(text) => return text == actual,
            Text::Mal { regex: Some(regex), .. } => return regex.is_match(actual).unwrap_or(false),
            Text::Mal { value, .. } => {
                return value
                    .as_ref()
                    .is_none_or(|value| actual.lines().next_back() == Some(value));
            }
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
        // Each count of actual lines that the written ones so far can stand for, in order.
        let mut counts = vec![0];
        for (index, line) in written.iter().enumerate() {
            let Some(&least) = counts.first() else { return false };
            if self.is_ellipsis(line) {
                counts = (least..=actual.len()).collect();
                continue;
            }
            let matches =
                |&&count: &&usize| actual.get(count).is_some_and(|it| line_matches(line, it));
            let mut next: Vec<usize> =
                counts.iter().filter(matches).map(|count| count + 1).collect();
            if is_remark(line) || index >= required {
                next.append(&mut counts);
                next.sort_unstable();
                next.dedup();
            }
            counts = next;
        }
        counts.last() == Some(&actual.len())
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
    if pattern.contains(SOME_TEXT) {
        let source = regex::escape(pattern)
            .replace(&regex::escape(SOME_TEXT), r".*\S.*")
            .replace(&regex::escape(WILDCARD), ".*");
        return regex::Regex::new(&format!("^{source}$"))
            .map_or(pattern == text, |it| it.is_match(text));
    }
    let Some((head, rest)) = pattern.split_once(WILDCARD) else { return pattern == text };
    let (middle, tail) = rest.rsplit_once(WILDCARD).unwrap_or(("", rest));
    let inner = text.strip_prefix(head).and_then(|text| text.strip_suffix(tail));
    let mut pieces = middle.split(WILDCARD);
    inner
        .and_then(|inner| pieces.try_fold(inner, |text, piece| Some(text.split_once(piece)?.1)))
        .is_some()
}
