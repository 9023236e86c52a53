//! Matching an outcome with lines that were pasted from a terminal, signs and error reports included.

use super::data::are_the_same;
use super::lines::fits;
use super::{Expected, Notation, Text, WILDCARD, Want, is_filler, line_matches};
use crate::dialect::forms;
use crate::dialect::names::Names;
use crate::implementation::{Ending, Errors, Outcome};
use crate::text::{pattern, shape};

impl Expected {
    /// Whether the lines are the text, or what a terminal showed for a step that gave a value.
    pub(super) fn accepts_as_shown(&self, actual: &Outcome) -> bool {
        let screen = &actual.screen;
        // A terminal does not show whether the last line before a prompt was ended.
        let may_end_open = !screen.views.is_empty() && self.notation != Notation::Strict;
        // The document's counters are from another session.
        let even = |text: &str| match &screen.sign {
            Some(sign) => {
                sign.replace_all(text, |it: &regex::Captures<'_>| shape::zeroed(&it[0])).into()
            }
            None => text.to_owned(),
        };
        let is_shown = |view: &String| {
            let lines = self.lines.iter().map(|line| even(line)).collect();
            self.accepts(view, may_end_open)
                || Self { lines, ..self.clone() }.accepts(&even(view), may_end_open)
        };
        self.accepts(&actual.text, may_end_open)
            || self.is_the_same_datum(actual)
            || (actual.ending == Ending::Value && screen.views.iter().any(is_shown))
    }

    /// Whether a transcript shows the value in another spelling that its dialect names.
    fn is_the_same_datum(&self, actual: &Outcome) -> bool {
        let keys = &self.dialect.keys().documents;
        let is_data = match self.counts_spaces {
            true => self.dialect.keys().spec.as_data,
            false => {
                (keys.commas_are_space || keys.folds_case || !keys.unordered.is_empty())
                    && !self.dialect.lists_any(Names::Printers, &self.input)
            }
        };
        is_data && actual.ending == Ending::Value && {
            let written = self.required_lines().join("\n");
            // A comment may follow it.
            let end = forms::spans(self.dialect, &written).last().map_or(0, |it| it.end);
            are_the_same(self.dialect, &written[..end], &actual.text)
        }
    }

    /// Whether the lines show the output of `actual`, and then its error as the REPL reports it.
    pub(crate) fn is_pasted_error(&self, actual: &Outcome, errors: Errors) -> bool {
        let (Ending::Error(message) | Ending::Exhausted(message)) = &actual.ending else {
            return false;
        };
        // `error:` alone says that it is no limit.
        let is_limit =
            matches!((&self.ending, &actual.ending), (Want::Error(_), Ending::Exhausted(_)));
        if actual.screen.report.is_empty() || is_limit || !matches!(self.text, Text::Lines(_)) {
            return false;
        }
        let report =
            Vec::from_iter(actual.screen.report.lines().filter(|it| !it.trim().is_empty()));
        let is_literal = !self.lines.iter().any(|it| self.is_ellipsis(it) || it.contains(WILDCARD));
        let required = self.lines.len() - self.separators();
        let is_whole = |view: &String| is_literal && self.fits_lines(&self.lines, required, view);
        let open_line = actual.text.rsplit('\n').next().unwrap_or_default();
        let splits_at = |index: usize| {
            let (mut output, mut error) =
                (self.lines[..index].to_vec(), self.lines[index..].to_vec());
            if let Some(rest) = error[0].strip_prefix(open_line).filter(|_| !open_line.is_empty()) {
                error[0] = rest.to_owned();
                output.push(open_line.to_owned());
            }
            let required =
                output.iter().rposition(|line| !line.trim().is_empty()).map_or(0, |at| at + 1);
            let may_be_left_out = self.notation == Notation::Arrow && output.is_empty();
            self.shows(&report, message, &error, errors)
                && (may_be_left_out || self.fits_lines(&output, required, &actual.text))
        };
        let most =
            actual.text.lines().count() + self.lines.iter().filter(|it| is_filler(it)).count();
        actual.screen.views.iter().any(is_whole)
            || (0..self.lines.len().min(most + 1)).any(splits_at)
    }

    /// Whether `written` is the `report`, or some of it from its start or its `message` on.
    fn shows(&self, report: &[&str], message: &str, written: &[String], errors: Errors) -> bool {
        let (Some((first, rest)), Some((&opening, later))) =
            (written.split_first(), report.split_first())
        else {
            return false;
        };
        let is_lenient = errors == Errors::Any;
        // Numbers in a report count lines, frames and inputs. A REPL may write it as a comment.
        let is_same = |written: &str, line: &str| {
            let [written, line] =
                [written, line].map(|it| it.trim_start_matches([';', ' ', '\t']).trim_end());
            let has_counters = is_lenient && written.contains(' ');
            line_matches(written, line)
                || (has_counters && fits(&shape::zeroed(written), &shape::zeroed(line)))
        };
        // The first line counts, and so does a later one that is too long to be there by chance.
        let is_telling =
            |it: &&&str| it.split_whitespace().count() > 2 && !it.trim().starts_with('(');
        let mut starts = later.iter().chain([&message]).filter(is_telling).chain([&opening]);
        let has_words = !first.replace(WILDCARD, "").trim().is_empty();
        let is_quoted = has_words && starts.any(|line| is_same(first, line));
        // Another error begins as errors usually do, or with the same signs, such as `*** -`.
        let usual = self.dialect.keys().repl.usual_errors.as_ref();
        let label = pattern!(r"^[*!?]{2,}[ -]*").find(opening);
        let is_an_error = usual.is_some_and(|it| it.0.is_match(first))
            || (self.notation != Notation::Strict
                && first.contains(' ')
                && self.dialect.shows_an_error(first))
            || label.is_some_and(|label| first.starts_with(label.as_str()));
        let has_frames = report.iter().any(|line| line.starts_with('('));
        // A line of one word is more likely a value, which an error does not give.
        let belongs = |line: &String| {
            is_filler(line)
                || self.is_ellipsis(line)
                || report.iter().any(|own| is_same(line, own))
                || (is_lenient
                    && line.trim_end().contains([' ', '\t', ':'])
                    && (has_frames || !line.starts_with(['(', '"'])))
        };
        (is_quoted || (is_lenient && is_an_error && !self.is_spelt_out(first)))
            && rest.iter().all(belongs)
    }
}
