//! What became of each step of a program, where the references are outside ones.

use lispec_conformance::{Ending, Outcome};

use super::{Compared, Crashed, Difference, Doubt};
use crate::program::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Same,
    Open(Doubt),
    Differs,
    Crash(Crashed),
}

/// A step with what the first reference and the implementation did in it.
#[derive(Clone, Debug)]
pub(crate) struct Judged {
    pub(crate) step: Step,
    pub(crate) expected: Outcome,
    pub(crate) actual: Outcome,
}

#[derive(Debug, Default)]
pub(crate) struct Trial {
    pub(crate) program: Program,
    /// Up to one that ends a process.
    pub(crate) steps: Vec<Judged>,
}

impl Trial {
    /// The first difference or crash. An unsettled step before it stays if it gave a value on both sides,
    /// and is then expected to do anything. Any other is dropped, for the two sides may have parted there.
    pub(crate) fn lead(&self) -> Option<Difference> {
        let (mut inputs, mut all) = (Vec::new(), Vec::new());
        for (input, Judged { step, expected, actual }) in
            self.program.inputs().into_iter().zip(&self.steps)
        {
            let open =
                |doubt: &Doubt| Outcome::new("", Ending::Unobserved(doubt.reason().to_owned()));
            all.push(match step {
                Step::Open(doubt)
                    if [expected, actual].iter().all(|it| it.ending == Ending::Value) =>
                {
                    open(doubt)
                }
                Step::Open(_) => continue,
                _ => expected.clone(),
            });
            inputs.push(input);
            let crashed = match step {
                Step::Differs => None,
                Step::Crash(crashed) => Some(*crashed),
                _ => continue,
            };
            let (program, actual) = (Program::new(inputs), actual.clone());
            return Some(Difference { program, expected: all, actual, crashed });
        }
        None
    }

    /// What it counts as, if it has no [lead](Self::lead).
    pub(super) fn compared(&self) -> Compared {
        let doubt = self
            .steps
            .iter()
            .find_map(|it| if let Step::Open(doubt) = it.step { Some(doubt) } else { None });
        match doubt {
            None if self.program.size() > 0 => Compared::Same,
            Some(Doubt::Unobserved) => Compared::Unobserved,
            _ => Compared::Inconclusive,
        }
    }

    /// Takes off the trial of `first`, which its program begins with.
    pub(crate) fn take(&mut self, first: &Program) -> Self {
        let count = first.inputs().len();
        self.program = Program::new(self.program.inputs().into_iter().skip(count));
        Self {
            program: first.clone(),
            steps: self.steps.drain(..count.min(self.steps.len())).collect(),
        }
    }
}

impl Difference {
    pub(super) fn is_as_it_ran(&self, trial: &Trial) -> bool {
        trial.program.inputs().starts_with(&self.program.inputs())
    }
}
