//! Runs many programs in few processes. What goes wrong in a shared process proves nothing, so that
//! program is run again alone.

use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::groups::{Member, Planner, in_order};
use super::run_alone;
use crate::dialect::Dialect;
use crate::implementation::{Ending, Implementation, Outcome, Reference, SetupError, Wait};

/// Where a program's result comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ran {
    /// It was right in a process that it shared.
    Shared,
    /// It had a process of its own.
    Alone,
}

/// The means to let programs share processes. Whether they do never depends on how fast those start.
pub struct Sharing<'a> {
    implementation: &'a dyn Implementation,
    /// Without one, any programs may follow each other.
    planner: Option<Planner<'a>>,
}

impl<'a> Sharing<'a> {
    /// `None` unless `implementation` is a REPL that goes on after errors, and `dialect` has a `reference`
    /// of ours and can forget a global.
    pub fn new(
        dialect: &'a Dialect,
        reference: &'a Reference,
        implementation: &'a dyn Implementation,
    ) -> Option<Self> {
        let planner =
            implementation.repl_info().can_be_shared.then(|| Planner::new(dialect, reference));
        Some(Self { implementation, planner: Some(planner.flatten()?) })
    }

    /// For programs that are known to leave nothing behind that matters to another.
    pub(crate) fn freely(implementation: &'a dyn Implementation) -> Option<Self> {
        implementation.repl_info().can_be_shared.then_some(Self { implementation, planner: None })
    }

    /// The forms that leave a [live](super::Live) process as it was before `inputs`, if any can.
    pub fn undoing(&self, inputs: &[&str]) -> Result<Option<Vec<String>>, SetupError> {
        self.planner.as_ref().map_or(Ok(None), |it| it.undoing(inputs))
    }

    /// The result of each of `programs`. An empty one shares no process.
    ///
    /// `accept` makes the result of a program's outcomes from a shared process and its part of that process's
    /// time, if they are right. For any other, `alone` runs it by itself, and also says whether it was right then.
    pub fn run<T: Send>(
        &self,
        programs: &[Vec<&str>],
        accept: impl Fn(usize, Vec<Outcome>, Duration) -> Option<T> + Sync,
        alone: impl Fn(usize) -> Result<(T, bool), SetupError> + Sync,
    ) -> Result<Vec<(T, Ran)>, SetupError> {
        let groups = self
            .planner
            .as_ref()
            .map_or_else(|| Ok(in_order(programs)), |it| it.groups(programs))?;
        let run = |group: &Vec<Member>| self.run_group(group, &accept, &alone);
        let runs: Vec<_> = groups.par_iter().with_max_len(1).map(run).collect::<Result<_, _>>()?;
        let mut results: Vec<(usize, Option<(T, Ran)>)> = runs.into_iter().flatten().collect();
        results.sort_by_key(|(index, _)| *index);
        let complete = |(index, result): (usize, Option<_>)| {
            result.map_or_else(|| Ok((alone(index)?.0, Ran::Alone)), Ok)
        };
        results.into_par_iter().with_max_len(1).map(complete).collect()
    }

    /// If the first member that goes wrong has ended the process, or is right alone, the process is no
    /// longer fit, and those after it get another. Members without a result are left to be run alone.
    #[expect(clippy::type_complexity)]
    fn run_group<T>(
        &self,
        group: &[Member],
        accept: impl Fn(usize, Vec<Outcome>, Duration) -> Option<T>,
        alone: impl Fn(usize) -> Result<(T, bool), SetupError>,
    ) -> Result<Vec<(usize, Option<(T, Ran)>)>, SetupError> {
        let (mut results, mut pending) = (Vec::new(), Vec::from_iter(group));
        while pending.len() > 1 {
            let inputs: Vec<&str> = pending.iter().flat_map(|member| member.steps()).collect();
            let start = Instant::now();
            let mut outcomes = match run_alone(self.implementation, &inputs, Wait::Short) {
                Err(SetupError::Unsuitable { step: Some(_), .. }) => break,
                outcomes => outcomes?.into_iter(),
            };
            let per_step = start.elapsed() / outcomes.len().max(1) as u32;
            let (mut wrong, mut unreached) = (Vec::new(), Vec::new());
            for (place, member) in pending.into_iter().enumerate() {
                if place > 0 && outcomes.len() == 0 {
                    unreached.push(member);
                    continue;
                }
                let own = Vec::from_iter(outcomes.by_ref().take(member.steps().count()));
                let own = own.into_iter().take(member.inputs.len()).map(|it| member.restore(it));
                let own = Vec::from_iter(own);
                // What went wrong before may have broken anything, and so have raised the error that is wanted.
                let is_doubtful =
                    !wrong.is_empty() && own.iter().any(|it| it.ending != Ending::Value);
                match accept(member.index, own, per_step * member.steps().count() as u32) {
                    Some(_) if is_doubtful => unreached.push(member),
                    Some(result) => results.push((member.index, Some((result, Ran::Shared)))),
                    None => wrong.push(member),
                }
            }
            if let [first, _, ..] = wrong[..] {
                let (result, is_right) = alone(wrong.remove(0).index)?;
                results.push((first.index, Some((result, Ran::Alone))));
                if is_right {
                    unreached.splice(..0, wrong.drain(..));
                }
            }
            results.extend(wrong.iter().map(|member| (member.index, None)));
            pending = unreached;
        }
        results.extend(pending.iter().map(|member| (member.index, None)));
        Ok(results)
    }
}
