//! The results of a check.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;
use serde::Serialize;

use super::known::baseline;
use super::{Cause, Check};
use crate::dialect::Dialect;
use crate::document::expected::{Notation, Text, Want, ending_line};
use crate::document::{Example, Level, Step, Suite};
use crate::implementation::{Ending, Outcome, Verdict};
use crate::spec::Stage;
use crate::text::file::FileError;
use crate::text::{counted, one_line, shortened};

/// What one step did, and the judgement on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StepResult {
    /// `None` if the step was never reached.
    pub outcome: Option<Outcome>,
    /// The judgement, whatever the known failures say.
    pub verdict: Verdict,
}

/// The judgement on one example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExampleResult {
    /// The example.
    pub example: Arc<Example>,
    /// The judgement on it as a whole.
    pub verdict: Verdict,
    /// One result for each of its steps.
    pub steps: Vec<StepResult>,
    /// Its rule is a known failure, but is not known to fail in this way.
    pub(crate) fails_otherwise: bool,
    /// Why it was skipped, if it fails only because the baseline does not allow that.
    pub(crate) newly_unrun: Option<String>,
    /// Its part, by the number of steps, of the time that its process took.
    pub(crate) time: Duration,
}

impl ExampleResult {
    pub(super) fn new(example: Arc<Example>, verdict: Verdict, steps: Vec<StepResult>) -> Self {
        let time = Duration::ZERO;
        Self { example, verdict, steps, fails_otherwise: false, newly_unrun: None, time }
    }

    /// Each step with its result.
    pub(crate) fn judged_steps(&self) -> impl Iterator<Item = (&Step, &StepResult)> + Clone {
        self.example.steps.iter().zip(&self.steps)
    }

    /// Whether it failed, be that known or not.
    pub(crate) fn went_wrong(&self) -> bool {
        !matches!(self.verdict, Verdict::Passed | Verdict::Skipped(_))
    }

    /// The steps that failed, or else the first that was never reached.
    pub(crate) fn failing_steps(&self) -> Vec<(&Step, &StepResult)> {
        let mut rest = self.judged_steps().skip(self.first_failure().unwrap_or(usize::MAX));
        rest.next().into_iter().chain(rest.filter(|(_, it)| it.verdict.is_failure())).collect()
    }

    /// The index of the first step that failed, or else of the first that was never reached.
    pub fn first_failure(&self) -> Option<usize> {
        let failed = self.steps.iter().position(|step| step.verdict.is_failure());
        failed.or(self.steps.iter().position(|step| step.outcome.is_none()))
    }

    /// The line of the first step that went wrong, or else of the example.
    pub(crate) fn line(&self) -> usize {
        self.failing_steps().first().map_or(self.example.line, |(step, _)| step.line)
    }

    /// The file and that line, unless the example is built in, so that the user has no such file.
    pub(crate) fn place(&self) -> Option<(&str, usize)> {
        let is_built_in =
            self.example.rule.is_some() && !std::path::Path::new(&self.example.file).exists();
        (!is_built_in).then(|| (self.example.file.as_str(), self.line()))
    }

    /// The first thing that went wrong, on one line.
    pub(crate) fn describe(&self) -> String {
        let brief = |text: &str| shortened(&one_line(text.trim_end()), 80);
        if let Some(reason) = &self.newly_unrun {
            return format!("it does not run, and the baseline does not say so: {reason}");
        }
        let Some(&(step, result)) = self.failing_steps().first() else { return String::new() };
        let input = brief(&step.input.split_whitespace().collect::<Vec<_>>().join(" "));
        match &result.outcome {
            Some(outcome) => {
                let ending = ending_line(&outcome.ending).unwrap_or_default();
                format!("{input} gives `{}`", brief(&format!("{}{ending}", outcome.text)))
            }
            None => format!("{input} is never reached"),
        }
    }
}

