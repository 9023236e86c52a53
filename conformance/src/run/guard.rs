//! Runs one program, without letting the faults of an implementation in this process spread.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::implementation::{Ending, Implementation, Outcome, SetupError, Wait};

/// Runs `inputs` from a fresh state, and turns a panic or a surplus outcome into a crash.
///
/// A panic takes the earlier outcomes with it, so its step is found by bisection.
pub fn run_alone(
    implementation: &dyn Implementation,
    inputs: &[&str],
    wait: Wait,
) -> Result<Vec<Outcome>, SetupError> {
    let mut cause = match attempt(implementation, inputs, wait)? {
        Ok(outcomes) => return Ok(outcomes),
        Err(cause) => cause,
    };
    let (mut outcomes, mut sound, mut broken) = (Vec::new(), 0, inputs.len());
    while sound + 1 < broken {
        let count = sound.midpoint(broken);
        match attempt(implementation, &inputs[..count], wait)? {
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
    wait: Wait,
) -> Result<Result<Vec<Outcome>, String>, SetupError> {
    match catch_unwind(AssertUnwindSafe(|| implementation.run_waiting(inputs, wait))) {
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
