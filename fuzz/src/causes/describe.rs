//! Gives a cause its title, its rule and its smallest example.

use lispec_conformance::{Cause, Ending, ExampleResult};

use super::evidence::{Evidence, rule_id, up_to_failure};
use super::group::Group;

/// The cause of `members`, whose title is known. `name` is the built-in that it is about.
pub(super) fn of_examples(
    title: String,
    members: &[ExampleResult],
    name: Option<&str>,
) -> Option<Cause> {
    let mut rules = members.iter().flat_map(|it| &it.example.rule);
    let rule = rules.find(|it| it.section.split(['(', ')', ' ']).any(|word| Some(word) == name));
    let of_rule = members.iter().filter(|it| rule.is_none_or(|own| own.id == rule_id(&it.example)));
    let size = |it: &&ExampleResult| up_to_failure(it).map(|input| input.len() + 1).sum::<usize>();
    let mut cause = Cause::new(of_rule.min_by_key(size)?, members);
    (cause.title, cause.rule) = (title, rule.cloned());
    Some(cause)
}

pub(super) fn of_group(group: &Group, evidence: &Evidence) -> Option<Cause> {
    let (typical, mut members) = (group.typical()?, Vec::from_iter(&group.members));
    members.sort_by_key(|it| it.index);
    let members = Vec::from_iter(members.iter().map(|it| it.result.clone()));
    let mut cause = Cause::new(&typical.result, &members);
    // The example that is shown must be one of the rule that is named.
    let witnesses = group.witnesses.iter();
    let alike = witnesses.filter(|it| evidence.have_one_cause(&it.features, &typical.features));
    if let Some(shown) = alike.flat_map(|it| &it.difference).min_by_key(|it| it.program.size()) {
        let wanted = shown.expected.last().filter(|it| it.ending == Ending::Value);
        let results = (wanted.map(|it| it.text.as_str()), &shown.actual);
        cause.show(&shown.program.inputs(), results, format!("{shown:#}"));
    }
    Some(cause)
}

/// Causes that break the same rule would have the same title.
pub(super) fn join_by_rule(groups: Vec<Group>) -> impl Iterator<Item = Group> {
    let mut joined: Vec<(Option<String>, Group)> = Vec::new();
    for group in groups {
        let rule = group.typical().map(|it| it.rule().to_owned());
        match joined.iter_mut().find(|(other, _)| *other == rule) {
            Some((_, first)) => first.absorb(group),
            None => joined.push((rule, group)),
        }
    }
    joined.into_iter().map(|(_, group)| group)
}
