//! An implementation for programs of lispec's own making, which must cost neither the job nor too much time.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use super::run_alone;
use crate::implementation::{Implementation, Instance, Outcome, ReplInfo, SetupError, Wait};

/// How many runs a step without end counts as. A short wait lasts about as long as that many runs of
/// an interpreter in Python.
const COST_OF_NO_END: usize = 8;

/// Runs programs within a budget. What is beyond that, or confuses the driver, is unobserved.
pub struct Experiments<'a> {
    implementation: &'a dyn Implementation,
    /// The longest that it waits, whatever a caller asks for.
    pub wait: Wait,
    /// When the time that the user has given is up.
    pub deadline: Option<Instant>,
    runs: AtomicUsize,
    most_runs: usize,
    answers: Option<Mutex<HashMap<Vec<String>, Vec<Outcome>>>>,
}

impl<'a> Experiments<'a> {
    /// With short waits, and no bounds yet.
    pub fn new(implementation: &'a dyn Implementation) -> Self {
        let (deadline, runs, answers) = Default::default();
        Self { implementation, wait: Wait::Short, deadline, runs, most_runs: usize::MAX, answers }
    }

    /// The same, but it runs no program twice.
    pub fn remembering(implementation: &'a dyn Implementation) -> Self {
        Self { answers: Some(Mutex::default()), ..Self::new(implementation) }
    }

    /// From now on, it starts so many runs at most.
    pub fn allow(&mut self, runs: usize) {
        self.most_runs = self.runs.get_mut().saturating_add(runs);
    }

    /// Whether it runs nothing new any more.
    pub fn is_spent(&self) -> bool {
        self.runs.load(Ordering::Relaxed) >= self.most_runs
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Takes `outcomes` for the answer to `inputs`, and to the programs that those begin with.
    pub fn remember(&self, inputs: &[&str], outcomes: &[Outcome]) {
        let Some(answers) = &self.answers else { return };
        let mut answers = answers.lock().unwrap_or_else(PoisonError::into_inner);
        for count in 1..=inputs.len() {
            answers.insert(owned(&inputs[..count]), outcomes.iter().take(count).cloned().collect());
        }
    }

    fn recall(&self, inputs: &[&str]) -> Option<Vec<Outcome>> {
        let answers = self.answers.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner);
        answers.get(&owned(inputs)).cloned()
    }

    fn start(&self, inputs: &[&str], wait: Wait) -> Result<Vec<Outcome>, SetupError> {
        if self.is_spent() {
            return Ok(vec![Outcome::unobserved("there was no time for it")]);
        }
        let outcomes = match run_alone(self.implementation, inputs, wait.min(self.wait)) {
            // A search for causes only adds to verdicts that stand, and must not cost them.
            Err(SetupError::Unsuitable { problem, step, .. })
                if step.is_some() || self.answers.is_some() =>
            {
                vec![Outcome::unobserved(&problem)]
            }
            outcomes => outcomes?,
        };
        let cost = if outcomes.iter().any(Outcome::is_endless) { COST_OF_NO_END } else { 1 };
        self.runs.fetch_add(cost, Ordering::Relaxed);
        Ok(outcomes)
    }
}

impl Implementation for Experiments<'_> {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        self.run_waiting(inputs, Wait::Full)
    }

    /// A caller that asks for a short wait runs a shared process, which will not come again.
    fn run_waiting(&self, inputs: &[&str], wait: Wait) -> Result<Vec<Outcome>, SetupError> {
        if let Some(outcomes) = self.recall(inputs) {
            return Ok(outcomes);
        }
        let is_kept = wait == Wait::Full && !self.is_spent();
        let outcomes = self.start(inputs, wait)?;
        if is_kept {
            self.remember(inputs, &outcomes);
        }
        Ok(outcomes)
    }

    /// A start counts as a run, and what the process then does is free.
    fn start_instance(&self) -> Result<Option<Box<dyn Instance + '_>>, SetupError> {
        let instance = if self.is_spent() { None } else { self.implementation.start_instance()? };
        self.runs.fetch_add(usize::from(instance.is_some()), Ordering::Relaxed);
        Ok(instance)
    }

    fn repl_info(&self) -> ReplInfo {
        self.implementation.repl_info()
    }
}

fn owned(inputs: &[&str]) -> Vec<String> {
    inputs.iter().map(|&input| input.to_owned()).collect()
}
