//! The results of a check.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;

use super::{Cause, Check, KnownFailures};
use crate::dialect::Dialect;
use crate::document::expected::{Notation, ending_line};
use crate::document::{Example, Level, Step, Suite};
use crate::implementation::{Ending, Outcome, Verdict};
use crate::spec::Stage;
use crate::text::file::FileError;
use crate::text::{counted, printable, shortened};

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
}

impl ExampleResult {
    /// The steps that failed, or else the first that was never reached.
    pub(crate) fn culprits(&self) -> Vec<(&Step, &StepResult)> {
        let steps = || self.example.steps.iter().zip(&self.steps);
        let failed: Vec<_> = steps().filter(|(_, result)| result.verdict.is_failure()).collect();
        match failed.is_empty() {
            true => steps().filter(|(_, result)| result.outcome.is_none()).take(1).collect(),
            false => failed,
        }
    }

    /// The index of the first step that went wrong.
    #[doc(hidden)]
    pub fn first_failure(&self) -> Option<usize> {
        let failed = self.steps.iter().position(|step| step.verdict.is_failure());
        failed.or(self.steps.iter().position(|step| step.outcome.is_none()))
    }

    /// The line of the first step that went wrong, or else of the example.
    pub(crate) fn line(&self) -> usize {
        self.culprits().first().map_or(self.example.line, |(step, _)| step.line)
    }

    /// The file and that line, unless the example is built in, so that the user has no such file.
    pub(crate) fn place(&self) -> Option<(&str, usize)> {
        let is_built_in =
            self.example.rule.is_some() && !std::path::Path::new(&self.example.file).exists();
        (!is_built_in).then(|| (self.example.file.as_str(), self.line()))
    }

    /// The first thing that went wrong, on one line.
    pub(crate) fn describe(&self) -> String {
        let brief = |text: &str| shortened(&printable(text.trim_end()).replace('\n', "\\n"), 80);
        let Some(&(step, result)) = self.culprits().first() else { return String::new() };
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

/// What a report needs to know of its check, to speak of stages.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    /// The examples that could have been selected, if they are those of the specification.
    pub(crate) spec: Vec<Arc<Example>>,
    /// The last stage that was asked for.
    pub(crate) limit: Option<Stage>,
    /// Something else than a stage selected the examples.
    pub(crate) is_filtered: bool,
    /// What follows `lispec check` on a command line that names the same implementation.
    pub(crate) arguments: Option<String>,
}

impl Scope {
    pub(crate) fn of(check: &Check, suite: &Suite) -> Self {
        let is_spec = suite.is_spec();
        Self {
            spec: suite.examples().filter(|_| is_spec).cloned().collect(),
            limit: check.stage,
            is_filtered: !check.filters.is_empty() || !check.levels.is_empty(),
            arguments: None,
        }
    }
}

/// Everything that a check found.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) dialect: &'static Dialect,
    pub(crate) results: Vec<ExampleResult>,
    pub(crate) errors: Vec<FileError>,
    passing_rules: Vec<String>,
    pub(crate) now_passing: Vec<String>,
    /// The rules with an example that was not selected, or was skipped.
    unfinished_rules: HashSet<String>,
    pub(crate) causes: Vec<Cause>,
    pub(crate) elapsed: Duration,
    /// What the driver has to say about its own limits.
    pub(crate) caveats: Vec<String>,
    pub(crate) scope: Scope,
}

