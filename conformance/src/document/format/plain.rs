//! Finds the blocks of a text that does not mark them.

use super::{Finder, Format};
use crate::document::block::{Block, is_blank};
use crate::document::{Prompts, arrows};

pub(super) fn read(finder: &mut Finder<'_>, format: Format, prompts: &Prompts<'_>) {
    if format == Format::Mal {
        return finder.push(Block { is_mal: true, ..finder.block(0..finder.lines.len(), "lisp") });
    }
    let has_given = finder.lines.iter().any(|it| prompts.is_given(it));
    let is_input =
        |it: &str| if has_given { prompts.is_given(it) } else { prompts.is_own_call(it) };
    let has_prompts = finder.lines.iter().any(|line| is_input(line));
    while let Some(line) = finder.next_line() {
        if is_input(line) {
            let block = finder.take_until("", is_input);
            finder.push(Block { open_ended: true, ..block });
        } else if !has_prompts && !is_blank(line) {
            let paragraph = finder.take_until("", is_blank).dedented();
            if paragraph.opening().starts_with('(') && paragraph.texts().any(arrows::is_in) {
                finder.push(paragraph);
            }
        }
    }
}
