//! Runs one program on the reference and on an implementation, and finds the first difference.

mod doubt;
mod outside;
mod own;
mod panel;
mod printing;
mod trial;

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use lispec_conformance::internal::{SIGNALS, outcome_diff, printable, shortened};
use lispec_conformance::{
    Ending, Errors, Implementation, KnownFailures, Outcome, Reference, SetupError, Suite, Verdict,
};
use lispec_reference::Limits;
use proptest::test_runner::TestCaseError;

use crate::generator::Generator;
use crate::program::Program;
pub use doubt::Doubt;
use outside::References;
pub(crate) use own::Settled;
pub(crate) use panel::Panel;
pub(crate) use trial::{Judged, Step, Trial};

/// How an implementation is compared with the reference.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The dialect's generator.
    pub generator: &'static Generator,
    /// How closely errors are compared.
    pub errors: Errors,
    /// A program is compared only up to a step that is seen to reach one of these rules. That is possible
    /// for those that an original fails; a [`Fuzzer`](crate::Fuzzer) recognises any other by its cause.
    pub known_failures: KnownFailures,
    /// The dialect's own. Its limits are low, so that a program which the reducer has made endless
    /// costs little. Once others are [added](Self::add_reference), it only keeps such programs from them.
    pub reference: Reference,
    outside: References,
    /// The rules that the dialect has dropped or replaced, by their ids without the dialect.
    set_aside: Vec<String>,
    /// When reductions end, finished or not.
    pub(crate) deadline: Option<Instant>,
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
    /// No difference in half of the steps or more. Outside references leave the others unsettled.
    Partial,
    /// A difference.
    Differs(Difference),
}

/// A program whose last step does one thing on the reference and another on an implementation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// The steps up to and including the one that differs.
    pub program: Program,
    /// What the reference did in each. A step that outside references leave unsettled is
    /// [`Unobserved`](Ending::Unobserved).
    pub expected: Vec<Outcome>,
    /// What the implementation did in the last.
    pub actual: Outcome,
    /// Who crashed in it. Only a [`Fuzzer`](crate::Fuzzer) tells of a reference that does.
    pub crashed: Option<Crashed>,
}

/// The sides that a step has crashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Crashed {
    /// The implementation alone, which is a failure.
    Implementation,
    /// The first reference alone.
    Reference,
    /// Both.
    Both,
}

/// A shell reports a signal by a status above 128.
fn is_a_crash(outcome: &Outcome) -> bool {
    let is_a_signal = matches!(outcome.ending, Ending::Exit(status) if SIGNALS.contains(&status));
    (is_a_signal || matches!(outcome.ending, Ending::Crash(_))) && !outcome.is_endless()
}

fn no_outcome() -> Outcome {
    Outcome::new("", Ending::Crash("returned no outcome".to_owned()))
}

impl Compared {
    pub(crate) fn difference(self) -> Option<Difference> {
        if let Self::Differs(difference) = self { Some(difference) } else { None }
    }
}

impl Difference {
    /// Whether it is the implementation's fault alone.
    pub(crate) fn is_failure(&self) -> bool {
        matches!(self.crashed, None | Some(Crashed::Implementation))
    }

    pub(crate) fn is_timeout(&self) -> bool {
        matches!(self.actual.ending, Ending::Timeout(_))
    }
}

impl Comparison {
    /// A comparison in which any error matches any other, and no failure is known.
    pub fn new(generator: &'static Generator) -> Self {
        let dialect = generator.dialect();
        let stand_in = || Reference::new(dialect.language().unwrap_or(&lispec_reference::FE));
        let mut reference = dialect.reference().unwrap_or_else(stand_in);
        reference.limits.steps = 200_000;
        reference.limits.depth = 2_000;
        reference.limits.output = 64 << 10;
        let examples = Suite::set_aside(dialect);
        let ids = examples.iter().filter_map(|it| it.rule.as_ref()?.id.split_once('/'));
        Self {
            generator,
            errors: Errors::default(),
            known_failures: KnownFailures::default(),
            reference,
            outside: References::default(),
            set_aside: ids.map(|(_, rule)| rule.to_owned()).collect(),
            deadline: None,
        }
    }

