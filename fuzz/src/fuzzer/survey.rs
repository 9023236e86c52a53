//! Runs the specification, to learn the causes of the known failures and of any others that it shows.

use std::collections::HashSet;
use std::time::Instant;

use lispec_conformance::internal::{Experiments, Wait};
use lispec_conformance::{
    Check, Document, ExampleResult, Implementation, SetupError, Suite, Verdict,
};

use super::Fuzzer;
use super::triage::{SeenCause, Triage};
use crate::causes::evidence::{Evidence, Failure, Presumed};
use crate::causes::features::Features;
use crate::causes::group::Sorter;
use crate::compare::Comparison;
use crate::program::Program;

/// How many programs may be run to sort the known failures. `cargo bench --bench known` needs no more.
const RUNS_FOR_KNOWN: usize = 2_000;

/// The same for the others. They are findings anyway, and only their number depends on it.
const RUNS_FOR_OTHERS: usize = 2_000;

/// It takes at most half of the time that the user has left.
pub(super) fn survey<'a>(
    fuzzer: &'a Fuzzer,
    implementation: &dyn Implementation,
) -> Result<Triage<'a>, SetupError> {
    let (comparison, now) = (&fuzzer.comparison, Instant::now());
    let spec = Suite::spec(comparison.generator.dialect());
    let mut check = Check::default();
    (check.errors, check.jobs, check.fresh) = (comparison.errors, fuzzer.jobs, fuzzer.fresh);
    check.known_failures = comparison.known_failures.in_dialect(spec.dialect);
    let mut experiments = Experiments::remembering(implementation);
    experiments.deadline =
        comparison.deadline.map(|end| now + end.saturating_duration_since(now) / 2);
    experiments.wait = Wait::Full;

    let mut triage = Triage::new(comparison);
    let known = run_known(&check, &spec, &experiments)?;
    experiments.wait = Wait::Short;
    if spec.dialect.reference().is_none() {
        for result in known.iter().filter(|it| matches!(it.verdict, Verdict::Known(_))) {
            triage.add_known(&result.example, &experiments)?;
        }
        return Ok(triage);
    }

    let listed: HashSet<&str> = known.iter().map(|it| it.example.name.as_str()).collect();
    let others = only(&spec, |rule| check.known_failures.reason(rule).is_none());
    let results = [&known[..], check.run(&others, &experiments)?.results()].concat();
    let features = Evidence::features(comparison, &results)?;
    let presume = |result: &ExampleResult, has_only_known: bool| match (
        &result.verdict,
        listed.contains(result.example.name.as_str()),
    ) {
        (Verdict::Skipped(_), true) => Presumed::Failing,
        (Verdict::Skipped(_), false) => Presumed::Passing,
        (verdict, false) if verdict.is_failure() && has_only_known => Presumed::Passing,
        _ => Presumed::Nothing,
    };
    let (only_known, _) = Evidence::gather(&results, features.clone(), |it| presume(it, true));
    let (actual, failures) = Evidence::gather(&results, features, |it| presume(it, false));
    let (new, old) = failures.into_iter().partition(|it| it.result.verdict.is_failure());
    for (failures, evidence, is_known) in [(old, &only_known, true), (new, &actual, false)] {
        experiments.allow(if is_known { RUNS_FOR_KNOWN } else { RUNS_FOR_OTHERS });
        let failures = with_later_steps(comparison, failures, &experiments)?;
        let (implementation, is_spent) = (&experiments, &|| experiments.is_spent());
        let sorter = Sorter { comparison, implementation, evidence, is_spent, is_thorough: true };
        let cause = |group| SeenCause::of_examples(group, &failures, &results, evidence, is_known);
        triage.causes.extend(sorter.sort(&failures)?.into_iter().filter_map(cause));
    }
    triage.evidence = Some([actual, only_known]);
    Ok(triage)
}

/// The results of the rules that the dialect has set aside, and of those that are listed.
fn run_known(
    check: &Check,
    spec: &Suite,
    implementation: &dyn Implementation,
) -> Result<Vec<ExampleResult>, SetupError> {
    let (mut set_aside, mut document) = (spec.clone(), Document::default());
    document.examples = Suite::set_aside(spec.dialect);
    set_aside.documents = vec![document];
    let mut known = check.run(&set_aside, implementation)?.results().to_vec();
    for result in known.iter_mut().filter(|it| it.verdict.is_failure()) {
        result.verdict = Verdict::Known(String::new());
    }
    let listed = only(spec, |rule| check.known_failures.reason(rule).is_some());
    known.extend_from_slice(check.run(&listed, implementation)?.results());
    Ok(known)
}

/// `spec` with the examples of the rules that are `wanted`, by their ids.
fn only(spec: &Suite, wanted: impl Fn(&str) -> bool) -> Suite {
    let mut suite = spec.clone();
    for document in &mut suite.documents {
        document.examples.retain(|it| it.rule.as_ref().is_some_and(|rule| wanted(&rule.id)));
    }
    suite
}

/// An example often shows its cause in several ways, step by step. Each becomes a failure of its own.
fn with_later_steps(
    comparison: &Comparison,
    mut failures: Vec<Failure>,
    implementation: &dyn Implementation,
) -> Result<Vec<Failure>, SetupError> {
    let with_result =
        |it: &Failure| Vec::from_iter(it.later().into_iter().map(|p| (p, it.result.clone())));
    let later: Vec<(Program, ExampleResult)> = failures.iter().flat_map(with_result).collect();
    for (program, result) in later {
        let difference = comparison.difference(&program, implementation)?;
        if let Some(difference) = difference.filter(|it| !it.actual.is_endless()) {
            let features = Features::of_difference(comparison, &difference)?;
            failures.push(Failure { result, program: difference.program, features });
        }
    }
    Ok(failures)
}
