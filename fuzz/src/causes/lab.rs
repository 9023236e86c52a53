//! An implementation for experiments: it runs nothing twice, and nothing once its budget is spent.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use lispec_conformance::internal::{Hasty, ReplInfo, run_guarded};
use lispec_conformance::{Ending, ExampleResult, Implementation, Outcome, SetupError};

use crate::Program;

/// A run of more inputs is that of a shared process, and will not come again.
const LONGEST_KEPT: usize = 64;

pub(super) const FIRST_RUNS: usize = 32;

pub(crate) struct Lab<'a> {
    implementation: &'a dyn Implementation,
    answers: Mutex<HashMap<Program, Vec<Outcome>>>,
    runs: AtomicUsize,
    most_runs: usize,
    pub(crate) deadline: Option<Instant>,
    /// A later deadline for the first runs, which tell the most, so that they do not depend on the load.
    pub(crate) grace: Option<Instant>,
}

impl<'a> Lab<'a> {
    pub(crate) fn new(implementation: &'a dyn Implementation) -> Self {
        let (answers, runs) = Default::default();
        Self { implementation, answers, runs, most_runs: usize::MAX, deadline: None, grace: None }
    }

    /// Takes over what examples that began in a fresh state have shown.
    pub(crate) fn remember(&self, results: &[ExampleResult]) {
        for result in results {
            let outcomes: Vec<Outcome> =
                result.steps.iter().map_while(|it| it.outcome.clone()).collect();
            self.keep(&result.example.inputs().collect::<Vec<_>>(), &outcomes);
        }
    }

    /// From now on, it runs so many programs at most.
    pub(crate) fn allow(&mut self, runs: usize) {
        self.most_runs = *self.runs.get_mut() + runs;
    }

    pub(crate) fn is_spent(&self) -> bool {
        let runs = self.runs.load(Ordering::Relaxed);
        let deadline = self.deadline.max(self.grace.filter(|_| runs < FIRST_RUNS));
        runs >= self.most_runs || deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// A run answers for the programs that its own begins with, too.
    fn keep(&self, inputs: &[&str], outcomes: &[Outcome]) {
        let mut answers = self.answers();
        for count in 1..=inputs.len() {
            answers.insert(
                Program::new(inputs[..count].iter().copied()),
                outcomes.iter().take(count).cloned().collect(),
            );
        }
    }

    fn answers(&self) -> MutexGuard<'_, HashMap<Program, Vec<Outcome>>> {
        self.answers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Implementation for Lab<'_> {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let unobserved = |reason: String| Ok(vec![Outcome::new("", Ending::Unobserved(reason))]);
        if let Some(outcomes) = self.answers().get(&Program::new(inputs.iter().copied())) {
            return Ok(outcomes.clone());
        }
        if self.is_spent() {
            return unobserved("there was no time for it".to_owned());
        }
        self.runs.fetch_add(1, Ordering::Relaxed);
        match run_guarded(self.implementation, inputs) {
            // An experiment that confuses the driver must not cost the verdicts.
            Err(SetupError::Unsuitable { problem, .. }) => unobserved(problem),
            Ok(outcomes) if inputs.len() > LONGEST_KEPT || outcomes.iter().any(Hasty::gave_up) => {
                Ok(outcomes)
            }
            result => result.inspect(|outcomes| self.keep(inputs, outcomes)),
        }
    }

    fn repl_info(&self) -> ReplInfo {
        self.implementation.repl_info()
    }
}
