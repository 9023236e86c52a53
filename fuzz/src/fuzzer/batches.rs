//! Generates and compares programs in parallel, a batch at a time.

use std::iter::StepBy;
use std::ops::Range;
use std::time::{Duration, Instant};

use lispec_conformance::internal::{ReplInfo, thread_pool};
use lispec_conformance::{Implementation, Outcome, SetupError};
use rayon::prelude::*;

use super::Fuzzer;
use crate::compare::Unsettled;
use crate::{Compared, Program};

/// Batches grow until they take so long.
const BATCH_TIME: Duration = Duration::from_millis(50);

/// How many programs are offered to share processes, at least and at most.
const SMALLEST_CROWD: usize = 8;
const LARGEST_CROWD: usize = 512;

pub(super) struct Batches<'a> {
    fuzzer: &'a Fuzzer,
    implementation: &'a dyn Implementation,
    threads: rayon::ThreadPool,
    cases: StepBy<Range<u64>>,
    /// How many crowds a batch has.
    size: usize,
    /// It is 1 if each program has its own process.
    crowd: usize,
}

pub(super) struct Case {
    pub(super) index: u64,
    pub(super) program: Program,
    /// The result, if it agreed with the reference in a shared process.
    pub(super) shared: Option<Compared>,
}

impl<'a> Batches<'a> {
    pub(super) fn new(
        fuzzer: &'a Fuzzer,
        implementation: &'a dyn Implementation,
    ) -> Result<Self, SetupError> {
        let Fuzzer { comparison, shard, .. } = fuzzer;
        let can_share = !fuzzer.fresh
            && comparison.generator.dialect().reference().is_some()
            && !comparison.has_outside_references();
        let start_time = implementation.repl_info().start_time.filter(|_| can_share);
        let first_crowd = |time: Duration| {
            usize::try_from(time.as_millis())
                .unwrap_or(usize::MAX)
                .clamp(SMALLEST_CROWD, LARGEST_CROWD / 2)
        };
        let threads = thread_pool(fuzzer.jobs)?;
        Ok(Self {
            fuzzer,
            implementation,
            cases: (shard.index - 1..fuzzer.cases)
                .step_by(usize::try_from(shard.count).unwrap_or(usize::MAX)),
            size: threads.current_num_threads(),
            crowd: start_time.map_or(1, first_crowd),
            threads,
        })
    }

    /// The next programs in order, each with its result unless the time ran out before it.
    pub(super) fn next(&mut self) -> Vec<Result<(Case, Option<Compared>), SetupError>> {
        let (indices, started) =
            (Vec::from_iter(self.cases.by_ref().take(self.size * self.crowd)), Instant::now());
        let crowds = indices.par_chunks(self.crowd).with_max_len(1).flat_map(|crowd| {
            match self.together(crowd) {
                Ok(cases) => cases.into_par_iter().map(|case| self.alone(case)).collect(),
                Err(error) => vec![Err(error)],
            }
        });
        let results: Vec<_> = self.threads.install(|| crowds.collect());

        // An interpreter may wear out in a long run, so that right programs go wrong there.
        let is_wasted = |(case, alone): &&(Case, Option<Compared>)| {
            case.shared.is_none() && matches!(alone, Some(Compared::Same))
        };
        let is_too_crowded = results.iter().flatten().filter(is_wasted).count() * 4 > results.len();
        match self.crowd {
            2.. if is_too_crowded => self.crowd = (self.crowd / 2).max(SMALLEST_CROWD),
            2..LARGEST_CROWD => self.crowd = (self.crowd * 2).min(LARGEST_CROWD),
            _ if started.elapsed() < BATCH_TIME => self.size *= 2,
            _ => {}
        }
        results
    }

    fn together(&self, indices: &[u64]) -> Result<Vec<Case>, SetupError> {
        let Fuzzer { comparison, seed, .. } = self.fuzzer;
        let programs: Vec<Program> =
            indices.iter().map(|&index| comparison.generator.program(*seed, index)).collect();
        let shared = match self.crowd > 1 && !comparison.is_late() {
            true => comparison.compare_together(&programs, self)?,
            false => vec![None; programs.len()],
        };
        Ok(indices
            .iter()
            .zip(programs)
            .zip(shared)
            .map(|((&index, program), shared)| Case { index, program, shared })
            .collect())
    }

    fn alone(&self, case: Case) -> Result<(Case, Option<Compared>), SetupError> {
        let comparison = &self.fuzzer.comparison;
        let compared = match case.shared.is_none() && !comparison.is_late() {
            true => Some(comparison.compare_with(
                Unsettled::IsPassedOver,
                &case.program,
                self.implementation,
            )?),
            false => case.shared.clone(),
        };
        Ok((case, compared))
    }
}

/// A crowd needs several processes, and none is started once the time is up.
impl Implementation for Batches<'_> {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        if self.fuzzer.comparison.is_late() {
            Ok(Vec::new())
        } else {
            self.implementation.run(inputs)
        }
    }

    fn repl_info(&self) -> ReplInfo {
        self.implementation.repl_info()
    }
}