/// A count of verdicts. `passed`, `failed` and `skipped` add up to the whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// Those that passed.
    pub passed: usize,
    /// Those that fail the check.
    pub failed: usize,
    /// Those that do neither.
    pub skipped: usize,
    /// How many of the failed reached a limit.
    pub inconclusive: usize,
    /// How many of the skipped are known failures.
    pub known: usize,
}

impl Tally {
    fn of<'a>(results: impl Iterator<Item = &'a ExampleResult>) -> Self {
        let mut tally = Self::default();
        results.for_each(|result| tally.add(&result.verdict));
        tally
    }

    pub(crate) fn add(&mut self, verdict: &Verdict) {
        self.passed += usize::from(*verdict == Verdict::Passed);
        self.failed += usize::from(verdict.is_failure());
        self.skipped += usize::from(verdict.reason().is_some());
        self.inconclusive += usize::from(*verdict == Verdict::Inconclusive);
        self.known += usize::from(matches!(verdict, Verdict::Known(_)));
    }

    /// How many were counted.
    pub fn total(&self) -> usize {
        self.passed + self.failed + self.skipped
    }
}

/// Everything that a check found.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) dialect: &'static Dialect,
    pub(crate) results: Vec<ExampleResult>,
    pub(crate) errors: Vec<FileError>,
    /// Those of the errors that a baseline can list.
    pub(crate) unreadable: Vec<ExampleResult>,
    /// The documents, as a baseline names them.
    pub(crate) files: Vec<String>,
    pub(crate) now_passing: Vec<String>,
    /// What the implementation says of a name that is unbound, with the name left out.
    pub(crate) unbound: Vec<String>,
    pub(crate) causes: Vec<Cause>,
    /// What the driver has to say about its own limits.
    pub(crate) caveats: Vec<String>,
    /// The examples that could have been selected.
    pub(crate) offered: Vec<Arc<Example>>,
    /// They are those of the specification.
    pub(crate) is_spec: bool,
    /// The last stage that was run, if not all were.
    pub(crate) last_stage: Option<Stage>,
    /// Something else than a stage selected the examples.
    pub(crate) is_filtered: bool,
}

impl Report {
    pub(crate) fn new(
        check: &Check,
        suite: &Suite,
        results: Vec<ExampleResult>,
        caveats: Vec<String>,
    ) -> Self {
        let mut report = Self {
            dialect: suite.dialect,
            results,
            errors: suite.errors().cloned().collect(),
            unreadable: baseline::unreadable(suite),
            files: suite.documents.iter().map(|it| baseline::file(&it.file)).collect(),
            now_passing: Vec::new(),
            unbound: Vec::new(),
            causes: Vec::new(),
            caveats,
            offered: suite.examples().cloned().collect(),
            is_spec: suite.is_spec(),
            last_stage: check.stage,
            is_filtered: check.is_filtered(),
        };
        let now_passing = check.known_failures.must_fail().filter(|id| report.passes(id));
        report.now_passing = now_passing.map(str::to_owned).collect();
        check.known_failures.apply_baseline(&mut report);
        report.set_causes(Vec::new(), Vec::new());
        report
    }

    /// The count of the examples of a rule, if it has any and all were selected.
    pub(crate) fn of_rule(&self, id: &str) -> Option<Tally> {
        let is_meant = |example: &Example| example.rule.as_ref().is_some_and(|it| it.id == id);
        let tally = Tally::of(self.results.iter().filter(|it| is_meant(&it.example)));
        let size = self.offered.iter().filter(|it| is_meant(it)).count();
        (size > 0 && tally.total() == size).then_some(tally)
    }

    pub(crate) fn passes(&self, rule: &str) -> bool {
        self.of_rule(rule).is_some_and(|tally| tally.passed == tally.total())
    }

