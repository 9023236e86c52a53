//! Spares an interpreter that is slow to start most of its starts.

use super::Progress;
use super::sequence::Sequence;
use crate::check::{Check, ExampleResult};
use crate::dialect::Dialect;
use crate::document::Example;
use crate::implementation::{Implementation, SetupError, Verdict};
use crate::run::sharing::{SLOW_START, run_shared};
use crate::text::counted;

impl Check {
    /// Like [`run_each`](Self::run_each), but an example that passes in a shared process is not run alone.
    pub(super) fn run_shared(
        &self,
        dialect: &Dialect,
        sequences: &[Sequence],
        implementation: &dyn Implementation,
        progress: Progress<'_>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Vec<ExampleResult>>, SetupError> {
        // With a quicker start, a whole specification is checked within half a minute anyway.
        let is_slow = implementation.repl_info().start_time.is_some_and(|time| time >= SLOW_START);
        let Some(reference) =
            dialect.reference().filter(|_| is_slow && !self.fresh && !self.isolate)
        else {
            return self.run_each(sequences, implementation, progress);
        };
        let should_pass = |example: &Example| {
            example.rule.as_ref().is_some_and(|rule| self.known_failures.reason(&rule.id).is_none())
        };
        let inputs = sequences.iter().map(|sequence| match &sequence.members[..] {
            [member] if should_pass(&member.example) => member.example.inputs().collect(),
            _ => Vec::new(),
        });
        let inputs: Vec<Vec<&str>> = inputs.collect();
        let programs: Vec<&[&str]> = inputs.iter().map(Vec::as_slice).collect();
        let passed = |(sequence, outcomes): (&Sequence, Option<_>)| {
            Some(self.judge(&sequence.members.first()?.example, outcomes?))
                .filter(|it| it.verdict == Verdict::Passed)
        };
        let shared: Vec<Option<ExampleResult>> = sequences
            .iter()
            .zip(run_shared(dialect, &reference, &programs, implementation)?)
            .map(passed)
            .collect();
        shared.iter().flatten().for_each(progress);
        if let count @ 1.. = shared.iter().flatten().count() {
            let examples = counted(count, "example");
            notes.push(format!("it is slow to start, so {examples} passed in shared processes; --fresh gives each its own"));
        }

        let others: Vec<&Sequence> =
            sequences.iter().zip(&shared).filter(|it| it.1.is_none()).map(|it| it.0).collect();
        let mut alone = self.run_each(&others, implementation, progress)?.into_iter();
        Ok(shared
            .into_iter()
            .map(|result| result.map(|it| vec![it]).or_else(|| alone.next()).unwrap_or_default())
            .collect())
    }
}
