//! What every specification must have, besides true examples.

use std::collections::BTreeSet;
use std::path::Path;

use lispec_conformance::{Dialect, KnownFailures, Role, Suite, dialect};
use lispec_reference::{Event, Host, Limits};
use walkdir::WalkDir;

fn specs() -> impl Iterator<Item = Suite> {
    dialect::ALL.iter().copied().filter(|dialect| dialect.has_spec()).map(Suite::spec)
}

fn with_references() -> impl Iterator<Item = Suite> {
    specs().filter(|spec| spec.dialect.language().is_some())
}

#[test]
fn every_primitive_has_a_rule() {
    for spec in with_references() {
        let head =
            |section: &str| Some(section.strip_prefix('(')?.split([' ', ')']).next()?.to_owned());
        let covered: BTreeSet<String> =
            spec.rules().filter_map(|rule| head(&rule.section)).collect();
        let language = spec.dialect.language().unwrap();
        let mut bound = language.start(Host::capturing(Limits::default())).names();
        assert!(bound.len() > 20);
        bound.retain(|name| name != "t" && !covered.contains(name));
        assert_eq!(bound, [""; 0], "these have no section with a rule");
    }
}

/// Each primitive that the examples apply, with each number of operands that they give it.
fn calls_in(spec: &Suite) -> BTreeSet<(&'static str, usize)> {
    let (reference, mut calls) = (spec.dialect.reference().unwrap(), BTreeSet::new());
    for example in spec.examples().filter(|example| !example.name.contains("/limit/")) {
        for step in reference.trace(&Vec::from_iter(example.inputs()), 1000).unwrap() {
            let mut open = Vec::new();
            for event in step.events {
                match event {
                    Event::Call { operands, is_dotted, .. } => {
                        open.push((!is_dotted).then_some(operands));
                    }
                    Event::Applies(name) => calls.extend(open.last().unwrap().map(|n| (name, n))),
                    Event::Ends(_) => _ = open.pop(),
                    _ => {}
                }
            }
        }
    }
    calls
}

/// From none up to one more than its heading shows, and at least up to two.
#[test]
fn every_primitive_is_called_with_too_few_and_too_many_operands() {
    let mut missing = BTreeSet::new();
    for spec in with_references() {
        let calls = calls_in(&spec);
        for rule in spec.rules() {
            let heading = rule.section.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
            let Some(heading) = heading else { continue };
            let mut words = spec.dialect.syntax().forms(heading);
            words.retain(|word| *word != "...");
            let counts = (0..=words.len().max(2)).filter(|&n| !calls.contains(&(words[0], n)));
            missing.extend(counts.map(|n| format!("{} {} {n}", spec.dialect.name(), words[0])));
        }
    }
    // A loop with no body never ends.
    assert_eq!(Vec::from_iter(missing), ["amalgam loop 0"]);
}

#[test]
fn every_rule_has_an_example() {
    for spec in specs() {
        let mut illustrated = BTreeSet::new();
        for example in spec.examples() {
            assert_eq!(example.role, Role::Test, "{} does not run", example.name);
            illustrated.insert(&example.rule.as_ref().expect(&example.name).id);
        }
        for rule in spec.rules() {
            assert!(illustrated.contains(&rule.id), "{} has no example", rule.id);
        }
    }
}

#[test]
fn rule_ids_are_well_formed_and_unique() {
    for spec in specs() {
        let mut seen = BTreeSet::new();
        for rule in spec.rules() {
            let parts: Vec<&str> = rule.id.split('/').collect();
            assert_eq!((parts[0], parts.len()), (spec.dialect.name(), 3), "{}", rule.id);
            assert!(
                parts.concat().chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '-')),
                "{}",
                rule.id
            );
            assert!(seen.insert(&rule.id), "{} is used twice", rule.id);
        }
    }
}

fn files_in(folder: &str) -> Vec<String> {
    let walk = WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).min_depth(1);
    walk.into_iter().map(|entry| entry.unwrap().file_name().to_str().unwrap().to_owned()).collect()
}

#[test]
fn every_chapter_is_embedded() {
    for spec in specs() {
        let folder = format!("dialects/{}/spec", spec.dialect.name());
        for name in files_in(&folder)
            .iter()
            .filter(|name| !["README.md", "unspecified.md"].contains(&name.as_str()))
        {
            let path = format!("spec/{}/{name}", spec.dialect.name());
            assert!(
                spec.documents.iter().any(|document| document.file == path),
                "{path} is left out"
            );
        }
    }
}

#[test]
fn built_in_known_failures_name_real_rules() {
    let is_a_list = |file: &&String| {
        file.ends_with(".toml") && !["dialect.toml", "stages.toml"].contains(&file.as_str())
    };
    for file in files_in("dialects").iter().filter(is_a_list) {
        let known = KnownFailures::load(file.strip_suffix(".toml").unwrap()).unwrap();
        let first = known.ids().next().unwrap();
        let dialect = Dialect::named(first.split('/').next().unwrap()).unwrap();
        assert_eq!(known.validate(dialect, None), Ok(()));
    }
}

/// Users keep rule ids in their known-failures files. A new rule goes on the list, and none comes off.
#[test]
fn the_rules_are_those_on_the_permanent_list() {
    let listed: BTreeSet<String> =
        include_str!("released-rules.txt").lines().map(str::to_owned).collect();
    let mut rules = BTreeSet::new();
    specs().for_each(|spec| rules.extend(spec.rules().map(|rule| rule.id.clone())));
    assert_eq!(Vec::from_iter(listed.symmetric_difference(&rules)), [""; 0]);
}
