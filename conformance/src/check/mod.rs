//! Running the examples of a suite on an implementation.

mod causes;
mod hangs;
mod known;
mod results;
pub(crate) mod sequence;
mod shared;
mod staged;

use std::borrow::Borrow;
use std::num::NonZero;
use std::sync::Arc;

use rayon::prelude::*;

use crate::document::{Example, Level, Role, Step, Suite};
use crate::implementation::{Ending, Errors, Implementation, Outcome, SetupError, Verdict};
use crate::run::haste::Hasty;
use crate::spec::Stage;
pub use causes::Cause;
pub use known::KnownFailures;
pub(crate) use results::Scope;
pub use results::{ExampleResult, Report, StepResult, Tally};
use sequence::Sequence;

type Progress<'a> = &'a (dyn Fn(&ExampleResult) + Sync);

/// Which examples to run, and how to judge them.
///
/// ```
/// use lispec_conformance::{Check, Suite, dialect::FE};
///
/// let mut check = Check::default();
/// check.filters.push("fe/let/".to_owned());
/// let report = check.run(&Suite::spec(&FE), &FE.reference().unwrap())?;
/// assert!(report.conforms(), "{report}");
/// # Ok::<(), lispec_conformance::SetupError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Check {
    /// How closely errors are compared.
    pub errors: Errors,
    /// Run only the examples at one of these levels, if there are any.
    pub levels: Vec<Level>,
    /// Run only the examples that one of these selects, if there are any. `FILE:LINE` and
    /// `RULE#N` select one example; other text selects each whose name or file contains it.
    pub filters: Vec<String>,
    /// Run only the examples of this stage and of those before it.
    pub stage: Option<Stage>,
    /// Start every example afresh, and not only those that stand under a rule.
    pub isolate: bool,
    /// Give each example a process of its own, even where starting one takes most of the time.
    pub fresh: bool,
    /// How many examples run at once. The default is one for each processor.
    pub jobs: Option<NonZero<usize>>,
    /// Rules whose failure does not fail the check.
    pub known_failures: KnownFailures,
}

impl Check {
    /// Whether `example` is among those to run.
    pub fn selects(&self, example: &Example) -> bool {
        let at_level =
            |level: &Level| example.rule.as_ref().is_some_and(|rule| rule.level == *level);
        let chosen_by = |filter: &String| {
            let stem = filter.trim_end_matches(|c: char| c.is_ascii_digit());
            if stem.len() < filter.len() && stem.ends_with([':', '#']) {
                let at_line = |line: usize| format!("{}:{line}", example.file).ends_with(filter);
                example.name.ends_with(filter)
                    || example.steps.iter().any(|step| at_line(step.line))
            } else {
                example.name.contains(filter) || example.file.contains(filter)
            }
        };
        (self.levels.is_empty() || self.levels.iter().any(at_level))
            && (self.filters.is_empty() || self.filters.iter().any(chosen_by))
            && self.stage.is_none_or(|stage| stage.covers(example))
    }

    /// Runs and judges the selected examples.
    pub fn run(
        &self,
        suite: &Suite,
        implementation: &dyn Implementation,
    ) -> Result<Report, SetupError> {
        self.run_with_progress(suite, implementation, &|_| {})
    }

    /// Like [`run`](Self::run), and tells `progress` of each result as it comes, in any order.
    pub fn run_with_progress(
        &self,
        suite: &Suite,
        implementation: &dyn Implementation,
        progress: &(dyn Fn(&ExampleResult) + Sync),
    ) -> Result<Report, SetupError> {
        let known_failures = self.known_failures.in_dialect(suite.dialect);
        let (check, suite) = (Self { known_failures, ..self.clone() }, &suite.as_one_run());
        if check.goes_stage_by_stage(suite, implementation)
            && let Some(report) = check.run_until_a_stage_fails(suite, implementation, progress)?
        {
            return Ok(report);
        }
        check.run_all(suite, implementation, progress)
    }

