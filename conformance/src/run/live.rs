//! Keeps one process for many programs, where no reference of ours can say which of them go together.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::implementation::{Implementation, Instance, Outcome, SetupError, Wait};

/// An implementation whose state carries on from one run to the next, so that a wrong result proves
/// nothing. A process that has ended, or has confused the driver, is replaced at the next run.
pub struct Live<'a> {
    implementation: &'a dyn Implementation,
    instance: Mutex<Option<Box<dyn Instance + 'a>>>,
    is_kept: AtomicBool,
}

impl<'a> Live<'a> {
    /// Unless a process `is_kept`, each run is fresh. So it is where the implementation has none to keep.
    pub fn new(implementation: &'a dyn Implementation, is_kept: bool) -> Self {
        Self { implementation, instance: Mutex::default(), is_kept: is_kept.into() }
    }

    /// Whether one run may affect the next. It is known once it has [started](Self::start).
    pub fn is_kept(&self) -> bool {
        self.is_kept.load(Relaxed)
    }

    /// Whether the next run has to wait for a process to start.
    pub fn needs_start(&self) -> bool {
        self.is_kept() && self.instance().is_none()
    }

    /// Starts a process, if it needs one.
    pub fn start(&self) -> Result<(), SetupError> {
        if self.needs_start() {
            let started = self.implementation.start_instance()?;
            self.is_kept.store(started.is_some(), Relaxed);
            *self.instance() = started;
        }
        Ok(())
    }

    /// Ends its process.
    pub fn stop(&self) {
        *self.instance() = None;
    }

    fn instance(&self) -> MutexGuard<'_, Option<Box<dyn Instance + 'a>>> {
        self.instance.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Implementation for Live<'_> {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        self.run_waiting(inputs, Wait::Full)
    }

    fn run_waiting(&self, inputs: &[&str], wait: Wait) -> Result<Vec<Outcome>, SetupError> {
        self.start()?;
        let taken = self.instance().take();
        let Some(mut instance) = taken else {
            return self.implementation.run_waiting(inputs, wait);
        };
        let outcomes = instance.go_on(inputs, wait)?;
        if outcomes.iter().all(|outcome| outcome.ending.continues()) {
            *self.instance() = Some(instance);
        }
        Ok(outcomes)
    }
}
