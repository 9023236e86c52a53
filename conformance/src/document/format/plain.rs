//! Finds the blocks of a text that does not mark them.

use super::{Format, Found, dedented};
use crate::document::arrows;
use crate::document::block::{Block, Line, is_blank};
use crate::document::prompts::Prompts;

pub(super) fn read(lines: &[&str], format: Format, prompts: &Prompts, found: &mut Found<'_>) {
    let is_given = |line: &str| prompts.is_given(line);
    let is_own = |line: &str| prompts.is_own_call(line);
    if format != Format::Mal && lines.iter().any(|line| is_given(line)) {
        from_prompt_to_prompt(lines, is_given, found);
    } else if format == Format::Text && lines.iter().any(|line| is_own(line)) {
        from_prompt_to_prompt(lines, is_own, found);
    } else if format == Format::Text {
        paragraphs_with_results(lines, found);
    } else {
        let lines =
            (1..).zip(lines).map(|(number, line)| Line::tail(number, line, *line)).collect();
        found.push(Block { first_line: 1, lines, tag: "lisp".to_owned(), ..Block::default() });
    }
}

/// Each prompt begins a block, which runs on to the next prompt.
fn from_prompt_to_prompt(lines: &[&str], is_input: impl Fn(&str) -> bool, found: &mut Found<'_>) {
    for (number, line) in (1..).zip(lines) {
        if is_input(line) {
            found.push(Block { first_line: number, open_ended: true, ..Block::default() });
        }
        if let Some(block) = found.blocks.last_mut() {
            block.lines.push(Line::tail(number, line, *line));
        }
    }
}

/// A paragraph that begins with a call is code, if it shows a result.
fn paragraphs_with_results(lines: &[&str], found: &mut Found<'_>) {
    let mut start = 0;
    for paragraph in lines.chunk_by(|one, next| is_blank(one) == is_blank(next)) {
        if paragraph[0].trim_start().starts_with('(')
            && paragraph.iter().any(|it| arrows::is_in(it))
        {
            found.push(dedented(paragraph, start, ""));
        }
        start += paragraph.len();
    }
}