    fn run_all(
        &self,
        suite: &Suite,
        implementation: &dyn Implementation,
        progress: &(dyn Fn(&ExampleResult) + Sync),
    ) -> Result<Report, SetupError> {
        let started = std::time::Instant::now();
        let sequences: Vec<Sequence> =
            suite.documents.iter().flat_map(|document| self.sequences(document)).collect();
        let mut caveats = implementation.repl_info().caveats;
        let results = thread_pool(self.jobs)?.install(|| {
            // A document of the user's may do anything, and so nothing in it is run twice.
            if !suite.is_spec() {
                return self.run_each(&sequences, implementation, progress);
            }
            let hasty = Hasty::new(implementation);
            let mut results =
                self.run_shared(suite.dialect, &sequences, &hasty, progress, &mut caveats)?;
            self.confirm_hangs(
                suite.dialect,
                &sequences,
                &mut results,
                implementation,
                &mut caveats,
            )?;
            Ok(results)
        })?;
        let results = results.into_iter().flatten().collect();
        let mut report = Report::new(suite, results, &self.known_failures, caveats);
        report.elapsed = started.elapsed();
        report.scope = Scope::of(self, suite);
        Ok(report)
    }

    /// The results of each sequence, from a process of its own.
    fn run_each<S: Borrow<Sequence> + Sync>(
        &self,
        sequences: &[S],
        implementation: &dyn Implementation,
        progress: Progress<'_>,
    ) -> Result<Vec<Vec<ExampleResult>>, SetupError> {
        let run = |sequence: &S| {
            let results = self.run_sequence(sequence.borrow(), implementation)?;
            results.iter().for_each(progress);
            Ok(results)
        };
        sequences.par_iter().with_max_len(1).map(run).collect()
    }

    fn judge(&self, example: &Arc<Example>, outcomes: Vec<Outcome>) -> ExampleResult {
        let unobserved = outcomes.last().and_then(|last| match &last.ending {
            Ending::Unobserved(reason) => Some(reason.clone()),
            _ => None,
        });
        let stopped_short = unobserved.is_none() && outcomes.len() < example.steps.len();
        let mut outcomes = outcomes.into_iter();
        let judge_step = |step: &Step| match outcomes.next() {
            Some(outcome) => {
                let verdict = step.expected.judge(&outcome, self.errors);
                StepResult { outcome: Some(outcome), verdict }
            }
            None => {
                let reason = unobserved.as_deref().unwrap_or("an earlier step ended the run");
                StepResult { outcome: None, verdict: Verdict::Skipped(reason.to_owned()) }
            }
        };
        let steps: Vec<StepResult> = example.steps.iter().map(judge_step).collect();

        let has = |verdict: Verdict| steps.iter().any(|step| step.verdict == verdict);
        let first_unjudged = steps.iter().find(|step| step.verdict != Verdict::Passed);
        let verdict = match (&example.role, first_unjudged) {
            (Role::Skip(reason), _) => Verdict::Skipped(reason.clone()),
            _ if has(Verdict::Failed) => Verdict::Failed,
            _ if has(Verdict::Inconclusive) => Verdict::Inconclusive,
            _ if stopped_short => Verdict::Failed,
            (_, Some(step)) => step.verdict.clone(),
            (_, None) => Verdict::Passed,
        };
        let listed = example.rule.as_ref().and_then(|rule| self.known_failures.reason(&rule.id));
        let listed = listed.or(example.is_soft.then_some("its file marks it as soft"));
        let mut result =
            ExampleResult { example: example.clone(), verdict, steps, fails_otherwise: false };
        if let Some(reason) = listed.filter(|_| result.verdict.is_failure()) {
            result.fails_otherwise = self.known_failures.fails_otherwise(&result);
            if !result.fails_otherwise {
                result.verdict = Verdict::Known(reason.to_owned());
            }
        }
        result
    }
}

/// So many threads, or one for each processor.
pub fn thread_pool(jobs: Option<NonZero<usize>>) -> std::io::Result<rayon::ThreadPool> {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(jobs.map_or(0, NonZero::get));
    builder.build().map_err(std::io::Error::other)
}
