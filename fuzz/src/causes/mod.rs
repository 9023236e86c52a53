//! Finds the causes of the failures in a report.

pub(crate) mod describe;
pub(crate) mod evidence;
pub(crate) mod features;
pub(crate) mod group;
mod workarounds;

use lispec_conformance::internal::{Experiments, thread_pool};
use lispec_conformance::{
    Cause, Check, Dialect, Ending, ExampleResult, Implementation, KnownFailures, Report,
    SetupError, StepResult, Suite, Verdict,
};

use crate::compare::Comparison;
use crate::generator::Generator;
use evidence::{Evidence, Failure, Presumed};
use group::{Group, Sorter};
pub use workarounds::Workarounds;
use workarounds::mentions;

/// How many programs are run at most. `cargo bench --bench causes` gains nothing from more.
const MOST_RUNS: usize = 500;

/// Finds out why the examples in `report` fail, which `check` has run on `implementation`, and gives the
/// report those [causes](Report::causes).
///
/// It runs a few hundred programs at most. It does nothing if none has failed, if
/// the dialect has no built-in reference, or if the examples have no rules.
///
/// ```
/// use lispec_conformance::{Check, Suite, dialect::FE};
/// use lispec_fuzz::{StackFe, find_causes};
///
/// let (check, my_fe) = (Check::default(), StackFe::default());
/// let mut report = check.run(&Suite::spec(&FE), &my_fe)?;
/// find_causes(&mut report, &check, &my_fe)?;
/// assert!(report.causes().is_empty());
/// # Ok::<(), lispec_conformance::SetupError>(())
/// ```
pub fn find_causes(
    report: &mut Report,
    check: &Check,
    implementation: &dyn Implementation,
) -> Result<(), SetupError> {
    diagnose(report, check, implementation).map(drop)
}

/// Like [`find_causes`], and gives the departures that a dialect could state.
#[doc(hidden)]
pub fn diagnose(
    report: &mut Report,
    check: &Check,
    implementation: &dyn Implementation,
) -> Result<Workarounds, SetupError> {
    let results: Vec<ExampleResult> =
        report.results().iter().filter(|it| it.example.rule.is_some()).cloned().collect();
    if report.dialect().reference().is_none() || !results.iter().any(|it| it.verdict.is_failure()) {
        return Ok(Workarounds::default());
    }
    let mut experiments = Experiments::remembering(implementation);
    experiments.allow(MOST_RUNS);
    for ExampleResult { example, steps, .. } in &results {
        let outcomes = Vec::from_iter(steps.iter().map_while(|step| step.outcome.clone()));
        experiments.remember(&Vec::from_iter(example.inputs()), &outcomes);
    }
    let mut diagnosis = Diagnosis {
        check,
        experiments: &experiments,
        dialect: report.dialect(),
        results,
        causes: Vec::new(),
        unexplained: Vec::new(),
    };
    let workarounds = thread_pool(check.jobs)?.install(|| diagnosis.run())?;
    report.set_causes(diagnosis.causes, diagnosis.unexplained);
    Ok(workarounds)
}

struct Diagnosis<'a> {
    check: &'a Check,
    experiments: &'a Experiments<'a>,
    /// The dialect that the implementation speaks, as far as is known, and the results in it. Failures
    /// that have a cause are no longer among them.
    dialect: &'static Dialect,
    results: Vec<ExampleResult>,
    causes: Vec<Cause>,
    unexplained: Vec<ExampleResult>,
}

