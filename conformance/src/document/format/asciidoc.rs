//! Finds the listing and literal blocks of an AsciiDoc document.

use super::{Found, dedented, fence};
use crate::document::block::is_blank;
use crate::text::pattern;

pub(super) fn read(lines: &[&str], found: &mut Found<'_>) {
    let mut default_tag = "";
    // The language from an attribute list, which waits for its block.
    let mut style: Option<&str> = None;
    let mut next = 0;
    while let Some(line) = lines.get(next) {
        let (start, text) = (next, line.trim_end());
        let follows_text = start > 0 && !is_blank(lines[start - 1]) && lines[start - 1] != "+";
        next += 1;
        let is_underline = follows_text
            && lines[start - 1].starts_with(char::is_alphanumeric)
            && lines[start - 1].trim_end().chars().count().abs_diff(text.len()) <= 1;
        let delimiter =
            pattern!(r"^(-{4,}|\.{4,}|/{4,}|\+{4,})$").find(text).filter(|_| !is_underline);
        let delimiter = delimiter.map(|it| it.as_str()).or(fence(text).filter(|it| *it == "```"));
        let mut block = if let Some(delimiter) =
            delimiter.or((text == "--" && style.is_some()).then_some("--"))
        {
            let Some(length) = lines[next..].iter().position(|line| line.trim_end() == delimiter)
            else {
                found.document.fault(next, "this block is never closed");
                continue;
            };
            let tag = match &text[delimiter.len()..] {
                _ if delimiter.starts_with(['/', '+']) => "comment",
                "" => style.unwrap_or_default(),
                own => own.trim(),
            };
            let mut block = dedented(&lines[next..next + length], next, tag);
            block.fences = delimiter.starts_with('`').then_some([next, next + length + 1]);
            next += length + 1;
            block
        } else if let Some(list) =
            pattern!(r#"^\[(source|listing|literal)?[^,\]]*(?:,\s*"?([\w+-]*))?.*\]$"#)
                .captures(text)
        {
            let language = list
                .get(2)
                .map(|it| it.as_str())
                .filter(|_| list.get(1).is_some() || text.starts_with("[,"));
            style = language
                .or(list.get(1).map(|it| if it.as_str() == "source" { default_tag } else { "" }))
                .or(style);
            continue;
        } else if let Some(language) = text.strip_prefix(":source-language:") {
            default_tag = language.trim();
            continue;
        } else if let Some(comment) = text.strip_prefix("//") {
            found.comment(next, comment);
            continue;
        } else if is_blank(text) || pattern!(r"^\.[^\s.]").is_match(text) {
            continue;
        } else if style.is_some() || (!follows_text && line.starts_with(char::is_whitespace)) {
            next = start + lines[start..].iter().take_while(|line| !is_blank(line)).count();
            dedented(&lines[start..next], start, style.unwrap_or_default())
        } else {
            continue;
        };
        style = None;
        for line in &mut block.lines {
            // A callout is no part of the code, and neither is the comment that hides it.
            if let Some(callout) = pattern!(r"\s+(;+\s*)?(<([0-9]+|\.)>\s*)+$").find(&line.text) {
                line.end -= callout.len();
                line.text.truncate(callout.start());
            }
        }
        found.push(block);
    }
}
