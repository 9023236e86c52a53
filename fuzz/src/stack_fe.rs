//! The second fe interpreter behind the common trait: all that it takes to plug one in.

use lispec_conformance::{Ending, Implementation, Outcome, SetupError};
use lispec_stack_fe::{End, Fault, Machine, Switch};

/// An fe interpreter that shares no code with the reference: a stack machine, written from the
/// specification alone. It stands in for your own in the examples.
#[derive(Clone, Copy, Debug, Default)]
pub struct StackFe {
    switch: Switch,
}

impl StackFe {
    /// The interpreter with one mistake that a porter might make.
    #[doc(hidden)]
    pub fn with_fault(fault: Fault) -> Self {
        Self::with_faults([fault])
    }

    /// The interpreter with several.
    #[doc(hidden)]
    pub fn with_faults(faults: impl IntoIterator<Item = Fault>) -> Self {
        Self { switch: Switch::new(faults) }
    }
}

impl Implementation for StackFe {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let mut machine = Machine::new(self.switch);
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
