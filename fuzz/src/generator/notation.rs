//! Reads a `grammar.txt`, whose notation `docs/grammars.md` describes.

use lispec_conformance::internal::suggestion;
use lispec_conformance::internal::{File, Renames};
use lispec_conformance::{Dialect, FileError};
use lispec_reference::Syntax;

use super::grammar::{
    Features, Filler, Grammar, Kind, KindId, Piece, Production, Repeat, Separator,
};

/// The highest weight, and the most repetitions.
const LARGEST: u32 = 100_000;

impl Grammar {
    /// The grammar of `dialect` with those that it inherits, if it has any.
    pub(super) fn of(dialect: &'static Dialect) -> Result<Option<Self>, FileError> {
        let (files, syntax) = (dialect.grammars(), dialect.syntax());
        let Some((first, from_oldest)) = files.first() else { return Ok(None) };
        let mut grammar = Self::default();
        (grammar.start, grammar.gap) = (grammar.kind("program"), grammar.kind("gap"));
        grammar.spacing = grammar.feature("spacing").unwrap_or_default();
        grammar.renames = (!from_oldest.is_empty()).then(|| (from_oldest.clone(), syntax));
        for (file, to_own) in &files {
            grammar.read(file, &to_own.then(&from_oldest.inverse()), syntax)?;
        }
        if grammar.kinds[grammar.start].productions.is_empty() {
            let message = "the kind `program`, where generation begins, has no production";
            return Err(FileError::at(&first.name, 1, message));
        }
        grammar.refuse_dead_ends()?;
        grammar.mark_shallow();
        Ok(Some(grammar))
    }

    fn read(
        &mut self,
        file: &'static File,
        renames: &Renames,
        syntax: Syntax,
    ) -> Result<(), FileError> {
        let mut open: Vec<KindId> = Vec::new();
        for (number, line) in (1..).zip(file.text.lines()) {
            let fault = |message: &str| FileError::at(&file.name, number, message);
            let text = line.trim();
            if text.is_empty() || text.starts_with('#') {
                continue;
            }
            if !line.starts_with(char::is_whitespace) {
                let names = text.strip_suffix(':').filter(|names| !names.trim().is_empty());
                let names = names.ok_or_else(|| {
                    fault("expected the names of kinds and a colon, or an indented production")
                })?;
                open.clear();
                for name in names.split_whitespace() {
                    let kind = self.kind(name.trim_end_matches('!'));
                    if name.ends_with('!') {
                        self.kinds[kind].productions.clear();
                    }
                    open.push(kind);
                }
            } else if open.is_empty() {
                return Err(fault(
                    "this production belongs to no kind; put a line such as `top:` above it",
                ));
            } else {
                for &kind in &open {
                    let rename = |code| match renames.apply(syntax, code) {
                        renamed if renamed == code => code,
                        renamed => renamed.leak(),
                    };
                    let production = self
                        .production(text, kind, (&file.name, number), rename)
                        .map_err(|why| fault(&why))?;
                    self.kinds[kind].productions.push(production);
                }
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
            let declares = matches!(name, "top" | "stmt");
            self.kinds.push(Kind { name, productions: Vec::new(), declares });
            self.kinds.len() - 1
        })
    }

    fn feature(&mut self, name: &'static str) -> Result<Features, String> {
        if !self.features.contains(&name) {
            self.features.push(name);
        }
        let bit = self.features.iter().take_while(|known| **known != name).count() as u32;
        Features::checked_shl(1, bit).ok_or(format!(
            "`{name}` is one feature more than the {} that there may be",
            Features::BITS
        ))
    }

