//! Takes Markdown out of the containers that site generators add to it.
//!
//! MkDocs and MDX indent the content of theirs, and MyST fences it. To CommonMark all of it would be
//! one block of code, with the real fences and the prose in it.

use pulldown_cmark::{Event, Tag};

use super::markdown::Source;
use crate::document::block::{dedent, indentation, is_blank};
use crate::text::pattern;

/// Each round parses the document anew, so a hostile one must not get too many.
const MOST_ROUNDS: usize = 200;

/// Each of `lines`, without the indentation of its containers. Their tags and fences become blank.
pub(super) fn unwrapped<'a>(lines: &[&'a str]) -> Vec<&'a str> {
    let mut lines = lines.to_vec();
    let may_open = |line: &&str| is_container(line) || is_directive(line);
    for _ in 0..MOST_ROUNDS {
        if !lines.iter().any(may_open) || !unwrap_outermost(&mut lines) {
            break;
        }
    }
    lines
}

/// Opens the containers that the parser does not take for the content of code, if there are any.
fn unwrap_outermost(lines: &mut [&str]) -> bool {
    let source = Source::new(lines);
    let (mut is_code, mut has_changed) = (vec![false; lines.len()], false);
    // For the first line of each directive, the index of its last.
    let mut ends = vec![None; lines.len()];
    for (event, range) in source.events() {
        if let Event::Start(Tag::CodeBlock(kind)) = event {
            let [first, last] = [range.start, range.end - 1].map(|at| source.line_at(at) - 1);
            is_code[first..=last].fill(true);
            ends[first] = (kind.is_fenced() && is_directive(lines[first])).then_some(last);
        }
    }
    for index in 0..lines.len() {
        let (text, indent) = (lines[index].trim(), indentation(lines[index]));
        if let Some(last) = ends[index] {
            if pattern!(r"^[> ]*(`{3,}|~{3,})\s*$").is_match(lines[last]) {
                lines[last] = "";
            }
            (lines[index], has_changed) = ("", true);
        } else if !is_code[index] && is_container(text) {
            let content = &mut lines[index + 1..];
            let is_tight = content.first().is_some_and(|next| !is_blank(next));
            let margin =
                content.iter().find(|line| !is_blank(line)).map_or(0, |it| indentation(it));
            let inside =
                content.iter_mut().take_while(|it| is_blank(it) || indentation(it) >= margin);
            let mut length = 0;
            for line in inside.filter(|_| margin > indent) {
                (*line, length) = (dedent(line, margin - indent), length + 1);
            }
            // What it holds has to be parsed again before it can be told from code.
            is_code[index + 1..index + 1 + length].fill(true);
            (lines[index], has_changed) = ("", true);
            // To the parser, a fence straight after a tag was none, and its closing one opened.
            if is_tight && text.starts_with('<') {
                break;
            }
        }
    }
    has_changed
}

/// Whether `line` opens an admonition of MkDocs, or is the tag of an MDX component.
fn is_container(line: &str) -> bool {
    let text = line.trim();
    pattern!(r#"^(!!! |\?\?\?\+? |=== "|</?[A-Z].*>$)"#).is_match(text) && !text.starts_with("<PRE")
}

/// Whether `line` opens one of the MyST directives that hold Markdown.
fn is_directive(line: &str) -> bool {
    let opening = pattern!(
        r"(?x)(```|~~~)\s*\{(admonition|attention|caution|danger|dropdown|error|hint|important|note
        |seealso|tab-item|tab-set|tip|warning)\}"
    );
    opening.is_match(line)
}
