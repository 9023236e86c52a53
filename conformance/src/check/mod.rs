//! Running the examples of a suite on an implementation.

mod causes;
mod digest;
pub(crate) mod known;
mod results;
pub(crate) mod sequence;

use std::num::NonZero;
use std::sync::Arc;
use std::time::Duration;

use rayon::prelude::*;

use crate::document::{Example, Level, Role, Rule, Setup, Step, Suite};
use crate::implementation::{Ending, Errors, Implementation, Outcome, SetupError, Verdict};
use crate::run::{Ran, Sharing, thread_pool};
use crate::spec::Stage;
use crate::text::counted;
pub use causes::Cause;
pub use known::KnownFailures;
pub use results::{ExampleResult, Report, StepResult, Tally};
use sequence::{Judged, Member, Sequence};

const STAGES_LEFT_OUT: &str = "the REPL gives no answer to a form that should fail, so the stages after \
    the first that fails were not run";
const YOUNG: &str = "nearly all of a sample failed, so the stages after the first that fails were not run; \
    --all-failures runs them";
const SAMPLE: usize = 16;
const STEPS_REPEATED: &str =
    "a step ended the interpreter; it was then started again, and the steps before were repeated";
const CONTEXT_FAILS: &str = "it was run only for its definitions, and failed";
const SHARED: &str = "passed in shared processes; --fresh gives each its own";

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
    /// Skip the examples that use anything of these stages.
    pub without: Vec<Stage>,
    /// Start every example afresh, and not only those that stand under a rule.
    pub isolate: bool,
    /// Give each example a process of its own. Otherwise those of a specification share a REPL.
    pub fresh: bool,
    /// How many examples run at once. The default is one for each processor.
    pub jobs: Option<NonZero<usize>>,
    /// Rules whose failure does not fail the check.
    pub known_failures: KnownFailures,
    /// Stop after the first stage that fails, if nearly all of a sample of the examples do.
    #[doc(hidden)]
    pub spares_young_ports: bool,
    /// It runs first wherever examples start afresh.
    pub setup: Option<Setup>,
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
        let (check, suite) = (Self { known_failures, ..self.clone() }, &self.leaving_out(suite));
        let sequences = suite.documents.iter().flat_map(|document| check.sequences(document));
        let repl = implementation.repl_info();
        let (mut sequences, mut last_stage) = (Vec::from_iter(sequences), self.stage);

        // A young port that hangs at every error would take hundreds of timeouts in the later stages.
        let is_whole = suite.is_spec() && !self.is_filtered() && self.stage.is_none();
        let is_young = is_whole && !repl.hangs_at_errors && self.is_young(suite, implementation)?;
        let goes_by_stages = is_whole && (repl.hangs_at_errors || is_young);
        let stage_of = |sequence: &Sequence| {
            let last = sequence.members.last().filter(|_| goes_by_stages);
            suite.dialect.stage_of(&last?.example)
        };
        sequences.sort_by_cached_key(|it| stage_of(it).map(Stage::number));
        let is_same_stage = |one: &Sequence, other: &Sequence| {
            stage_of(one).map(Stage::number) == stage_of(other).map(Stage::number)
        };
        let (threads, mut runs) = (thread_pool(self.jobs)?, Vec::new());
        for part in sequences.chunk_by(is_same_stage) {
            runs.extend(threads.install(|| check.run_all(suite, part, implementation, progress))?);
            if runs.iter().any(|(judged, _)| judged.has_failure())
                && let Some(stage) = stage_of(&part[0])
            {
                last_stage = Some(stage);
                break;
            }
        }

        let shared = runs.iter().filter(|(_, ran)| *ran == Ran::Shared).count();
        let notes = [
            (
                last_stage.is_some() && self.stage.is_none(),
                if is_young { YOUNG } else { STAGES_LEFT_OUT }.to_owned(),
            ),
            (runs.iter().any(|(judged, _)| judged.has_repeated), STEPS_REPEATED.to_owned()),
            (shared > 0, format!("{} {SHARED}", counted(shared, "example"))),
        ];
        let notes = notes.into_iter().filter_map(|(holds, note)| holds.then_some(note));
        let caveats = repl.caveats.into_iter().chain(notes).collect();
        let mut results = Vec::from_iter(runs.into_iter().flat_map(|(judged, _)| judged.results));
        if goes_by_stages {
            results.sort_by_cached_key(|it| {
                suite.examples().position(|own| Arc::ptr_eq(own, &it.example))
            });
        }
        Ok(Report::new(&Self { stage: last_stage, ..check }, suite, results, caveats))
    }

    /// `suite` as it is run, in which an example that is left out has no steps.
    fn leaving_out(&self, suite: &Suite) -> Suite {
        let mut suite = suite.as_one_run();
        for example in suite.documents.iter_mut().flat_map(|it| &mut it.examples) {
            if let Some(stage) = self.without.iter().find(|it| it.is_used_by(example))
                && self.selects(example)
            {
                let reason = format!("the stage `{}` is left out", stage.name());
                let example = Arc::make_mut(example);
                (example.role, example.steps) = (Role::Skip(reason), Vec::new());
            }
        }
        suite
    }

    /// Whether three in four of a sample fail. Each example that does takes a process of its own.
    fn is_young(
        &self,
        suite: &Suite,
        implementation: &dyn Implementation,
    ) -> Result<bool, SetupError> {
        if !self.spares_young_ports || suite.dialect.stages().next().is_none() {
            return Ok(false);
        }
        let check = Self { spares_young_ports: false, ..self.clone() };
        let tally = check.run(&suite.sample(SAMPLE), implementation)?.examples();
        Ok(tally.failed * 4 > tally.total() * 3)
    }

    fn is_filtered(&self) -> bool {
        !self.filters.is_empty() || !self.levels.is_empty()
    }

    /// A document of the user's may do anything, and so only a specification's examples share processes.
    fn run_all(
        &self,
        suite: &Suite,
        sequences: &[Sequence],
        implementation: &dyn Implementation,
        progress: &(dyn Fn(&ExampleResult) + Sync),
    ) -> Result<Vec<(Judged, Ran)>, SetupError> {
        let alone = |index: usize| {
            let judged = self.run_sequence(&sequences[index], implementation)?;
            judged.results.iter().for_each(progress);
            let is_right = !judged.has_failure();
            Ok((judged, is_right))
        };
        let may_share = suite.is_spec() && self.setup.is_none() && !self.fresh && !self.isolate;
        let reference = may_share.then(|| suite.dialect.reference()).flatten();
        let sharing = match &reference {
            Some(reference) => Sharing::new(suite.dialect, reference, implementation),
            None if may_share && suite.dialect.keys().spec.self_contained => {
                Sharing::freely(implementation)
            }
            None => None,
        };
        let Some(sharing) = sharing else {
            let indices = (0..sequences.len()).into_par_iter().with_max_len(1);
            return indices.map(|index| Ok((alone(index)?.0, Ran::Alone))).collect();
        };
        let should_pass = |rule: &Arc<Rule>| self.known_failures.reason(&rule.id).is_none();
        let programs = sequences.iter().map(|sequence| match &sequence.members[..] {
            [Member { example, .. }]
                if !example.is_fresh && example.rule.iter().any(should_pass) =>
            {
                example.inputs().collect()
            }
            _ => Vec::new(),
        });
        let accept = |index: usize, outcomes, time| {
            let result = self.judge(&sequences[index].members[0].example, outcomes, time);
            let results = vec![Some(result).filter(|it| it.verdict == Verdict::Passed)?];
            Some(Judged { results, has_repeated: false })
        };
        let runs = sharing.run(&Vec::from_iter(programs), accept, alone)?;
        runs.iter()
            .filter(|it| it.1 == Ran::Shared)
            .flat_map(|it| &it.0.results)
            .for_each(progress);
        Ok(runs)
    }

    fn judge(
        &self,
        example: &Arc<Example>,
        outcomes: Vec<Outcome>,
        time: Duration,
    ) -> ExampleResult {
        let unobserved = outcomes.last().and_then(|last| match &last.ending {
            Ending::Unobserved(reason) => Some(reason.clone()),
            _ => None,
        });
        let stopped_short = unobserved.is_none() && outcomes.len() < example.steps.len();
        let mut outcomes = outcomes.into_iter();
        let judge_step = |step: &Step| match outcomes.next() {
            Some(outcome) => {
                let verdict = match step.expected.judge(&outcome, self.errors) {
                    verdict if verdict.is_failure() && example.is_context => {
                        Verdict::Skipped(CONTEXT_FAILS.to_owned())
                    }
                    verdict => verdict,
                };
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
            _ if stopped_short && !example.is_context => Verdict::Failed,
            (_, Some(step)) => step.verdict.clone(),
            (_, None) => Verdict::Passed,
        };
        let listed = example.rule.as_ref().and_then(|rule| self.known_failures.reason(&rule.id));
        let listed = listed.or(example.is_soft.then_some("its file marks it as soft"));
        let mut result =
            ExampleResult { time, ..ExampleResult::new(example.clone(), verdict, steps) };
        if let Some(reason) = listed.filter(|_| result.verdict.is_failure()) {
            result.fails_otherwise = self.known_failures.fails_otherwise(&result);
            if !result.fails_otherwise {
                result.verdict = Verdict::Known(reason.to_owned());
            }
        }
        result
    }
}
