//! Matching an outcome with a result that stands apart from any transcript: after an arrow, or in a
//! block of its own.

use lispec_reference::Syntax;

use super::data::are_the_same;
use super::lines::fits;
use super::{Expected, Notation, Want, is_filler};
use crate::dialect::forms;
use crate::dialect::names::Names;
use crate::implementation::Outcome;
use crate::text::{NO_BREAK_SPACE, pattern};

impl Expected {
    pub(super) fn accepts_value(&self, actual: &Outcome) -> bool {
        let written = self.required_lines();
        if (matches!(self.ending, Want::Error(_)) && written.is_empty()) || self.shows_all(actual) {
            return true;
        }
        if written.iter().all(|line| is_filler(line)) {
            return false;
        }
        let (lines, values) = (Vec::from_iter(actual.text.lines()), self.values(actual));
        let mut readings =
            vec![values[0].clone(), values.join("\n"), values.join(", "), values.join(" and ")];
        // A written list says that every line is a value, unless a sign or a printer says otherwise.
        if self.dialect.keys().documents.value_lists
            && written.iter().any(|line| line.contains(", "))
            && actual.screen.sign.is_none()
            && !self.dialect.lists_any(Names::Printers, &self.input)
        {
            readings.push(lines.join(", "));
        }
        match self.notation {
            Notation::Block { is_printed: true, .. } => readings = vec![self.printed_text(actual)],
            Notation::Block { is_unquoted, .. } => {
                let content = values[0].strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
                readings.extend(content.filter(|_| is_unquoted).map(str::to_owned));
                readings.push(self.printed_text(actual));
            }
            _ if self.dialect.keys().documents.arrows_show_output
                && self.dialect.lists_any(Names::Printers, &self.input)
                && lines.last().is_some_and(|it| self.dialect.lists(Names::NoValue, it)) =>
            {
                readings.push(lines[..lines.len() - 1].join("\n"));
                readings.push(lines[lines.len().saturating_sub(written.len())..].join("\n"));
            }
            // What is printed last may be shown with the value.
            _ if written.len() > 1 => {
                readings.push(lines[lines.len().saturating_sub(written.len())..].join("\n"));
            }
            _ => {}
        }
        readings.iter().any(|text| self.is_all_of(text))
    }

    /// Whether the result after an arrow is a line of `actual` before the last, in a language with several values.
    pub(crate) fn may_be_an_earlier_value(&self, actual: &Outcome) -> bool {
        let lines = Vec::from_iter(actual.text.lines());
        self.notation == Notation::Arrow
            && self.dialect.keys().documents.value_lists
            && self.most_values == 1
            && !self.dialect.lists_any(Names::Printers, &self.input)
            && lines.iter().rev().skip(1).any(|line| self.is_all_of(line))
    }

    /// Whether something was printed that the written result leaves out.
    pub(crate) fn leaves_out_output(&self, actual: &Outcome) -> bool {
        matches!(self.notation, Notation::Arrow | Notation::Block { .. })
            && !actual.text.is_empty()
            && !self.shows_all(actual)
    }

    fn shows_all(&self, actual: &Outcome) -> bool {
        [&actual.text].into_iter().chain(&actual.screen.views).any(|text| self.is_all_of(text))
    }

    /// Whether the written lines are `text`, however either is broken into lines.
    fn is_all_of(&self, text: &str) -> bool {
        let written = self.required_lines();
        if self.fits_lines(written, written.len(), text) {
            return true;
        }
        let is_arrow = self.notation == Notation::Arrow;
        let bare =
            written.iter().map(|line| if is_arrow { split_value_remark(line).0 } else { line });
        let is_one_datum = || Syntax::COMMON.forms(text).len() == 1;
        (is_arrow || is_one_datum()) && !text.trim().is_empty() && {
            let (written, text) = (joined(bare), joined(text.lines()));
            // A wildcard stays within a line, or within a value.
            let elided = pattern!(r" (\.\.\.|…)([ )\]}])").replace_all(&written, " [..]$2");
            let pattern = if self.input.contains("...") { written.as_str() } else { &elided };
            written == text
                || are_the_same(self.dialect, &written, &text)
                || (is_one_datum() && fits(pattern, &text))
        }
    }

    /// The text of `actual` without what a REPL echoes for forms that are there to print.
    pub(crate) fn printed_text(&self, actual: &Outcome) -> String {
        let is_void = |word: &str| self.dialect.lists(Names::NoValue, word);
        let is_echo = |line: &&str| {
            let items = line.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
            is_void(line) || items.is_some_and(|items| items.split(' ').all(is_void))
        };
        let mut lines: Vec<&str> = actual.text.lines().filter(|line| !is_echo(line)).collect();
        if let [.., before, last] = lines[..]
            && forms::operator(&self.input)
                .is_some_and(|it| self.dialect.lists(Names::ReturnPrinted, it))
            && before.trim().trim_matches('"') == last.trim_matches('"')
        {
            lines.pop();
            return lines.join("\n").trim().to_owned();
        }
        lines.join("\n")
    }

