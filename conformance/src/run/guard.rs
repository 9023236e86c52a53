//! Runs an implementation in this process without letting its faults spread.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::implementation::{Ending, Implementation, Outcome, SetupError};

/// Runs `inputs`, and turns a panic or a surplus outcome into a crash.
///
/// A panic takes the earlier outcomes with it, so its step is found by bisection.
pub fn run_guarded(
    implementation: &dyn Implementation,
    inputs: &[&str],
) -> Result<Vec<Outcome>, SetupError> {
    let mut cause = match attempt(implementation, inputs)? {
        Ok(outcomes) => return Ok(outcomes),
        Err(cause) => cause,
    };
    let (mut outcomes, mut sound, mut broken) = (Vec::new(), 0, inputs.len());
    while sound + 1 < broken {
        let count = sound.midpoint(broken);
        match attempt(implementation, &inputs[..count])? {
            Ok(found) => (outcomes, sound) = (found, count),
            Err(found) => (cause, broken) = (found, count),
        }
    }
    outcomes.push(Outcome::new("", Ending::Crash(cause)));
    Ok(outcomes)
}

/// The outcomes, or how the implementation broke down.
fn attempt(
    implementation: &dyn Implementation,
    inputs: &[&str],
) -> Result<Result<Vec<Outcome>, String>, SetupError> {
    match catch_unwind(AssertUnwindSafe(|| implementation.run(inputs))) {
        Ok(Ok(outcomes)) if outcomes.len() > inputs.len() => {
            Ok(Err(format!("returned {} outcomes for {} inputs", outcomes.len(), inputs.len())))
        }
        Ok(result) => result.map(Ok),
        Err(panic) => {
            let owned = panic.downcast_ref::<String>().map(String::as_str);
            let message = owned.or_else(|| panic.downcast_ref::<&str>().copied());
            Ok(Err(format!("panicked: {}", message.unwrap_or("no message"))))
        }
    }
}
