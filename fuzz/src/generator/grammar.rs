//! A grammar: kinds of form, each with its weighted productions.

use lispec_conformance::FileError;
use lispec_conformance::internal::Renames;
use lispec_reference::Syntax;

pub(super) type KindId = usize;

/// A set of features, one bit each.
pub(super) type Features = u64;

// These are named before any others.
pub(super) const PROGRAM: KindId = 0;
pub(super) const GAP: KindId = 1;
pub(super) const SPACING: Features = 1;

#[derive(Debug)]
pub(super) struct Grammar {
    pub(super) kinds: Vec<Kind>,
    pub(super) features: Vec<&'static str>,
    /// The features that only `{on ..}` turns on.
    pub(super) reserved: Features,
    /// From the names of the oldest grammar, in which all productions are kept, to the dialect's.
    pub(super) renames: Option<(Renames, Syntax)>,
}

#[derive(Debug)]
pub(super) struct Kind {
    pub(super) name: &'static str,
    pub(super) productions: Vec<Production>,
}

#[derive(Debug)]
pub(super) struct Production {
    pub(super) weight: u32,
    pub(super) features: Features,
    /// The kinds of which a variable must be in scope beforehand.
    pub(super) needs: Vec<KindId>,
    /// It ends without recursion, or only passes the choice on to another kind.
    pub(super) is_shallow: bool,
    pub(super) pieces: Vec<Piece>,
    /// The file and the line.
    pub(super) place: (&'static str, usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Piece {
    Text(&'static str),
    /// A space between tokens.
    Gap,
    /// What it writes may be remembered under a label.
    Hole(Filler, Option<u8>),
    /// The least and the most, or else as many as the last repetition had; and what separates them.
    Repeat(Filler, Option<(u32, u32)>, &'static Self),
    Recall(u8),
    Declare(u8, KindId),
    Switch(Features, bool),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Filler {
    Kind(KindId),
    Variable(KindId),
    Fresh,
}

impl Grammar {
    /// For each kind, whether it ends. `ends` tells that from the kinds that are known to.
    pub(super) fn kinds_that_end(&self, ends: impl Fn(&Kind, &[bool]) -> bool) -> Vec<bool> {
        let mut known = vec![false; self.kinds.len()];
        while let Some(id) =
            (0..known.len()).find(|&id| !known[id] && ends(&self.kinds[id], &known))
        {
            known[id] = true;
        }
        known
    }
}

impl Production {
    /// The kinds that it expands, each with whether it always does.
    pub(super) fn kinds(&self) -> impl Iterator<Item = (KindId, bool)> {
        self.pieces.iter().filter_map(|piece| match *piece {
            Piece::Hole(Filler::Kind(id), _) => Some((id, true)),
            Piece::Repeat(Filler::Kind(id), count, _) => {
                Some((id, matches!(count, Some((1.., _)))))
            }
            _ => None,
        })
    }

    pub(super) fn only_passes_on(&self) -> bool {
        matches!(self.pieces[..], [Piece::Hole(..)])
    }

    pub(super) fn fault(&self, message: String) -> FileError {
        FileError::at(self.place.0, self.place.1, message)
    }
}
