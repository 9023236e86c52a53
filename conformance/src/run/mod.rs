//! The one policy for giving programs to processes: which share one, how long each step is waited for,
//! and what is run again before it is believed. No clock takes part in it.
//!
//! | What was seen | Is believed |
//! |---|---|
//! | The right result, in a [shared](Sharing) or a [live](Live) process | at once |
//! | Any other there | never: the program is run alone |
//! | A step that runs out of a [short wait](Wait::Short) | never: it is [confirmed](confirm) with the full timeout |
//! | A result from a process of its own | at once; a generated program's difference once it is confirmed |

mod experiments;
mod groups;
mod guard;
mod live;
mod passages;
mod shared;

use std::num::NonZero;

use crate::implementation::{Ending, Outcome, SetupError};
pub use experiments::Experiments;
pub use guard::run_alone;
pub use live::Live;
pub(crate) use passages::run_passages;
pub use shared::{Ran, Sharing};

/// How often a difference must show again. One that shows every second time then mostly does not.
const CONFIRMATIONS: usize = 3;

/// What became of a difference that was looked for again.
pub enum Belief<T> {
    /// It showed each time, and the last time so.
    Confirmed(T),
    /// It was a step that needed more time than it had, or a busy machine.
    WasSlow,
    /// It does not show on every run.
    Flaky,
}

/// Looks `again` for a difference whose last step gave `actual`. That must be in a process of its own,
/// and with the full timeout.
pub fn confirm<T>(
    actual: &Outcome,
    mut again: impl FnMut() -> Result<Option<T>, SetupError>,
) -> Result<Belief<T>, SetupError> {
    let is_timeout = matches!(actual.ending, Ending::Timeout(_));
    let mut seen = None;
    for _ in 0..if is_timeout { 1 } else { CONFIRMATIONS } {
        seen = again()?;
        if seen.is_none() {
            break;
        }
    }
    Ok(seen.map_or(if is_timeout { Belief::WasSlow } else { Belief::Flaky }, Belief::Confirmed))
}

/// So many threads, or one for each processor.
pub fn thread_pool(jobs: Option<NonZero<usize>>) -> std::io::Result<rayon::ThreadPool> {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(jobs.map_or(0, NonZero::get));
    builder.build().map_err(std::io::Error::other)
}
