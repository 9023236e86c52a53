//! Finds the examples of a Texinfo document, as Info would show them.

use super::Found;
use crate::document::block::{Block, Line, Markup, is_blank};
use crate::text::pattern;

/// The commands that stand for a sign.
const GLYPHS: [(&str, &str); 9] = [
    ("result", "⇒"),
    ("print", "⊣"),
    ("error", "error→"),
    ("expansion", "↦"),
    ("equiv", "≡"),
    ("arrow", "→"),
    ("dots", "..."),
    ("enddots", "..."),
    ("tie", " "),
];

pub(super) fn read(lines: &[&str], found: &mut Found<'_>) {
    let opening =
        pattern!(r"^@((?:small)?(?:example|lisp)|verbatim|ignore|macro|tex)(?:\s+([\w+-]*).*)?$");
    let mut next = 0;
    while let Some(line) = lines.get(next) {
        next += 1;
        comment(line).into_iter().for_each(|text| found.comment(next, text));
        let Some(command) = opening.captures(line.trim()) else { continue };
        let kind = &command[1];
        let closes = |line: &&str| line.split_whitespace().eq(["@end", kind]);
        let Some(length) = lines[next..].iter().position(closes) else {
            found.document.fault(next, format!("this `@{kind}` is never closed"));
            continue;
        };
        let tag = match kind {
            "ignore" | "macro" | "tex" => "comment",
            "lisp" | "smalllisp" => "lisp",
            _ => command.get(2).map_or("", |language| language.as_str()),
        };
        let mut block = Block { first_line: next + 1, tag: tag.to_lowercase(), ..Block::default() };
        for (number, source) in (next + 1..).zip(&lines[next..next + length]) {
            let mut line = Line::tail(number, source, *source);
            if kind != "verbatim" {
                block.markup = Markup::Texinfo;
                if is_layout(source) {
                    continue;
                }
                line.text = decode(source);
                if is_blank(&line.text) && !is_blank(source) {
                    continue;
                }
                let code = source.split("@result{}").next().unwrap_or_default();
                if code.split(';').next().is_some_and(|code| code.contains("@var{")) {
                    block.skip("it is a template: it has a `@var` in its code");
                } else if line.text.contains(['↦', '≡']) {
                    block.skip("it shows an expansion or an equivalence, which is no result");
                }
            }
            block.lines.push(line);
        }
        next += length + 1;
        found.push(block);
    }
}

fn comment(line: &str) -> Option<&str> {
    Some(pattern!(r"^\s*@c(?:omment)?(?:\s(.*))?$").captures(line)?.get(1)?.as_str())
}

/// Whether the line is a command of its own, which shows nothing.
fn is_layout(line: &str) -> bool {
    pattern!(r"^\s*@(group|end|c|comment|noindent|exdent|need|page|cartouche|\w*index|anchor)\b")
        .is_match(line)
}

/// `source` without its commands. One that only sets a font leaves its argument.
fn decode(source: &str) -> String {
    let mut text = String::with_capacity(source.len());
    let mut rest = source;
    while let Some(found) = pattern!(r"@c(?:omment)?\s.*|@([a-zA-Z]+)\{|@(.)|[{}]").captures(rest) {
        let whole = found.get(0).map_or(0..rest.len(), |whole| whole.range());
        text += &rest[..whole.start];
        if let Some(name) = found.get(1) {
            text += GLYPHS.iter().find(|(it, _)| *it == name.as_str()).map_or("", |(_, sign)| sign);
        } else if let Some(escaped) = found.get(2).filter(|it| "@{} .?!".contains(it.as_str())) {
            text += escaped.as_str();
        }
        rest = &rest[whole.end..];
    }
    text + rest
}