    fn production(
        &mut self,
        line: &'static str,
        kind: KindId,
        place: (&'static str, usize),
        rename: impl Fn(&'static str) -> &'static str,
    ) -> Result<Production, String> {
        let (weight, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let weight =
            weight.parse().ok().filter(|weight| (1..=LARGEST).contains(weight) && !rest.is_empty());
        let weight =
            weight.ok_or(format!("expected a weight from 1 to {LARGEST}, and then a template"))?;
        let mut template = rest.trim_start();
        let mut features = 0;
        if let Some((names, rest)) =
            template.strip_prefix('<').and_then(|rest| rest.split_once("> "))
        {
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
            } else if let Some(rest) = template.strip_prefix(' ').filter(|_| !in_string) {
                (Piece::Separator(Separator::Gap), rest)
            } else {
                let ends = |&(at, c): &(usize, char)| at > 0 && matches!(c, '{' | ' ');
                let (text, rest) = template.split_at(
                    template.char_indices().find(ends).map_or(template.len(), |end| end.0),
                );
                let was_in_string = in_string;
                in_string ^= (text.matches('"').count() - text.matches("\\\"").count()) % 2 == 1;
                (Piece::Text(if was_in_string { text } else { rename(text) }), rest)
            };
            match piece {
                Piece::Recall(label) | Piece::Declare(label, _) if !labels.contains(&label) => {
                    let label = char::from(label);
                    return Err(format!(
                        "nothing is remembered under `{label}`; write `{{{label}=KIND}}` before"
                    ));
                }
                Piece::Declare(_, kind) => declared.push(kind),
                Piece::Hole { filler: Filler::Variable(kind), .. } if !declared.contains(&kind) => {
                    needs.push(kind);
                }
                _ => {}
            }
            if let Piece::Hole { label, .. } = piece {
                labels.extend(label);
            }
            pieces.push(piece);
            template = rest;
        }
        Ok(Production { weight, features, needs, is_shallow: false, pieces, place })
    }

    fn piece(&mut self, hole: &'static str, kind: KindId) -> Result<Piece, String> {
        const CHARACTERS: [(&str, &str); 8] = [
            ("", ""),
            ("\\n", "\n"),
            ("\\r", "\r"),
            ("\\t", "\t"),
            ("\\f", "\x0c"),
            ("\\s", " "),
            ("\\<", "{"),
            ("\\>", "}"),
        ];
        if let Some((_, text)) = CHARACTERS.iter().find(|(name, _)| *name == hole) {
            return Ok(Piece::Text(text));
        }
        if let Some((switch @ ("on" | "off"), name)) = hole.split_once(' ') {
            let feature = self.feature(name)?;
            self.reserved |= if switch == "on" { feature } else { 0 };
            return Ok(Piece::Switch(feature, switch == "on"));
        }
        Ok(match *hole.as_bytes() {
            [b';'] => Piece::Separator(Separator::EndOfStep),
            [label] => Piece::Recall(label),
            [b'+', label, b':', ..] => Piece::Declare(label, self.kind_or_self(&hole[3..], kind)),
            [label, b'=', ..] => Piece::Hole {
                label: Some(label),
                filler: self.filler(&hole[2..], kind),
                repeat: None,
            },
            _ => {
                let (name, rest) = hole.split_at(hole.find([' ', '~', ';']).unwrap_or(hole.len()));
                let repeat = repetition(rest).map_err(|why| format!("in `{{{hole}}}`, {why}"))?;
                Piece::Hole { label: None, filler: self.filler(name, kind), repeat }
            }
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
fn repetition(text: &str) -> Result<Option<Repeat>, String> {
    let Some((sign, range)) = text.split_at_checked(1) else { return Ok(None) };
    let count = range.split_once("..").and_then(|(a, b)| Some((a.parse().ok()?, b.parse().ok()?)));
    let count = count.filter(|&(least, most)| least <= most && most <= LARGEST);
    if count.is_none() && range != "=" {
        return Err(format!("expected `=` or a range such as `1..3`, up to {LARGEST}"));
    }
    let separator = match sign {
        " " => Separator::Gap,
        "~" => Separator::Nothing,
        _ => Separator::EndOfStep,
    };
    Ok(Some(Repeat { count, separator }))
}
