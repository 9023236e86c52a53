//! Gives a cause its title, its rule and its smallest example.

use std::collections::BTreeSet;

use lispec_conformance::{Cause, ExampleResult, Stage};

use super::evidence::{is_about, rule_id, up_to_failure};
use super::group::Group;

/// The cause of `members`, whose title is known. `name` is the built-in that it is about.
pub(super) fn of_examples(
    title: String,
    members: &[ExampleResult],
    name: Option<&str>,
) -> Option<Cause> {
    let mut rules = members.iter().flat_map(|it| &it.example.rule);
    let rule = rules.find(|it| name.is_some_and(|name| is_about(it, name)));
    let of_rule = members.iter().filter(|it| rule.is_none_or(|own| own.id == rule_id(&it.example)));
    let size = |it: &&ExampleResult| {
        let is_odd = |input: &str| input.contains(|it: char| it.is_control() && it != '\n');
        (
            up_to_failure(it).any(is_odd),
            up_to_failure(it).map(|input| input.len() + 1).sum::<usize>(),
        )
    };
    let mut cause = Cause::new(of_rule.min_by_key(size)?, members);
    (cause.title, cause.rule, cause.is_explained) = (title, rule.cloned(), true);
    Some(cause)
}

/// The `members` lie beyond the `stage` that is to be built first.
pub(super) fn of_later_stages(stage: Stage, members: &[ExampleResult]) -> Option<Cause> {
    let title =
        format!("These belong to the stages after `{}`, and were not looked into", stage.name());
    let mut cause = of_examples(title, members, None)?;
    cause.is_explained = false;
    Some(cause)
}

/// A cause for each of the `groups` that an experiment explains. An example that fails in several steps
/// goes to the group that has fewest others, so that no cause hides another.
pub(super) fn of_groups(mut groups: Vec<Group>) -> Vec<Cause> {
    groups.retain(|group| group.witnesses.iter().any(|it| it.difference.is_some()));
    groups.sort_by_cached_key(|group| {
        BTreeSet::from_iter(group.members.iter().map(|it| it.index)).len()
    });
    let mut taken = BTreeSet::new();
    for group in &mut groups {
        group.members.sort_by_key(|it| it.index);
        group.members.retain(|it| taken.insert(it.index));
    }
    groups.iter().filter_map(of_group).collect()
}

fn of_group(group: &Group) -> Option<Cause> {
    let typical = group.typical()?;
    let members = Vec::from_iter(group.members.iter().map(|it| it.result.clone()));
    let mut cause = Cause::new(&typical.result, &members);
    // The program that is shown must be one of the rule that is named.
    let shown = group.witnesses[typical.witness].difference.as_ref()?;
    cause.show(
        &shown.program.inputs(),
        [shown.expected.last()?, &shown.actual],
        format!("{shown:#}"),
    );
    let mut others = Vec::from_iter(group.witnesses.iter().flat_map(|it| &it.difference));
    others.retain(|it| it.program != shown.program);
    others.sort_by_key(|it| it.program.size());
    for other in others {
        cause.add_likewise(&other.program.inputs(), [other.expected.last()?, &other.actual]);
    }
    Some(cause)
}
