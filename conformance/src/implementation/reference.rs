//! A reference interpreter behind the common trait.

use std::time::{Duration, Instant};

use lispec_reference::{Echo, Event, Host, Interpreter, Language, Limits, Source, Spelling, Stop};

use super::{DEFAULT_TIMEOUT, Ending, Implementation, OUTPUT_CAP, Outcome, SetupError};
use crate::system;

/// A language's reference interpreter, run in this process.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reference {
    language: &'static Language,
    spelling: Option<&'static Spelling>,
    prelude: &'static [String],
    /// The time allowed for each input.
    pub timeout: Duration,
    /// The limits of each run. The deadline is set from `timeout`.
    pub limits: Limits,
}

/// One input, as a reference went through it.
#[derive(Clone, Debug)]
pub struct Observed {
    /// What it did.
    pub outcome: Outcome,
    /// What it relied on that the language leaves open.
    pub unspecified: Vec<&'static str>,
    /// How it came about.
    pub events: Vec<Event>,
}

impl Reference {
    /// The reference, with the time and output limits that drivers give to other interpreters.
    pub fn new(language: &'static Language) -> Self {
        let mut limits = Limits::default();
        limits.output = OUTPUT_CAP;
        Self { language, spelling: None, prelude: &[], timeout: DEFAULT_TIMEOUT, limits }
    }

    /// The reference as a fork has it.
    pub(crate) fn speaking(
        language: &'static Language,
        spelling: &'static Spelling,
        prelude: &'static [String],
    ) -> Self {
        Self { spelling: Some(spelling), prelude, ..Self::new(language) }
    }

    /// An interpreter on `host`, with its dialect's names and after its prelude.
    #[doc(hidden)]
    pub fn start(&self, host: Host) -> Box<dyn Interpreter> {
        let mut interpreter =
            self.language.start(self.spelling.into_iter().fold(host, Host::with_spelling));
        let limits = std::mem::take(interpreter.host().limits_mut());
        for form in self.prelude {
            // It ran when the dialect was loaded.
            _ = interpreter.run(&mut Source::new(form.as_bytes()), Echo::Nothing);
        }
        *interpreter.host().limits_mut() = limits;
        interpreter.host().take_output();
        interpreter.host().take_notes();
        interpreter
    }

    /// The names that mean something at the start.
    #[doc(hidden)]
    pub fn names(&self) -> Vec<String> {
        let mut interpreter = self.start(Host::capturing(Limits::default()));
        let mut names = interpreter.names();
        // Where it is a word of the reader's, nothing binds it.
        let renames = self.spelling.iter().flat_map(|spelling| &spelling.renames);
        let nil = renames
            .filter(|(old, _)| old == "nil")
            .map(|(_, new)| new.as_str())
            .next()
            .unwrap_or("nil");
        names.extend(interpreter.answer(nil.as_bytes()).is_ok().then(|| nil.to_owned()));
        names
    }

    /// Like [`run`](Implementation::run), with up to `most_events` of what happened during each input.
    #[doc(hidden)]
    pub fn trace(&self, inputs: &[&str], most_events: usize) -> Result<Vec<Observed>, SetupError> {
        let run = || {
            self.go_on(&mut *self.start(Host::capturing(self.limits.clone())), inputs, most_events)
        };
        let (before, observed) = (system::thread_time(), run()?);
        if !observed.last().is_some_and(|step| matches!(step.outcome.ending, Ending::Timeout(_))) {
            return Ok(observed);
        }
        // The time may have passed while this process was suspended.
        let worked =
            system::thread_time().zip(before).map(|(now, before)| now.saturating_sub(before));
        if worked.is_some_and(|time| time < self.timeout / 4) { run() } else { Ok(observed) }
    }

    /// The same, in the state that `interpreter` is in.
    pub(crate) fn go_on(
        &self,
        interpreter: &mut dyn Interpreter,
        inputs: &[&str],
        most_events: usize,
    ) -> Result<Vec<Observed>, SetupError> {
        let mut observed = Vec::with_capacity(inputs.len());
        interpreter.host().take_events(most_events);
        for input in inputs {
            interpreter.host().limits_mut().deadline = Instant::now().checked_add(self.timeout);
            let ending = match interpreter.answer(input.as_bytes()) {
                Ok(()) => Ending::Value,
                Err(Stop::Error(message)) => Ending::Error(message),
                Err(Stop::Exhausted(limit)) => Ending::Exhausted(limit.to_string()),
                Err(Stop::Exit(status)) => Ending::Exit(status),
                Err(Stop::Timeout) => Ending::after(self.timeout, ""),
                Err(Stop::Interrupted) => return Err(SetupError::Interrupted),
                Err(other) => Ending::Crash(other.to_string()),
            };
            let (continues, host) = (ending.continues(), interpreter.host());
            let outcome = Outcome::new(String::from_utf8_lossy(&host.take_output()), ending);
            observed.push(Observed {
                outcome,
                unspecified: host.take_notes(),
                events: host.take_events(most_events),
            });
            if !continues {
                break;
            }
        }
        Ok(observed)
    }
}

impl Implementation for Reference {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        Ok(self.trace(inputs, 0)?.into_iter().map(|step| step.outcome).collect())
    }
}
