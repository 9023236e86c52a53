//! Finds the causes of the failures in a report.

mod describe;
pub(crate) mod evidence;
pub(crate) mod features;
pub(crate) mod group;
mod workarounds;

use lispec_conformance::internal::{Experiments, thread_pool};
use lispec_conformance::{
    Cause, Check, Dialect, ExampleResult, Implementation, KnownFailures, Report, SetupError, Suite,
    Verdict,
};

use crate::compare::Comparison;
use crate::generator::Generator;
use evidence::{Examples, Failure, up_to_failure};
use group::{Group, Sorter};
pub use workarounds::Workarounds;
use workarounds::{has_value, mentions};

/// How many programs are run at most. With that many, `cargo bench --bench causes` scores 90%.
const MOST_RUNS: usize = 200;

/// Finds out why the examples in `report` fail, which `check` has run on `implementation`, and gives the
/// report those [causes](Report::causes).
///
/// It runs 200 programs at most. It does nothing if none has failed, if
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
    let mut results: Vec<ExampleResult> =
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
    let comparison_in = |dialect| {
        let mut comparison = Comparison::new(Generator::without_programs(dialect));
        comparison.errors = check.errors;
        comparison
    };

    // From here on, a failure that has a cause leaves `results`.
    let (mut comparison, mut causes) = (comparison_in(report.dialect()), Vec::new());
    let workarounds = Workarounds::find(&comparison, &results, &experiments)?;
    for name in workarounds.missing() {
        let members = take_failures(&mut results, |it| uses(report.dialect(), it, name));
        causes.extend(describe::of_examples(format!("`{name}` is unbound"), &members, Some(name)));
    }
    if !workarounds.is_empty()
        && let Ok(spelt) = report.dialect().respelt(&workarounds.manifest("respelt", "none"))
    {
        let mended = run_again(check, spelt, &mut results, &experiments)?;
        causes.extend(causes_of_mended(spelt, &workarounds, &mended));
        comparison = comparison_in(spelt);
    }
    if experiments.repl_info().exits_at_errors {
        let members = take_failures(&mut results, |it| forgets_errors(&comparison, it));
        let title = "The REPL exits at an error, so what that step had done is lost".to_owned();
        causes.extend(describe::of_examples(title, &members, None));
    }

    let (comparison, experiments) = (&comparison, &experiments);
    let examples = thread_pool(check.jobs)?.install(|| Examples::trace(comparison, &results))?;
    let (evidence, mut unexplained) = (&examples.evidence(|_| false), Vec::new());
    // A defect of the original's has its name already, and must not be taken for part of another.
    let lists = KnownFailures::of_originals(comparison.generator.dialect());
    let is_listed = |it: &Failure| lists.iter().any(|(_, list)| list.reason(it.rule()).is_some());
    let failures = examples.failures(|at| results[at].verdict.is_failure());
    let (inherited, own) = failures.into_iter().partition(is_listed);
    let mut groups = Sorter { comparison, experiments, evidence, is_thorough: false }.sort(own)?;
    for failure in inherited {
        let has_cause = |it: &&mut Group| {
            it.is_near(&failure.features, evidence) || failure.features.has_any(&it.keys(evidence))
        };
        match groups.iter_mut().find(has_cause) {
            Some(group) => group.members.push(failure),
            None => unexplained.push(failure.result),
        }
    }
    causes.extend(describe::join_by_rule(groups).flat_map(|it| describe::of_group(&it, evidence)));
    report.set_causes(causes, unexplained);
    Ok(workarounds)
}

fn take_failures(
    results: &mut Vec<ExampleResult>,
    wanted: impl Fn(&ExampleResult) -> bool,
) -> Vec<ExampleResult> {
    results.extract_if(.., |it| it.verdict.is_failure() && wanted(it)).collect()
}

/// Renews `results` in the dialect `spelt`, and gives the failures that this has mended. What could not
/// be run again is left to the workarounds too.
fn run_again(
    check: &Check,
    spelt: &'static Dialect,
    results: &mut [ExampleResult],
    implementation: &dyn Implementation,
) -> Result<Vec<ExampleResult>, SetupError> {
    let (mut check, mut suite, mut mended) = (check.clone(), Suite::spec(spelt), Vec::new());
    (check.filters, check.levels) = Default::default();
    for document in &mut suite.documents {
        document.examples.retain(|new| results.iter().any(|it| it.example.name == new.name));
    }
    for new in check.run(&suite, implementation)?.results() {
        if let Some(old) = results.iter_mut().find(|it| it.example.name == new.example.name)
            && (old.verdict.is_failure() || new.verdict == Verdict::Passed)
        {
            let old = std::mem::replace(old, new.clone());
            mended.extend((old.verdict.is_failure() && !new.verdict.is_failure()).then_some(old));
        }
    }
    Ok(mended)
}

/// Puts each of the `mended` failures down to a name that it uses, or to the REPL's silence.
fn causes_of_mended(
    dialect: &Dialect,
    Workarounds { renames, silent, unbound }: &Workarounds,
    mended: &[ExampleResult],
) -> Vec<Cause> {
    let blamed_name = |result: &ExampleResult| {
        let used = renames.keys().find(|name| uses(dialect, result, name));
        let is_silenced = result.first_failure().is_some_and(|at| has_value(&result.steps[at]));
        if silent.is_empty() {
            used.or(renames.keys().next())
        } else {
            used.filter(|_| !is_silenced)
        }
    };
    let titles = renames.iter().map(|(old, new)| {
        let state = if unbound.contains(old) { "is unbound" } else { "does something else" };
        (format!("`{old}` {state}: here it is called `{new}`"), Some(old))
    });
    let silence = silent.first().map(|value| (format!("The REPL does not echo `{value}`"), None));
    let cause = |(title, name): (String, Option<&String>)| {
        let members = Vec::from_iter(mended.iter().filter(|it| blamed_name(it) == name).cloned());
        describe::of_examples(title, &members, name.map(String::as_str))
    };
    titles.chain(silence).filter_map(cause).collect()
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
fn uses(dialect: &Dialect, result: &ExampleResult, name: &str) -> bool {
    up_to_failure(result).any(|input| mentions(dialect, input, name))
}