    /// The language of its examples.
    pub fn dialect(&self) -> &'static Dialect {
        self.dialect
    }

    /// The result of each selected example, in the order of the documents.
    pub fn results(&self) -> &[ExampleResult] {
        &self.results
    }

    /// What could not be read.
    pub fn errors(&self) -> &[FileError] {
        &self.errors
    }

    /// Whether every error is in a block, and so can go into a baseline.
    #[doc(hidden)]
    pub fn has_read_every_file(&self) -> bool {
        self.errors.len() == self.unreadable.len() && (!self.is_spec || self.errors.is_empty())
    }

    /// Known failures whose examples all ran and passed. They fail the check.
    pub fn now_passing(&self) -> &[String] {
        &self.now_passing
    }

    /// Whether no example was judged, in which case the check proves nothing.
    pub fn is_empty(&self) -> bool {
        let examples = self.examples();
        examples.passed + examples.failed + examples.known == 0
    }

    /// Whether every document was read, something ran, and nothing fails the check.
    pub fn conforms(&self) -> bool {
        self.errors.is_empty()
            && !self.is_empty()
            && self.examples().failed == 0
            && self.now_passing.is_empty()
    }

    /// The count of examples.
    pub fn examples(&self) -> Tally {
        Tally::of(self.results.iter())
    }

    /// The count of steps.
    pub fn steps(&self) -> Tally {
        let mut tally = Tally::default();
        for result in &self.results {
            let is_known = matches!(result.verdict, Verdict::Known(_));
            for StepResult { verdict, .. } in &result.steps {
                tally.add(if is_known && verdict.is_failure() { &result.verdict } else { verdict });
            }
        }
        tally
    }

    /// The count of examples in each chapter of a specification, or in each other document.
    pub(crate) fn by_chapter(&self) -> Vec<(&str, Tally)> {
        let mut chapters: IndexMap<&str, Tally> = IndexMap::new();
        for ExampleResult { example, verdict, .. } in &self.results {
            chapters.entry(example.chapter()).or_default().add(verdict);
        }
        chapters.into_iter().collect()
    }

    /// The count of examples at each level that has any.
    pub(crate) fn by_level(&self) -> Vec<(&str, Tally)> {
        let mut levels: BTreeMap<Level, Tally> = BTreeMap::new();
        for ExampleResult { example, verdict, .. } in &self.results {
            example.rule.iter().for_each(|rule| levels.entry(rule.level).or_default().add(verdict));
        }
        levels.into_iter().map(|(level, tally)| (level.name(), tally)).collect()
    }

    /// What a reader should know about how far the verdicts go.
    pub(crate) fn notes(&self) -> Vec<String> {
        let (mut inferred, mut partial, mut raised, mut open) = (0, 0, 0, 0);
        for (Step { expected, .. }, judged) in self.results.iter().flat_map(|it| it.judged_steps())
        {
            inferred += usize::from(expected.is_inferred());
            if let (Some(outcome), Verdict::Passed) = (&judged.outcome, &judged.verdict) {
                let has_no_result = expected.lines.is_empty() && expected.notation == Notation::Mal;
                let is_open = matches!(
                    (&expected.text, expected.notation, &expected.ending),
                    (Text::Any, Notation::Arrow, Want::Value)
                );
                open += usize::from(is_open);
                partial += usize::from(!is_open && expected.leaves_out_output(outcome));
                raised += usize::from(has_no_result && outcome.ending != Ending::Value);
            }
        }
        let notes = [
            (inferred, "plain text does not mark where output ends; for {} the end was inferred"),
            (partial, "{} wrote more than the result shows, and that was not compared"),
            (open, "for {} the document allows any value, so none was compared"),
            (raised, "{} without a result raised an error, which mal's tests allow"),
        ];
        let notes = notes.into_iter().filter(|(count, _)| *count > 0);
        let notes = notes.map(|(count, note)| note.replace("{}", &counted(count, "step")));
        self.caveats.iter().cloned().chain(notes).collect()
    }
}
