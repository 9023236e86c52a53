//! Runs the passages of a document in one state, and goes on after one of them has ended the process.

use std::collections::VecDeque;

use super::run_alone;
use crate::implementation::{Ending, Implementation, Outcome, SetupError, Wait};

/// The outcomes of each of `passages`, and whether any step had to be repeated.
///
/// When a step ends the run, the rest of its passage is lost, unless `is_expected` says otherwise of that
/// passage, step and outcome. A new run then repeats the steps that finished. In an error, a step's index
/// counts through all passages.
pub(crate) fn run_passages(
    implementation: &dyn Implementation,
    passages: &[Vec<&str>],
    is_expected: impl Fn(usize, usize, &Outcome) -> bool,
) -> Result<(Vec<Vec<Outcome>>, bool), SetupError> {
    let steps = passages.iter().enumerate().flat_map(|(at, it)| it.iter().map(move |&it| (at, it)));
    let mut pending: VecDeque<(usize, (usize, &str))> = steps.enumerate().collect();
    let (mut all, mut finished) = (vec![Vec::<Outcome>::new(); passages.len()], Vec::new());
    let mut has_repeated = false;
    while !pending.is_empty() {
        has_repeated |= !finished.is_empty();
        let (indices, inputs): (Vec<usize>, Vec<&str>) =
            finished.iter().chain(&pending).map(|&(index, (_, input))| (index, input)).unzip();
        let mut run = whole_run(implementation, &inputs).map_err(|error| match error.step() {
            Some(step) => error.at_step(indices.get(step).copied().unwrap_or(step)),
            None => error,
        })?;
        // If the run ended while repeating old steps, that ending is all there is to show.
        let mut last = 0;
        for outcome in run.drain(finished.len().min(run.len() - 1)..) {
            let Some(step @ (_, (passage, _))) = pending.pop_front() else { break };
            finished.extend(outcome.ending.continues().then_some(step));
            all[passage].push(outcome);
            last = passage;
        }
        match all[last].last().cloned() {
            Some(outcome @ Outcome { ending: Ending::Unobserved(_), .. }) => {
                all[last + 1..].fill(vec![Outcome::new("", outcome.ending)]);
                break;
            }
            Some(outcome) if is_expected(last, all[last].len() - 1, &outcome) => {}
            _ => pending.retain(|&(_, (passage, _))| passage != last),
        }
    }
    Ok((all, has_repeated))
}

/// One outcome for each of `inputs`, or fewer and a last one that says why.
fn whole_run(
    implementation: &dyn Implementation,
    inputs: &[&str],
) -> Result<Vec<Outcome>, SetupError> {
    let mut run = run_alone(implementation, inputs, Wait::Full)?;
    let is_unobserved = |outcome: &Outcome| matches!(outcome.ending, Ending::Unobserved(_));
    if let Some(end) = run.iter().position(|it| !it.ending.continues() && !is_unobserved(it)) {
        run.truncate(end + 1);
    } else if run.len() < inputs.len() && !run.last().is_some_and(is_unobserved) {
        let cause = format!("returned {} outcomes for {} inputs", run.len(), inputs.len());
        run.push(Outcome::new("", Ending::Crash(cause)));
    }
    Ok(run)
}
