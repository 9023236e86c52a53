//! Runs the programs of a round, a chunk at a time. A chunk has processes of its own, and is the same
//! however many run at once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use lispec_conformance::internal::{Ran, Sharing, Wait};
use lispec_conformance::{Outcome, SetupError};

use super::health::Health;
use crate::compare::{Compared, Doubt, Judged, Panel, Step, Trial};
use crate::generator::Hazards;
use crate::generator::passage::{Passage, Seen};
use crate::generator::search::Round;
use crate::program::Program;

type Observations = Vec<(Passage, Seen)>;

/// One program, after it has run.
pub(super) struct Tried {
    pub(super) case: u64,
    pub(super) verdict: Verdict,
    /// What there is to steer by.
    pub(super) seen: Observations,
    pub(super) ran: Ran,
}

pub(super) enum Verdict {
    /// By our own reference.
    Whole(Program, Compared),
    ByPassage(Vec<Trial>),
}

pub(super) struct Worker<'a, 'r> {
    pub(super) round: &'r Round<'a>,
    /// It has short waits and fresh processes.
    pub(super) panel: &'r Panel<'a>,
    pub(super) shares: bool,
    pub(super) steers: bool,
    /// A chunk that has something to look into ends then, so that there is time for it.
    pub(super) early_end: Option<Instant>,
    /// Nobody waits for its results any more.
    pub(super) is_over: AtomicBool,
}

impl Worker<'_, '_> {
    /// The programs with these `indices`, as far as there is time for them.
    pub(super) fn chunk(&self, indices: &[u64]) -> Result<Vec<Tried>, SetupError> {
        match self.panel.comparison.has_own_reference() {
            _ if self.has_to_end() => Ok(Vec::new()),
            true => self.beside_own(indices),
            false => self.beside_outside(indices),
        }
    }

    fn has_to_end(&self) -> bool {
        self.panel.comparison.is_late() || self.is_over.load(Ordering::Relaxed)
    }

    fn beside_outside(&self, indices: &[u64]) -> Result<Vec<Tried>, SetupError> {
        let (mut panel, mut hazards) =
            (self.panel.sibling(Wait::Short, self.shares), self.round.hazards.clone());
        panel.is_thrifty = !self.round.is_for_learning();
        // Those that spoil a process come last, where several can spoil the same.
        let (panel, mut programs) =
            (&panel, Vec::from_iter(indices.iter().map(|&it| (it, self.round.passages(it)))));
        programs.sort_by_cached_key(|it| {
            self.shares
                && !self.round.is_for_learning()
                && it.1.iter().any(|it| panel.is_spoilt_by(&it.program))
        });
        let mut health = Health::new(panel, self.round.canary.as_ref().filter(|_| self.shares))?;
        let (mut all, mut has_leads) = (Vec::new(), false);
        for (case, passages) in programs {
            if self.has_to_end()
                || (has_leads && self.early_end.is_some_and(|it| it <= Instant::now()))
            {
                break;
            }
            let (trials, seen) = self.try_passages(panel, passages, &mut hazards)?;
            health.check(&trials)?;
            has_leads |= trials.iter().any(|it| it.lead().is_some());
            let ran = if self.shares { Ran::Shared } else { Ran::Alone };
            all.push(Tried { case, verdict: Verdict::ByPassage(trials), seen, ran });
        }
        all.sort_by_key(|it| it.case);
        Ok(all)
    }

    fn try_passages(
        &self,
        panel: &Panel<'_>,
        mut pending: Vec<Passage>,
        hazards: &mut Hazards,
    ) -> Result<(Vec<Trial>, Observations), SetupError> {
        let (generator, mut trials, mut seen) =
            (panel.comparison.generator, Vec::new(), Vec::new());
        loop {
            pending.retain(|it| hazards.allow(generator, it));
            if pending.is_empty() || self.has_to_end() {
                return Ok((trials, seen));
            }
            // Without a process to keep, as many as can be go into one, until that has cost one.
            let is_single = self.shares
                || trials
                    .iter()
                    .flat_map(|it: &Trial| &it.steps)
                    .any(|it| !it.expected.ending.continues() && !panel.comparison.seeks_crashes());
            let last = pending.iter().position(|it| is_single || panel.is_spoilt_by(&it.program));
            let count = last.map_or(pending.len(), |at| at + 1);
            let program = joined(pending[..count].iter().map(|it| &it.program));
            let mut whole = panel.trial(&program)?;
            if self.shares
                && self.round.is_for_learning()
                && whole.steps.iter().any(|it| it.step == Step::Open(Doubt::Limit))
            {
                // Earlier programs may have filled a small heap, and much depends on this one.
                panel.stop();
                whole = panel.trial(&program)?;
            }
            for number in 0..count {
                if number > 0 && whole.steps.is_empty() {
                    break;
                }
                let passage = pending.remove(0);
                let trial = whole.take(&passage.program);
                if self.steers {
                    let what = self.seen_in(&trial);
                    hazards.learn(generator, &passage, &what);
                    seen.push((passage, what));
                }
                trials.push(trial);
            }
        }
    }

