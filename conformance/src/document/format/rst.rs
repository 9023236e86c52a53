//! Finds the code blocks of a reStructuredText document, by the rules of docutils.

use super::Found;
use crate::document::block::{Block, Line, Markup, is_blank};
use crate::text::{NO_BREAK_SPACE, pattern};

/// Directives whose content is neither code nor reStructuredText.
const OPAQUE: [&str; 5] = ["raw", "math", "graphviz", "csv-table", "include"];

/// The name and the argument of a directive.
fn directive(text: &str) -> Option<(String, &str)> {
    let found = pattern!(r"^\.\.\s+([\w.:+-]+?)\s?::(?:\s+(.*))?$").captures(text.trim_end())?;
    Some((found[1].to_lowercase(), found.get(2).map_or("", |argument| argument.as_str())))
}

fn is_code(name: &str) -> bool {
    matches!(name, "code" | "code-block" | "sourcecode" | "parsed-literal")
}

pub(super) fn has_code_directive(lines: &[&str]) -> bool {
    lines.iter().any(|line| directive(line.trim_start()).is_some_and(|(name, _)| is_code(&name)))
}

pub(super) fn read(lines: &[&str], found: &mut Found<'_>) {
    let mut default_tag = String::new();
    let mut next = 0;
    while let Some(line) = lines.get(next) {
        let follows_text = next > 0 && !is_blank(lines[next - 1]);
        next += 1;
        let (column, text) = after_bullets(line);
        let indented = indented_length(&lines[next..], column);
        if let Some((name, argument)) = directive(text) {
            if is_code(&name) {
                let tag = if argument.is_empty() || name == "parsed-literal" {
                    &default_tag
                } else {
                    argument
                };
                let options = options_length(&lines[next..next + indented]);
                let mut block = block(lines, next + options, indented - options, tag);
                if name == "parsed-literal" {
                    parse_inline(&mut block);
                }
                push(block, found);
            } else if name == "highlight" {
                default_tag = argument.to_owned();
            } else if !OPAQUE.contains(&name.as_str()) {
                continue;
            }
            next += indented;
        } else if let Some(comment) = comment(text) {
            found.comment(next, comment);
            // Two dots alone before a blank line only end what came before.
            if !is_blank(comment) || lines.get(next).is_some_and(|line| !is_blank(line)) {
                let hidden =
                    Block { tag: "comment".to_owned(), ..block(lines, next, indented, "") };
                found.blocks.extend(Some(hidden).filter(|block| !block.lines.is_empty()));
                next += indented;
            }
        } else if text.trim_end().ends_with("::") && !pattern!(r"^:{4,}\s*$").is_match(text) {
            let length =
                if indented > 0 { indented } else { quoted_length(&lines[next..], column) };
            push(block(lines, next, length, &default_tag), found);
            next += length;
        } else if text.starts_with(">>> ") && !follows_text {
            let length = 1 + lines[next..].iter().take_while(|line| !is_blank(line)).count();
            push(Block { is_optional: true, ..block(lines, next - 1, length, "") }, found);
            next += length - 1;
        }
    }
}

fn push(block: Block, found: &mut Found<'_>) {
    if !block.lines.is_empty() {
        found.push(block);
    }
}

/// The text after two dots that begin no directive, target, footnote or substitution.
fn comment(text: &str) -> Option<&str> {
    let rest = text
        .strip_prefix("..")
        .filter(|it| it.is_empty() || it.starts_with(char::is_whitespace))?;
    (!pattern!(r"^\s+(_|\[[^\]\s]+\]|\|[^|]+\|)").is_match(rest)).then_some(rest)
}

/// The column at which `line` goes on after `length` bytes. A tab reaches the next multiple of 8.
fn column(line: &str, length: usize) -> usize {
    line[..length]
        .chars()
        .fold(0, |column, c| if c == '\t' { column / 8 * 8 + 8 } else { column + 1 })
}

