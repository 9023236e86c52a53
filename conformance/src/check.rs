//! Running the examples of a suite on an implementation.

use std::num::NonZero;
use std::sync::Arc;

use rayon::prelude::*;

use crate::guard::run_guarded;
use crate::report::{ExampleResult, Report, StepResult};
use crate::{
    Document, Ending, Errors, Example, Implementation, KnownFailures, Level, Outcome, Role,
    SetupError, Suite, Verdict,
};

/// Which examples to run, and how to judge them.
///
/// ```
/// use lispec_conformance::{Check, Suite, dialect::FE};
///
/// let mut check = Check::default();
/// check.filters.push("fe/let/".to_owned());
/// let report = check.run(&Suite::spec(&FE), &FE.reference().unwrap())?;
/// assert!(report.conforms());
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
    /// Start every example afresh, and not only those that stand under a rule.
    pub isolate: bool,
    /// How many examples run at once. The default is one for each processor.
    pub jobs: Option<NonZero<usize>>,
    /// Rules whose failure does not fail the check.
    pub known_failures: KnownFailures,
}

/// Examples that share one state. Those that are not selected only prepare it.
#[derive(Default)]
pub(crate) struct Sequence {
    pub(crate) members: Vec<Member>,
}

#[derive(Clone)]
pub(crate) struct Member {
    pub(crate) example: Arc<Example>,
    pub(crate) selected: bool,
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
        let sequences: Vec<Sequence> =
            suite.documents.iter().flat_map(|document| self.sequences(document)).collect();
        let run = |sequence: &Sequence| {
            let results = self.run_sequence(sequence, implementation)?;
            results.iter().for_each(progress);
            Ok::<_, SetupError>(results)
        };
        let threads =
            rayon::ThreadPoolBuilder::new().num_threads(self.jobs.map_or(0, NonZero::get));
        let results = threads.build().map_err(std::io::Error::other)?.install(|| {
            sequences.par_iter().with_max_len(1).map(run).collect::<Result<Vec<_>, _>>()
        })?;
        Ok(Report::new(suite, results.into_iter().flatten().collect(), &self.known_failures))
    }

    pub(crate) fn sequences(&self, document: &Document) -> Vec<Sequence> {
        let mut sequences: Vec<Sequence> = Vec::new();
        let mut setup: Vec<Member> = Vec::new();
        let mut continues = false;
        for example in &document.examples {
            let shares_state = !self.isolate && example.rule.is_none();
            if !(continues && shares_state) {
                sequences.push(Sequence { members: setup.clone() });
            }
            continues = shares_state;
            let member = Member { example: example.clone(), selected: self.selects(example) };
            if example.role == Role::Setup {
                setup.push(Member { selected: false, ..member.clone() });
            }
            if let Some(sequence) = sequences.last_mut() {
                sequence.members.push(member);
            }
        }
        for sequence in &mut sequences {
            while sequence.members.pop_if(|member| !member.selected).is_some() {}
        }
        sequences.retain(|sequence| !sequence.members.is_empty());
        sequences
    }

    pub(crate) fn run_sequence(
        &self,
        sequence: &Sequence,
        implementation: &dyn Implementation,
    ) -> Result<Vec<ExampleResult>, SetupError> {
        let examples: Vec<&Example> = sequence.members.iter().map(|m| &*m.example).collect();
        let outcomes = outcomes(&examples, implementation)?;
        let judged = sequence.members.iter().zip(outcomes).filter(|(member, _)| member.selected);
        Ok(judged.map(|(member, outcomes)| self.judge(&member.example, outcomes)).collect())
    }

    fn judge(&self, example: &Arc<Example>, outcomes: Vec<Outcome>) -> ExampleResult {
        let unobserved = outcomes.last().and_then(|last| match &last.ending {
            Ending::Unobserved(reason) => Some(reason.clone()),
            _ => None,
        });
        let stopped_short = unobserved.is_none() && outcomes.len() < example.steps.len();
        let mut outcomes = outcomes.into_iter();
        let judge_step = |step: &crate::Step| match outcomes.next() {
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
        let mut verdict = match (&example.role, first_unjudged) {
            (Role::Skip(reason), _) => Verdict::Skipped(reason.clone()),
            _ if has(Verdict::Failed) => Verdict::Failed,
            _ if has(Verdict::Inconclusive) => Verdict::Inconclusive,
            _ if stopped_short => Verdict::Failed,
            (_, Some(step)) => step.verdict.clone(),
            (_, None) => Verdict::Passed,
        };
        let listed = example.rule.as_ref().and_then(|rule| self.known_failures.reason(&rule.id));
        if let Some(reason) = listed.filter(|_| verdict.is_failure()) {
            verdict = Verdict::Known(reason.to_owned());
        }
        ExampleResult { example: example.clone(), verdict, steps }
    }
}

/// The outcomes of each example in one state. When a step ends the run, the rest of its example is
/// lost; a new run then repeats the steps that finished, and goes on with the next example.
fn outcomes(
    examples: &[&Example],
    implementation: &dyn Implementation,
) -> Result<Vec<Vec<Outcome>>, SetupError> {
    let mut all: Vec<Vec<Outcome>> = Vec::with_capacity(examples.len());
    let mut finished: Vec<&str> = Vec::new();
    while all.len() < examples.len() {
        let remaining = &examples[all.len()..];
        let fresh = remaining.iter().flat_map(|example| example.inputs());
        let inputs: Vec<&str> = finished.iter().copied().chain(fresh).collect();
        let mut run = match inputs.len() > finished.len() {
            true => run_guarded(implementation, &inputs)?,
            false => Vec::new(),
        };
        if let Some(end) = run.iter().position(|outcome| !outcome.ending.continues()) {
            run.truncate(end + 1);
        } else if run.len() < inputs.len() {
            let cause = format!("returned {} outcomes for {} inputs", run.len(), inputs.len());
            run.push(Outcome::new("", Ending::Crash(cause)));
        }
        // If the run ended while repeating old steps, that ending is all there is to show.
        let mut run = run.drain(finished.len().min(run.len().saturating_sub(1))..);

        for example in remaining {
            let own: Vec<Outcome> = run.by_ref().take(example.steps.len()).collect();
            let ending = own.last().map(|last| last.ending.clone()).filter(|end| !end.continues());
            finished.extend(example.inputs().take(own.len() - usize::from(ending.is_some())));
            all.push(own);
            match ending {
                Some(ending @ Ending::Unobserved(_)) => {
                    all.resize(examples.len(), vec![Outcome::new("", ending)]);
                    break;
                }
                Some(_) => break,
                None => {}
            }
        }
    }
    Ok(all)
}
