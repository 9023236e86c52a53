//! The formats of documents. Each finds the blocks of code, and knows nothing of what is in them.

mod asciidoc;
mod containers;
mod html;
mod markdown;
mod org;
mod plain;
mod rst;
mod source;
mod texinfo;

use std::ops::Range;
use std::path::Path;

use super::Document;
use super::block::{Block, Line, Mark, is_blank};
use super::prompts::Prompts;
use crate::text::format::Format;

/// The blocks of a document, in the format that its name calls for, or else that its content suggests.
pub(super) fn blocks(document: &mut Document, lines: &[&str], prompts: &Prompts<'_>) -> Vec<Block> {
    let format = Format::of(Path::new(&document.file)).unwrap_or(Format::Text);
    let has_fence = lines.iter().any(|line| line.trim_start().starts_with("```"));
    let mut finder = Finder { document, lines, next: 0, blocks: Vec::new(), mark: None };
    match format {
        Format::Markdown => markdown::read(&mut finder),
        Format::Rst => rst::read(&mut finder),
        Format::Org => org::read(&mut finder),
        Format::AsciiDoc => asciidoc::read(&mut finder),
        Format::Texinfo => texinfo::read(&mut finder),
        Format::Text if rst::has_code_directive(lines) => rst::read(&mut finder),
        Format::Text if has_fence => markdown::read(&mut finder),
        Format::Source if source::read(&mut finder, prompts) => {}
        Format::Text | Format::Source | Format::Mal => plain::read(&mut finder, format, prompts),
    }
    if let Some((line, _)) = finder.mark {
        finder.document.fault(line, "no code block follows this mark");
    }
    finder.blocks
}

/// A place in a document, and what a format's reader has found before it.
struct Finder<'a> {
    document: &'a mut Document,
    lines: &'a [&'a str],
    /// The index of the next line, and so the number of the present one.
    next: usize,
    blocks: Vec<Block>,
    /// A mark that waits for its block, with its line.
    mark: Option<(usize, Mark)>,
}

impl<'a> Finder<'a> {
    const INCLUDE: &'static str =
        "it includes a file, which is read only if it is named or in the folder";

    fn next_line(&mut self) -> Option<&'a str> {
        self.next += 1;
        self.lines.get(self.next - 1).copied()
    }

    /// The line above the present one, unless it is blank.
    fn text_above(&self) -> Option<&'a str> {
        Some(self.lines[self.next.checked_sub(2)?]).filter(|line| !is_blank(line))
    }

    /// The lines at `indices`, as they stand.
    fn block(&self, indices: Range<usize>, tag: &str) -> Block {
        let first_line = indices.start + 1;
        let lines = indices.map(|at| Line::tail(at + 1, self.lines[at], self.lines[at])).collect();
        Block { first_line, lines, tag: tag.trim().to_lowercase(), ..Block::default() }
    }

    /// Takes the present line, and those after it up to one that `ends` them.
    fn take_until(&mut self, tag: &str, ends: impl Fn(&str) -> bool) -> Block {
        let start = self.next - 1;
        self.next += self.lines[self.next..].iter().take_while(|line| !ends(line)).count();
        self.block(start..self.next, tag)
    }

    /// Takes the lines between the present one and that which `closes` it.
    fn take_enclosed(&mut self, tag: &str, closes: impl Fn(&str) -> bool) -> Option<Block> {
        let Some(end) = (self.next..self.lines.len()).find(|&at| closes(self.lines[at])) else {
            self.document.fault(self.next, "this block is never closed");
            return None;
        };
        let start = std::mem::replace(&mut self.next, end + 1);
        Some(self.block(start..end, tag))
    }

    /// Takes note of a comment on the present line.
    fn comment(&mut self, text: &str) {
        match Mark::parse(text) {
            Some(Ok(mark)) => self.mark = Some((self.next, mark)),
            Some(Err(message)) => self.document.fault(self.next, message),
            None => {}
        }
    }

    /// Counts the present line, which includes a file that may hold examples.
    fn include(&mut self) {
        let mut block = self.block(self.next - 1..self.next, "");
        block.skip(Self::INCLUDE);
        self.blocks.push(block);
    }

    fn push(&mut self, mut block: Block) {
        block.mark = self.mark.take().map(|(_, mark)| mark).or(block.mark);
        self.blocks.push(block);
    }
}
