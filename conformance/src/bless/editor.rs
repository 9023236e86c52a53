//! Replaces results in a document, and keeps every other byte.

use std::collections::BTreeMap;

use crate::document::{Example, Slot, expected};
use crate::text::{self, pattern};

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

    /// Puts `lines` in the place of the `old` ones.
    pub(super) fn replace(&mut self, slot: &Slot, old: &[String], lines: &[String]) {
        let [start, end] = [slot.start, slot.end].map(|(line, byte)| self.lines[line - 1].0 + byte);
        let mut endings = self.lines[slot.end.0 - 1..].iter().chain(&self.lines).map(|line| line.2);
        let ending = endings.find(|ending| !ending.is_empty()).unwrap_or("\n");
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
    }

    pub(super) fn lengthen_fences(&mut self, example: &Example, content: &[String]) {
        for number in example.fences.into_iter().flatten() {
            let (start, line, _) = self.lines[number - 1];
            let Some(fence) = pattern!("`+|~+").find(line) else { continue };
            let (sign, place) = (char::from(line.as_bytes()[fence.start()]), start + fence.start());
            let more = expected::fence_length(content, sign).saturating_sub(fence.len());
            self.edits.insert((place, place), sign.to_string().repeat(more));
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
