//! Where a step's result stands in its document, so that it can be replaced.

use super::block::{Line, Markup};

#[derive(Clone, Debug)]
pub(crate) struct Slot {
    /// A line number, and a byte in that line.
    pub(crate) start: (usize, usize),
    pub(crate) end: (usize, usize),
    /// The first line of the result goes on from `start`. Otherwise it begins on the next line.
    pub(crate) is_inline: bool,
    /// What each line begins with that the result opens.
    pub(crate) margin: String,
    /// A prompt follows `end` on the same line.
    pub(crate) is_glued: bool,
    pub(crate) markup: Markup,
}

impl Slot {
    /// The lines after the first of `lines`, unless something that is not shown stands among them.
    pub(super) fn below(lines: &[Line], margin: &str) -> Option<Self> {
        let (first, last) = (lines.first()?, lines.last()?);
        (last.number - first.number + 1 == lines.len()).then(|| Self {
            start: (first.number, first.source.len()),
            end: (last.number, last.source.len()),
            is_inline: false,
            margin: margin.to_owned(),
            is_glued: false,
            markup: first.markup,
        })
    }

    /// `lines`, of whose first only `tail` counts.
    pub(super) fn from(tail: &str, lines: &[Line], margin: &str) -> Option<Self> {
        let start = lines.first()?.place_before(tail)?;
        Some(Self { start, is_inline: true, ..Self::below(lines, margin)? })
    }
}
