//! Generates and compares programs in parallel, a batch at a time.

use std::iter::StepBy;
use std::ops::Range;
use std::time::{Duration, Instant};

use lispec_conformance::internal::{Experiments, Ran, Sharing, thread_pool};
use lispec_conformance::{Implementation, SetupError};
use rayon::prelude::*;

use super::Fuzzer;
use crate::compare::{Compared, Unsettled};
use crate::program::Program;

/// Batches grow until they take so long. Nothing that is found depends on their size.
const BATCH_TIME: Duration = Duration::from_millis(50);

/// How many programs are sorted into shared processes together. The first chunks are small, so that a
/// common fault is reported soon.
const CHUNKS: [usize; 4] = [32, 128, 256, 512];

pub(super) struct Batches<'a> {
    fuzzer: &'a Fuzzer,
    implementation: &'a dyn Implementation,
    threads: rayon::ThreadPool,
    cases: StepBy<Range<u64>>,
    /// How many chunks a batch has, and how many there have been.
    size: usize,
    chunks: usize,
}

pub(super) struct Case {
    pub(super) index: u64,
    pub(super) program: Program,
    pub(super) compared: Compared,
    pub(super) ran: Ran,
}

impl<'a> Batches<'a> {
    pub(super) fn new(
        fuzzer: &'a Fuzzer,
        implementation: &'a dyn Implementation,
    ) -> Result<Self, SetupError> {
        let (threads, shard) = (thread_pool(fuzzer.jobs)?, fuzzer.shard);
        let stride = usize::try_from(shard.count).unwrap_or(usize::MAX);
        let (cases, size) =
            ((shard.index - 1..fuzzer.cases).step_by(stride), threads.current_num_threads());
        Ok(Self { fuzzer, implementation, threads, cases, size, chunks: 0 })
    }

    /// The next programs in order, without those for which the time has run out.
    pub(super) fn next(&mut self) -> Vec<Result<Case, SetupError>> {
        let (Fuzzer { comparison, fresh, .. }, started) = (self.fuzzer, Instant::now());
        let mut in_time = Experiments::new(self.implementation);
        in_time.deadline = comparison.deadline;
        let sharing = Sharing::new(comparison.generator.dialect(), &comparison.reference, &in_time);
        let sharing = sharing.filter(|_| !fresh && !comparison.has_outside_references());

        let mut chunks: Vec<Vec<u64>> = Vec::new();
        for number in self.chunks..self.chunks + self.size {
            let length = sharing.as_ref().map_or(1, |_| CHUNKS[number.min(CHUNKS.len() - 1)]);
            chunks.push(self.cases.by_ref().take(length).collect());
        }
        let cases = chunks.par_iter().with_max_len(1).flat_map_iter(|indices| {
            match self.compare(indices, sharing.as_ref()) {
                Ok(cases) => cases.into_iter().map(Ok).collect(),
                Err(error) => vec![Err(error)],
            }
        });
        let cases = self.threads.install(|| cases.collect());
        self.chunks += self.size;
        self.size *= if sharing.is_none() && started.elapsed() < BATCH_TIME { 2 } else { 1 };
        cases
    }

    fn compare(
        &self,
        indices: &[u64],
        sharing: Option<&Sharing<'_>>,
    ) -> Result<Vec<Case>, SetupError> {
        let Fuzzer { comparison, seed, .. } = self.fuzzer;
        let programs: Vec<Program> =
            indices.iter().map(|&index| comparison.generator.program(*seed, index)).collect();
        let alone = |program: &Program| {
            let compare =
                || comparison.compare_with(Unsettled::IsPassedOver, program, self.implementation);
            (!comparison.is_late()).then(compare).transpose()
        };
        let results = match sharing {
            Some(sharing) => comparison.compare_together(&programs, sharing, alone)?,
            None => programs
                .iter()
                .map(|it| Ok((alone(it)?, Ran::Alone)))
                .collect::<Result<_, SetupError>>()?,
        };
        let case = |((&index, program), (compared, ran)): (_, (Option<Compared>, Ran))| {
            Some(Case { index, program, compared: compared?, ran })
        };
        Ok(indices.iter().zip(programs).zip(results).filter_map(case).collect())
    }
}