impl Report {
    pub(crate) fn new(
        suite: &Suite,
        results: Vec<ExampleResult>,
        known: &KnownFailures,
        caveats: Vec<String>,
    ) -> Self {
        let passed = results.iter().filter(|result| result.verdict == Verdict::Passed);
        let passed: HashSet<*const Example> = passed.map(|r| Arc::as_ptr(&r.example)).collect();
        let mut rules: HashMap<&str, bool> = HashMap::new();
        for example in suite.examples() {
            if let Some(rule) = &example.rule {
                *rules.entry(&rule.id).or_insert(true) &= passed.contains(&Arc::as_ptr(example));
            }
        }
        let ran = results.iter().filter(|result| !matches!(result.verdict, Verdict::Skipped(_)));
        let ran: HashSet<*const Example> = ran.map(|result| Arc::as_ptr(&result.example)).collect();
        let unfinished = suite.examples().filter(|example| !ran.contains(&Arc::as_ptr(example)));
        let passes = |id: &&str| rules.get(id) == Some(&true);
        let mut report = Self {
            dialect: suite.dialect,
            errors: suite.errors().cloned().collect(),
            passing_rules: rules.keys().copied().filter(passes).map(str::to_owned).collect(),
            now_passing: known.must_fail().filter(passes).map(str::to_owned).collect(),
            unfinished_rules: unfinished
                .filter_map(|it| Some(it.rule.as_ref()?.id.clone()))
                .collect(),
            results,
            caveats,
            causes: Vec::new(),
            elapsed: Duration::ZERO,
            scope: Default::default(),
        };
        report.set_causes(Vec::new(), Vec::new());
        report
    }

    /// The language of its examples.
    pub fn dialect(&self) -> &'static Dialect {
        self.dialect
    }

    /// How long the examples took to run.
    #[doc(hidden)]
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// The result of each selected example, in the order of the documents.
    pub fn results(&self) -> &[ExampleResult] {
        &self.results
    }

    /// What could not be read.
    pub fn errors(&self) -> &[FileError] {
        &self.errors
    }

    /// Known failures whose examples all ran and passed. They fail the check.
    pub fn now_passing(&self) -> &[String] {
        &self.now_passing
    }

    pub(crate) fn ran_in_full(&self, rule: &str) -> bool {
        !self.unfinished_rules.contains(rule)
    }

    pub(crate) fn passing_rules(&self) -> impl Iterator<Item = &str> {
        self.passing_rules.iter().map(String::as_str)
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
        let mut tally = Tally::default();
        self.results.iter().for_each(|result| tally.add(&result.verdict));
        tally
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
        let mut places: HashMap<&str, usize> = HashMap::new();
        let mut chapters: Vec<(&str, Tally)> = Vec::new();
        for ExampleResult { example, verdict, .. } in &self.results {
            let place = *places.entry(example.chapter()).or_insert_with(|| {
                chapters.push((example.chapter(), Tally::default()));
                chapters.len() - 1
            });
            chapters[place].1.add(verdict);
        }
        chapters
    }

    /// The count of examples at each level that has any.
    pub(crate) fn by_level(&self) -> Vec<(&str, Tally)> {
        let count = |&level: &Level| {
            let mut tally = Tally::default();
            for ExampleResult { example, verdict, .. } in &self.results {
                if example.rule.as_ref().is_some_and(|rule| rule.level == level) {
                    tally.add(verdict);
                }
            }
            (level.name(), tally)
        };
        Level::ALL.iter().map(count).filter(|(_, tally)| tally.total() > 0).collect()
    }

    /// What a reader should know about how far the verdicts go.
    pub(crate) fn notes(&self) -> Vec<String> {
        let steps = || self.results.iter().flat_map(|it| it.example.steps.iter().zip(&it.steps));
        let inferred = steps().filter(|(step, _)| step.expected.is_inferred()).count();
        let passed = steps().filter(|(_, judged)| judged.verdict == Verdict::Passed);
        let partial = passed.clone().filter(|(step, judged)| {
            judged.outcome.as_ref().is_some_and(|outcome| step.expected.leaves_out_output(outcome))
        });
        let mut notes = self.caveats.clone();
        if inferred > 0 {
            let steps = counted(inferred, "step");
            notes.push(format!(
                "plain text does not mark where output ends; for {steps} the end was inferred"
            ));
        }
        if let count @ 1.. = partial.count() {
            let steps = counted(count, "step");
            notes.push(format!(
                "{steps} wrote more than the result shows, and that was not compared"
            ));
        }
        let is_ignored = |(step, judged): &(&Step, &StepResult)| {
            let has_failed = judged.outcome.as_ref().is_some_and(|it| it.ending != Ending::Value);
            step.expected.lines.is_empty() && step.expected.notation == Notation::Mal && has_failed
        };
        if let count @ 1.. = passed.filter(is_ignored).count() {
            let steps = counted(count, "step");
            notes
                .push(format!("{steps} without a result raised an error, which mal's tests allow"));
        }
        notes
    }
}
