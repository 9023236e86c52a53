//! Generates and compares programs in parallel, a batch at a time.

use std::time::{Duration, Instant};

use lispec_conformance::internal::{Experiments, Ran, Sharing, thread_pool};
use lispec_conformance::{Implementation, Outcome, SetupError};
use rayon::prelude::*;

use super::Fuzzer;
use crate::compare::{Compared, Comparison};
use crate::program::Program;

/// Batches grow until they take so long. Nothing that is found depends on their size.
const BATCH_TIME: Duration = Duration::from_millis(50);

/// How many programs are sorted into shared processes together. The first chunks are small, so that a
/// common fault is reported soon.
const CHUNKS: [usize; 4] = [32, 128, 256, 512];

/// Programs in order, each with its index and its result, which is `None` if the time ran out.
type Chunk = Result<Vec<((u64, Program), (Option<Compared>, Ran))>, SetupError>;

pub(super) fn batches(
    fuzzer: &Fuzzer,
    implementation: &dyn Implementation,
) -> Result<impl Iterator<Item = Vec<Chunk>>, SetupError> {
    let (Fuzzer { comparison, shard, .. }, threads) = (fuzzer, thread_pool(fuzzer.jobs)?);
    let stride = usize::try_from(shard.count).unwrap_or(usize::MAX);
    let mut indices = (shard.index - 1..fuzzer.cases).step_by(stride).peekable();
    let mut shared_lengths = (0..).map(|number: usize| CHUNKS[number.min(CHUNKS.len() - 1)]);
    let mut size = threads.current_num_threads();
    Ok(std::iter::from_fn(move || {
        indices.peek().filter(|_| !comparison.is_late())?;
        let (mut in_time, started) = (Experiments::new(implementation), Instant::now());
        in_time.deadline = comparison.deadline;
        let sharing = Sharing::new(comparison.generator.dialect(), &comparison.reference, &in_time);
        let sharing = sharing.filter(|_| !fuzzer.fresh && !comparison.has_outside_references());

        let lengths = shared_lengths.by_ref().map(|it| if sharing.is_some() { it } else { 1 });
        let chunks: Vec<Vec<u64>> =
            lengths.take(size).map(|length| indices.by_ref().take(length).collect()).collect();
        let chunks = chunks.into_par_iter().with_max_len(1).map(|indices| {
            let programs = indices.iter().map(|&it| comparison.generator.program(fuzzer.seed, it));
            let programs = Vec::from_iter(programs);
            let results = compare(comparison, &programs, implementation, sharing.as_ref())?;
            Ok(indices.into_iter().zip(programs).zip(results).collect())
        });
        let batch = threads.install(|| chunks.collect());
        size *= if sharing.is_none() && started.elapsed() < BATCH_TIME { 2 } else { 1 };
        Some(batch)
    }))
}

/// Runs `programs` in as few processes as can be. Those that do not agree with the reference in a shared
/// one are compared alone.
fn compare(
    comparison: &Comparison,
    programs: &[Program],
    implementation: &dyn Implementation,
    sharing: Option<&Sharing<'_>>,
) -> Result<Vec<(Option<Compared>, Ran)>, SetupError> {
    let alone = |at: usize| -> Result<_, SetupError> {
        if comparison.is_late() {
            return Ok((None, false));
        }
        let compared = comparison.compare(&programs[at], implementation)?;
        let is_right = !matches!(compared, Compared::Differs(_));
        Ok((Some(compared), is_right))
    };
    let Some(sharing) = sharing else {
        return (0..programs.len()).map(|at| Ok((alone(at)?.0, Ran::Alone))).collect();
    };
    let settled: Vec<_> =
        programs.iter().map(|it| comparison.settle(it)).collect::<Result<_, _>>()?;
    let inputs = |at: usize| programs[at].inputs()[..settled[at].expected.len()].to_vec();
    let accept = |at: usize, outcomes: Vec<Outcome>| {
        let is_right = comparison.agree(&settled[at].expected, &outcomes);
        is_right.then(|| Some(settled[at].otherwise.clone()))
    };
    sharing.run(&Vec::from_iter((0..programs.len()).map(inputs)), accept, alone)
}