impl Diagnosis<'_> {
    fn run(&mut self) -> Result<Workarounds, SetupError> {
        let comparison = self.comparison();
        let workarounds = Workarounds::find(&comparison, &self.results, self.experiments)?;
        for name in
            workarounds.unbound.iter().filter(|name| !workarounds.renames.contains_key(*name))
        {
            let has_name = |it: &mut ExampleResult| {
                it.verdict.is_failure() && uses(comparison.generator, it, name)
            };
            let members: Vec<ExampleResult> = self.results.extract_if(.., has_name).collect();
            self.causes.extend(describe::of_examples(
                format!("`{name}` is unbound"),
                &members,
                Some(name),
            ));
        }
        if !workarounds.is_empty()
            && let Ok(spelt) = self.dialect.respelt(&workarounds.manifest("respelt", "none"))
        {
            self.work_around(&comparison, &workarounds, spelt)?;
        }

        let comparison = &self.comparison();
        if self.experiments.repl_info().exits_at_errors {
            let members: Vec<ExampleResult> =
                self.results.extract_if(.., |it| forgets_errors(comparison, it)).collect();
            let title = "The REPL exits at an error, so what that step had done is lost".to_owned();
            self.causes.extend(describe::of_examples(title, &members, None));
        }
        let (evidence, mut failures) =
            Evidence::gather(&self.results, Evidence::features(comparison, &self.results)?, |_| {
                Presumed::Nothing
            });
        failures.retain(|failure| failure.result.verdict.is_failure());
        // A defect of the original's has its name already, and must not be taken for part of another.
        let lists = KnownFailures::of_originals(self.dialect);
        let is_inherited = |failure: &mut Failure| {
            failure
                .example()
                .rule
                .iter()
                .any(|rule| lists.iter().any(|(_, list)| list.reason(&rule.id).is_some()))
        };
        let inherited: Vec<Failure> = failures.extract_if(.., is_inherited).collect();
        let is_spent = &|| self.experiments.is_spent();
        let sorter = Sorter {
            comparison,
            implementation: self.experiments,
            evidence: &evidence,
            is_spent,
            is_thorough: false,
        };
        let mut groups = sorter.sort(&failures)?;
        for failure in inherited {
            let has_cause = |group: &&mut Group| {
                group.is_near(&failure.features, &evidence)
                    || group.keys(&evidence).iter().any(|key| failure.features.has_all(key))
            };
            match groups.iter_mut().find(has_cause) {
                Some(group) => {
                    group.members.push(failures.len());
                    failures.push(failure);
                }
                None => self.unexplained.push(failure.result),
            }
        }
        describe::join_by_rule(&mut groups, &failures, &self.results);
        self.causes.extend(
            groups
                .iter()
                .filter_map(|it| describe::of_group(it, &failures, &self.results, &evidence)),
        );
        Ok(workarounds)
    }

    fn comparison(&self) -> Comparison {
        let mut comparison = Comparison::new(Generator::without_programs(self.dialect));
        comparison.errors = self.check.errors;
        comparison
    }

    /// Runs the examples that failed again in the dialect `spelt`. Those that then pass have their cause.
    fn work_around(
        &mut self,
        comparison: &Comparison,
        workarounds: &Workarounds,
        spelt: &'static Dialect,
    ) -> Result<(), SetupError> {
        let mut suite = Suite::spec(spelt);
        let place_of = |results: &[ExampleResult], name: &str| {
            results.iter().position(|it| it.example.name == name)
        };
        for document in &mut suite.documents {
            document.examples.retain(|example| place_of(&self.results, &example.name).is_some());
        }
        let mut check = self.check.clone();
        (check.filters, check.levels) = Default::default();
        let again = check.run(&suite, self.experiments)?;

        let titles = workarounds.renames.iter().map(|(old, new)| {
            let state = if workarounds.unbound.contains(old) {
                "is unbound"
            } else {
                "does something else"
            };
            (format!("`{old}` {state}: here it is called `{new}`"), Some(old.as_str()))
        });
        let silent = workarounds
            .silent
            .iter()
            .map(|value| (format!("The REPL does not echo `{value}`"), None));
        let mut causes: Vec<(String, Option<&str>, Vec<ExampleResult>)> =
            titles.chain(silent).map(|(title, name)| (title, name, Vec::new())).collect();
        for new in again.results() {
            let Some(old) =
                place_of(&self.results, &new.example.name).map(|at| &mut self.results[at])
            else {
                continue;
            };
            // What could not be run again is left to the workarounds, if it needs one.
            let is_mended = old.verdict.is_failure() && !new.verdict.is_failure();
            let is_silenced = old.first_failure().is_some_and(|at| {
                old.steps[at].outcome.as_ref().is_some_and(|it| it.ending == Ending::Value)
            });
            let by_name = causes.iter().position(|(_, name, _)| {
                name.is_some_and(|it| uses(comparison.generator, old, it))
            });
            let by_silence = causes.iter().position(|(_, name, _)| name.is_none());
            let cause = if is_silenced { by_silence.or(by_name) } else { by_name.or(by_silence) };
            match cause.or(Some(0)).filter(|_| is_mended) {
                Some(cause) => causes[cause].2.push(std::mem::replace(old, new.clone())),
                None if old.verdict.is_failure() || new.verdict == Verdict::Passed => {
                    *old = new.clone();
                }
                None => {}
            }
        }
        for (title, name, members) in causes {
            self.causes.extend(describe::of_examples(title, &members, name));
        }
        self.dialect = spelt;
        Ok(())
    }
}

/// Whether the step that fails does what it should if the steps that ended in errors had never run.
fn forgets_errors(comparison: &Comparison, result: &ExampleResult) -> bool {
    let Some(last) = result.first_failure().filter(|_| result.verdict.is_failure()) else {
        return false;
    };
    let steps = result.example.inputs().zip(&result.steps).take(last + 1).enumerate();
    let has_value =
        |step: &StepResult| step.outcome.as_ref().is_some_and(|it| it.ending == Ending::Value);
    let kept: Vec<&str> = steps
        .filter(|(at, (_, step))| *at == last || has_value(step))
        .map(|(_, (input, _))| input)
        .collect();
    let expected = comparison.reference.run(&kept).ok().and_then(|mut outcomes| outcomes.pop());
    let both = expected.zip(result.steps[last].outcome.as_ref());
    kept.len() <= last
        && both.is_some_and(|(expected, actual)| {
            expected.judge(actual, comparison.errors) == Verdict::Passed
        })
}

/// Whether the example mentions `name`, up to the first step that fails.
fn uses(generator: &Generator, result: &ExampleResult, name: &str) -> bool {
    let count = result.first_failure().map_or(0, |step| step + 1);
    result.example.inputs().take(count).any(|input| mentions(generator, input, name))
}
