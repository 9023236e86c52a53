//! Reads a `<pre>` element.

use crate::document::block::{Block, Line, Markup, is_blank};
use crate::text::pattern;

/// The block of the element that opens on the line at `index`, and the index of its last line.
pub(super) fn pre(lines: &[&str], index: usize) -> Option<(Block, usize)> {
    let opening = pattern!(r"(?i)<pre(\s[^>]*)?>(\s*<code(\s[^>]*)?>)?").find(lines[index])?;
    let closing = pattern!(r"(?i)(</code>\s*)?</pre>");
    let last = (index..lines.len()).find(|&at| closing.is_match(lines[at]))?;
    let language = pattern!(r#"(?i)(?:language-|lang-|lang=["']?|src-)([\w+-]+)"#);
    let tag = language.captures(opening.as_str()).map(|found| found[1].to_lowercase());
    // In a quotation or a list, each line repeats what stands before the element.
    let outer = &lines[index][..opening.start()];
    let outer = if outer.contains('<') { "" } else { outer };
    let margin: String = outer.chars().map(|c| if c == '>' { c } else { ' ' }).collect();

    let mut block = Block { is_optional: true, ..Block::default() };
    for (at, source) in (index..).zip(&lines[index..=last]) {
        let shared = source.bytes().zip(margin.bytes()).take_while(|(one, other)| one == other);
        let start = if at == index { opening.end() } else { shared.count() };
        let end = closing.find_at(source, start).map_or(source.len(), |found| found.start());
        let html = without_known_tags(&source[start..end]);
        if pattern!(r"(?i)</[a-z]\w*>|<(br|wbr|hr|img)\b[^<>]*>|<!--").is_match(&html) {
            block.skip("it has an HTML element or comment, which is not read");
        } else if pattern!(r"(?i)<pre[\s>]").is_match(&source[end..]) {
            block.skip("another `<pre>` begins on its last line");
        }
        let text = html_escape::decode_html_entities(&html).into_owned();
        if (at != index && at != last) || !is_blank(&text) {
            let margin = format!("{margin}{}", &text[..text.len() - text.trim_start().len()]);
            let source = source[..end].to_owned();
            block.lines.push(Line { number: at + 1, text, margin, source, markup: Markup::Html });
        }
    }
    block.first_line = block.lines.first().map_or(index + 1, |line| line.number);
    block.tag = tag.unwrap_or_default();
    Some((block, last))
}

/// Only known tags go, for an author who writes `#<FUNCTION F>` without escapes means it.
fn without_known_tags(html: &str) -> String {
    let tag = pattern!(r"(?i)</?(a|b|i|u|em|strong|span|code|kbd|samp|var|tt|font)(\s[^<>]*)?>");
    tag.replace_all(html, "").into_owned()
}
