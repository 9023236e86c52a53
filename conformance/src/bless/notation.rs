//! A new result, in the notation of the old one.

use super::merge::merge;
use crate::document::expected::{self, Expected, Notation, split_value_remark};
use crate::document::{Prompts, mal};
use crate::implementation::{Ending, Errors, Outcome, Verdict};
use crate::text::file::TextFile;

/// The lines that take the place of those of `old`.
pub(super) fn lines(
    old: &Expected,
    outcome: &Outcome,
    prompts: &Prompts,
    file: &TextFile,
) -> Vec<String> {
    let write = |text: &str| {
        let is_input = |line: &str| old.notation != Notation::Arrow && prompts.would_misread(line);
        let outcome = Outcome::new(text, outcome.ending.clone());
        expected::write_outcome(&outcome, is_input, |text| file.can_hold(text))
    };
    let holds = |lines: &Vec<String>| {
        old.with_lines(lines).is_ok_and(|new| new.judge(outcome, Errors::Exact) == Verdict::Passed)
    };
    // The best text that reads back, each with a line end that a REPL may not have written.
    let best = |texts: Vec<String>| {
        let ended = texts.into_iter().map(|text| {
            if text.is_empty() {
                text
            } else {
                text.strip_suffix('\n').unwrap_or(&text).to_owned() + "\n"
            }
        });
        let is_plain =
            |lines: &Vec<String>| !lines.iter().any(|it| it.starts_with(expected::EXACTLY));
        ended
            .map(|text| write(&text))
            .filter(is_plain)
            .find(holds)
            .unwrap_or_else(|| write(&outcome.text))
    };
    let is_value = outcome.ending == Ending::Value;
    let value = if is_value { old.values(outcome).join("\n") } else { String::new() };
    match old.notation {
        Notation::Mal => in_mal(old, outcome),
        Notation::Arrow => {
            let mut lines = best(vec![value, outcome.text.clone()]);
            let remarks: String = old.lines.iter().map(|line| split_value_remark(line).1).collect();
            let column = old.lines.last().map_or(0, |line| {
                line.chars().count() - split_value_remark(line).1.trim_start().chars().count()
            });
            if lines.is_empty() {
                lines.push(expected::write_exactly("", |_| true));
            }
            let mut remarked = lines.clone();
            if let Some(last) = remarked.last_mut() {
                // A remark that was set off keeps its column.
                *last = match remarks.starts_with("  ") {
                    true => {
                        format!("{:1$}  {2}", last, column.saturating_sub(2), remarks.trim_start())
                    }
                    false => format!("{last}{remarks}"),
                };
            }
            if holds(&remarked) { remarked } else { lines }
        }
        Notation::Block { is_printed, is_unquoted } => {
            let mut texts = vec![outcome.text.clone()];
            if is_printed {
                texts.insert(0, old.printed_text(outcome));
            } else if is_unquoted {
                texts.insert(0, value.trim_matches('"').to_owned());
            }
            merge(old, best(texts), outcome)
        }
        _ => {
            let has_sign =
                |line: &String| outcome.screen.sign.as_ref().is_some_and(|it| it.is_match(line));
            let signed =
                outcome.screen.views.first().filter(|_| is_value && old.lines.iter().any(has_sign));
            let blank =
                old.lines.first().filter(|it| it.is_empty() && signed.is_some()).map(|_| "\n");
            let signed = signed
                .into_iter()
                .flat_map(|it| [format!("{}{it}", blank.unwrap_or("")), it.clone()]);
            let is_from_a_repl = !outcome.screen.views.is_empty() && is_value;
            let arrow = old.lines.iter().rev().find_map(|line| expected::value_sign(line));
            let with_arrow = arrow.filter(|_| is_value).and_then(|arrow| {
                let printed = outcome.text.trim_end_matches('\n').strip_suffix(&value)?;
                let indent = format!("\n{:1$}", "", arrow.chars().count());
                Some(format!("{printed}{arrow}{}", value.replace('\n', &indent)))
            });
            let texts =
                signed.chain(with_arrow).chain(is_from_a_repl.then(|| outcome.text.clone()));
            merge(old, best(texts.collect()), outcome)
        }
    }
}

/// A pattern for each line that is printed, if the old result had any, and then the value.
fn in_mal(old: &Expected, outcome: &Outcome) -> Vec<String> {
    let pattern = |line: &str| format!("{}{}", mal::PATTERN, regex::escape(line));
    let mut lines: Vec<&str> = outcome.text.lines().collect();
    if let Some(message) = outcome.ending.detail() {
        return vec![format!("{}.*{}", mal::PATTERN, regex::escape(&message))];
    }
    let value = lines.pop().map(|value| format!("{}{value}", mal::VALUE));
    let has_patterns = old.lines.iter().any(|line| line.starts_with(mal::PATTERN));
    lines.into_iter().filter(|_| has_patterns).map(pattern).chain(value).collect()
}
