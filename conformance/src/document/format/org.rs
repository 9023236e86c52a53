//! Finds the code blocks of an Org document, and the results that Babel has put after them.

use super::{Found, dedented};
use crate::document::block::{Block, Line, Markup, is_blank};
use crate::document::expected::Notation;
use crate::text::pattern;

pub(super) fn read(lines: &[&str], found: &mut Found<'_>) {
    // Whether the last source block asks for its output, and not for its value.
    let mut is_printed = false;
    let mut result = None;
    let mut next = 0;
    while let Some(line) = lines.get(next) {
        let start = next;
        next += 1;
        let text = line.trim();
        let mut block = if let Some(opening) =
            pattern!(r"(?i)^#\+begin_(src|example|comment|export)\b\s*(\S*)").captures(text)
        {
            let kind = opening[1].to_lowercase();
            let closes =
                |line: &&str| line.trim().to_lowercase().starts_with(&format!("#+end_{kind}"));
            let Some(length) = lines[next..].iter().position(closes) else {
                found.document.fault(next, "this block is never closed");
                continue;
            };
            let tag = match kind.as_str() {
                "src" | "example" => opening[2].trim_start_matches(['-', ':']).to_owned(),
                _ => "comment".to_owned(),
            };
            let tag = if kind == "example" && opening[2].starts_with('-') { "" } else { &tag };
            let mut block = dedented(&lines[next..next + length], next, tag);
            block.markup = Markup::Org;
            block.lines.iter_mut().for_each(unescape);
            if kind == "src" {
                is_printed = pattern!(r":results\s+(\w+\s+)*output").is_match(text);
                if pattern!(r":eval\s+(no|never)(\s|$)").is_match(text) {
                    block.skip("its header says that it is not evaluated");
                } else if pattern!(r":(var|prologue)\s|:noweb\s+yes").is_match(text) {
                    block.skip("its header adds to its code");
                }
            }
            next += length + 1;
            block
        } else if fixed_width(line).is_some() {
            let own = (start + 1..).zip(&lines[start..]);
            let own: Vec<Line> = own.map_while(|(number, line)| fixed_line(number, line)).collect();
            next = start + own.len();
            Block { first_line: start + 1, lines: own, ..Block::default() }
        } else if pattern!(r"(?i)^#\+results(\[.*\])?:").is_match(text) {
            result = Some(Notation::Block { is_printed, is_unquoted: true });
            continue;
        } else if result.is_some() && !is_blank(text) {
            let length = lines[start..].iter().take_while(|line| !is_blank(line)).count();
            next = start + length;
            let mut block = dedented(&lines[start..next], start, "");
            block.skip("its result is a table, a list or a link");
            block
        } else {
            result = None;
            text.strip_prefix("# ").into_iter().for_each(|comment| found.comment(next, comment));
            continue;
        };
        block.result = result.take();
        found.push(block);
    }
}

fn fixed_width(line: &str) -> Option<&str> {
    let rest = line.trim_start().strip_prefix(':')?;
    rest.strip_prefix(' ').or(rest.is_empty().then_some(""))
}

fn fixed_line(number: usize, source: &str) -> Option<Line> {
    let text = fixed_width(source)?;
    let margin =
        format!("{:1$}", &source[..source.len() - text.trim_start().len()], source.find(':')? + 2);
    Some(Line { number, text: text.to_owned(), margin, end: source.len() })
}

/// A comma keeps a line from being taken for a heading or a keyword.
fn unescape(line: &mut Line) {
    if let Some(found) =
        pattern!(r"^\s*(,),*(\*|#\+)").captures(&line.text).and_then(|it| it.get(1))
    {
        line.text.remove(found.start());
    }
}
