//! The formats that CI systems read: JUnit XML, TAP, and GitHub's annotations.

use std::fmt::Write;
use std::time::Duration;

use anstream::adapter::strip_str;
use quick_junit::{NonSuccessKind, TestCaseStatus, TestSuite};

use super::pretty::{self, Rerun};
use crate::check::{Cause, ExampleResult, Report};
use crate::implementation::Verdict;
use crate::text::{counted, one_line, printable, shortened};

/// How many of its examples the annotation of a cause names.
const MOST_NAMED: usize = 10;

/// One test as a CI system sees it.
#[derive(Clone, Debug)]
pub struct TestCase {
    /// The suite that it belongs to.
    pub group: String,
    /// Its name.
    pub name: String,
    /// How it went.
    pub verdict: Verdict,
    /// What went wrong, on one line.
    pub summary: String,
    /// What went wrong, in full.
    pub details: String,
    /// The file and line to annotate.
    pub place: Option<(String, usize)>,
    /// How long it took.
    pub time: Duration,
}

impl TestCase {
    /// A case with no description and no place.
    pub fn new(group: impl Into<String>, name: impl Into<String>, verdict: Verdict) -> Self {
        let (summary, details, place, time) = Default::default();
        Self { group: group.into(), name: name.into(), verdict, summary, details, place, time }
    }

    fn of_example(result: &ExampleResult, rerun: Rerun<'_>) -> Self {
        let example = &result.example;
        let mut case = Self::new(example.chapter(), &example.name, result.verdict.clone());
        case.place = result.place().map(|(file, line)| (file.to_owned(), line));
        case.time = result.time;
        if result.verdict.is_failure() {
            case.summary = result.describe();
            case.details =
                strip_str(&pretty::failure(result, rerun(example).as_deref())).to_string();
        }
        case
    }

    /// That of the example which shows it, with the names of the others.
    fn of_cause(cause: &Cause, rerun: Rerun<'_>) -> Self {
        let mut case = Self::of_example(&cause.shown, rerun);
        if let count @ 2.. = cause.examples.len() {
            let names = cause.examples.iter().take(MOST_NAMED).map(|it| it.name.as_str());
            let names = Vec::from_iter(names.chain((count > MOST_NAMED).then_some("…")));
            case.name = format!("{} ({})", cause.title, counted(count, "example"));
            _ = writeln!(case.details, "      = examples: {}", names.join(", "));
        }
        // The result that is shown may be from an experiment, and have another verdict.
        Self { verdict: Verdict::Failed, summary: cause.title.clone(), ..case }
    }
}

impl Report {
    /// A case for each example, each fault in a document, and each known failure that now passes.
    #[doc(hidden)]
    pub fn test_cases(&self, rerun: Rerun<'_>) -> Vec<TestCase> {
        self.with_faults(self.results.iter().map(|it| TestCase::of_example(it, rerun)).collect())
    }

    /// Like [`test_cases`](Self::test_cases), with a case for each cause in place of the examples.
    #[doc(hidden)]
    pub fn cases_by_cause(&self, rerun: Rerun<'_>) -> Vec<TestCase> {
        self.with_faults(self.causes.iter().map(|it| TestCase::of_cause(it, rerun)).collect())
    }

    fn with_faults(&self, mut cases: Vec<TestCase>) -> Vec<TestCase> {
        for error in &self.errors {
            let mut case = TestCase::new("documents", error.to_string(), Verdict::Failed);
            (case.summary, case.place) =
                (error.message.clone(), Some((error.file.clone(), error.line.unwrap_or(1))));
            cases.push(case);
        }
        for id in &self.now_passing {
            let mut case = TestCase::new("known failures", id, Verdict::Failed);
            case.summary = "is listed as a known failure, but passes".to_owned();
            cases.push(case);
        }
        if self.is_empty() && self.errors.is_empty() {
            cases.push(TestCase::new("documents", "there is an example to run", Verdict::Failed));
        }
        cases
    }
}

/// JUnit XML, with a suite for each run of cases in one group. A known failure is skipped.
pub fn junit(cases: &[TestCase]) -> std::io::Result<String> {
    let mut report = quick_junit::Report::new("lispec");
    let time = |cases: &[TestCase]| cases.iter().map(|case| case.time).sum();
    report.set_time(time(cases));
    for group in cases.chunk_by(|one, other| one.group == other.group) {
        let mut suite = TestSuite::new(one_line(&group[0].group));
        suite.set_time(time(group));
        for case in group {
            let mut status = match &case.verdict {
                Verdict::Passed => TestCaseStatus::success(),
                Verdict::Known(_) | Verdict::Skipped(_) => TestCaseStatus::skipped(),
                _ => TestCaseStatus::non_success(NonSuccessKind::Failure),
            };
            status.set_type(case.verdict.name());
            status.set_message(one_line(case.verdict.reason().unwrap_or(&case.summary)));
            status.set_description(printable(&case.details));
            let mut entry = quick_junit::TestCase::new(one_line(&case.name), status);
            entry.set_classname(one_line(&case.group)).set_time(case.time);
            if let Some((file, line)) = &case.place {
                entry.extra.insert("file".into(), one_line(file).into());
                entry.extra.insert("line".into(), line.to_string().into());
            }
            suite.add_test_case(entry);
        }
        report.add_test_suite(suite);
    }
    report.to_string().map_err(std::io::Error::other)
}

/// TAP version 13. A known failure is a TODO.
pub fn tap(cases: &[TestCase]) -> String {
    /// Perl's parser gives up on a quoted string of 64 KB.
    const LONGEST: usize = 4_000;
    let escape =
        |text: &str| shortened(&one_line(text), LONGEST).replace('\\', "\\\\").replace('#', "\\#");
    let quote = |text: &str| serde_json::Value::from(shortened(&printable(text), LONGEST));
    let mut out = format!("TAP version 13\n1..{}\n", cases.len());
    for (number, case) in (1..).zip(cases) {
        let test = format!("ok {number} - {}", escape(&case.name));
        _ = match &case.verdict {
            Verdict::Passed => writeln!(out, "{test}"),
            Verdict::Skipped(reason) => writeln!(out, "{test} # SKIP {}", escape(reason)),
            Verdict::Known(reason) => writeln!(out, "not {test} # TODO {}", escape(reason)),
            _ => {
                let (message, details) = (quote(&case.summary), quote(&case.details));
                writeln!(
                    out,
                    "not {test}\n  ---\n  message: {message}\n  details: {details}\n  ..."
                )
            }
        };
    }
    out
}

/// A GitHub Actions command for each failure, which puts it at its file and line.
pub fn annotations(cases: &[TestCase]) -> String {
    let data = |text: &str| printable(text.trim_end()).replace('%', "%25").replace('\n', "%0A");
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let mut out = String::new();
    for case in cases.iter().filter(|case| case.verdict.is_failure()) {
        let place =
            |(file, line): &(String, usize)| format!("file={},line={line},", property(file));
        let place = case.place.as_ref().map(place).unwrap_or_default();
        let message = data(if case.details.is_empty() { &case.summary } else { &case.details });
        _ = writeln!(out, "::error {place}title={}::{message}", property(&case.name));
    }
    out
}
