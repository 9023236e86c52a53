//! The differential loop: generate, compare, confirm, reduce, merge.

mod known;

use std::time::{Duration, Instant};

use lispec_conformance::internal::thread_pool;
use lispec_conformance::{Implementation, SetupError};
use rayon::prelude::*;

use super::cause::Cause;
use super::{Fuzzer, Progress, Summary};
use crate::compare::Unsettled;
use crate::{Compared, Difference, Finding};

/// How often a difference must show again not to be called flaky.
const CONFIRMATIONS: usize = 3;

pub(super) fn run(
    fuzzer: &Fuzzer,
    implementation: &dyn Implementation,
    progress: &mut dyn FnMut(Progress<'_>),
) -> Result<Summary, SetupError> {
    let (summary, started) = (Summary::default(), Instant::now());
    let mut fuzzer = fuzzer.clone();
    fuzzer.comparison.deadline = started.checked_add(fuzzer.time);
    let fuzzer = &fuzzer;
    progress(Progress::Ran(&summary));
    let mut run = Run { fuzzer, implementation, progress, summary, started, causes: Vec::new() };
    match run
        .learn_known_causes()
        .and_then(|()| run.try_the_specification())
        .and_then(|()| run.compare_all())
    {
        Err(SetupError::Interrupted) => run.summary.interrupted = true,
        result => result?,
    }
    Ok(Summary { elapsed: started.elapsed(), ..run.summary })
}

struct Run<'a> {
    fuzzer: &'a Fuzzer,
    implementation: &'a dyn Implementation,
    progress: &'a mut dyn FnMut(Progress<'_>),
    summary: Summary,
    started: Instant,
    causes: Vec<Seen>,
}

struct Seen {
    cause: Cause,
    /// The index of its finding, or `None` if it is a known failure.
    finding: Option<usize>,
    /// How many unreduced differences it might have explained.
    suspicions: u64,
}

impl Run<'_> {
    /// Programs run in parallel, a batch at a time, and their results are then taken in order.
    fn compare_all(&mut self) -> Result<(), SetupError> {
        const BATCH_TIME: Duration = Duration::from_millis(50);
        let Fuzzer { comparison, seed, cases, time, shard, jobs, .. } = self.fuzzer;
        let (implementation, started) = (self.implementation, self.started);
        let threads = thread_pool(*jobs)?;
        let compare = |&case: &u64| {
            let program = || comparison.generator.program(*seed, case);
            (started.elapsed() < *time).then(|| {
                comparison.compare_with(Unsettled::IsPassedOver, &program(), implementation)
            })
        };

        if self.summary.findings.len() >= self.fuzzer.max_findings {
            return Ok(());
        }
        let mut indices =
            (shard.index - 1..*cases).step_by(usize::try_from(shard.count).unwrap_or(usize::MAX));
        let mut batch_size = threads.current_num_threads();
        loop {
            let (batch, batch_started) =
                (Vec::from_iter(indices.by_ref().take(batch_size)), Instant::now());
            let results: Vec<_> = threads.install(|| batch.par_iter().map(compare).collect());
            batch_size *= if batch_started.elapsed() < BATCH_TIME { 2 } else { 1 };
            for (&case, result) in batch.iter().zip(results) {
                let Some(compared) = result.transpose()? else { return Ok(()) };
                self.summary.programs += 1;
                match compared {
                    Compared::Same => continue,
                    Compared::Unobserved => self.summary.unobserved += 1,
                    Compared::Known => self.summary.known += 1,
                    Compared::Partial => self.summary.partial += 1,
                    Compared::Inconclusive => self.summary.inconclusive += 1,
                    Compared::Differs(difference) => {
                        self.investigate(difference, case)?;
                        if self.summary.findings.len() >= self.fuzzer.max_findings
                            || started.elapsed() >= *time
                        {
                            return Ok(());
                        }
                    }
                }
            }
            self.summary.elapsed = started.elapsed();
            (self.progress)(Progress::Ran(&self.summary));
            if batch.is_empty() {
                return Ok(());
            }
        }
    }

    fn investigate(&mut self, difference: Difference, case: u64) -> Result<(), SetupError> {
        let (comparison, implementation) = (&self.fuzzer.comparison, self.implementation);
        // Even confirming a timeout is slow.
        if difference.is_timeout() && self.presume_explained(&difference) {
            return Ok(());
        }
        let again = comparison.compare_with(
            Unsettled::IsPassedOver,
            &difference.program,
            implementation,
        )?;
        let Some(again) = again.difference() else {
            // A timeout that does not repeat shows a busy machine, and no fault of the implementation.
            match difference.is_timeout() || !comparison.references_repeat(&difference)? {
                true => self.summary.inconclusive += 1,
                false => self.record_flaky(difference, case),
            }
            return Ok(());
        };
        let smaller = comparison.drop_steps(again, implementation)?;
        if !difference.is_timeout() && self.presume_explained(&smaller) {
            return Ok(());
        }
        let Some(smaller) = comparison.settled(smaller, implementation)? else {
            self.summary.inconclusive += 1;
            return Ok(());
        };
        let reduced = comparison.reduce(smaller, implementation)?;
        if let Some(finding) = self.explanation(&reduced).map(|seen| seen.finding) {
            self.count_again(finding);
            return Ok(());
        }
        // An interrupt here must not lose the finding; the next program will notice it.
        let is_gone =
            |_| matches!(comparison.difference(&reduced.program, implementation), Ok(None));
        if matches!(comparison.references_repeat(&reduced), Ok(false)) {
            self.summary.inconclusive += 1;
        } else if (0..CONFIRMATIONS).any(is_gone) {
            self.record_flaky(reduced, case);
        } else {
            let cause = Cause::of(&reduced, comparison.generator);
            self.causes.push(Seen {
                cause,
                finding: Some(self.summary.findings.len()),
                suspicions: 0,
            });
            self.record(Finding { difference: reduced, case, count: 1, flaky: false, rule: None });
        }
        Ok(())
    }

    /// A common fault shows in thousands of programs. Reducing them all would take hours, so of
    /// those that it might explain, ever fewer are reduced to make sure. The others are counted.
    fn presume_explained(&mut self, difference: &Difference) -> bool {
        let Some(seen) = self.explanation(difference) else { return false };
        seen.suspicions += 1;
        let (finding, is_sampled) =
            (seen.finding, seen.suspicions.isqrt().pow(2) == seen.suspicions);
        if !is_sampled {
            self.count_again(finding);
        }
        !is_sampled
    }

    fn explanation(&mut self, difference: &Difference) -> Option<&mut Seen> {
        let cause = Cause::of(difference, self.fuzzer.comparison.generator);
        self.causes.iter_mut().find(|seen| seen.cause.explains(&cause))
    }

    fn count_again(&mut self, finding: Option<usize>) {
        match finding {
            Some(index) => self.summary.findings[index].count += 1,
            None => self.summary.known += 1,
        }
    }

    /// What does not repeat cannot be told apart by cause, so all flaky findings are one.
    fn record_flaky(&mut self, difference: Difference, case: u64) {
        match self.summary.findings.iter().position(|finding| finding.flaky) {
            None => self.record(Finding { difference, case, count: 1, flaky: true, rule: None }),
            first => self.count_again(first),
        }
    }

    fn record(&mut self, finding: Finding) {
        (self.progress)(Progress::Found(&finding));
        self.summary.findings.push(finding);
    }
}
