//! Comparing with references that make no notes, so that what is unsettled has to be found out.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, LazyLock};

use lispec_conformance::internal::{Experiments, Wait, run_alone};
use lispec_conformance::{Ending, Implementation, Outcome, SetupError, Verdict};
use regex::Regex;

use super::{Compared, Comparison, Difference, Unsettled};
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

impl Comparison {
    /// The first reference is enough while it agrees with the implementation. At a difference the
    /// others are asked, or if there is none, the first once more.
    pub(super) fn compare_with_outside(
        &self,
        unsettled: Unsettled,
        program: &Program,
        implementation: &dyn Implementation,
    ) -> Result<Compared, SetupError> {
        let (mut inputs, references) = (program.inputs(), &self.outside.0);
        let count = inputs.len();
        if self.generator.dialect().reference().is_some() {
            // Ours finds an endless step much sooner than a timeout does.
            inputs.truncate(
                self.reference.run(&inputs)?.iter().take_while(|it| is_an_answer(it)).count(),
            );
        }
        let mut expected =
            if inputs.is_empty() { Vec::new() } else { self.ask(&*references[0], &inputs)? };
        expected.truncate(expected.iter().take_while(|it| is_an_answer(it)).count());
        inputs.truncate(expected.len());
        if inputs.is_empty() {
            return Ok(Compared::Inconclusive);
        }

        let mut agreed = 0;
        let mut outcomes = run_alone(implementation, &inputs, Wait::Full)?.into_iter();
        let mut witnesses = references.iter().skip(usize::from(references.len() > 1));
        let mut testimony: Vec<Vec<Outcome>> = Vec::new();
        for (index, wanted) in expected.iter().enumerate() {
            let missing = || Outcome::new("", Ending::Crash("returned no outcome".to_owned()));
            let actual = outcomes.next().unwrap_or_else(missing);
            match wanted.judge(&actual, self.errors) {
                Verdict::Passed => {
                    agreed += 1;
                    continue;
                }
                Verdict::Failed => {}
                Verdict::Inconclusive => return Ok(Compared::Inconclusive),
                _ => return Ok(Compared::Unobserved),
            }
            let since = if unsettled == Unsettled::Ends { 0 } else { index };
            let confirms = |run: &Vec<Outcome>| {
                self.agree(&expected[since..=index], run.get(since..).unwrap_or_default())
            };
            let mut is_settled =
                !differ_in_addresses(wanted, &actual) && testimony.iter().all(confirms);
            while is_settled && let Some(witness) = witnesses.next() {
                testimony.push(self.ask(&**witness, &inputs)?);
                is_settled = testimony.last().is_some_and(confirms);
            }
            if is_settled {
                let program = Program::new(inputs[..=index].iter().copied());
                let expected = expected[..=index].to_vec();
                return Ok(Compared::Differs(Difference { program, expected, actual }));
            }
            if unsettled == Unsettled::Ends || !actual.ending.continues() {
                break;
            }
        }
        Ok(match unsettled {
            _ if agreed == count => Compared::Same,
            Unsettled::IsPassedOver if agreed * 2 >= count => Compared::Partial,
            _ => Compared::Inconclusive,
        })
    }

    /// `lead`, if it shows without passing over any step.
    pub(crate) fn settled(
        &self,
        lead: Difference,
        implementation: &dyn Implementation,
    ) -> Result<Option<Difference>, SetupError> {
        match self.outside.0.is_empty() || lead.expected.len() == 1 {
            true => Ok(Some(lead)),
            false => self.difference(&lead.program, implementation),
        }
    }

    /// Whether the outside references give what `difference` expects in many more runs. An answer that
    /// is a coin's toss repeats a few times by chance.
    pub(crate) fn references_repeat(&self, difference: &Difference) -> Result<bool, SetupError> {
        // Twenty tosses agree once in a million.
        for reference in self.outside.0.iter().cycle().take(20) {
            let outcomes = self.ask(&**reference, &difference.program.inputs())?;
            if !self.agree(&difference.expected, &outcomes) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn ask(
        &self,
        reference: &dyn Implementation,
        inputs: &[&str],
    ) -> Result<Vec<Outcome>, SetupError> {
        let mut experiments = Experiments::new(reference);
        experiments.wait = self.reference_wait;
        experiments.run(inputs)
    }

    pub(super) fn agree(&self, expected: &[Outcome], found: &[Outcome]) -> bool {
        found.len() >= expected.len()
            && expected
                .iter()
                .zip(found)
                .all(|(one, other)| one.judge(other, self.errors) == Verdict::Passed)
    }
}

fn is_an_answer(outcome: &Outcome) -> bool {
    match outcome.ending {
        Ending::Value | Ending::Error(_) => true,
        // A shell reports a signal so.
        Ending::Exit(status) => status <= 128,
        _ => false,
    }
}

/// Two builds put their objects in different places, even where each always uses the same.
fn differ_in_addresses(one: &Outcome, other: &Outcome) -> bool {
    static ADDRESS: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new("0x[0-9a-fA-F]+|[0-9a-fA-F]{8,}[}>\\]]").ok());
    let masked =
        |text: &str| ADDRESS.as_ref().map(|address| address.replace_all(text, "").into_owned());
    one.ending.name() == other.ending.name()
        && one.text != other.text
        && masked(&one.text) == masked(&other.text)
}
