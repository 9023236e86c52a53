//! The programs of one run, in rounds. Those of a round depend only on what the earlier rounds did, so it
//! does not matter how many run at once.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Generator;
use super::choices::Choices;
use super::passage::{Origin, Passage, Seen};
use super::seeds::{Guide, Hazards, SeedAccount, Steering};
use crate::program::Program;

/// How many planned passages make a program. A mutant has about as many steps.
const PASSAGES: usize = 16;

/// The least and the most programs in a round that has mutants or a grammar's. It grows with the run.
const ROUND: (u64, u64) = (512, 16_384);

pub(crate) struct Search<'a> {
    generator: &'a Generator,
    seed: u64,
    next: u64,
    steering: Option<Steering<'a>>,
}

pub(crate) struct Round<'a> {
    generator: &'a Generator,
    seed: u64,
    /// The indices of its programs.
    pub(crate) indices: Range<u64>,
    /// How many sources take turns, and which turn is the grammar's and which the mutants'.
    turns: (u64, Option<u64>, Option<u64>),
    planned: Vec<Passage>,
    guide: Guide,
    pub(crate) hazards: Hazards,
    pub(crate) canary: Option<Program>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(generator: &'a Generator, seed: u64, focus: &[String]) -> Self {
        let steering = generator.seeds().map(|seeds| Steering::new(generator, seeds, focus));
        Self { generator, seed, next: 0, steering }
    }

    pub(crate) fn round(&mut self) -> Round<'a> {
        let (generator, seed, first) = (self.generator, self.seed, self.next);
        let mut length = (first / 2).clamp(ROUND.0, ROUND.1);
        let (turns, indices, planned, guide, hazards, canary) = Default::default();
        let mut round = Round { generator, seed, indices, turns, planned, guide, hazards, canary };
        round.turns = (1, Some(0), None);
        if let Some(steering) = &mut self.steering {
            let has_mutants = steering.advance();
            let grammar =
                (generator.grammar().is_some() && !steering.guide.has_focus()).then_some(0);
            let count = u64::from(grammar.is_some()) + u64::from(has_mutants);
            let mutants = has_mutants.then(|| count - 1);
            let count = count + u64::from(!steering.planned.is_empty());
            let needed = count * steering.planned.len().div_ceil(PASSAGES) as u64;
            length = match needed {
                0 => length,
                _ if has_mutants => needed.min(2 * length / count * count),
                _ => needed,
            };
            let taken = steering.planned.len().min((length / count) as usize * PASSAGES);
            round.planned = steering.planned.drain(..taken).collect();
            round.turns = (count, grammar, mutants);
            (round.guide, round.hazards) = (steering.guide.clone(), steering.hazards.clone());
            round.canary.clone_from(&steering.canary);
        }
        self.next = first.saturating_add(length);
        Round { indices: first..self.next, ..round }
    }

    /// Whether it has any use for [`observe`](Self::observe).
    pub(crate) fn steers(&self) -> bool {
        self.steering.is_some()
    }

    /// It must be told in the order of the programs.
    pub(crate) fn observe(&mut self, passage: &Passage, seen: &Seen) {
        self.steering.iter_mut().for_each(|it| it.observe(passage, seen));
    }

    /// The operators of the seeds that no side has.
    pub(crate) fn unbound(&self) -> BTreeSet<String> {
        self.steering.as_ref().map(|it| it.unbound.clone()).unwrap_or_default()
    }

    pub(crate) fn account(&self) -> Option<SeedAccount> {
        self.steering.as_ref().map(Steering::account)
    }
}

impl Round<'_> {
    /// The passages of the program with this `index`.
    pub(crate) fn passages(&self, index: u64) -> Vec<Passage> {
        let (Self { generator, turns: (count, grammar, mutants), .. }, place) =
            (self, index - self.indices.start);
        let (turn, choices) = (Some(place % count), &mut Choices::seeded(self.seed, index));
        if turn == *grammar {
            vec![Passage::new(generator.expand_grammar(choices), Origin::Grammar)]
        } else if turn == *mutants {
            let mutants = generator.mutants(&self.guide, choices).into_iter();
            mutants.map(|steps| Passage::new(steps, Origin::Mutant)).collect()
        } else {
            self.planned.chunks(PASSAGES).nth((place / count) as usize).unwrap_or_default().to_vec()
        }
    }

    /// Whether every shard has to run its programs, because the sweep depends on what they do.
    pub(crate) fn is_for_learning(&self) -> bool {
        !self.planned.is_empty() && self.turns.2.is_none()
    }
}
