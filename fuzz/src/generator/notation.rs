//! The notation of the files in `grammars/`.
//!
//! A line `num any:` opens the productions of one or more kinds; a kind may be opened again, also
//! in another file. Each indented line is a weight, optional features, and a template:
//!
//! ```text
//! num:
//!   3 <sums> (+ {num} {num 0..2})
//! ```
//!
//! A production is used only in programs that have all its features, which are switched on at
//! random for each program (swarm testing). Generation begins at the kind `program`. When a form is
//! deep enough, only productions that cannot recurse are used, or else the first of the kind.
//!
//! | In a template | Meaning |
//! |---|---|
//! | `{num}` | An expansion of that kind. `{self}` is the kind being expanded. |
//! | `{num 1..3}`, `{digit~1..3}`, `{top;1..3}` | Several, with spaces, joined, or as steps. |
//! | `{num =}`, `{close~=}` | As many as the last repetition in this template had. |
//! | `{$num}` | A variable of that kind that is in scope. Without one, the production is not used. |
//! | `{fresh}` | A name that the program has not used. |
//! | `{a=name}`, `{a}` | An expansion, remembered under one letter; and the same text again. |
//! | `{+a:num}` | From here on, that text is a variable of this kind. Writes nothing. |
//! | `{;}` | The end of a step. |
//! | `{on gc}`, `{off assign}` | Switches a feature. One that is switched on somewhere starts off. |
//! | `{\n}`, `{\r}`, `{\t}`, `{\f}`, `{\s}`, `{}` | That character (`\s` is a space), or nothing. |
//!
//! A variable goes out of scope at the end of its production, unless the kind is `top` or `stmt`:
//! then it lasts to the end of the production around. In a program with the feature `spacing`, some
//! spaces between tokens are replaced by the kind `gap`.

use super::grammar::{Features, Filler, Grammar, Kind, KindId, Piece, Production, Separator};

