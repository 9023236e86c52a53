//! Finds the listing and literal blocks of an AsciiDoc document.

use std::collections::HashSet;

use super::Finder;
use crate::document::block::Block;
use crate::text::pattern;

pub(super) fn read(finder: &mut Finder<'_>) {
    let delimiters = pattern!(r"^(?:(-{4,}|\.{4,}|/{4,}|\+{4,}|--)$|```(?:[^`]|$))");
    let attributes =
        pattern!(r#"^\[(source|listing|literal|)(?:[%#.][^,]*)?(?:,\s*"?([\w+-]*).*)?\]$"#);
    let mut default_tag = "";
    // The language from an attribute list, which waits for its block.
    let mut style: Option<&str> = None;
    // The attributes that are set, and for each open conditional whether it is known to hold.
    let built_in = ["asciidoctor", "backend-html5", "basebackend-html"];
    let (mut set, mut conditions) = (HashSet::from(built_in.map(String::from)), Vec::new());
    let mut substitutes = false;
    while let Some(mut text) = finder.next_line().map(str::trim_end) {
        if let Some(found) =
            pattern!(r"^(ifdef|ifndef|ifeval|endif|include)::([^\[]*)\[(.*)\]$").captures(text)
        {
            let (_, [directive, names, inside]) = found.extract();
            let has = |name: &str| set.contains(&name.to_lowercase());
            let is_set = if names.contains('+') {
                names.split('+').all(has)
            } else {
                names.split(',').any(has)
            };
            match directive {
                "include" => finder.include(),
                "endif" => _ = conditions.pop(),
                "ifeval" => conditions.push(false),
                _ if inside.is_empty() => conditions.push(is_set == (directive == "ifdef")),
                _ if is_set != (directive == "ifdef") => {}
                _ if inside.starts_with("include::") => finder.include(),
                _ => text = inside,
            }
            // Only a conditional on one line leaves something to be read.
            if text != inside {
                continue;
            }
        }
        if let Some(found) = pattern!(r"^:(!?)([\w-]+)(!?):( |$)").captures(text)
            && !conditions.contains(&false)
        {
            let (_, [before, name, after, _]) = found.extract();
            let name = name.to_lowercase();
            _ = if before == after { set.insert(name) } else { set.remove(&name) };
        } else if pattern!(r"^\[comment[,\]]").is_match(text) {
            style = Some("comment");
            continue;
        }
        substitutes |=
            pattern!(r"^\[.*\bsubs=.*\b(attributes|quotes|macros|normal|replacements|[aqmnr])\b")
                .is_match(text);
        let above = finder.text_above().filter(|above| above.trim_end() != "+");
        let is_underline = above.is_some_and(|title| {
            title.starts_with(char::is_alphanumeric)
                && title.trim_end().chars().count().abs_diff(text.len()) <= 1
        });
        // An indented line goes on with the prose above it, and begins a block after any other line.
        let no_prose = pattern!(r"^(=+ |\.[^\s.]|//|(\[.*\]|[-=*_.]{4,}|--)\s*$)");
        let is_literal =
            text.starts_with(char::is_whitespace) && above.is_none_or(|it| no_prose.is_match(it));
        let is_fence = text.starts_with("```");
        let opens = is_fence || if text == "--" { style.is_some() } else { !is_underline };
        let mut block = if opens && delimiters.is_match(text) {
            let (delimiter, own_tag) = text.split_at(if is_fence { 3 } else { text.len() });
            let tag = match own_tag {
                _ if delimiter.starts_with(['/', '+']) => "comment",
                "" => style.unwrap_or_default(),
                own => own,
            };
            let closes = |line: &str| line.trim_end() == delimiter;
            let Some(mut block) = finder.take_enclosed(tag, closes) else { continue };
            block.fences = is_fence.then_some([block.first_line - 1, finder.next]);
            block
        } else if let Some(list) = attributes.captures(text) {
            style = match (&list[1], list.get(2)) {
                ("", _) if !text.starts_with("[,") => style,
                (_, Some(language)) => Some(language.as_str()),
                (kind, None) => Some(if kind == "source" { default_tag } else { "" }),
            };
            continue;
        } else if let Some(language) = text.strip_prefix(":source-language:") {
            default_tag = language;
            continue;
        } else if let Some(comment) = text.strip_prefix("//") {
            finder.comment(comment);
            continue;
        } else if pattern!(r"^$|^\.[^\s.]|^\[.*\]$").is_match(text) {
            continue;
        } else if style.is_some() || is_literal {
            let is_optional = style.is_none() && above.is_some();
            let ends = |line: &str| {
                matches!(line.trim_end(), "" | "+") || (is_optional && no_prose.is_match(line))
            };
            let block = finder.take_until(style.unwrap_or_default(), ends);
            Block { is_optional, ..block }
        } else {
            continue;
        }
        .dedented();
        style = None;
        for line in &mut block.lines {
            // A callout is no part of the code, and neither is the comment that hides it.
            if let Some(callout) =
                pattern!(r"\s+((;+|//|#)\s*)?(<([0-9]+|\.)>\s*)+$").find(&line.text)
            {
                line.source.truncate(line.source.len() - callout.len());
                line.text.truncate(callout.start());
            }
        }
        let has = |pattern: &regex::Regex| {
            block.tag != "comment" && block.texts().any(|it| pattern.is_match(it))
        };
        if block.tag != "comment" && conditions.contains(&false) {
            block.skip("it is under a condition that is not known to hold");
        } else if has(pattern!(r"^(ifn?def|ifeval|endif|include)::.*\]$")) {
            block.skip("it has a directive, which is not read");
        } else if has(pattern!(r"<(!--)?([0-9]+|\.)(--)?>\s*$")) {
            block.skip("it has a callout that is escaped, in XML or not after a space");
        } else if substitutes
            && has(pattern!(r"\{[\w-]+\}|\w:\S*\[|\+\+.+\+\+|\((C|R|TM)\)|([*_#`])\S.*[*_#`]"))
        {
            block.skip("it has markup that `subs` replaces");
        }
        substitutes = false;
        finder.push(block);
    }
}
