//! A new result, in the notation of the old one.

use super::merge::{holds, merge};
use crate::document::expected::{self, Expected, Notation, split_value_remark};
use crate::document::{Prompts, mal};
use crate::implementation::{Ending, Outcome};
use crate::text::file::TextFile;

/// The lines that take the place of those of `old`.
pub(super) fn lines(
    old: &Expected,
    new: &Outcome,
    prompts: &Prompts<'_>,
    file: &TextFile,
) -> Vec<String> {
    if old.notation == Notation::Mal {
        return in_mal(old, new);
    }
    let write = |text: &str| {
        let is_input = |line: &str| old.notation != Notation::Arrow && prompts.would_misread(line);
        let outcome = Outcome::new(text, new.ending.clone());
        expected::write_outcome(&outcome, is_input, |text| file.can_hold(text))
    };
    // A REPL may not have written the last line end.
    let ended =
        |text: String| text.split_terminator('\n').flat_map(|it| [it, "\n"]).collect::<String>();
    let is_plain = |lines: &[String]| !lines.iter().any(|it| it.starts_with(expected::EXACTLY));
    let mut written = texts(old, new).into_iter().map(|text| write(&ended(text)));
    let best = written.find(|lines| is_plain(lines) && holds(old, lines, new));
    let best = best.unwrap_or_else(|| write(&new.text));
    if old.notation == Notation::Arrow {
        with_remarks(old, best, new)
    } else {
        merge(old, best, new)
    }
}

/// The ways to show `outcome`, those first that are most like `old`.
fn texts(old: &Expected, outcome: &Outcome) -> Vec<String> {
    let (text, screen, is_value) =
        (outcome.text.clone(), &outcome.screen, outcome.ending == Ending::Value);
    let value = if is_value { old.values(outcome).join("\n") } else { String::new() };
    match old.notation {
        Notation::Arrow => return vec![value, text],
        Notation::Block { is_printed: true, .. } => return vec![old.printed_text(outcome), text],
        Notation::Block { is_unquoted: true, .. } => {
            return vec![value.trim_matches('"').into(), text];
        }
        Notation::Block { .. } => return vec![text],
        _ if !is_value => return Vec::new(),
        _ => {}
    }
    let mut texts = Vec::new();
    if let Some((sign, view)) = screen.sign.as_ref().zip(screen.views.first())
        && old.lines.iter().any(|line| sign.is_match(line))
    {
        texts.extend(old.lines[0].is_empty().then(|| format!("\n{view}")));
        texts.push(view.clone());
    }
    if let Some(arrow) = old.lines.iter().rev().find_map(|line| expected::value_sign(line))
        && let Some(printed) = text.trim_end_matches('\n').strip_suffix(&value)
    {
        let indent = format!("\n{:1$}", "", arrow.chars().count());
        texts.push(format!("{printed}{arrow}{}", value.replace('\n', &indent)));
    }
    texts.into_iter().chain((!screen.views.is_empty()).then_some(text)).collect()
}

/// The `lines` after an arrow, with the remarks of `old` if they still read as remarks.
fn with_remarks(old: &Expected, mut lines: Vec<String>, outcome: &Outcome) -> Vec<String> {
    let last = lines.pop().unwrap_or_else(|| expected::write_exactly("", |_| true));
    let remarks: String = old.lines.iter().map(|line| split_value_remark(line).1).collect();
    // A remark that was set off keeps its column.
    let remarked = match old.lines.last().filter(|_| remarks.starts_with("  ")) {
        Some(line) => {
            let before = line.strip_suffix(split_value_remark(line).1.trim_start()).unwrap_or(line);
            format!(
                "{last:0$}  {1}",
                before.chars().count().saturating_sub(2),
                remarks.trim_start()
            )
        }
        None => format!("{last}{remarks}"),
    };
    let [remarked, plain] = [remarked, last].map(|last| [&lines[..], &[last]].concat());
    if holds(old, &remarked, outcome) { remarked } else { plain }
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
