//! A grammar: kinds of form, each with its weighted productions.

use lispec_conformance::dialect::Renames;
use lispec_reference::Syntax;

pub(super) type KindId = usize;

/// A set of features, one bit each.
pub(super) type Features = u64;

#[derive(Debug, Default)]
pub(super) struct Grammar {
    pub(super) kinds: Vec<Kind>,
    pub(super) features: Vec<&'static str>,
    /// The features that only `{on ..}` turns on.
    pub(super) reserved: Features,
    pub(super) spacing: Features,
    pub(super) start: KindId,
    pub(super) gap: KindId,
    /// From the names of the oldest grammar, in which all productions are kept, to the dialect's.
    pub(super) renames: Option<(Renames, Syntax)>,
}

#[derive(Debug)]
pub(super) struct Kind {
    pub(super) name: &'static str,
    pub(super) productions: Vec<Production>,
    /// Its variables outlive it.
    pub(super) declares: bool,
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
    EndOfStep,
    Hole {
        label: Option<u8>,
        filler: Filler,
    },
    Repeat {
        filler: Filler,
        count: Option<(u32, u32)>,
        separator: Separator,
    },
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

#[derive(Clone, Copy, Debug)]
pub(super) enum Separator {
    Gap,
    Nothing,
    EndOfStep,
}

impl Production {
    fn fillers(&self) -> impl Iterator<Item = Filler> {
        self.pieces.iter().filter_map(|piece| match *piece {
            Piece::Hole { filler, .. } | Piece::Repeat { filler, .. } => Some(filler),
            _ => None,
        })
    }

    pub(super) fn kinds(&self) -> impl Iterator<Item = KindId> {
        self.fillers()
            .filter_map(|filler| if let Filler::Kind(id) = filler { Some(id) } else { None })
    }

    /// The kinds that it cannot do without.
    pub(super) fn needed_kinds(&self) -> impl Iterator<Item = KindId> {
        self.pieces.iter().filter_map(|piece| match *piece {
            Piece::Hole { filler: Filler::Kind(id), .. }
            | Piece::Repeat { filler: Filler::Kind(id), count: Some((1.., _)), .. } => Some(id),
            _ => None,
        })
    }

    pub(super) fn only_passes_on(&self) -> bool {
        matches!(self.pieces[..], [Piece::Hole { .. }])
    }
}
