//! Writing an outcome in the notation, so that it reads back as itself.

use super::{ELLIPSIS, ERROR, EXACTLY, EXIT, OR_A_LIMIT, SOME_TEXT, UNSPECIFIED, WILDCARD};
use crate::implementation::{Ending, Outcome};
use crate::text::remark::REMARK;
use crate::text::{is_invisible, pattern};

/// An `exactly:` line, with escapes for what is invisible or what the file cannot hold.
pub(crate) fn write_exactly(text: &str, can_hold: impl Fn(&str) -> bool) -> String {
    let mut line = format!("{EXACTLY} ");
    for character in serde_json::Value::from(text).to_string().chars() {
        if is_invisible(character) || !can_hold(character.encode_utf8(&mut [0; 4])) {
            let mut units = [0; 2];
            let units = character.encode_utf16(&mut units).iter();
            line.extend(units.map(|unit| format!("\\u{unit:04x}")));
        } else {
            line.push(character);
        }
    }
    line
}

/// Lines that read back as `outcome` and as nothing else.
pub(crate) fn write_outcome(
    outcome: &Outcome,
    is_input: impl Fn(&str) -> bool,
    can_hold: impl Fn(&str) -> bool,
) -> Vec<String> {
    let is_notation = |line: &str| {
        [WILDCARD, SOME_TEXT, REMARK].iter().any(|sign| line.contains(sign))
            || [EXACTLY, ERROR, EXIT, UNSPECIFIED, OR_A_LIMIT].iter().any(|it| line.starts_with(it))
            || line.trim_start() == ELLIPSIS
    };
    let is_plain = |line: &str| {
        let hides = pattern!(r"^[\t\u{feff}]|\s$").is_match(line)
            || line.contains(|c| is_invisible(c) && c != '\t');
        !hides && !is_notation(line) && !is_input(line) && can_hold(line)
    };
    let text = &outcome.text;
    let mut lines: Vec<String> = text.split_terminator('\n').map(str::to_owned).collect();
    let ends_plainly = lines.last().is_none_or(|last| !last.is_empty() && text.ends_with('\n'));
    if !(ends_plainly && lines.iter().all(|line| is_plain(line))) {
        lines = vec![write_exactly(text, &can_hold)];
    }
    let is_unwritable = |c: char| is_invisible(c) || !can_hold(c.encode_utf8(&mut [0; 4]));
    lines.extend(ending_line(&outcome.ending).map(|line| line.replace(is_unwritable, WILDCARD)));
    lines
}

/// The line that shows how a step ended, unless it gave a value.
pub(crate) fn ending_line(ending: &Ending) -> Option<String> {
    Some(format!("{}: {}", ending.name(), ending.detail()?).trim_end().to_owned())
}

/// How many of `sign` a fence needs, so that none of `lines` can close it.
pub(crate) fn fence_length(lines: &[String], sign: char) -> usize {
    let run = |line: &String| line.trim_start().chars().take_while(|&found| found == sign).count();
    lines.iter().map(run).max().unwrap_or(0).max(2) + 1
}