    /// The values in the text of `actual`, of which there is at least one. Output that did not end its
    /// line is cut off the first: up to a sign, or the strings of the input.
    pub(crate) fn values(&self, actual: &Outcome) -> Vec<String> {
        if let Some(values) = self.numbered_values(actual) {
            return values;
        }
        let prints = self.dialect.lists_any(Names::Printers, &self.input);
        let mut lines: Vec<&str> = actual.text.lines().collect();
        // A string may be echoed without its quotes.
        if lines.is_empty() || (!prints && self.input.contains(&lines.join("\\n"))) {
            return vec![lines.join("\n")];
        }
        // A REPL may count its values in a comment below them, or end each with an empty one.
        let is_several = self.most_values > 1;
        if is_several && lines.len() > 1 {
            lines.pop_if(|last| Syntax::COMMON.spans(last).is_empty());
        }
        let mut values = Vec::new();
        while values.len() < self.most_values && !lines.is_empty() {
            let value = lines.split_off(start_of_last_value(&lines)).join("\n");
            values.insert(
                0,
                if is_several { split_value_remark(&value).0.to_owned() } else { value },
            );
        }
        let first = values[0].as_str();
        let strings = self.input.split('"').skip(1).step_by(2).filter(|_| prints);
        let bare = match actual.screen.sign.as_ref().and_then(|sign| sign.find(first)) {
            Some(sign) => &first[sign.end()..],
            None => strings.fold(first, |rest, string| {
                rest.strip_prefix(string).filter(|after| !after.is_empty()).unwrap_or(rest)
            }),
        };
        values[0] = bare.to_owned();
        values
    }

    /// The values of one form, if the REPL numbers them as in `$1 = `. Output may hold a plainer sign.
    fn numbered_values(&self, actual: &Outcome) -> Option<Vec<String>> {
        let (sign, view) = (actual.screen.sign.as_ref()?, actual.screen.views.first()?);
        let is_numbered = sign.find(view)?.as_str().contains(|it: char| it.is_ascii_digit());
        let values: Vec<&str> = sign.split(view).skip(1).collect();
        // A sign in the middle of a value is part of a string.
        let are_whole = values.iter().all(|value| value.ends_with('\n'));
        (is_numbered && are_whole && forms::spans(self.dialect, &self.input).len() == 1)
            .then(|| values.iter().map(|value| value.trim_end().to_owned()).collect())
    }
}

/// A value over several lines is one datum, whose further lines are indented or in a string.
fn start_of_last_value(lines: &[&str]) -> usize {
    /// Each line that is tried has all the later ones scanned again.
    const MOST_LINES: usize = 200;
    let is_value = |start: &usize| {
        let text = lines[*start..].join("\n");
        let closes_more =
            text.matches([')', ']', '}']).count() > text.matches(['(', '[', '{']).count();
        let is_one = Syntax::COMMON.forms(&text).len() == 1;
        !text.starts_with(' ')
            && Syntax::COMMON.is_complete(&text)
            && (is_one || (!closes_more && *start + 1 == lines.len()))
    };
    (0..lines.len()).rev().take(MOST_LINES).find(is_value).unwrap_or(lines.len() - 1)
}

fn joined<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let parts: Vec<&str> = lines.map(str::trim).filter(|line| !line.is_empty()).collect();
    parts.join(" ").replace(NO_BREAK_SPACE, " ")
}

/// The result after an arrow, and the remark that follows it: a comment, or after a wide gap, words
/// in brackets or behind a dash, or words after a comma.
pub(crate) fn split_value_remark(line: &str) -> (&str, &str) {
    let starts = pattern!(r"\s+;|\s{2,}(\(\S+ |--|—|<-|<=)|, [a-z]+ [a-z]{2,}")
        .find_iter(line)
        .map(|it| it.start());
    let mut outside = starts.filter(|&start| {
        let before = &line[..start];
        let is_comment = line[start..].trim_start().starts_with(';');
        !before.trim().is_empty()
            && before.replace("\\\"", "").matches('"').count().is_multiple_of(2)
            && (is_comment || Syntax::COMMON.is_complete(before))
    });
    outside.next().map_or((line, ""), |start| line.split_at(start))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::NONE;

    #[test]
    fn a_numbered_sign_tells_several_values_from_a_printed_line() {
        let mut outcome = Outcome::value("9\n1\n2\n");
        outcome.screen.views = vec!["9\n$1 = 1\n$2 = 2\n".to_owned()];
        outcome.screen.sign = Some(pattern!(r"\$[0-9]+ = ").clone().into());
        let accepts = |written| {
            let expected = Expected::parse(&NONE, "(f)", &[written], Notation::Arrow).unwrap();
            expected.accepts_value(&outcome)
        };
        assert_eq!(
            ["1", "1, 2", "2", "9", "9, 1, 2"].map(accepts),
            [true, true, false, false, false]
        );
    }
}
