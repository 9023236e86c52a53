//! The second fe interpreter behind the common trait: all that it takes to plug one in.

use lispec_conformance::{Ending, Implementation, Outcome, SetupError};

use super::{End, Fault, Machine};

/// An fe interpreter that shares no code with the reference: a stack machine, written from the
/// specification alone. It stands in for your own in the examples.
#[derive(Clone, Copy, Debug, Default)]
pub struct StackFe {
    fault: Option<Fault>,
}

impl StackFe {
    /// The interpreter with one mistake that a porter might make.
    #[doc(hidden)]
    pub fn with_fault(fault: Fault) -> Self {
        Self { fault: Some(fault) }
    }
}

impl Implementation for StackFe {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let mut machine = Machine::new(self.fault);
        let answer = |input: &&str| {
            let (text, end) = machine.answer(input);
            let ending = match end {
                End::Value => Ending::Value,
                End::Error(message) => Ending::Error(message),
                End::Exhausted(limit) => Ending::Exhausted(limit),
                End::Crash(cause) => Ending::Crash(cause),
            };
            Outcome::new(text, ending)
        };
        Ok(inputs.iter().map(answer).collect())
    }
}
