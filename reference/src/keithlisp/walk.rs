//! Following a list from cdr to cdr, within the budget and without going round for ever.

use super::heap::{Heap, Value};
use crate::arena::Id;
use crate::stop::{Result, Stop};
use crate::{Host, Limit};

/// A place in a list. The conses that chain a list together are its *links*.
///
/// Cycles are found by Brent's method: each link whose number is a power of two becomes the
/// landmark, and a walk that meets its landmark again has gone round.
pub(super) struct Walk {
    /// What is left. At the end it is `nil`, unless the list is dotted.
    pub(super) rest: Value,
    pub(super) passed: u64,
    landmark: Option<Id>,
}

impl Walk {
    pub(super) fn new(list: Value) -> Self {
        Self { rest: list, passed: 0, landmark: None }
    }

    /// The length of the cycle, if the walk has just come round to its landmark.
    pub(super) fn lap(&self) -> Option<u64> {
        let is_back = matches!(self.rest, Value::Cons(link) if self.landmark == Some(link));
        is_back.then(|| self.passed + 1 - (1 << self.passed.ilog2()))
    }

    /// The next link, at the cost of a step.
    pub(super) fn next(&mut self, heap: &Heap, host: &mut Host) -> Result<Option<Id>> {
        host.step()?;
        if self.lap().is_some() {
            return Err(no_end(host));
        }
        Ok(self.next_unmetered(heap))
    }

    /// The next link, for work that must not fail. A cyclic list ends once it has gone round.
    pub(super) fn next_unmetered(&mut self, heap: &Heap) -> Option<Id> {
        let (Value::Cons(link), None) = (self.rest, self.lap()) else { return None };
        self.passed += 1;
        if self.passed.is_power_of_two() {
            self.landmark = Some(link);
        }
        self.rest = heap.conses[link].cdr;
        Some(link)
    }
}

pub(super) fn no_end(host: &mut Host) -> Box<Stop> {
    host.unspecified("a search for the end of a cyclic list");
    Limit::Cycle.into()
}
