//! Reads a `grammar.txt`, whose notation `docs/grammars.md` describes.

use lispec_conformance::internal::suggestion;
use lispec_conformance::{Dialect, FileError};

use super::grammar::{Features, Filler, Grammar, Kind, KindId, PROGRAM, Piece, Production};
use crate::program::END_OF_STEP;

/// The highest weight, and the most repetitions.
const LARGEST: u32 = 100_000;

struct Line<'a> {
    text: &'static str,
    place: (&'static str, usize),
    /// Gives code in the names of the oldest grammar.
    rename: &'a dyn Fn(&'static str) -> &'static str,
}

impl Grammar {
    /// The grammar of `dialect` with those that it inherits, if it has any.
    pub(super) fn of(dialect: &'static Dialect) -> Result<Option<Self>, FileError> {
        let (files, syntax) = (dialect.grammars(), dialect.syntax());
        let Some((first, from_oldest)) = files.first() else { return Ok(None) };
        let kinds = ["program", "gap"].map(|name| Kind { name, productions: Vec::new() }).into();
        let renames = (!from_oldest.is_empty()).then(|| (from_oldest.clone(), syntax));
        let mut grammar = Self { kinds, features: vec!["spacing"], reserved: 0, renames };
        let is_blank_or_comment =
            |line: &str| line.trim().chars().next().is_none_or(|it| it == '#');
        for (file, to_own) in &files {
            let (to_oldest, mut open) = (to_own.then(&from_oldest.inverse()), Vec::new());
            let rename = |code| match to_oldest.apply(syntax, code) {
                renamed if renamed == code => code,
                renamed => renamed.leak(),
            };
            let lines = (1..).zip(file.text.lines());
            for (number, text) in lines.filter(|(_, it)| !is_blank_or_comment(it)) {
                let line = Line { text, place: (&file.name, number), rename: &rename };
                grammar
                    .read(&line, &mut open)
                    .map_err(|why| FileError::at(&file.name, number, why))?;
            }
        }
        if grammar.kinds[PROGRAM].productions.is_empty() {
            let message = "the kind `program`, where generation begins, has no production";
            return Err(FileError::at(&first.name, 1, message));
        }
        grammar.refuse_dead_ends()?;
        grammar.mark_shallow();
        Ok(Some(grammar))
    }

    /// A `line` either says which kinds are `open`, or adds a production to each of them.
    fn read(&mut self, line: &Line<'_>, open: &mut Vec<KindId>) -> Result<(), String> {
        if !line.text.starts_with(char::is_whitespace) {
            let names = line.text.trim_end().strip_suffix(':').filter(|names| !names.is_empty());
            let fault = "expected the names of kinds and a colon, or an indented production";
            open.clear();
            for name in names.ok_or(fault)?.split_whitespace() {
                let kind = self.kind(name.trim_end_matches('!'));
                if name.ends_with('!') {
                    self.kinds[kind].productions.clear();
                }
                open.push(kind);
            }
        } else if open.is_empty() {
            Err("this production belongs to no kind; put a line such as `top:` above it")?;
        } else {
            for &kind in &*open {
                let production = self.production(line, kind)?;
                self.kinds[kind].productions.push(production);
            }
        }
        Ok(())
    }

    /// Refuses a kind that is used and has no production, or only such as never end.
    fn refuse_dead_ends(&self) -> Result<(), FileError> {
        let is_empty = |id: KindId| self.kinds[id].productions.is_empty();
        for production in self.kinds.iter().flat_map(|kind| &kind.productions) {
            if let Some((empty, _)) = production.kinds().find(|&(id, _)| is_empty(id)) {
                let others = self.kinds.iter().filter(|kind| !kind.productions.is_empty());
                let name = self.kinds[empty].name;
                let hint = suggestion(name, &others.map(|kind| kind.name).collect::<Vec<_>>());
                return Err(production.fault(format!("the kind `{name}` has no production.{hint}")));
            }
        }
        let can_end = self.kinds_that_end(|kind, ends| {
            kind.productions.iter().any(|it| it.kinds().all(|(id, always)| ends[id] || !always))
        });
        // The innermost of them is the cause.
        let Some(id) = (0..self.kinds.len()).rfind(|&id| !can_end[id] && !is_empty(id)) else {
            return Ok(());
        };
        let Kind { name, productions, .. } = &self.kinds[id];
        Err(productions[0].fault(format!("no production of the kind `{name}` ever ends")))
    }

    fn kind(&mut self, name: &'static str) -> KindId {
        self.kinds.iter().position(|kind| kind.name == name).unwrap_or_else(|| {
            self.kinds.push(Kind { name, productions: Vec::new() });
            self.kinds.len() - 1
        })
    }

    fn feature(&mut self, name: &'static str) -> Result<Features, String> {
        if !self.features.contains(&name) {
            self.features.push(name);
        }
        let bit = self.features.iter().take_while(|known| **known != name).count() as u32;
        let too_many = || format!("`{name}` is one feature more than the {bit} that there may be");
        Features::checked_shl(1, bit).ok_or_else(too_many)
    }

