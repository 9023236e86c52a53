//! Takes Markdown out of the containers that site generators add to it.
//!
//! MkDocs and MDX indent the content of theirs, and MyST fences it. To CommonMark all of it would be
//! one block of code, with the real fences and the prose in it.

use super::block::{dedent, indentation};
use super::markdown::fence;

/// The MyST directives that hold Markdown.
const DIRECTIVES: &str = "admonition attention caution danger dropdown error hint important note \
    seealso tab-item tab-set tip warning";

/// Each of `lines`, without the indentation of its containers. Their tags and fences become blank.
pub(super) fn unwrapped<'a>(lines: &[&'a str]) -> Vec<&'a str> {
    // For each indented container: where its content begins, and how far that is moved.
    let mut indented: Vec<(usize, usize)> = Vec::new();
    let mut directives: Vec<&str> = Vec::new();
    let mut code: Option<&str> = None;
    let unwrap = |(index, &line): (usize, &&'a str)| {
        let (text, indent) = (line.trim(), indentation(line));
        while indented.pop_if(|(margin, _)| !text.is_empty() && indent < *margin).is_some() {}
        let shift = indented.last().map_or(0, |&(_, shift)| shift);
        let closes = |signs: &str| fence(text) == Some(text) && text.starts_with(signs);
        if code.is_some() {
            code.take_if(|signs| closes(signs));
        } else if directives.pop_if(|signs| closes(signs)).is_some() {
            return "";
        } else if let Some(signs) = fence(text) {
            if is_directive(&text[signs.len()..]) {
                directives.push(signs);
                return "";
            }
            code = Some(signs);
        } else if is_admonition(text) || is_component(text) {
            let content = lines[index + 1..].iter().find(|line| !line.trim().is_empty());
            let margin = content.map_or(0, |line| indentation(line));
            if margin > indent {
                indented.push((margin, shift + margin - indent));
            }
            if is_component(text) && shift + 4 > indent {
                return "";
            }
        }
        dedent(line, shift)
    };
    lines.iter().enumerate().map(unwrap).collect()
}

fn is_admonition(text: &str) -> bool {
    ["!!! ", "??? ", "???+ ", "=== \""].iter().any(|sign| text.starts_with(sign))
}

fn is_component(text: &str) -> bool {
    let name = text.strip_prefix('<').map(|tag| tag.trim_start_matches('/'));
    name.is_some_and(|name| name.starts_with(char::is_uppercase) && name.ends_with('>'))
}

fn is_directive(info: &str) -> bool {
    let name = info.trim_start().strip_prefix('{').and_then(|rest| rest.split_once('}'));
    name.is_some_and(|(name, _)| DIRECTIVES.split(' ').any(|known| known == name))
}
