//! What other references expect. They make no notes, so what is unsettled has to be found out.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, LazyLock};

use lispec_conformance::internal::Experiments;
use lispec_conformance::{Ending, Implementation, Outcome, SetupError, Verdict};
use regex::Regex;

use super::own::Settled;
use super::{Compared, Comparison, Difference};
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
    /// The first reference is enough while it agrees with the implementation.
    pub(super) fn settle_outside(&self, program: &Program) -> Result<Settled, SetupError> {
        let mut inputs = program.inputs();
        if self.generator.dialect().reference().is_some() {
            // Ours finds an endless step much sooner than a timeout does.
            let ours = self.reference.run(&inputs)?;
            inputs.truncate(ours.into_iter().take_while(is_an_answer).count());
        }
        let outcomes = if inputs.is_empty() { Vec::new() } else { self.ask(0, &inputs)? };
        let expected = outcomes.into_iter().take_while(is_an_answer).collect();
        Ok(Settled { expected, otherwise: Compared::Inconclusive, rule: None })
    }

    /// Whether the last of `expected` stands against `actual`. The other references are asked, or if
    /// there is none, the first once more. `testimony` keeps what they have said of these `inputs`.
    pub(super) fn is_upheld(
        &self,
        inputs: &[&str],
        expected: &[Outcome],
        actual: &Outcome,
        testimony: &mut Vec<Vec<Outcome>>,
    ) -> Result<bool, SetupError> {
        let (count, last) = (self.outside.0.len(), expected.len() - 1);
        let since = if self.seeks_leads { last } else { 0 };
        for (at, witness) in (usize::from(count > 1)..count).enumerate() {
            if differ_in_addresses(&expected[last], actual) {
                return Ok(false);
            }
            if at == testimony.len() {
                testimony.push(self.ask(witness, inputs)?);
            }
            if !self.agree(&expected[since..], testimony[at].get(since..).unwrap_or_default()) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the outside references give what `difference` expects in many more runs. An answer that
    /// is a coin's toss repeats a few times by chance.
    pub(crate) fn references_repeat(&self, difference: &Difference) -> Result<bool, SetupError> {
        // Twenty tosses agree once in a million.
        for reference in (0..self.outside.0.len()).cycle().take(20) {
            let outcomes = self.ask(reference, &difference.program.inputs())?;
            if !self.agree(&difference.expected, &outcomes) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn ask(&self, reference: usize, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let mut experiments = Experiments::new(&*self.outside.0[reference]);
        experiments.wait = self.reference_wait;
        experiments.run(inputs)
    }

    pub(crate) fn agree(&self, expected: &[Outcome], found: &[Outcome]) -> bool {
        let agree = |(one, other): (&Outcome, _)| one.judge(other, self.errors) == Verdict::Passed;
        found.len() >= expected.len() && expected.iter().zip(found).all(agree)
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