    fn production(&mut self, line: &Line<'_>, kind: KindId) -> Result<Production, String> {
        let (weight, rest) = line.text.trim().split_once(char::is_whitespace).unwrap_or_default();
        let Ok(weight @ 1..=LARGEST) = weight.parse() else {
            return Err(format!("expected a weight from 1 to {LARGEST}, and then a template"));
        };
        let (mut template, mut features) = (rest.trim_start(), 0);
        if let Some((names, rest)) = template.strip_prefix('<').and_then(|it| it.split_once("> ")) {
            for name in names.split(',') {
                features |= self.feature(name)?;
            }
            template = rest.trim_start();
        }

        let (mut pieces, mut needs, mut declared) = (Vec::new(), Vec::new(), Vec::new());
        let (mut labels, mut in_string) = (Vec::new(), false);
        while !template.is_empty() {
            let (piece, rest) = if let Some(hole) = template.strip_prefix('{') {
                let (hole, rest) = hole.split_once('}').ok_or("a `{` is never closed")?;
                (self.piece(hole, kind)?, rest)
            } else if let Some(rest) = template.strip_prefix(' ') {
                (if in_string { Piece::Text(" ") } else { Piece::Gap }, rest)
            } else {
                let end = template.find(['{', ' ']).unwrap_or(template.len());
                let (text, rest) = template.split_at(end);
                let was_in_string = in_string;
                in_string ^= (text.matches('"').count() - text.matches("\\\"").count()) % 2 == 1;
                (Piece::Text(if was_in_string { text } else { (line.rename)(text) }), rest)
            };
            match piece {
                Piece::Recall(label) | Piece::Declare(label, _) if !labels.contains(&label) => {
                    let label = char::from(label);
                    let cure = format!("write `{{{label}=KIND}}` before");
                    return Err(format!("nothing is remembered under `{label}`; {cure}"));
                }
                Piece::Declare(_, kind) => declared.push(kind),
                Piece::Hole(_, label) => labels.extend(label),
                _ => {}
            }
            if let Piece::Hole(filler, _) | Piece::Repeat(filler, ..) = piece
                && let Filler::Variable(kind) = filler
                && !declared.contains(&kind)
            {
                needs.push(kind);
            }
            pieces.push(piece);
            template = rest;
        }
        Ok(Production { weight, features, needs, is_shallow: false, pieces, place: line.place })
    }

    fn piece(&mut self, hole: &'static str, kind: KindId) -> Result<Piece, String> {
        let names = ["", r"\n", r"\r", r"\t", r"\f", r"\s", r"\<", r"\>", ";"];
        let texts = ["", "\n", "\r", "\t", "\x0c", " ", "{", "}", END_OF_STEP];
        if let Some(at) = names.iter().position(|&name| name == hole) {
            return Ok(Piece::Text(texts[at]));
        }
        if let Some((switch @ ("on" | "off"), name)) = hole.split_once(' ') {
            let feature = self.feature(name)?;
            self.reserved |= if switch == "on" { feature } else { 0 };
            return Ok(Piece::Switch(feature, switch == "on"));
        }
        Ok(match *hole.as_bytes() {
            [label] => Piece::Recall(label),
            [b'+', label, b':', ..] => Piece::Declare(label, self.kind_or_self(&hole[3..], kind)),
            [label, b'=', ..] => Piece::Hole(self.filler(&hole[2..], kind), Some(label)),
            _ => match hole.find([' ', '~', ';']) {
                Some(at) => {
                    repetition(self.filler(&hole[..at], kind), &hole[at..]).ok_or(format!(
                        "in `{{{hole}}}`, expected `=` or a range such as `1..3`, up to {LARGEST}"
                    ))?
                }
                None => Piece::Hole(self.filler(hole, kind), None),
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
        let ends =
            |production: &Production, known: &[bool]| production.kinds().all(|(id, _)| known[id]);
        let finite =
            self.kinds_that_end(|kind, known| kind.productions.iter().all(|it| ends(it, known)));
        for production in self.kinds.iter_mut().flat_map(|kind| &mut kind.productions) {
            production.is_shallow = production.only_passes_on() || ends(production, &finite);
        }
    }
}

/// Reads what follows the name in a hole, such as `~1..3`.
fn repetition(filler: Filler, text: &str) -> Option<Piece> {
    let (sign, range) = text.split_at(1);
    let count = range.split_once("..").and_then(|(a, b)| Some((a.parse().ok()?, b.parse().ok()?)));
    let count = count.filter(|&(least, most)| least <= most && most <= LARGEST);
    let separator = match sign {
        " " => &Piece::Gap,
        "~" => &Piece::Text(""),
        _ => &Piece::Text(END_OF_STEP),
    };
    (count.is_some() || range == "=").then_some(Piece::Repeat(filler, count, separator))
}
