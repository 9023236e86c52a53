//! Replaces results in a document, and keeps every other byte.

use std::collections::BTreeMap;

use crate::document::{Example, Position, Slot, expected};
use crate::text;

pub(super) struct Editor<'a> {
    content: &'a str,
    /// Each line with its offset and its ending.
    lines: Vec<(usize, &'a str, &'a str)>,
    /// New texts, by the bytes that they replace.
    edits: BTreeMap<(usize, usize), String>,
}

impl<'a> Editor<'a> {
    pub(super) fn new(content: &'a str) -> Self {
        let mut offset = 0;
        let placed = |(line, ending): (&'a str, &'a str)| {
            offset += line.len() + ending.len();
            (offset - line.len() - ending.len(), line, ending)
        };
        Self { content, lines: text::lines(content).map(placed).collect(), edits: BTreeMap::new() }
    }

    /// Puts `lines` in the place of the `old` ones, unless markup hides where that is.
    pub(super) fn replace_result(
        &mut self,
        slot: &Slot,
        old: &[String],
        lines: &[String],
    ) -> Option<()> {
        let offset = |Position { line, end, tail }: &Position| {
            let (start, source, _) = self.lines[line - 1];
            let source = source.get(..*end)?;
            let before =
                source.strip_suffix(tail).or(source.strip_suffix(&slot.markup.encode(tail)))?;
            Some(start + before.len())
        };
        let (start, end) = (offset(&slot.start)?, offset(&slot.end)?);
        let endings = self.lines[slot.end.line - 1..].iter().chain(&self.lines).map(|line| line.2);
        let ending = endings.into_iter().find(|ending| !ending.is_empty()).unwrap_or("\n");
        let written: Vec<&str> =
            text::lines(&self.content[start..end]).map(|(line, _)| line).collect();
        let mut new = String::new();
        for (index, line) in lines.iter().enumerate() {
            let was = old.iter().position(|was| was == line).filter(|_| !slot.is_inline);
            if index > 0 || !slot.is_inline {
                new += ending;
            }
            new += &match was.and_then(|was| written.get(was + 1)) {
                Some(kept) => (*kept).to_owned(),
                None if index == 0 && slot.is_inline => slot.markup.encode(line),
                None if line.is_empty() => slot.margin.trim_end().to_owned(),
                None => slot.margin.clone() + &slot.markup.encode(line),
            };
        }
        if slot.is_glued {
            new.extend([ending, &slot.margin]);
        }
        // An arrow that had nothing after it lacks its space too.
        if slot.is_inline && start == end && !self.content[..start].ends_with(' ') {
            new.insert(0, ' ');
        }
        self.edits.insert((start, end), new);
        Some(())
    }

    pub(super) fn lengthen_fences(&mut self, example: &Example, content: &[String]) {
        for number in example.fences.into_iter().flatten() {
            let (start, line, _) = self.lines[number - 1];
            let (margin, fence) = line.split_at(line.find(['`', '~']).unwrap_or(0));
            let sign = if fence.starts_with('~') { '~' } else { '`' };
            let length = fence.len() - fence.trim_start_matches(sign).len();
            let more = sign
                .to_string()
                .repeat(expected::fence_length(content, sign).saturating_sub(length));
            self.edits.insert((start + margin.len(), start + margin.len()), more);
        }
    }

    pub(super) fn finish(self) -> String {
        let (mut new, mut copied) = (String::with_capacity(self.content.len()), 0);
        for (&(start, end), text) in &self.edits {
            new.extend([&self.content[copied..start], text]);
            copied = end;
        }
        new + &self.content[copied..]
    }
}
