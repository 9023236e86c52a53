//! Puts a new result in place of an old one, and keeps what the author wrote around it.

use crate::document::expected::{self, Expected, line_matches};
use crate::implementation::{Errors, Outcome, Verdict};
use crate::text::remark::{is_remark, split_remark};

/// The `fresh` lines, with what the author wrote kept wherever it still holds: lines that match
/// through a wildcard, remarks, and blank lines before the next step.
pub(super) fn merge(old: &Expected, fresh: Vec<String>, outcome: &Outcome) -> Vec<String> {
    let (written, separators) = old.lines.split_at(old.lines.len() - old.separators());
    let fresh = elided(old, written, &fresh).filter(|it| holds(old, it, outcome)).unwrap_or(fresh);
    let results: Vec<usize> = (0..written.len()).filter(|&at| !is_remark(&written[at])).collect();
    let is_same = |&(&at, line): &(&usize, &String)| line_matches(&written[at], line);
    let same_start = results.iter().zip(&fresh).take_while(is_same).count();
    let later = results[same_start..].iter().rev().zip(fresh[same_start..].iter().rev());
    // The last lines are paired whether or not they match, so that a value keeps its remark.
    let same_end = later.enumerate().take_while(|(back, pair)| *back == 0 || is_same(pair)).count();

    let turn = results.get(results.len() - same_end).copied().unwrap_or(written.len());
    let (start, end) = fresh.split_at(fresh.len() - same_end);
    let mut lines = [paired(&written[..turn], start), paired(&written[turn..], end)].concat();
    if lines.is_empty() || !holds(old, &lines, outcome) {
        lines = if fresh.is_empty() { vec![expected::write_exactly("", |_| true)] } else { fresh };
        lines.extend(paired(written, &[]));
    }
    [&lines, separators].concat()
}

/// Whether `lines`, in the place of `old`, accept `outcome`.
pub(super) fn holds(old: &Expected, lines: &[String], outcome: &Outcome) -> bool {
    old.with_lines(lines).is_ok_and(|new| new.judge(outcome, Errors::Exact) == Verdict::Passed)
}

/// Each of `fresh` in the place of a `written` result, with all the remarks.
fn paired(written: &[String], fresh: &[String]) -> Vec<String> {
    let (mut lines, mut fresh) = (Vec::new(), fresh.iter().peekable());
    for line in written {
        let remark = split_remark(line).1;
        match fresh.next_if(|_| !is_remark(line)) {
            Some(new) if !line_matches(line, new) => lines.push(format!("{new}{remark}")),
            None if !is_remark(line) => {
                lines.extend((!remark.is_empty()).then(|| remark.trim_start().into()));
            }
            _ => lines.push(line.clone()),
        }
    }
    lines.into_iter().chain(fresh.cloned()).collect()
}

/// `fresh`, with the part left out that three dots stand for in `written`.
fn elided(old: &Expected, written: &[String], fresh: &[String]) -> Option<Vec<String>> {
    let first = written.iter().position(|line| old.is_ellipsis(line))?;
    let last = written.iter().rposition(|line| old.is_ellipsis(line))?;
    let end = fresh.len().checked_sub(written.len() - last - 1).filter(|&end| end >= first)?;
    Some([&fresh[..first], &written[first..=last], &fresh[end..]].concat())
}
