//! Finds the code blocks of a reStructuredText document.

use super::Document;
use super::block::{Block, Mark, after, dedent, indentation};

/// The language after a directive that introduces code.
fn code_directive(line: &str) -> Option<&str> {
    let (name, language) = after(line.trim_start(), "..")?.split_once("::")?;
    matches!(name.trim(), "code" | "code-block" | "sourcecode" | "parsed-literal")
        .then(|| language.trim())
}

pub(super) fn has_code_directive(lines: &[&str]) -> bool {
    lines.iter().any(|line| code_directive(line).is_some())
}

pub(super) fn blocks<'a>(lines: &[&'a str], document: &mut Document) -> Vec<Block<'a>> {
    let mut blocks = Vec::new();
    let mut mark = None;
    let mut default_tag = "";
    let mut number = 0;
    while let Some(line) = lines.get(number) {
        number += 1;
        let comment = after(line.trim(), ".. ");
        match comment.and_then(Mark::parse) {
            Some(Ok(found)) => mark = Some((number, found)),
            Some(Err(message)) => document.fault(number, message),
            None => {}
        }
        if let Some(language) = comment.and_then(|text| text.strip_prefix("highlight::")) {
            default_tag = language.trim();
        }
        let directive = code_directive(line);
        if directive.is_none() && (comment.is_some() || !line.trim_end().ends_with("::")) {
            continue;
        }

        if directive.is_some() && lines.get(number).is_some_and(|line| is_option(line)) {
            let margin = indentation(lines[number]);
            let goes_on =
                |line: &&&str| is_option(line) || (indentation(line) > margin && !is_blank(line));
            number += lines[number..].iter().take_while(goes_on).count();
        }
        number += lines[number..].iter().take_while(|line| is_blank(line)).count();
        let body = indented_body(&lines[number..], indentation(line));
        if !body.is_empty() {
            let tag = directive.filter(|tag| !tag.is_empty()).unwrap_or(default_tag).to_lowercase();
            let (first_line, mark) = (number + 1, mark.take().map(|(_, mark)| mark));
            number += body.len();
            blocks.push(Block { first_line, lines: body, tag, mark, ..Block::default() });
        }
    }
    if let Some((line, _)) = mark {
        document.fault(line, "no code block follows this mark");
    }
    blocks
}

/// The leading lines that are indented more than `outer`, and at least as far as the first.
fn indented_body<'a>(lines: &[&'a str], outer: usize) -> Vec<&'a str> {
    let margin = lines.first().map_or(0, |line| indentation(line)).max(outer + 1);
    let inside = lines.iter().take_while(|line| is_blank(line) || indentation(line) >= margin);
    let mut body: Vec<&str> = inside.map(|line| dedent(line, margin)).collect();
    while body.pop_if(|line| is_blank(line)).is_some() {}
    body
}

fn is_option(line: &str) -> bool {
    line.trim_start().starts_with(':')
}

fn is_blank(line: &str) -> bool {
    line.trim().is_empty()
}
