//! Where a step's result stands in its document, so that it can be replaced.

use super::block::{Line, Markup};

#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub(crate) start: Position,
    pub(crate) end: Position,
    /// The first line of the result goes on from `start`. Otherwise it begins on the next line.
    pub(crate) is_inline: bool,
    /// What each line begins with that the result opens.
    pub(crate) margin: String,
    /// A prompt follows `end` on the same line.
    pub(crate) is_glued: bool,
    pub(crate) markup: Markup,
}

/// The place before `tail`, which is the text of a line up to the byte at `end`.
#[derive(Clone, Debug)]
pub(crate) struct Position {
    pub(crate) line: usize,
    pub(crate) end: usize,
    pub(crate) tail: String,
}

impl Position {
    pub(super) fn before(tail: &str, line: &Line) -> Self {
        Self { line: line.number, end: line.end, tail: tail.to_owned() }
    }
}

impl Slot {
    /// The lines after the first of `lines`, unless something that is not shown stands among them.
    pub(super) fn below(lines: &[Line], margin: &str, markup: Markup) -> Option<Self> {
        let (first, last) = (lines.first()?, lines.last()?);
        (last.number - first.number + 1 == lines.len()).then(|| Self {
            start: Position::before("", first),
            end: Position::before("", last),
            is_inline: false,
            margin: margin.to_owned(),
            is_glued: false,
            markup,
        })
    }

    /// `lines`, of whose first only `tail` counts.
    pub(super) fn from(tail: &str, lines: &[Line], margin: &str, markup: Markup) -> Option<Self> {
        let start = Position::before(tail, lines.first()?);
        Some(Self { start, is_inline: true, ..Self::below(lines, margin, markup)? })
    }
}
