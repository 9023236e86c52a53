//! Matching an outcome with a result that stands apart from any transcript: after an arrow, or in a
//! block of its own.

use lispec_reference::Syntax;

use super::lines::fits;
use super::{Expected, Notation, Want, is_filler};
use crate::dialect::forms;
use crate::implementation::Outcome;
use crate::text::{NO_BREAK_SPACE, pattern};

/// Operators of Common Lisp and Scheme whose values take a line each, and would pass for output.
const SEVERAL_VALUES: &str = "values values-list floor ceiling truncate round floor/ truncate/ gethash \
    parse-integer read-from-string macroexpand macroexpand-1 intern find-symbol subtypep \
    exact-integer-sqrt quotient/remainder";

/// What REPLs echo for a form that is there for its effect.
const NO_VALUE: &str = "nil NIL () #t #<unspecified> #<undef> #<void> #!void";

impl Expected {
    pub(super) fn accepts_value(&self, actual: &Outcome) -> bool {
        let written = self.required_lines();
        if matches!(self.ending, Want::Error(_)) && written.is_empty() {
            return true;
        }
        let texts = [&actual.text].into_iter().chain(&actual.screen.views);
        if texts.clone().any(|text| self.is_all_of(text)) {
            return true;
        }
        let lines: Vec<&str> = actual.text.lines().collect();
        if self.gives_several_values() {
            return self.is_all_of(&lines.join(", "))
                || lines.first().is_some_and(|it| self.is_all_of(it));
        }
        if written.iter().all(|line| is_filler(line)) {
            return false;
        }
        let value = value_text(self, actual);
        let readings = match self.notation {
            Notation::Block { is_printed: true, .. } => vec![printed_text(self, actual)],
            Notation::Block { is_unquoted, .. } => {
                let content = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
                let content = content.filter(|_| is_unquoted).map(str::to_owned);
                content.into_iter().chain([printed_text(self, actual), value]).collect()
            }
            // What is printed last may be shown with the value.
            _ if written.len() > 1 => {
                vec![lines[lines.len().saturating_sub(written.len())..].join("\n"), value]
            }
            _ => vec![value],
        };
        readings.iter().any(|text| self.is_all_of(text))
    }

    /// Whether something was printed that the written result leaves out.
    pub(crate) fn leaves_out_output(&self, actual: &Outcome) -> bool {
        matches!(self.notation, Notation::Arrow | Notation::Block { .. })
            && !actual.text.is_empty()
            && ![&actual.text]
                .into_iter()
                .chain(&actual.screen.views)
                .any(|text| self.is_all_of(text))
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
            written == text || (is_one_datum() && fits(pattern, &text))
        }
    }

    fn gives_several_values(&self) -> bool {
        let operator = forms::words(&self.input).next().filter(|word| word.is_operator);
        operator.is_some_and(|word| {
            SEVERAL_VALUES.split(' ').any(|it| it.eq_ignore_ascii_case(word.text))
        })
    }
}

/// The text of `actual` without what a REPL echoes for forms that are there to print.
pub(crate) fn printed_text(expected: &Expected, actual: &Outcome) -> String {
    let is_void = |word: &str| NO_VALUE.split(' ').any(|void| void == word);
    let is_echo = |line: &&str| {
        let items = line.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        is_void(line) || items.is_some_and(|items| items.split(' ').all(is_void))
    };
    let mut lines: Vec<&str> = actual.text.lines().filter(|line| !is_echo(line)).collect();
    // Common Lisp's functions for printing give what they have printed.
    if let [.., before, last] = lines[..]
        && expected.input.starts_with("(prin")
        && before.trim().trim_matches('"') == last.trim_matches('"')
    {
        lines.pop();
        return lines.join("\n").trim().to_owned();
    }
    lines.join("\n")
}

/// The value in the text of `actual`, without output that did not end its line: up to a sign, or the
/// strings of the input.
pub(crate) fn value_text(expected: &Expected, actual: &Outcome) -> String {
    let value = value_lines(expected, actual).join("\n");
    if let Some(sign) = actual.screen.sign.as_ref().and_then(|sign| sign.find(&value)) {
        return value[sign.end()..].to_owned();
    }
    let strings =
        expected.input.split('"').skip(1).step_by(2).filter(|_| forms::prints(&expected.input));
    let after = |rest: String, string| match rest.strip_prefix(string) {
        Some(after) if !after.is_empty() => after.to_owned(),
        _ => rest,
    };
    strings.fold(value, after)
}

/// The last lines of the text of `actual`, which hold its value.
fn value_lines<'a>(expected: &Expected, actual: &'a Outcome) -> Vec<&'a str> {
    let lines: Vec<&str> = actual.text.lines().collect();
    // A string may be echoed without its quotes.
    let is_a_string =
        || !forms::prints(&expected.input) && expected.input.contains(&lines.join("\\n"));
    if expected.gives_several_values() || is_a_string() {
        return lines;
    }
    // A value over several lines is one datum, whose further lines are indented or in a string.
    const LONGEST: usize = 200;
    let is_value = |start: &usize| {
        let text = lines[*start..].join("\n");
        let closes_more =
            text.matches([')', ']', '}']).count() > text.matches(['(', '[', '{']).count();
        let is_one = Syntax::COMMON.forms(&text).len() == 1;
        !text.starts_with(' ')
            && Syntax::COMMON.is_complete(&text)
            && (is_one || (!closes_more && *start + 1 == lines.len()))
    };
    let start = (0..lines.len()).rev().take(LONGEST).find(is_value);
    lines[start.unwrap_or(lines.len().saturating_sub(1))..].to_vec()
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
