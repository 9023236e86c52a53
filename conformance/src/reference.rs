//! A reference interpreter behind the common trait.

use std::time::{Duration, Instant};

use lispec_reference::{Host, Language, Limits, Note, Stop};

use crate::driver::{DEFAULT_TIMEOUT, OUTPUT_CAP, timed_out};
use crate::{Ending, Implementation, Outcome, SetupError};

/// A language's reference interpreter, run in this process.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reference {
    language: &'static Language,
    /// The time allowed for each input.
    pub timeout: Duration,
    /// The limits of each run. The deadline is set from `timeout`.
    pub limits: Limits,
}

impl Reference {
    /// The reference, with the time and output limits that drivers give to other interpreters.
    pub fn new(language: &'static Language) -> Self {
        let mut limits = Limits::default();
        limits.output = OUTPUT_CAP;
        Self { language, timeout: DEFAULT_TIMEOUT, limits }
    }

    /// Like [`run`](Implementation::run), with what the reference noted during each input.
    #[doc(hidden)]
    pub fn observe(&self, inputs: &[&str]) -> Result<Vec<(Outcome, Vec<Note>)>, SetupError> {
        let mut interpreter = self.language.start(Host::capturing(self.limits.clone()));
        let mut observed = Vec::with_capacity(inputs.len());
        for input in inputs {
            interpreter.host().limits_mut().deadline = Instant::now().checked_add(self.timeout);
            let ending = match interpreter.answer(input.as_bytes()) {
                Ok(()) => Ending::Value,
                Err(Stop::Error(message)) => Ending::Error(message),
                Err(Stop::Exhausted(limit)) => Ending::Exhausted(limit.to_string()),
                Err(Stop::Exit(status)) => Ending::Exit(status),
                Err(Stop::Timeout) => timed_out(self.timeout, ""),
                Err(Stop::Interrupted) => return Err(SetupError::Interrupted),
                Err(other) => Ending::Crash(other.to_string()),
            };
            let continues = ending.continues();
            let text = interpreter.host().take_output();
            let outcome = Outcome::new(String::from_utf8_lossy(&text), ending);
            observed.push((outcome, interpreter.host().take_notes()));
            if !continues {
                break;
            }
        }
        Ok(observed)
    }
}

impl Implementation for Reference {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        Ok(self.observe(inputs)?.into_iter().map(|(outcome, _)| outcome).collect())
    }
}
