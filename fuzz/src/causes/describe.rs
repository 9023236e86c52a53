//! Gives a cause its title, its rule and its smallest example.

use lispec_conformance::{Cause, Ending, ExampleResult};

use super::evidence::{Evidence, Failure};
use super::group::Group;

/// The cause of `members`, whose title is known. `name` is the built-in that it is about.
pub(super) fn of_examples(
    title: String,
    members: &[ExampleResult],
    name: Option<&str>,
) -> Option<Cause> {
    let is_about = |result: &ExampleResult| {
        let section = result.example.rule.as_ref().map_or("", |rule| &rule.section);
        name.is_some_and(|name| section.split(['(', ')', ' ']).any(|word| word == name))
    };
    let size = |result: &&ExampleResult| {
        let inputs =
            result.example.inputs().take(result.first_failure().map_or(0, |step| step + 1));
        inputs.map(|input| input.len() + 1).sum::<usize>()
    };
    let own_rule = members.iter().find(|it| is_about(it)).and_then(|it| it.example.rule.as_ref());
    let is_of_own_rule = |it: &&ExampleResult| {
        own_rule.is_none_or(|own| it.example.rule.as_ref().is_some_and(|it| it.id == own.id))
    };
    let mut cause = Cause::new(members.iter().filter(is_of_own_rule).min_by_key(size)?, members);
    (cause.title, cause.rule) = (title, own_rule.cloned());
    Some(cause)
}

pub(super) fn of_group(
    group: &Group,
    failures: &[Failure],
    results: &[ExampleResult],
    evidence: &Evidence,
) -> Option<Cause> {
    let failure = typical(group, failures, results)?;
    let mut members = group.members.clone();
    members.sort_unstable();
    let members: Vec<ExampleResult> =
        members.iter().map(|&at| failures[at].result.clone()).collect();
    let mut cause = Cause::new(&failure.result, &members);
    // The example that is shown must be one of the rule that is named.
    let shown = group
        .witnesses
        .iter()
        .filter(|it| evidence.passes(&it.features.shared_with(&failure.features)) == 0);
    let smallest = shown.filter_map(|it| it.difference.as_ref()).min_by_key(|it| it.program.size());
    if let Some(difference) = smallest {
        let wanted = difference
            .expected
            .last()
            .filter(|it| it.ending == Ending::Value)
            .map(|it| it.text.as_str());
        cause.show(
            &difference.program.inputs(),
            (wanted, &difference.actual),
            format!("{difference:#}"),
        );
    }
    Some(cause)
}

/// Causes that break the same rule would have the same title.
pub(super) fn join_by_rule(
    groups: &mut Vec<Group>,
    failures: &[Failure],
    results: &[ExampleResult],
) {
    let mut joined: Vec<(Option<&str>, Group)> = Vec::new();
    for group in groups.drain(..) {
        let rule = typical(&group, failures, results)
            .and_then(|it| Some(it.example().rule.as_ref()?.id.as_str()));
        match joined.iter_mut().find(|(other, _)| *other == rule) {
            Some((_, first)) => first.absorb(group),
            None => joined.push((rule, group)),
        }
    }
    groups.extend(joined.into_iter().map(|(_, group)| group));
}

/// The failure whose rule is most nearly about the cause: one that has little else in it, of a rule whose
/// other examples fail too.
pub(crate) fn typical<'a>(
    group: &Group,
    failures: &'a [Failure],
    results: &[ExampleResult],
) -> Option<&'a Failure> {
    let rule = |result: &ExampleResult| result.example.rule.as_ref().map(|rule| rule.id.clone());
    let members = || group.members.iter().map(|&at| &failures[at]);
    let fit = |failure: &Failure| {
        let own = rule(&failure.result);
        let failing = members().filter(|it| rule(&it.result) == own).count();
        let share =
            failing as f64 / results.iter().filter(|it| rule(it) == own).count().max(1) as f64;
        let steps = &failure.result.steps;
        let wrong = steps.iter().filter(|it| it.verdict.is_failure()).count() as f64
            / steps.len().max(1) as f64;
        let likeness = group
            .witnesses
            .iter()
            .map(|it| it.features.likeness(&failure.features))
            .fold(0.0, f64::max);
        likeness + share + wrong / 2.0
    };
    members().rev().map(|it| (fit(it), it)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
}
