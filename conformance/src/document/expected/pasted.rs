//! Matching an outcome with lines that were pasted from a terminal, signs and error reports included.

use super::lines::fits;
use super::{Expected, Notation, Text, WILDCARD, Want, is_filler, line_matches};
use crate::implementation::{Ending, Errors, Outcome};
use crate::text::{pattern, shape};

impl Expected {
    /// Whether the lines are what a terminal showed for a step that came to its expected end.
    pub(super) fn accepts_as_shown(&self, actual: &Outcome) -> bool {
        let screen = &actual.screen;
        // A terminal does not show whether the last line before a prompt was ended.
        let may_end_open = !screen.views.is_empty() && self.notation != Notation::Strict;
        if may_end_open && self.accepts(&actual.text, true) {
            return true;
        }
        if actual.ending != Ending::Value {
            return false;
        }
        // The document's counters are from another session.
        let even = |text: &str| match &screen.sign {
            Some(sign) => {
                sign.replace_all(text, |it: &regex::Captures<'_>| shape::zeroed(&it[0])).into()
            }
            None => text.to_owned(),
        };
        let evened =
            Self { lines: self.lines.iter().map(|line| even(line)).collect(), ..self.clone() };
        let is_shown = |view: &String| {
            self.accepts(view, may_end_open) || evened.accepts(&even(view), may_end_open)
        };
        screen.views.iter().any(is_shown)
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
        let report = Report { text: &actual.screen.report, message, errors };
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
            self.shows(&report, &error)
                && (may_be_left_out || self.fits_lines(&output, required, &actual.text))
        };
        let most =
            actual.text.lines().count() + self.lines.iter().filter(|it| is_filler(it)).count();
        actual.screen.views.iter().any(is_whole)
            || (0..self.lines.len().min(most + 1)).any(splits_at)
    }

    /// Whether `written` is the report, or some of it from its start or its message on.
    fn shows(&self, report: &Report<'_>, written: &[String]) -> bool {
        let Some((first, rest)) = written.split_first() else { return false };
        let is_lenient = report.errors == Errors::Any;
        let usual = self.dialect.keys().repl.usual_errors.as_ref();
        let is_an_error =
            usual.is_some_and(|it| it.0.is_match(first)) || report.has_the_label_of(first);
        let begins =
            report.begins_with(first) || (is_lenient && is_an_error && !self.is_spelt_out(first));
        let has_frames = report.lines().any(|line| line.starts_with('('));
        // A line of one word is more likely a value, which an error does not give.
        let belongs = |line: &String| {
            is_filler(line)
                || self.is_ellipsis(line)
                || report.lines().any(|own| report.is_same(line, own))
                || (is_lenient
                    && line.trim_end().contains([' ', '\t', ':'])
                    && (has_frames || !line.starts_with(['(', '"'])))
        };
        begins && rest.iter().all(belongs)
    }
}

struct Report<'a> {
    text: &'a str,
    message: &'a str,
    errors: Errors,
}

impl Report<'_> {
    fn lines(&self) -> impl Iterator<Item = &str> {
        self.text.lines().filter(|line| !line.trim().is_empty())
    }

    /// Its first line counts, and so does a later one that is too long to be there by chance.
    fn begins_with(&self, written: &str) -> bool {
        let is_telling =
            |line: &&str| line.split_whitespace().count() > 2 && !line.trim().starts_with('(');
        let later = self.lines().skip(1).chain([self.message]).filter(is_telling);
        let has_words = written.replace(WILDCARD, "").contains(|c: char| !c.is_whitespace());
        has_words && self.lines().take(1).chain(later).any(|line| self.is_same(written, line))
    }

    /// Whether `written` begins with the same run of signs, such as `*** -`.
    fn has_the_label_of(&self, written: &str) -> bool {
        let label = self.lines().next().and_then(|first| pattern!(r"^[*!?]{2,}[ -]*").find(first));
        label.is_some_and(|label| written.starts_with(label.as_str()))
    }

    /// Numbers in a report count lines, frames and inputs. A REPL may write it as a comment.
    fn is_same(&self, written: &str, line: &str) -> bool {
        let [written, line] =
            [written, line].map(|it| it.trim_start_matches([';', ' ', '\t']).trim_end());
        line_matches(written, line)
            || (self.errors == Errors::Any
                && written.contains(' ')
                && fits(&shape::zeroed(written), &shape::zeroed(line)))
    }
}
