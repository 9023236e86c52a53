//! Runs one program on the reference and on an implementation, and finds the first difference.

use std::fmt;

use lispec_conformance::internal::{outcome_diff, printable, run_guarded};
use lispec_conformance::{
    Ending, Errors, Implementation, KnownFailures, Outcome, Reference, SetupError, Verdict,
};
use lispec_reference::Note;
use proptest::test_runner::TestCaseError;

use crate::{Generator, Program};

/// How an implementation is compared with the reference.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The dialect's generator.
    pub generator: &'static Generator,
    /// How closely errors are compared.
    pub errors: Errors,
    /// A program is compared only up to the step that reaches the corner of one of these rules.
    pub known_failures: KnownFailures,
    /// Its limits are low, so that a program which the reducer has made endless costs little.
    pub reference: Reference,
}

/// What comparing one program showed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Compared {
    /// No difference.
    Same,
    /// No difference up to a step that the driver cannot observe.
    Unobserved,
    /// No difference up to a step that reaches a known failure.
    Known,
    /// No difference up to a step that reaches a limit, or something unspecified.
    Inconclusive,
    /// A difference.
    Differs(Difference),
}

/// A program whose last step does one thing on the reference and another on an implementation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// The steps up to and including the one that differs.
    pub program: Program,
    /// What the reference did in each.
    pub expected: Vec<Outcome>,
    /// What the implementation did in the last.
    pub actual: Outcome,
    /// The corners that the reference passed on the way.
    pub(crate) corners: Vec<&'static str>,
}

impl Difference {
    pub(crate) fn is_timeout(&self) -> bool {
        matches!(self.actual.ending, Ending::Timeout(_))
    }
}

impl Comparison {
    /// A comparison in which any error matches any other, and no failure is known.
    pub fn new(generator: &'static Generator) -> Self {
        let mut reference = Reference::new(generator.language());
        reference.limits.steps = 200_000;
        reference.limits.depth = 2_000;
        reference.limits.output = 64 << 10;
        Self { generator, errors: Errors::Any, known_failures: KnownFailures::default(), reference }
    }

    /// Compares the steps of `program` that the language settles.
    pub fn compare(
        &self,
        program: &Program,
        implementation: &dyn Implementation,
    ) -> Result<Compared, SetupError> {
        let mut inputs = program.inputs();
        let mut observed = self.reference.observe(&inputs)?;
        let mut otherwise = Compared::Same;
        if let Some((index, why)) =
            (0..).zip(&observed).find_map(|(at, step)| Some((at, self.cut(step)?)))
        {
            observed.truncate(index);
            otherwise = why;
        }
        inputs.truncate(observed.len());
        if inputs.is_empty() {
            return Ok(otherwise);
        }

        let mut outcomes = run_guarded(implementation, &inputs)?.into_iter();
        for (index, (expected, _)) in observed.iter().enumerate() {
            let missing = || Outcome::new("", Ending::Crash("returned no outcome".to_owned()));
            let actual = outcomes.next().unwrap_or_else(missing);
            match expected.judge(&actual, self.errors) {
                Verdict::Passed => {}
                Verdict::Inconclusive => return Ok(Compared::Inconclusive),
                Verdict::Failed => {
                    observed.truncate(index + 1);
                    let (expected, notes): (Vec<Outcome>, Vec<Vec<Note>>) =
                        observed.into_iter().unzip();
                    let corner =
                        |note: Note| if let Note::Corner(id) = note { Some(id) } else { None };
                    let corners = notes.into_iter().flatten().filter_map(corner).collect();
                    let program = Program::new(inputs[..=index].iter().copied());
                    return Ok(Compared::Differs(Difference {
                        program,
                        expected,
                        actual,
                        corners,
                    }));
                }
                _ => return Ok(Compared::Unobserved),
            }
        }
        Ok(otherwise)
    }

    /// The body of a property test: it fails if `implementation` differs on `program`.
    pub fn assert_same(
        &self,
        program: &Program,
        implementation: &dyn Implementation,
    ) -> Result<(), TestCaseError> {
        match self.compare(program, implementation)? {
            Compared::Differs(difference) => Err(TestCaseError::fail(format!("\n{difference}"))),
            _ => Ok(()),
        }
    }

    /// The difference on `program`, if there is one.
    pub(crate) fn difference(
        &self,
        program: &Program,
        implementation: &dyn Implementation,
    ) -> Result<Option<Difference>, SetupError> {
        Ok(match self.compare(program, implementation)? {
            Compared::Differs(difference) => Some(difference),
            _ => None,
        })
    }

    /// Why nothing can be learnt from this step of the reference or from any after it.
    fn cut(&self, (outcome, notes): &(Outcome, Vec<Note>)) -> Option<Compared> {
        let is_known = |note: &Note| {
            let id = |corner| format!("{}/{corner}", self.generator.dialect().name());
            matches!(note, Note::Corner(corner) if self.known_failures.reason(&id(corner)).is_some())
        };
        let is_settled =
            matches!(outcome.ending, Ending::Value | Ending::Error(_) | Ending::Exit(_));
        if !is_settled || notes.iter().any(|note| matches!(note, Note::Unspecified(_))) {
            Some(Compared::Inconclusive)
        } else {
            notes.iter().any(is_known).then_some(Compared::Known)
        }
    }
}

/// The inputs, then what the reference did (`-`) against what the implementation did (`+`).
/// With `{:#}`, in colour.
impl fmt::Display for Difference {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for input in self.program.inputs() {
            writeln!(out, "> {}", printable(input).replace('\n', "\n  "))?;
        }
        let Some(expected) = self.expected.last() else { return Ok(()) };
        out.write_str(&outcome_diff(expected, &self.actual, out.alternate()))
    }
}
