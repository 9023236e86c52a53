//! Takes Markdown out of the containers that site generators add to it.
//!
//! MkDocs and MDX indent the content of theirs, and MyST fences it. To CommonMark all of it would be
//! one block of code, with the real fences and the prose in it.

use pulldown_cmark::{CodeBlockKind, Event, Tag};

use super::markdown::{Source, fence};
use crate::document::block::{dedent, indentation, is_blank};

/// The MyST directives that hold Markdown.
const DIRECTIVES: &str = "admonition attention caution danger dropdown error hint important note \
    seealso tab-item tab-set tip warning";

/// Each round parses the document anew, so a hostile one must not get too many.
const MOST_ROUNDS: usize = 200;

/// Each of `lines`, without the indentation of its containers. Their tags and fences become blank.
pub(super) fn unwrapped<'a>(lines: &[&'a str]) -> Vec<&'a str> {
    let mut lines = lines.to_vec();
    let may_open = |line: &&str| {
        let text = line.trim();
        is_admonition(text)
            || is_component(text)
            || (text.contains('{') && text.contains(['`', '~']))
    };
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
    let mut is_code = vec![false; lines.len()];
    let mut has_changed = false;
    // For each fence of a directive: the index of its first line, and of its last.
    let mut directives = Vec::new();
    for (event, range) in source.events() {
        if let Event::Start(Tag::CodeBlock(kind)) = event {
            let [first, last] = [range.start, range.end - 1].map(|at| source.line_at(at) - 1);
            is_code[first..=last].fill(true);
            if matches!(kind, CodeBlockKind::Fenced(info) if is_directive(&info)) {
                directives.push([first, last]);
            }
        }
    }
    let mut directives = directives.into_iter().peekable();
    for index in 0..lines.len() {
        let (text, indent) = (lines[index].trim(), indentation(lines[index]));
        if let Some([_, last]) = directives.next_if(|[first, _]| *first == index) {
            let closing = lines[last].trim_start_matches(['>', ' ']).trim_end();
            if last > index && fence(closing) == Some(closing) {
                lines[last] = "";
            }
            (lines[index], has_changed) = ("", true);
        } else if !is_code[index] && (is_admonition(text) || is_component(text)) {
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
            if is_tight && is_component(text) {
                break;
            }
        }
    }
    has_changed
}

fn is_admonition(text: &str) -> bool {
    ["!!! ", "??? ", "???+ ", "=== \""].iter().any(|sign| text.starts_with(sign))
}

fn is_component(text: &str) -> bool {
    let name = text.strip_prefix('<').map(|tag| tag.trim_start_matches('/'));
    name.is_some_and(|name| name.starts_with(char::is_uppercase) && name.ends_with('>'))
        && !text.starts_with("<PRE")
}

fn is_directive(info: &str) -> bool {
    let name = info.trim_start().strip_prefix('{').and_then(|rest| rest.split_once('}'));
    name.is_some_and(|(name, _)| DIRECTIVES.split(' ').any(|known| known == name))
}
