//! Sorts failures where no reference can judge a smaller program. The examples that pass are the only control.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use lispec_conformance::internal::counted;
use lispec_conformance::{Cause, Dialect, Ending, ExampleResult, Stage, Verdict};

use super::describe;
use super::evidence::{is_on, rule_id, up_to_failure};
use crate::form::atoms;

/// Once a young implementation has so many causes, no further stage is looked into.
const ENOUGH: usize = 16;

/// So many unbound names are spelt out in a title.
const MOST_NAMES: usize = 12;

/// An example that fails.
struct Failure<'a> {
    result: &'a ExampleResult,
    /// The built-in names that it has used by then.
    names: BTreeSet<&'a str>,
    /// The failure under whose section it is listed, which may be itself.
    home: &'a ExampleResult,
}

/// The causes of the failures among `results`, of an implementation that lacks the `unbound` names. One
/// that `is_young` fails most of the examples that it has yet to reach.
pub(super) fn causes(
    dialect: &'static Dialect,
    results: &[ExampleResult],
    unbound: &[String],
    is_young: bool,
) -> Vec<Cause> {
    let built_in = BTreeSet::from_iter(dialect.stages().flat_map(Stage::names).cloned());
    let (mut failures, mut passes) = (Vec::new(), BTreeMap::<&str, usize>::new());
    for result in results {
        if result.verdict.is_failure() {
            let names = names_in(dialect, up_to_failure(result), &built_in);
            failures.push(Failure { result, names, home: result });
        } else if result.verdict == Verdict::Passed {
            let names = names_in(dialect, result.example.inputs(), &built_in);
            names.into_iter().for_each(|name| *passes.entry(name).or_default() += 1);
        }
    }
    let stage_of = |it: &ExampleResult| dialect.stage_of(&it.example).map(Stage::number);
    failures.sort_by_cached_key(|it| stage_of(it.result));
    let lacks =
        |failure: &Failure<'_>| unbound.iter().any(|it| failure.names.contains(it.as_str()));
    let (mut lacking, mut failures): (Vec<_>, Vec<_>) = failures.into_iter().partition(lacks);
    follow_errors(&mut failures);
    follow_names(&mut failures, &passes);

    let mut causes = Vec::new();
    for stage in dialect.stages() {
        let names = Vec::from_iter(stage.names().iter().filter(|it| unbound.contains(it)));
        let members =
            take(&mut lacking, |it| names.iter().any(|name| it.names.contains(name.as_str())));
        causes.extend(of_unbound(&names, &members));
        let is_due = |it: &&ExampleResult| stage_of(it) == Some(stage.number());
        while let Some(first) = failures.iter().map(|it| it.home).find(is_due) {
            let members = take(&mut failures, |it| section_of(it.home) == section_of(first));
            causes.push(of_section(first, &members));
        }
        if is_young && causes.len() >= ENOUGH {
            failures.append(&mut lacking);
            causes.extend(describe::of_later_stages(stage, &take(&mut failures, |_| true)));
        }
    }
    causes
}

/// An example that ends in the same error as a shorter one, and uses the name which that is about, goes with it.
fn follow_errors(failures: &mut [Failure<'_>]) {
    let error = |it: &ExampleResult| {
        let ending = &it.steps[it.first_failure()?].outcome.as_ref()?.ending;
        matches!(ending, Ending::Error(_)).then(|| ending.clone())
    };
    let size = |it: &ExampleResult| up_to_failure(it).map(str::len).sum::<usize>();
    let all = Vec::from_iter(failures.iter().filter_map(|it| Some((it.result, error(it.result)?))));
    for failure in failures {
        let own = error(failure.result);
        let alike = all.iter().filter(|it| Some(&it.1) == own.as_ref()).map(|it| it.0);
        let homes = alike.filter(|home| failure.names.iter().any(|name| is_on(home, name)));
        failure.home = [failure.result]
            .into_iter()
            .chain(homes)
            .min_by_key(|it| size(it))
            .unwrap_or(failure.home);
    }
}

/// A name that fails in its own section, and in three of four examples that use it, takes all of those.
fn follow_names<'a>(failures: &mut [Failure<'a>], passes: &BTreeMap<&str, usize>) {
    let mut open = Vec::from_iter(failures.iter_mut());
    loop {
        let candidate = |name: &'a str| {
            let users = || open.iter().filter(|it| it.names.contains(name));
            let (fails, passes) = (users().count(), passes.get(name).copied().unwrap_or_default());
            let home = users().find(|it| is_on(it.result, name) && is_on(it.home, name))?.result;
            (fails >= 3 * passes).then(|| (Reverse(fails - passes), name, home))
        };
        let names = BTreeSet::from_iter(open.iter().flat_map(|it| &it.names).copied());
        let best = names.into_iter().filter_map(candidate).min_by_key(|it| it.0);
        let Some((_, name, home)) = best else { return };
        open.extract_if(.., |it| it.names.contains(name)).for_each(|it| it.home = home);
    }
}

fn names_in<'a>(
    dialect: &Dialect,
    inputs: impl Iterator<Item = &'a str>,
    built_in: &BTreeSet<String>,
) -> BTreeSet<&'a str> {
    inputs.flat_map(|it| atoms(it, dialect.syntax())).filter(|it| built_in.contains(*it)).collect()
}

fn take(
    failures: &mut Vec<Failure<'_>>,
    wanted: impl Fn(&Failure<'_>) -> bool,
) -> Vec<ExampleResult> {
    failures.extract_if(.., |it| wanted(it)).map(|it| it.result.clone()).collect()
}

fn section_of(result: &ExampleResult) -> (&str, Option<&str>) {
    (&result.example.file, result.example.rule.as_ref().map(|it| it.section.as_str()))
}

fn of_unbound(names: &[&String], members: &[ExampleResult]) -> Option<Cause> {
    let listed =
        Vec::from_iter(names.iter().take(MOST_NAMES).map(|it| format!("`{it}`"))).join(", ");
    let title = match names.len() {
        1 => format!("{listed} is unbound"),
        ..=MOST_NAMES => format!("{listed} are unbound"),
        count => format!("{listed} and {} more are unbound", count - MOST_NAMES),
    };
    describe::of_examples(title, members, Some(names.first()?))
}

/// It is told by `shown`, and then by the first example of each other rule of that section.
fn of_section(shown: &ExampleResult, members: &[ExampleResult]) -> Cause {
    let (own, others): (Vec<_>, Vec<_>) =
        members.iter().partition(|it| section_of(it) == section_of(shown));
    let (mut cause, mut rules) =
        (Cause::new(shown, members), BTreeSet::from([rule_id(&shown.example)]));
    if let Some(other) = others.first() {
        let count = counted(others.len(), "example");
        cause
            .likewise
            .push(format!("{count} about something else, such as {}", other.example.name));
    }
    let firsts = own.into_iter().filter(|it| rules.insert(rule_id(&it.example)));
    cause.likewise.extend(firsts.map(|it| Cause::new(it, &[]).title));
    cause.is_inferred = true;
    cause
}
