//! Puts a new result in place of an old one, and keeps what the author wrote around it.

use crate::document::expected::{self, Expected, line_matches};
use crate::implementation::{Errors, Outcome, Verdict};
use crate::text::remark::{is_remark, split_remark};

/// The `fresh` lines, with what the author wrote kept wherever it still holds: lines that match
/// through a wildcard, remarks, and blank lines before the next step.
pub(super) fn merge(old: &Expected, fresh: Vec<String>, outcome: &Outcome) -> Vec<String> {
    let reads_back = |lines: &[String]| {
        let expected = old.with_lines(lines);
        expected.is_ok_and(|new| new.judge(outcome, Errors::Exact) == Verdict::Passed)
    };
    let (written, separators) = old.lines.split_at(old.lines.len() - old.separators());
    let fresh = elided(old, written, &fresh).filter(|lines| reads_back(lines)).unwrap_or(fresh);
    let results: Vec<usize> = (0..written.len()).filter(|&at| !is_remark(&written[at])).collect();
    let holds = |&(&at, line): &(&usize, &String)| line_matches(&written[at], line);
    let same_start = results.iter().zip(&fresh).take_while(holds).count();
    let later = results[same_start..].iter().rev().zip(fresh[same_start..].iter().rev());
    // The last lines are paired whether or not they match, so that a value keeps its remark.
    let same_end = later.enumerate().take_while(|(back, pair)| *back == 0 || holds(pair)).count();

    let mut lines = Vec::new();
    let mut next = 0;
    let mut results_left = results.len();
    for line in written {
        if is_remark(line) {
            lines.push(line.clone());
            continue;
        }
        if results_left == same_end {
            lines.extend_from_slice(&fresh[next..fresh.len() - same_end]);
            next = fresh.len() - same_end;
        }
        let remark = split_remark(line).1;
        if results_left > same_end && next >= fresh.len() - same_end {
            lines.extend((!remark.is_empty()).then(|| remark.trim_start().to_owned()));
        } else {
            let kept = line_matches(line, &fresh[next]);
            lines.push(if kept { line.clone() } else { format!("{}{remark}", fresh[next]) });
            next += 1;
        }
        results_left -= 1;
    }
    lines.extend_from_slice(&fresh[next..]);

    if lines.is_empty() || !reads_back(&lines) {
        let remark = |line: &String| match split_remark(line).1.trim_start() {
            _ if is_remark(line) => Some(line.clone()),
            remark => (!remark.is_empty()).then(|| remark.to_owned()),
        };
        lines = fresh;
        if lines.is_empty() {
            lines.push(expected::write_exactly("", |_| true));
        }
        lines.extend(written.iter().filter_map(remark));
    }
    lines.extend_from_slice(separators);
    lines
}

/// `fresh`, with the part left out that three dots stand for in `written`.
fn elided(old: &Expected, written: &[String], fresh: &[String]) -> Option<Vec<String>> {
    let first = written.iter().position(|line| old.is_ellipsis(line))?;
    let last = written.iter().rposition(|line| old.is_ellipsis(line))?;
    let end = fresh.len().checked_sub(written.len() - last - 1).filter(|&end| end >= first)?;
    Some([&fresh[..first], &written[first..=last], &fresh[end..]].concat())
}
