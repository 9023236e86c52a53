//! Finds the causes of the failures in a report.

mod describe;
pub(crate) mod evidence;
pub(crate) mod features;
pub(crate) mod group;
mod join;
mod renames;
mod respelling;
mod sections;
mod showing;
pub(crate) mod sorter;
mod vocabulary;
mod workarounds;

use lispec_conformance::internal::{Experiments, thread_pool};
use lispec_conformance::{
    Check, Dialect, ExampleResult, Implementation, Report, SetupError, Verdict,
};

use crate::compare::Comparison;
use crate::generator::Generator;
use evidence::{Examples, up_to_failure};
pub use respelling::Respelling;
use sorter::Sorter;
pub use workarounds::Workarounds;
use workarounds::{has_value, mentions};

/// How many processes are started at most: to find workarounds, and then to reduce.
const MOST_STARTS: usize = 1_500;

/// Finds out why the examples in `report` fail, which `check` has run on `implementation`, and gives the
/// report those [causes](Report::causes).
///
/// Its work is bounded by counts, and not by time. It does nothing if none has failed, or
/// if the examples have no rules. Without a built-in reference, it reduces nothing.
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
    let has_failed = |it: &ExampleResult| it.example.rule.is_some() && it.verdict.is_failure();
    if !report.results().iter().any(has_failed) {
        return Ok(());
    }
    // From here on, a failure that has a cause leaves `results`.
    let Respelling { workarounds, mut causes, mut results, again } =
        Respelling::of(report, check, implementation)?;
    let again = again.as_ref().unwrap_or(report);
    if again.dialect().reference().is_none() {
        let is_young = again.stage_to_build().is_some();
        causes.extend(sections::causes(again.dialect(), &results, &workarounds.unbound, is_young));
        report.set_causes(causes, results);
        return Ok(());
    }
    let (comparison, to_build) = (comparison(again.dialect(), check), again.stage_to_build());
    let to_build = to_build.filter(|stage| workarounds.lacks_most_names(again.dialect(), *stage));
    let experiments = experiments(implementation, &results);
    let dialect = comparison.generator.dialect();
    if let Some(stage) = to_build {
        let is_later = |it: &ExampleResult| {
            dialect.stage_of(&it.example).is_some_and(|own| own.number() > stage.number())
        };
        causes.extend(describe::of_later_stages(stage, &take_failures(&mut results, is_later)));
    }
    for name in workarounds.missing() {
        let members = take_failures(&mut results, |it| fails_at(dialect, it, name));
        causes.extend(describe::of_examples(format!("`{name}` is unbound"), &members, Some(name)));
    }
    if experiments.repl_info().exits_at_errors {
        let members = take_failures(&mut results, |it| forgets_errors(&comparison, it));
        let title = "The REPL exits at an error, so what that step had done is lost".to_owned();
        causes.extend(describe::of_examples(title, &members, None));
    }

    let (comparison, experiments) = (&comparison, &experiments);
    let examples = thread_pool(check.jobs)?.install(|| Examples::trace(comparison, &results))?;
    let mut failures = examples.failures(|at| results[at].verdict.is_failure());
    for at in 0..failures.len() {
        failures.extend(failures[at].later(comparison, experiments)?);
    }
    let evidence = examples.evidence(|_| false);
    let mut sorter = Sorter::new(comparison, experiments, &evidence)?;
    sorter.known = examples.failures(|at| matches!(results[at].verdict, Verdict::Known(_)));
    causes.extend(describe::of_groups(sorter.sort(failures)?));
    report.set_causes(causes, results);
    Ok(())
}

fn comparison(dialect: &'static Dialect, check: &Check) -> Comparison {
    let mut comparison = Comparison::new(Generator::without_programs(dialect));
    comparison.errors = check.errors;
    comparison
}

/// Bounded experiments, which know the answers in `results`.
fn experiments<'a>(
    implementation: &'a dyn Implementation,
    results: &[ExampleResult],
) -> Experiments<'a> {
    let mut experiments = Experiments::remembering(implementation);
    if !implementation.repl_info().command.is_empty() {
        experiments.allow(MOST_STARTS);
    }
    for ExampleResult { example, steps, .. } in results {
        let outcomes = Vec::from_iter(steps.iter().map_while(|step| step.outcome.clone()));
        experiments.remember(&Vec::from_iter(example.inputs()), &outcomes);
    }
    experiments
}

fn take_failures(
    results: &mut Vec<ExampleResult>,
    wanted: impl Fn(&ExampleResult) -> bool,
) -> Vec<ExampleResult> {
    results.extract_if(.., |it| it.verdict.is_failure() && wanted(it)).collect()
}

/// Whether the step that fails does what it should if the steps that ended in errors had never run.
fn forgets_errors(comparison: &Comparison, result: &ExampleResult) -> bool {
    let Some(last) = result.first_failure() else { return false };
    let is_kept = |(at, _): &(usize, &str)| *at == last || has_value(&result.steps[*at]);
    let kept = Vec::from_iter(up_to_failure(result).enumerate().filter(is_kept).map(|it| it.1));
    let expected = comparison.reference.run(&kept).ok().and_then(|mut outcomes| outcomes.pop());
    let actual = result.steps[last].outcome.as_slice();
    kept.len() <= last && expected.is_some_and(|it| comparison.agree(&[it], actual))
}

/// Whether the example mentions `name`, up to the first step that fails.
fn fails_at(dialect: &Dialect, result: &ExampleResult, name: &str) -> bool {
    up_to_failure(result).any(|input| mentions(dialect, input, name))
}
