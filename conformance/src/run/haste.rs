//! Gives up early on a step that takes far longer than an interpreter's others.
//!
//! That is only a suspicion. Whoever is in haste gives the full time to a step before blaming it.

use std::cell::Cell;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::implementation::{Ending, Implementation, Outcome, ReplInfo, SetupError};
use crate::run::guard::run_guarded;

thread_local! {
    /// It reaches a driver through any number of wrappers, which need not know of it.
    static LIMIT: Cell<Option<Duration>> = const { Cell::new(None) };
}

/// So many runs show the pace.
const FIRST_RUNS: u32 = 4;

/// A step gets so many times what a run takes on average, beyond starting.
const MARGIN: u32 = 30;
const LEAST: Duration = Duration::from_millis(150);

const REMARK: &str = ", which is long at its pace";

/// An implementation whose driver, once the pace is known, waits for less than its timeout.
pub struct Hasty<'a> {
    implementation: &'a dyn Implementation,
    pace: Mutex<Pace>,
}

struct Pace {
    runs: u32,
    total: Duration,
    /// This is taken for the time of starting.
    fastest: Duration,
}

impl<'a> Hasty<'a> {
    /// Its first runs have the full timeout.
    pub fn new(implementation: &'a dyn Implementation) -> Self {
        Self {
            implementation,
            pace: Pace { runs: 0, total: Duration::ZERO, fastest: Duration::MAX }.into(),
        }
    }

    /// Whether a step that ended so might have answered in the full time.
    pub fn gave_up(outcome: &Outcome) -> bool {
        matches!(&outcome.ending, Ending::Timeout(how) if how.contains(REMARK))
    }
}

impl Implementation for Hasty<'_> {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let pace = || self.pace.lock().unwrap_or_else(PoisonError::into_inner);
        let limit = match *pace() {
            Pace { runs: runs @ FIRST_RUNS.., total, fastest } => {
                let limit = ((total / runs).saturating_sub(fastest) * MARGIN).max(LEAST);
                Some(Duration::from_millis(limit.as_millis() as u64))
            }
            _ => None,
        };
        let (outer, started) = (LIMIT.replace(limit), Instant::now());
        let outcomes = run_guarded(self.implementation, inputs);
        LIMIT.set(outer);
        if outcomes.iter().flatten().all(|outcome| outcome.ending.continues()) {
            let (mut pace, time) = (pace(), started.elapsed());
            // The average is that of the latest runs.
            let (runs, total) = if pace.runs < 1000 {
                (pace.runs, pace.total)
            } else {
                (pace.runs / 2, pace.total / 2)
            };
            *pace = Pace { runs: runs + 1, total: total + time, fastest: pace.fastest.min(time) };
        }
        outcomes
    }

    fn repl_info(&self) -> ReplInfo {
        self.implementation.repl_info()
    }
}

/// How long a driver waits for a step that has this `timeout`.
pub(crate) fn limit(timeout: Duration) -> Duration {
    LIMIT.get().filter(|&limit| limit * 2 < timeout).unwrap_or(timeout)
}

/// What is added to the report that a step gave no answer in the time `waited`.
pub(crate) fn remark(waited: Duration) -> &'static str {
    if LIMIT.get() == Some(waited) { REMARK } else { "" }
}