    fn seen_in(&self, trial: &Trial) -> Seen {
        let comparison = self.panel.comparison;
        let side =
            |of: fn(&Judged) -> &Outcome| Vec::from_iter(trial.steps.iter().map(of).cloned());
        let actual = side(|it| &it.actual);
        let expected =
            if comparison.seeks_crashes() { actual.clone() } else { side(|it| &it.expected) };
        let agrees = trial.steps.iter().all(|it| it.step == Step::Same);
        Seen {
            agrees,
            ..Seen::new(comparison.generator.syntax(), &trial.program, [&expected, &actual])
        }
    }

    /// Runs them in as few processes as can be. Those that do not agree with the reference in a shared
    /// one are compared alone.
    fn beside_own(&self, indices: &[u64]) -> Result<Vec<Tried>, SetupError> {
        let (comparison, panel) = (self.panel.comparison, self.panel.sibling(Wait::Short, false));
        let made = indices.iter().map(|&case| self.settled_first(self.round.passages(case)));
        let (programs, seen): (Vec<_>, Vec<_>) = made.collect::<Result<_, _>>()?;
        let alone = |at: usize| -> Result<_, SetupError> {
            let compared =
                (!self.has_to_end()).then(|| panel.compare(&programs[at])).transpose()?;
            let is_right = !matches!(compared, None | Some(Compared::Differs(_)));
            Ok((compared, is_right))
        };
        let mut in_time = self.panel.experiments();
        in_time.deadline = comparison.deadline;
        let sharing = Sharing::new(comparison.generator.dialect(), &comparison.reference, &in_time);
        let results = if let Some(sharing) = sharing.filter(|_| self.shares) {
            let settled: Vec<_> =
                programs.iter().map(|it| comparison.settle(it)).collect::<Result<_, _>>()?;
            let inputs = |at: usize| programs[at].inputs()[..settled[at].expected.len()].to_vec();
            let accept = |at: usize, outcomes: Vec<Outcome>, _| {
                let is_right = comparison.agree(&settled[at].expected, &outcomes);
                is_right.then(|| Some(settled[at].otherwise.clone()))
            };
            sharing.run(&Vec::from_iter((0..programs.len()).map(inputs)), accept, alone)?
        } else {
            (0..programs.len())
                .map(|at| Ok((alone(at)?.0, Ran::Alone)))
                .collect::<Result<_, SetupError>>()?
        };
        let tried =
            |(((&case, program), seen), (compared, ran)): (((&u64, _), _), (Option<_>, _))| {
                Some(Tried { case, verdict: Verdict::Whole(program, compared?), seen, ran })
            };
        Ok(indices.iter().zip(programs).zip(seen).zip(results).filter_map(tried).collect())
    }

    /// One program of `passages`. Nothing is compared after an unsettled step, so those with one come last.
    fn settled_first(&self, passages: Vec<Passage>) -> Result<(Program, Observations), SetupError> {
        let comparison = self.panel.comparison;
        if !self.steers {
            return Ok((joined(passages.iter().map(|it| &it.program)), Vec::new()));
        }
        let mut all = Vec::new();
        for passage in passages {
            let expected = comparison.settle(&passage.program)?.expected;
            let seen = Seen::new(comparison.generator.syntax(), &passage.program, [&expected; 2]);
            let agrees = expected.len() == passage.program.inputs().len();
            all.push((passage, Seen { agrees, is_unsettled: !agrees, ..seen }));
        }
        let mut order = Vec::from_iter(&all);
        order.sort_by_key(|(_, seen)| (seen.is_unsettled, seen.has_ended));
        // A program is known by most of its passages, and those that are not settled add nothing to it.
        let settled = order.iter().filter(|(_, seen)| seen.agrees).count();
        order.truncate(if 2 * settled >= order.len() { settled } else { order.len() });
        Ok((joined(order.into_iter().map(|(it, _)| &it.program)), all))
    }
}

pub(super) fn joined<'a>(programs: impl Iterator<Item = &'a Program>) -> Program {
    Program::new(programs.flat_map(Program::inputs))
}
