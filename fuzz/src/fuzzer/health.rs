//! Starts processes again that some program seems to have poisoned. A wrong guess costs only time.

use lispec_conformance::{Outcome, SetupError};

use crate::compare::{Doubt, Panel, Step, Trial};
use crate::program::Program;

/// The canary runs after every so many programs, and so many troubled ones in a row bring the first restart.
const PERIOD: usize = 4;

pub(super) struct Health<'a, 'p> {
    panel: &'p Panel<'a>,
    /// A program, and what it does in fit processes. Poison on both sides shows in no other way.
    canary: Option<(&'p Program, Vec<[Outcome; 2]>)>,
    programs: usize,
    /// How many programs in a row the sides have not agreed on, and at how many they start again.
    troubled: usize,
    patience: usize,
}

impl<'a, 'p> Health<'a, 'p> {
    pub(super) fn new(
        panel: &'p Panel<'a>,
        canary: Option<&'p Program>,
    ) -> Result<Self, SetupError> {
        let mut health = Self { panel, canary: None, programs: 0, troubled: 0, patience: PERIOD };
        if let Some(program) = canary {
            let answers = health.answers(program)?;
            health.canary = (health.answers(program)? == answers).then_some((program, answers));
        }
        Ok(health)
    }

    /// Looks at the processes after a program with these `trials`.
    pub(super) fn check(&mut self, trials: &[Trial]) -> Result<(), SetupError> {
        let is_trouble =
            |step| matches!(step, Step::Differs | Step::Open(Doubt::Varies | Doubt::Disagreement));
        let is_troubled = trials.iter().flat_map(|it| &it.steps).any(|it| is_trouble(it.step));
        self.programs += 1;
        self.troubled = if is_troubled { self.troubled + 1 } else { 0 };
        if self.troubled == self.patience {
            // A common fault looks the same, and must not cost a start each time.
            self.patience *= PERIOD;
            self.panel.stop();
        } else if let Some((program, answers)) = &self.canary
            && self.programs.is_multiple_of(PERIOD)
            && self.answers(program)? != *answers
        {
            self.panel.stop();
        }
        Ok(())
    }

    fn answers(&self, program: &Program) -> Result<Vec<[Outcome; 2]>, SetupError> {
        Ok(self
            .panel
            .trial(program)?
            .steps
            .into_iter()
            .map(|it| [it.expected, it.actual])
            .collect())
    }
}