impl Grammar {
    pub(super) fn parse(files: &[&'static str]) -> Result<Self, String> {
        let mut grammar = Self::default();
        (grammar.start, grammar.gap) = (grammar.kind("program"), grammar.kind("gap"));
        grammar.spacing = grammar.feature("spacing");
        let mut open: Vec<KindId> = Vec::new();
        for line in files.iter().flat_map(|file| file.lines()) {
            if line.trim().is_empty() || line.trim_start().starts_with('#') {
                continue;
            }
            if let Some(names) = line.strip_suffix(':').filter(|_| !line.starts_with(' ')) {
                open = names.split(' ').map(|name| grammar.kind(name)).collect();
                continue;
            }
            for &kind in &open {
                let production = grammar.production(line.trim(), kind);
                grammar.kinds[kind]
                    .productions
                    .push(production.ok_or(format!("cannot read `{line}`"))?);
            }
        }
        let productions = || grammar.kinds.iter().flat_map(|kind| &kind.productions);
        let is_empty = |&id: &KindId| grammar.kinds[id].productions.is_empty();
        if let Some(empty) = productions().flat_map(Production::kinds).find(is_empty) {
            return Err(format!("the kind `{}` has no production", grammar.kinds[empty].name));
        }
        grammar.mark_shallow();
        Ok(grammar)
    }

    fn kind(&mut self, name: &'static str) -> KindId {
        self.kinds.iter().position(|kind| kind.name == name).unwrap_or_else(|| {
            let declares = matches!(name, "top" | "stmt");
            self.kinds.push(Kind { name, productions: Vec::new(), declares });
            self.kinds.len() - 1
        })
    }

    fn feature(&mut self, name: &'static str) -> Features {
        if !self.features.contains(&name) {
            self.features.push(name);
        }
        1 << self.features.iter().take_while(|known| **known != name).count()
    }

    fn production(&mut self, line: &'static str, kind: KindId) -> Option<Production> {
        let (weight, rest) = line.split_once(' ')?;
        let mut template = rest.trim_start();
        let mut features = 0;
        if let Some((names, rest)) =
            template.strip_prefix('<').and_then(|rest| rest.split_once("> "))
        {
            features = names.split(',').fold(0, |all, name| all | self.feature(name));
            template = rest.trim_start();
        }

        let (mut pieces, mut needs, mut declared) = (Vec::new(), Vec::new(), Vec::new());
        let mut in_string = false;
        while !template.is_empty() {
            let (piece, rest) = if let Some(hole) = template.strip_prefix('{') {
                let (hole, rest) = hole.split_once('}')?;
                (self.piece(hole, kind)?, rest)
            } else if let Some(rest) = template.strip_prefix(' ').filter(|_| !in_string) {
                (Piece::Gap, rest)
            } else {
                let ends = |&(at, c): &(usize, char)| at > 0 && matches!(c, '{' | ' ');
                let (text, rest) = template.split_at(
                    template.char_indices().find(ends).map_or(template.len(), |end| end.0),
                );
                in_string ^= (text.matches('"').count() - text.matches("\\\"").count()) % 2 == 1;
                (Piece::Text(text), rest)
            };
            match piece {
                Piece::Declare(_, kind) => declared.push(kind),
                Piece::Hole { filler: Filler::Variable(kind), .. }
                | Piece::Repeat { filler: Filler::Variable(kind), .. }
                    if !declared.contains(&kind) =>
                {
                    needs.push(kind);
                }
                _ => {}
            }
            pieces.push(piece);
            template = rest;
        }
        Some(Production {
            weight: weight.parse().ok()?,
            features,
            needs,
            is_shallow: false,
            pieces,
        })
    }

    fn piece(&mut self, hole: &'static str, kind: KindId) -> Option<Piece> {
        const CHARACTERS: [(&str, &str); 6] =
            [("", ""), ("\\n", "\n"), ("\\r", "\r"), ("\\t", "\t"), ("\\f", "\x0c"), ("\\s", " ")];
        if let Some((_, text)) = CHARACTERS.iter().find(|(name, _)| *name == hole) {
            return Some(Piece::Text(text));
        }
        if let Some((switch @ ("on" | "off"), name)) = hole.split_once(' ') {
            let feature = self.feature(name);
            self.reserved |= if switch == "on" { feature } else { 0 };
            return Some(Piece::Switch(feature, switch == "on"));
        }
        Some(match *hole.as_bytes() {
            [b';'] => Piece::EndOfStep,
            [label] => Piece::Recall(label),
            [b'+', label, b':', ..] => Piece::Declare(label, self.kind_or_self(&hole[3..], kind)),
            [label, b'=', ..] => {
                Piece::Hole { label: Some(label), filler: self.filler(&hole[2..], kind) }
            }
            _ => match hole.find([' ', '~', ';']) {
                None => Piece::Hole { label: None, filler: self.filler(hole, kind) },
                Some(at) => {
                    let count = match hole[at + 1..].split_once("..") {
                        Some((least, most)) => Some((least.parse().ok()?, most.parse().ok()?)),
                        None => None,
                    };
                    let separator = match &hole[at..=at] {
                        " " => Separator::Gap,
                        "~" => Separator::Nothing,
                        _ => Separator::EndOfStep,
                    };
                    Piece::Repeat { filler: self.filler(&hole[..at], kind), count, separator }
                }
            },
        })
    }

    fn kind_or_self(&mut self, name: &'static str, own: KindId) -> KindId {
        if name == "self" { own } else { self.kind(name) }
    }

    fn filler(&mut self, name: &'static str, own: KindId) -> Filler {
        match name.strip_prefix('$') {
            Some(name) => Filler::Variable(self.kind_or_self(name, own)),
            None if name == "fresh" => Filler::Fresh,
            None => Filler::Kind(self.kind_or_self(name, own)),
        }
    }

    fn mark_shallow(&mut self) {
        let mut finite = vec![false; self.kinds.len()];
        let ends =
            |production: &Production, finite: &[bool]| production.kinds().all(|id| finite[id]);
        while let Some(id) = (0..finite.len())
            .find(|&id| !finite[id] && self.kinds[id].productions.iter().all(|p| ends(p, &finite)))
        {
            finite[id] = true;
        }
        for production in self.kinds.iter_mut().flat_map(|kind| &mut kind.productions) {
            production.is_shallow = production.only_passes_on() || ends(production, &finite);
        }
    }
}