    /// Compares with `reference` in place of the dialect's own, which a dialect without one needs.
    /// With several, a step is compared only where they all agree. So is a step whose answer varies
    /// from run to run; a crash, a timeout or a limit on a reference is inconclusive.
    ///
    /// ```
    /// use lispec_fuzz::{Fuzzer, StackFe, generator::FE};
    ///
    /// let (old, new) = (StackFe::default(), StackFe::default());
    /// let mut fuzzer = Fuzzer::new(&FE);
    /// fuzzer.cases = 100;
    /// fuzzer.comparison.add_reference(old);
    /// assert!(fuzzer.run(&new)?.findings.is_empty());
    /// # Ok::<(), lispec_conformance::SetupError>(())
    /// ```
    pub fn add_reference(&mut self, reference: impl Implementation + Send + 'static) {
        self.outside.0.push(Arc::new(reference));
    }

    /// Compares the steps of `program` that the language settles.
    pub fn compare(
        &self,
        program: &Program,
        implementation: &dyn Implementation,
    ) -> Result<Compared, SetupError> {
        if self.seeks_crashes() {
            return Err(SetupError::NoReference);
        }
        Ok(match Panel::fresh(self, implementation).compare(program)? {
            Compared::Differs(crash) if !crash.is_failure() => Compared::Inconclusive,
            compared => compared,
        })
    }

    /// Compares a program of the user's, which may be far longer at work than a generated one. The
    /// reference's budget becomes the least that will do, because each try that the reducer makes
    /// endless uses all of it.
    pub fn compare_with_growing_budget(
        &mut self,
        program: &Program,
        implementation: &dyn Implementation,
    ) -> Result<Compared, SetupError> {
        (self.reference.limits.depth, self.reference.limits.output) =
            (Limits::default().depth, 4 << 20);
        loop {
            match self.compare(program, implementation)? {
                Compared::Inconclusive if self.reference.limits.steps < 1 << 28 => {
                    self.reference.limits.steps *= 8;
                }
                compared => return Ok(compared),
            }
        }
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

    /// Whether it compares with a reference of ours, which says itself what is unsettled.
    pub(crate) fn has_own_reference(&self) -> bool {
        self.outside.0.is_empty() && self.generator.dialect().reference().is_some()
    }

    /// Whether there is no reference at all, so that a [`Fuzzer`](crate::Fuzzer) can only look for crashes.
    pub fn seeks_crashes(&self) -> bool {
        self.outside.0.is_empty() && !self.has_own_reference()
    }

    /// Whether `found` begins with what is `expected`, where that is settled.
    pub(crate) fn agree(&self, expected: &[Outcome], found: &[Outcome]) -> bool {
        let agree = |(one, other): (&Outcome, _)| {
            let undone = self.generator.dialect().showing().undone(other, &one.text);
            matches!(one.ending, Ending::Unobserved(_))
                || one.judge(undone.as_ref().unwrap_or(other), self.errors) == Verdict::Passed
        };
        found.len() >= expected.len() && expected.iter().zip(found).all(agree)
    }

    pub(crate) fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// The difference on `program`, if there is one.
    pub(crate) fn difference(
        &self,
        program: &Program,
        implementation: &dyn Implementation,
    ) -> Result<Option<Difference>, SetupError> {
        Ok(self.compare(program, implementation)?.difference())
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
        if !self.is_failure() {
            // The same crash on both sides would be no difference at all.
            let line = |it: &Outcome| {
                printable(&format!(
                    "{}: {}",
                    it.ending.name(),
                    it.ending.detail().unwrap_or(it.text.clone())
                ))
            };
            let [expected, actual] = [expected, &self.actual].map(|it| {
                shortened(line(it).trim_end_matches([':', ' ', '\n']), 400).replace('\n', "\n  ")
            });
            return writeln!(out, "- {expected}\n+ {actual}");
        }
        out.write_str(&outcome_diff(expected, &self.actual, out.alternate()))
    }
}
