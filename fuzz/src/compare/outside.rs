//! Judges by outside references. They make no notes, so what is unsettled has to be found out.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use lispec_conformance::{Ending, Implementation, Outcome, SetupError, Verdict};

use super::panel::{Panel, REFERENCE, SUBJECT};
use super::trial::{Judged, Step, Trial};
use super::{Crashed, Doubt, is_a_crash, no_outcome};
use crate::form::Tree;
use crate::program::Program;

#[derive(Clone, Default)]
pub(super) struct References(pub(super) Vec<Arc<dyn Implementation + Send>>);

// A panic in one of them is caught where it is run.
impl UnwindSafe for References {}
impl RefUnwindSafe for References {}

impl fmt::Debug for References {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} references", self.0.len())
    }
}

impl Panel<'_> {
    /// The first reference is enough while it agrees with the implementation.
    pub(super) fn judge(&self, program: &Program) -> Result<Trial, SetupError> {
        let (comparison, mut inputs) = (self.comparison, program.inputs());
        let mut steps = Vec::new();
        let mut end = None;
        if comparison.generator.dialect().reference().is_some() {
            // Ours finds an endless step much sooner than a timeout does.
            let ours = comparison.reference.run(&inputs)?;
            end = cut_at_a_doubt(&mut inputs, &ours);
        }
        let mut expected = Vec::new();
        if self.references() > 0 {
            expected = self.run(REFERENCE, &inputs)?;
            end = cut_at_a_doubt(&mut inputs, &expected).or(end);
        }
        let (mut outcomes, mut testimony) = (self.run(SUBJECT, &inputs)?.into_iter(), Vec::new());
        for at in 0..inputs.len() {
            let actual = outcomes.next().unwrap_or_else(no_outcome);
            let (step, expected) = match expected.get(at) {
                Some(expected) => {
                    (self.step(&inputs, at, expected, &actual, &mut testimony)?, expected.clone())
                }
                None => alone(&actual),
            };
            let goes_on = actual.ending.continues();
            steps.push(Judged { step, expected, actual });
            if !goes_on {
                return Ok(Trial { program: program.clone(), steps });
            }
        }
        steps.extend(end);
        Ok(Trial { program: program.clone(), steps })
    }

    /// `testimony` keeps what the further references have said of these `inputs`.
    fn step(
        &self,
        inputs: &[&str],
        at: usize,
        expected: &Outcome,
        actual: &Outcome,
        testimony: &mut Vec<Vec<Outcome>>,
    ) -> Result<Step, SetupError> {
        let (errors, count) = (self.comparison.errors, self.references());
        match (is_a_crash(expected), is_a_crash(actual)) {
            (true, true) => return Ok(Step::Crash(Crashed::Both)),
            (true, false) => return Ok(Step::Crash(Crashed::Reference)),
            (false, true) => return Ok(Step::Crash(Crashed::Implementation)),
            (false, false) => {}
        }
        let doubt = match expected.judge(actual, errors) {
            _ if self.is_a_vote() && expected.ending != Ending::Value => Doubt::WrongProgram,
            Verdict::Passed => return Ok(Step::Same),
            Verdict::Inconclusive => Doubt::Limit,
            Verdict::Failed if self.is_a_vote() && self.is_told_open(&inputs[..=at]) => {
                Doubt::Unspecified
            }

            Verdict::Failed if self.differ_in_printing(expected, actual)? => Doubt::Printing,
            Verdict::Failed => {
                // The other references are asked, or if there is none, the first once more.
                for (place, side) in (REFERENCE + usize::from(count > 1)..=count).enumerate() {
                    if place == testimony.len() {
                        testimony.push(self.run(side, inputs)?);
                    }
                    let said = testimony[place].get(at);
                    if said.is_none_or(|it| expected.judge(it, errors) != Verdict::Passed) {
                        return Ok(Step::Open(if count > 1 {
                            Doubt::Disagreement
                        } else {
                            Doubt::Varies
                        }));
                    }
                }
                return Ok(Step::Differs);
            }
            _ => Doubt::Unobserved,
        };
        Ok(Step::Open(doubt))
    }

    /// Whether some form in `inputs` is one that the dialect's folder leaves open.
    fn is_told_open(&self, inputs: &[&str]) -> bool {
        let generator = self.comparison.generator;
        let tree = Tree::new(&Program::new(inputs.iter().copied()), generator.syntax());
        tree.all().any(|it| generator.fuzzing().leaves_open(&it.shallow()))
    }

    /// Whether the references stand for a language that leaves much open, and not for one interpreter.
    pub(super) fn is_a_vote(&self) -> bool {
        self.references() > 1 && self.comparison.generator.fuzzing().errors_unspecified
    }
}

/// Why `outcome` is neither an answer nor a crash.
fn doubt_of(outcome: &Outcome) -> Option<Doubt> {
    match outcome.ending {
        _ if outcome.is_endless() => Some(Doubt::Slow),
        Ending::Exhausted(_) => Some(Doubt::Limit),
        Ending::Unobserved(_) => Some(Doubt::Unobserved),
        _ => None,
    }
}

/// Keeps the `inputs` for which a reference's `outcomes` say something, and judges the one after them.
fn cut_at_a_doubt(inputs: &mut Vec<&str>, outcomes: &[Outcome]) -> Option<Judged> {
    let first = outcomes.iter().enumerate().find_map(|(at, it)| Some((at, doubt_of(it)?)));
    inputs.truncate(first.map_or(outcomes.len(), |(at, _)| at));
    let judged = |(at, doubt): (usize, _)| Judged {
        step: Step::Open(doubt),
        expected: outcomes[at].clone(),
        actual: outcomes[at].clone(),
    };
    first.map(judged)
}

/// Judges a step with no reference.
fn alone(actual: &Outcome) -> (Step, Outcome) {
    let step = match doubt_of(actual) {
        Some(doubt) => Step::Open(doubt),
        None if is_a_crash(actual) => Step::Crash(Crashed::Implementation),
        None => Step::Same,
    };
    (step, Outcome::new("", Ending::Unobserved("anything but a crash".to_owned())))
}
