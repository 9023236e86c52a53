//! The differential loop: generates and compares programs in parallel, and takes the results in order.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::Instant;

use lispec_conformance::internal::{Ran, Wait, thread_pool};
use lispec_conformance::{Implementation, SetupError};

use super::investigate::{Investigator, Lead};
use super::ledger::Ledger;
use super::worker::{Tried, Verdict, Worker, joined};
use super::{Fuzzer, Progress, Summary};
use crate::compare::{Compared, Doubt, Panel, Settled, Step, Trial};
use crate::generator::search::{Round, Search};
use crate::program::Program;

/// The fewest and the most programs in a chunk that shares processes. The first chunks are small, so
/// that a common fault is reported soon.
const CHUNK: (u64, u64) = (32, 512);

impl Fuzzer {
    /// Like [`run`](Self::run), and tells `progress` what happens.
    pub fn run_with_progress(
        &self,
        implementation: &dyn Implementation,
        progress: &mut dyn FnMut(Progress<'_>),
    ) -> Result<Summary, SetupError> {
        let (started, mut fuzzer) = (Instant::now(), self.clone());
        fuzzer.comparison.deadline = started.checked_add(self.time);
        progress(Progress::Ran(&Summary::default()));
        let fresh = &Panel::fresh(&fuzzer.comparison, implementation).sibling(Wait::Short, false);
        let live = if self.fresh { None } else { fresh.live()? };
        let search = Search::new(self.comparison.generator, self.seed, &self.focus);
        let investigator = Investigator::new(
            &fuzzer,
            fresh,
            live.as_ref(),
            Ledger::new(self.max_findings, progress),
        );
        let mut run =
            Run { fuzzer: &fuzzer, fresh, shares: live.is_some(), search, investigator, started };
        let (result, seeds) = (run.compare_all(), run.search.account());
        let summary =
            Summary { elapsed: started.elapsed(), seeds, ..run.investigator.ledger.finish() };
        match result {
            Err(SetupError::Interrupted) => Ok(Summary { interrupted: true, ..summary }),
            result => result.map(|()| summary),
        }
    }
}

struct Run<'a, 'p> {
    fuzzer: &'a Fuzzer,
    fresh: &'p Panel<'a>,
    shares: bool,
    search: Search<'a>,
    investigator: Investigator<'a, 'p>,
    started: Instant,
}

impl Run<'_, '_> {
    fn compare_all(&mut self) -> Result<(), SetupError> {
        let (fuzzer, threads) = (self.fuzzer, thread_pool(self.fuzzer.jobs)?);
        let early_end = self.started.checked_add(fuzzer.time - fuzzer.time / 10);
        while let round = &self.search.round()
            && round.indices.start < fuzzer.cases
            && !self.is_over()
        {
            let (panel, shares, steers) = (self.fresh, self.shares, self.search.steers());
            panel.learn_unbound(self.search.unbound());
            let is_over = AtomicBool::new(false);
            let worker = &Worker { round, panel, shares, steers, early_end, is_over };
            // No thread waits for another's chunk, and with one job nothing runs beside it.
            let ahead = 3 * threads.current_num_threads() - 2;
            threads.in_place_scope_fifo(|scope| {
                let start = |chunk: Vec<u64>| {
                    let (sender, receiver) = mpsc::channel();
                    scope.spawn_fifo(move |_| drop(sender.send(worker.chunk(&chunk))));
                    receiver
                };
                let result = self.take_all(self.chunks(round).into_iter().map(start), ahead);
                worker.is_over.store(true, Ordering::Relaxed);
                result
            })?;
        }
        Ok(())
    }

    fn is_over(&self) -> bool {
        self.investigator.ledger.has_enough() || self.fuzzer.comparison.is_late()
    }

    /// Takes the results of `chunks` in order. Each starts as it is drawn, and so many may be `ahead`.
    fn take_all(
        &mut self,
        mut chunks: impl Iterator<Item = mpsc::Receiver<Result<Vec<Tried>, SetupError>>>,
        ahead: usize,
    ) -> Result<(), SetupError> {
        let mut running = VecDeque::new();
        loop {
            running.extend(chunks.by_ref().take(if self.is_over() {
                0
            } else {
                ahead - running.len()
            }));
            let Some(Ok(chunk)) = running.pop_front().map(|it| it.recv()) else { return Ok(()) };
            let chunk = chunk?;
            for tried in chunk {
                self.take(tried)?;
                if self.investigator.ledger.has_enough() {
                    return Ok(());
                }
            }
            self.investigator.ledger.summary.elapsed = self.started.elapsed();
            self.investigator.ledger.report_progress();
        }
    }

    /// The indices of the programs of `round` that this shard runs.
    fn chunks(&self, round: &Round<'_>) -> Vec<Vec<u64>> {
        let Fuzzer { cases, shard, .. } = self.fuzzer;
        let all = round.indices.start..round.indices.end.min(*cases);
        let mut own = all.filter(|&it| round.is_for_learning() || shard.has(it)).peekable();
        let quarter = (round.indices.end - round.indices.start).div_ceil(4);
        let mut chunks = Vec::new();
        while let Some(&first) = own.peek() {
            let length = match self.shares {
                true => quarter.min(3 * first).clamp(CHUNK.0, CHUNK.1),
                false => (first / 8).clamp(1, CHUNK.0),
            };
            chunks.push(own.by_ref().take(length as usize).collect());
        }
        chunks
    }

