//! The formats of documents. Each finds the blocks of code, and knows nothing of what is in them.

mod asciidoc;
mod containers;
mod html;
mod markdown;
mod org;
mod plain;
mod rst;
mod texinfo;

use std::path::Path;

use super::Document;
use super::block::{Block, Line, Mark, dedent, indentation, is_blank};
use super::prompts::Prompts;
use crate::text::format::Format;
pub(crate) use markdown::fence;

impl Format {
    /// The format that the name of a file calls for, or else that its content suggests.
    pub(super) fn guess(file: &str, lines: &[&str]) -> Self {
        match Self::of(Path::new(file)) {
            Some(Self::Text) | None if rst::has_code_directive(lines) => Self::Rst,
            Some(Self::Text) | None
                if lines.iter().any(|it| it.trim_start().starts_with("```")) =>
            {
                Self::Markdown
            }
            format => format.unwrap_or(Self::Text),
        }
    }

    pub(super) fn blocks(
        self,
        lines: &[&str],
        prompts: &Prompts,
        document: &mut Document,
    ) -> Vec<Block> {
        let mut found = Found { document, blocks: Vec::new(), mark: None };
        match self {
            Self::Markdown => markdown::read(lines, &mut found),
            Self::Rst => rst::read(lines, &mut found),
            Self::Org => org::read(lines, &mut found),
            Self::AsciiDoc => asciidoc::read(lines, &mut found),
            Self::Texinfo => texinfo::read(lines, &mut found),
            Self::Text | Self::Source | Self::Mal => plain::read(lines, self, prompts, &mut found),
        }
        if let Some((line, _)) = found.mark {
            found.document.fault(line, "no code block follows this mark");
        }
        found.blocks
    }
}

/// What a format's reader has found so far.
struct Found<'a> {
    document: &'a mut Document,
    blocks: Vec<Block>,
    /// A mark that waits for its block, with its line.
    mark: Option<(usize, Mark)>,
}

impl Found<'_> {
    fn comment(&mut self, line: usize, text: &str) {
        match Mark::parse(text) {
            Some(Ok(mark)) => self.mark = Some((line, mark)),
            Some(Err(message)) => self.document.fault(line, message),
            None => {}
        }
    }

    fn push(&mut self, mut block: Block) {
        block.mark = self.mark.take().map(|(_, mark)| mark).or(block.mark);
        self.blocks.push(block);
    }
}

/// The lines from index `start` on, as a block without their common indentation.
fn dedented(lines: &[&str], start: usize, tag: &str) -> Block {
    let margin = lines.iter().filter(|line| !is_blank(line)).map(|line| indentation(line)).min();
    let line = |(number, source): (usize, &&str)| {
        Line::tail(number, source, dedent(source, margin.unwrap_or_default()))
    };
    let lines = (start + 1..).zip(lines).map(line).collect();
    Block { first_line: start + 1, lines, tag: tag.to_lowercase(), ..Block::default() }
}
