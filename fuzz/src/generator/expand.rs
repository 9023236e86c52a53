//! Expands a grammar into one program.

use std::fmt::Write;
use std::ops::Range;

use super::choices::Choices;
use super::grammar::{Features, Filler, GAP, Grammar, KindId, PROGRAM, Piece, Production, SPACING};
use crate::program::END_OF_STEP;

struct Expansion<'a, 'c> {
    grammar: &'a Grammar,
    choices: &'a mut Choices<'c>,
    features: Features,
    text: String,
    /// The variables in scope, innermost last. A name is a range of `text`.
    scope: Vec<(Range<usize>, KindId)>,
    fresh_names: u32,
    /// The productions to choose from; kept here only to reuse the allocation.
    eligible: Vec<&'a Production>,
    nesting: u32,
    expansions: u32,
    /// A user's grammar may go on for ever, or for too long.
    is_runaway: bool,
}

/// What the pieces of one production have written so far.
#[derive(Default)]
struct Memory {
    labels: Vec<(u8, Range<usize>)>,
    repeats: u32,
}

impl Grammar {
    pub(super) fn generate(&self, choices: &mut Choices<'_>) -> Vec<String> {
        // Few features let each act undisturbed; many let them meet.
        let eighths = [2, 4, 4, 6][choices.below(4) as usize];
        let bits = (0..self.features.len()).map(|bit| u64::from(choices.below(8) < eighths) << bit);
        let features = bits.sum::<Features>() & !self.reserved;
        let depth = 3 + choices.below(4);
        let mut expansion = Expansion {
            grammar: self,
            choices,
            features,
            text: String::with_capacity(512),
            scope: Vec::new(),
            fresh_names: 0,
            eligible: Vec::new(),
            nesting: 0,
            expansions: 0,
            is_runaway: false,
        };
        expansion.expand(PROGRAM, depth);
        let steps = expansion.text.split(END_OF_STEP).filter(|step| !step.is_empty());
        let own = |step: &str| match &self.renames {
            Some((renames, syntax)) => renames.apply(*syntax, step),
            None => step.to_owned(),
        };
        if expansion.is_runaway { Vec::new() } else { steps.map(own).collect() }
    }
}

impl<'a> Expansion<'a, '_> {
    fn expand(&mut self, kind: KindId, depth: u32) {
        (self.nesting, self.expansions) = (self.nesting + 1, self.expansions + 1);
        self.is_runaway |=
            self.nesting > 200 || self.expansions > 1 << 18 || self.text.len() > 1 << 20;
        if self.is_runaway {
            return;
        }
        let production = self.choose(kind, depth);
        let outer_scope = self.scope.len();
        let inner = if production.only_passes_on() { depth } else { depth.saturating_sub(1) };
        let mut memory = Memory::default();
        production.pieces.iter().for_each(|&piece| self.write(piece, inner, &mut memory));
        self.nesting -= 1;
        if !matches!(self.grammar.kinds[kind].name, "top" | "stmt") {
            self.scope.truncate(outer_scope);
        }
    }

    fn write(&mut self, piece: Piece, depth: u32, memory: &mut Memory) {
        let recall = |wanted: u8| {
            let found = memory.labels.iter().rfind(|(label, _)| *label == wanted);
            found.map(|(_, range)| range.clone()).unwrap_or_default()
        };
        let is_spaced =
            self.features & SPACING != 0 && !self.grammar.kinds[GAP].productions.is_empty();
        match piece {
            Piece::Text(text) => self.text.push_str(text),
            Piece::Gap if is_spaced && self.choices.below(8) == 0 => self.expand(GAP, 0),
            Piece::Gap => self.text.push(' '),
            Piece::Hole(filler, label) => {
                let start = self.text.len();
                self.fill(filler, depth);
                memory.labels.extend(label.map(|label| (label, start..self.text.len())));
            }
            Piece::Repeat(filler, count, &separator) => {
                if let Some((least, most)) = count {
                    memory.repeats = self.choices.size(least, most);
                }
                for index in 0..memory.repeats {
                    if index > 0 {
                        self.write(separator, depth, memory);
                    }
                    self.fill(filler, depth);
                }
            }
            Piece::Recall(label) => self.text.extend_from_within(recall(label)),
            Piece::Declare(label, kind) => self.scope.push((recall(label), kind)),
            Piece::Switch(feature, true) => self.features |= feature,
            Piece::Switch(feature, false) => self.features &= !feature,
        }
    }

    fn choose(&mut self, kind: KindId, depth: u32) -> &'a Production {
        let productions = &self.grammar.kinds[kind].productions;
        let mut eligible = std::mem::take(&mut self.eligible);
        eligible.clear();
        eligible.extend(productions.iter().filter(|production| {
            production.features & !self.features == 0
                && (depth > 0 || production.is_shallow)
                && production.needs.iter().all(|&kind| self.variables(kind).next().is_some())
        }));
        let total: u32 = eligible.iter().map(|production| production.weight).sum();
        let mut ticket = if eligible.len() > 1 { self.choices.below(total) } else { 0 };
        let chosen = eligible.iter().copied().find(|production| {
            let wins = ticket < production.weight;
            ticket = ticket.wrapping_sub(production.weight);
            wins
        });
        self.eligible = eligible;
        chosen.unwrap_or(&productions[0])
    }

    /// The variables of one kind that no inner one of the same name hides.
    fn variables(&self, wanted: KindId) -> impl Iterator<Item = Range<usize>> {
        let name = |range: &Range<usize>| &self.text[range.clone()];
        let declared = self.scope.iter().enumerate().filter(move |(_, (_, kind))| *kind == wanted);
        declared
            .filter(move |(index, (range, _))| {
                self.scope[index + 1..].iter().all(|(inner, _)| name(inner) != name(range))
            })
            .map(|(_, (range, _))| range.clone())
    }

    fn fill(&mut self, filler: Filler, depth: u32) {
        match filler {
            Filler::Kind(kind) => {
                // Uneven depths give long thin forms as well as bushy ones.
                let less = u32::from(depth > 1 && self.choices.below(3) == 0);
                self.expand(kind, depth - less);
            }
            Filler::Variable(kind) => {
                let index = self.choices.below(self.variables(kind).count().max(1) as u32);
                let name = self.variables(kind).nth(index as usize);
                match name {
                    Some(name) => self.text.extend_from_within(name),
                    // The template itself has just hidden the last one.
                    None => self.fill(Filler::Fresh, depth),
                }
            }
            Filler::Fresh => {
                self.fresh_names += 1;
                _ = write!(self.text, "v{}", self.fresh_names);
            }
        }
    }
}