    fn take(&mut self, Tried { case, verdict, seen, ran }: Tried) -> Result<(), SetupError> {
        seen.iter().for_each(|(passage, seen)| self.search.observe(passage, seen));
        match verdict {
            _ if !self.fuzzer.shard.has(case) => return Ok(()),
            Verdict::ByPassage(trials) if trials.is_empty() => return Ok(()),
            _ => self.investigator.ledger.summary.programs += 1,
        }
        let is_right = match verdict {
            Verdict::Whole(program, compared) => {
                self.count_whole(&program, compared, case).map(|()| true)?
            }
            Verdict::ByPassage(trials) => self.count_passages(&trials, case, ran)?,
        };
        self.investigator.ledger.summary.shared += u64::from(is_right && ran == Ran::Shared);
        Ok(())
    }

    /// Counts a program that was compared with our own reference.
    fn count_whole(
        &mut self,
        program: &Program,
        compared: Compared,
        case: u64,
    ) -> Result<(), SetupError> {
        let (comparison, mut compared, mut doubt) = (&self.fuzzer.comparison, compared, None);
        if let Compared::Differs(difference) = compared {
            // After a step that was only slow, a later one may differ.
            let context =
                if difference.is_timeout() { program } else { &difference.program }.clone();
            compared = match self.investigator.investigate(Lead {
                difference,
                context,
                case,
                ran: Ran::Alone,
            })? {
                None => return Ok(()),
                Some(Doubt::Slow) => comparison.settle(program)?.otherwise,
                other => {
                    doubt = other;
                    Compared::Inconclusive
                }
            };
        }
        if matches!(compared, Compared::Same) {
            return Ok(());
        }
        let (settled, summary) =
            (comparison.settle(program)?, &mut self.investigator.ledger.summary);
        let (Settled { expected, rule, .. }, inputs) = (&settled, program.inputs());
        let step = inputs.get(expected.len()).copied();
        match compared {
            Compared::Known => {
                let rule = format!(
                    "{}/{}",
                    comparison.generator.dialect().name(),
                    rule.unwrap_or_default()
                );
                summary.absorb(&rule, program.up_to(expected.len()));
            }
            Compared::Unobserved => {
                summary.unobserved += 1;
                summary.doubt(Doubt::Unobserved, &inputs.join(" "));
            }
            _ => {
                summary.inconclusive += 1;
                let sample = step
                    .filter(|_| doubt.is_none())
                    .map_or_else(|| inputs.join(" "), str::to_owned);
                summary.doubt(doubt.or(settled.doubt).unwrap_or(Doubt::Limit), &sample);
            }
        }
        Ok(())
    }

    /// Counts a program that was compared with outside references, and says whether nothing differed.
    fn count_passages(
        &mut self,
        trials: &[Trial],
        case: u64,
        ran: Ran,
    ) -> Result<bool, SetupError> {
        let (mut compared, mut doubts, mut is_right) = (0, Vec::new(), true);
        let (known, found) =
            (self.investigator.ledger.summary.known, self.investigator.ledger.faults());
        for (at, trial) in trials.iter().enumerate() {
            let mut lead = trial.lead();
            for (judged, input) in trial.steps.iter().zip(trial.program.inputs()) {
                let doubt = match judged.step {
                    Step::Same => None,
                    Step::Open(doubt) => Some(doubt),
                    Step::Differs | Step::Crash(_) => {
                        let Some(difference) = lead.take() else { break };
                        let (context, is_failure) = (
                            joined(trials[..=at].iter().map(|it| &it.program)),
                            difference.is_failure(),
                        );
                        is_right = false;
                        let doubt = self.investigator.investigate(Lead {
                            difference,
                            context,
                            case,
                            ran,
                        })?;
                        doubt.or((!is_failure).then_some(Doubt::Crash))
                    }
                };
                compared += usize::from(matches!(
                    doubt,
                    None | Some(Doubt::WrongProgram | Doubt::Printing)
                ));
                doubts.extend(doubt);
                doubt.inspect(|&it| self.investigator.ledger.summary.doubt(it, input));
            }
        }
        let (is_at_fault, summary) =
            (self.investigator.ledger.faults() > found, &mut self.investigator.ledger.summary);
        // A program counts once, however many of its passages a known failure explains.
        let is_known = summary.known > known;
        summary.known = known + u64::from(is_known);
        let steps: usize = trials.iter().map(|it| it.program.inputs().len()).sum();
        match doubts.last() {
            _ if is_known || is_at_fault => {}
            None => {}
            Some(_) if 2 * compared >= steps => summary.partial += 1,
            Some(Doubt::Unobserved) => summary.unobserved += 1,
            Some(_) => summary.inconclusive += 1,
        }
        Ok(is_right)
    }
}