fn indentation(line: &str) -> usize {
    column(line, line.len() - line.trim_start().len())
}

/// The column and the text of what a line holds within its list items.
fn after_bullets(line: &str) -> (usize, &str) {
    let bullets = pattern!(r"^\s*(([-*+•]|\(?([0-9]+|[a-zA-Z#])[.)])\s+)*").find(line);
    let length = bullets.map_or(0, |found| found.end());
    (column(line, length), &line[length..])
}

/// How many of the first lines lie to the right of `outer`, without blank ones at their end.
fn indented_length(lines: &[&str], outer: usize) -> usize {
    let inside = lines.iter().take_while(|line| is_blank(line) || indentation(line) > outer);
    inside.enumerate().filter(|(_, line)| !is_blank(line)).last().map_or(0, |(at, _)| at + 1)
}

/// The length of a literal block that is not indented, and whose lines all begin with one sign.
fn quoted_length(lines: &[&str], outer: usize) -> usize {
    let blank = lines.iter().take_while(|line| is_blank(line)).count();
    let sign =
        |line: &&str| line.trim_start().chars().next().filter(|_| indentation(line) == outer);
    let Some(first) = lines.get(blank).and_then(sign).filter(|c| matches!(c, '>' | '$')) else {
        return 0;
    };
    let paragraph = lines[blank..].iter().take_while(|line| !is_blank(line));
    let is_quoted = paragraph.clone().all(|line| sign(line) == Some(first));
    if blank > 0 && is_quoted { blank + paragraph.count() } else { 0 }
}

/// How many of a directive's first lines are its options, each of which may take several.
fn options_length(lines: &[&str]) -> usize {
    let is_option = |line: &str| line.trim_start().starts_with(':');
    let Some(first) = lines.first().filter(|line| is_option(line)) else { return 0 };
    let goes_on = |line: &&&str| {
        is_option(line) || (!is_blank(line) && indentation(line) > indentation(first))
    };
    lines.iter().take_while(goes_on).count()
}

/// So many lines from index `start` on, without blank ones before them and their common indentation.
fn block(lines: &[&str], start: usize, length: usize, tag: &str) -> Block {
    let body = (start + 1..).zip(&lines[start..start + length]).skip_while(|(_, it)| is_blank(it));
    let filled = body.clone().filter(|(_, line)| !is_blank(line));
    let margin = filled.map(|(_, line)| indentation(line)).min().unwrap_or_default();
    let line = |(number, source): (usize, &&str)| {
        let own = " ".repeat(indentation(source).saturating_sub(margin));
        Line::tail(number, source, own + source.trim_start())
    };
    let lines: Vec<Line> = body.map(line).collect();
    let first_line = lines.first().map_or(start, |line| line.number);
    let tag = tag.trim_matches([' ', NO_BREAK_SPACE]).to_lowercase();
    Block { first_line, lines, tag, ..Block::default() }
}

/// Takes escapes and bold type out of a parsed literal. Other markup stands for something else.
fn parse_inline(block: &mut Block) {
    let (bold, escape) =
        (pattern!(r"\*\*((?:[^\s*\\]|\\.)(?:[^*\\]|\\.)*)\*\*"), pattern!(r"\\ |\\(.)"));
    let other = pattern!(r"(^|[\s(\[])\*[^\s*]([^*]*[^\s*])?\*($|[\s)\].,])|`[^`\s][^`]*`|\|\S+\|");
    if block
        .texts()
        .any(|line| other.is_match(&escape.replace_all(&bold.replace_all(line, "$1"), "x")))
    {
        block.skip("it is a parsed literal with emphasis, a role or a substitution in it");
    }
    block.markup = Markup::ParsedLiteral;
    for line in &mut block.lines {
        line.text = escape.replace_all(&bold.replace_all(&line.text, "$1"), "$1").into_owned();
    }
}
