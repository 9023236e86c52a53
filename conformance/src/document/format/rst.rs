//! Finds the code blocks of a reStructuredText document, by the rules of docutils.

use super::Finder;
use crate::document::block::{Block, Markup, is_blank};
use crate::text::pattern;

/// Directives whose content is code.
const CODE: [&str; 4] = ["code", "code-block", "sourcecode", "parsed-literal"];
/// Directives whose content is neither code nor reStructuredText, or which Sphinx shows only if told to.
const OPAQUE: [&str; 6] = ["raw", "math", "graphviz", "csv-table", "todo", "ifconfig"];

/// The name and the argument of a directive.
fn directive(text: &str) -> Option<(String, &str)> {
    let found = pattern!(r"^\.\.\s+([\w.:+-]+?)\s?::($|\s.*)").captures(text.trim())?;
    let (_, [name, argument]) = found.extract();
    Some((name.to_lowercase(), argument))
}

pub(super) fn has_code_directive(lines: &[&str]) -> bool {
    lines.iter().filter_map(|line| directive(line)).any(|(name, _)| CODE.contains(&name.as_str()))
}

pub(super) fn read(finder: &mut Finder<'_>) {
    let bullets = pattern!(r"^\s*(([-*+•]|\(?([0-9]+|[a-zA-Z#])[.)])\s+)*");
    let mut default_tag = "";
    while let Some(line) = finder.next_line() {
        let (before, text) = line.split_at(bullets.find(line).map_or(0, |found| found.end()));
        let below = &finder.lines[finder.next..];
        let body = &below[..indented_length(below, width(before))];
        let block = if let Some((name, argument)) = directive(text) {
            if name == "highlight" {
                default_tag = argument;
            } else if name == "include" || name == "literalinclude" {
                finder.include();
            } else if OPAQUE.contains(&name.as_str()) {
                finder.next += body.len();
            }
            if !CODE.contains(&name.as_str()) {
                continue;
            }
            let (options, is_parsed) = (options_length(body), name == "parsed-literal");
            finder.next += options;
            let tag = if argument.is_empty() || is_parsed { default_tag } else { argument };
            let block = take(finder, body.len() - options, tag);
            if is_parsed { parse_inline(block) } else { block }
        } else if let Some(comment) = comment(text) {
            finder.comment(comment);
            // Two dots alone before a blank line only end what came before.
            if !is_blank(comment) || below.first().is_some_and(|line| !is_blank(line)) {
                let hidden = take(finder, body.len(), "comment");
                finder.blocks.extend((!body.is_empty()).then_some(hidden));
            }
            continue;
        } else if text.trim_end().ends_with("::") && !pattern!(r"^:{4,}\s*$").is_match(text) {
            // The prose of a field or a footnote goes on at whatever margin its later lines have.
            let margin = body.iter().filter(|it| !is_blank(it)).map(|it| indentation(it)).min();
            let is_item = pattern!(r"^(:[^:]+:|\.\. \[\S+\])\s").is_match(text);
            let inner = margin.filter(|_| is_item).map(|it| indented_length(body, it));
            take(finder, inner.filter(|&it| it > 0).unwrap_or(body.len()), default_tag)
        } else if text.starts_with(">>> ") && finder.text_above().is_none() {
            Block { is_optional: true, ..finder.take_until("", is_blank).dedented() }
        } else {
            continue;
        };
        if !block.lines.is_empty() {
            finder.push(block);
        }
    }
}

/// The text after two dots that begin no directive, target, footnote or substitution.
fn comment(text: &str) -> Option<&str> {
    let is_other = pattern!(r"^\.\.(\S|\s+(_|\[[^\]\s]+\]|\|[^|]+\|))").is_match(text);
    text.strip_prefix("..").filter(|_| !is_other)
}

/// The columns that the start of a line takes. A tab reaches the next multiple of 8.
fn width(text: &str) -> usize {
    text.chars().fold(0, |column, c| if c == '\t' { column / 8 * 8 + 8 } else { column + 1 })
}

fn indentation(line: &str) -> usize {
    width(&line[..line.len() - line.trim_start().len()])
}

/// How many of the first lines lie to the right of `outer`, without blank ones at their end.
fn indented_length(lines: &[&str], outer: usize) -> usize {
    let inside =
        lines.iter().take_while(|line| is_blank(line) || indentation(line) > outer).count();
    lines[..inside].iter().rposition(|line| !is_blank(line)).map_or(0, |last| last + 1)
}

/// How many of a directive's first lines are its options, each of which may take several.
fn options_length(lines: &[&str]) -> usize {
    let is_option = |line: &str| line.trim_start().starts_with(':');
    let Some(first) = lines.first().filter(|line| is_option(line)) else { return 0 };
    let goes_on = |line: &str| !is_blank(line) && indentation(line) > indentation(first);
    lines.iter().take_while(|line| is_option(line) || goes_on(line)).count()
}

/// Takes so many of the next lines, without blank ones before them and their common indentation.
fn take(finder: &mut Finder<'_>, length: usize, tag: &str) -> Block {
    let end = finder.next + length;
    let start = (finder.next..end).find(|&at| !is_blank(finder.lines[at])).unwrap_or(end);
    let mut block = finder.block(start..end, tag);
    for line in &mut block.lines {
        line.text = " ".repeat(indentation(&line.text)) + line.text.trim_start();
    }
    finder.next = end;
    block.dedented()
}

/// Takes escapes and bold type out of a parsed literal. Other markup stands for something else.
fn parse_inline(mut block: Block) -> Block {
    let (bold, escape) =
        (pattern!(r"\*\*((?:[^\s*\\]|\\.)(?:[^*\\]|\\.)*)\*\*"), pattern!(r"\\ |\\(.)"));
    let other = pattern!(
        r"((^|[\s(\[])\*[^\s*]([^*]*[^\s*])?\*|[^\W_]__?)($|[\s)\].,])|`[^`\s][^`]*`|\|\S+\|"
    );
    let mut has_other = false;
    for line in &mut block.lines {
        let text = bold.replace_all(&line.text, "$1").into_owned();
        has_other |= other.is_match(&escape.replace_all(&text, "x"));
        (line.text, line.markup) = (escape.replace_all(&text, "$1").into(), Markup::ParsedLiteral);
    }
    if has_other {
        block.skip("it is a parsed literal with emphasis, a link, a role or a substitution in it");
    }
    block
}
