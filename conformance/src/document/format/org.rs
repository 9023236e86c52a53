//! Finds the code blocks of an Org document, and the results that Babel has put after them.

use super::Finder;
use crate::document::block::{Block, Markup, is_blank};
use crate::document::expected::Notation;
use crate::text::pattern;

pub(super) fn read(finder: &mut Finder<'_>) {
    let opening = pattern!(r"(?i)^#\+begin_(src|example|comment|export)\b\s*(?:-|:*(\S*))");
    let fixed_width = pattern!(r"^\s*:( |$)");
    // Whether the last source block asks for its output, and not for its value.
    let mut is_printed = false;
    let mut result = None;
    while let Some(line) = finder.next_line() {
        let text = line.trim();
        let block = if let Some(opening) = opening.captures(text) {
            let kind = opening[1].to_lowercase();
            let tag = match kind.as_str() {
                "src" | "example" => opening.get(2).map_or("", |tag| tag.as_str()),
                _ => "comment",
            };
            let closes = |it: &str| it.trim().to_lowercase().starts_with(&format!("#+end_{kind}"));
            let Some(mut block) = finder.take_enclosed(tag, closes) else { continue };
            for line in &mut block.lines {
                // A comma keeps a line from being taken for a heading or a keyword.
                line.text = pattern!(r"^(\s*),(,*(\*|#\+))").replace(&line.text, "$1$2").into();
                line.markup = Markup::Org;
            }
            if kind == "src" {
                is_printed = pattern!(r":results\s+(\w+\s+)*output").is_match(text);
                if pattern!(r":eval\s+(no|never)(\s|$)").is_match(text) {
                    block.skip("its header says that it is not evaluated");
                } else if pattern!(r":(var|prologue)\s|:noweb\s+yes").is_match(text) {
                    block.skip("its header adds to its code");
                }
            }
            block.dedented()
        } else if fixed_width.is_match(line) {
            let mut block = finder.take_until("", |line| !fixed_width.is_match(line));
            for line in &mut block.lines {
                line.text = fixed_width.replace(&line.text, "").into();
                let indent = line.text.strip_suffix(line.text.trim_start()).unwrap_or_default();
                line.margin += &format!(": {indent}");
            }
            block
        } else if pattern!(r"(?i)^#\+results(\[.*\])?:").is_match(text) {
            result = Some(Notation::Block { is_printed, is_unquoted: true });
            continue;
        } else if result.is_some() && !is_blank(text) {
            let mut block = finder.take_until("", is_blank).dedented();
            block.skip("its result is a table, a list or a link");
            block
        } else {
            result = None;
            finder.comment(text.strip_prefix("# ").unwrap_or_default());
            continue;
        };
        finder.push(Block { result: result.take(), ..block });
    }
}
