//! What the specification of R7RS must have. `.ci/run` tries it on real Schemes.

use std::collections::BTreeSet;

use lispec_conformance::{Dialect, Example, Suite};
use lispec_reference::Token;

fn spec() -> Suite {
    Suite::spec(Dialect::named("r7rs").unwrap())
}

fn words(text: &str) -> Vec<&str> {
    let tokens = Dialect::named("r7rs").unwrap().syntax().tokens(text).into_iter();
    tokens.filter(|it| it.0 == Token::Atom).map(|it| &text[it.1]).collect()
}

/// The exports of the libraries in scope, by the report's appendix A.
fn exports() -> BTreeSet<&'static str> {
    let lines = include_str!("r7rs-exports.txt").lines().filter(|it| !it.starts_with('#'));
    lines.flat_map(str::split_whitespace).collect()
}

#[test]
fn every_export_has_a_stage_and_a_section_whose_examples_use_it() {
    let spec = spec();
    let staged = spec.dialect.stages().flat_map(|it| it.names()).map(String::as_str);
    assert_eq!(BTreeSet::from_iter(staged), exports());
    let mut missing = exports();
    for example in spec.examples() {
        let used = Vec::from_iter(example.inputs().flat_map(words));
        for name in words(&example.rule.as_ref().unwrap().section) {
            used.contains(&name).then(|| missing.remove(name));
        }
    }
    assert_eq!(missing, BTreeSet::new());
}

#[test]
fn every_rule_cites_the_report() {
    let (spec, citation) = (spec(), regex::Regex::new(r"Report\s+\d\.\d").unwrap());
    assert!(spec.examples().count() >= 600);
    let silent = spec.rules().filter(|it| !citation.is_match(&it.text));
    assert_eq!(Vec::from_iter(silent.map(|it| it.id.as_str())), [""; 0]);
}

#[test]
fn no_example_asks_for_an_error_or_touches_a_file() {
    let harmful = regex::Regex::new("^(.*-file|file-exists.|include.*|load|exit)$").unwrap();
    for example in spec().examples() {
        assert!(example.has_only_values(), "{}", example.name);
        assert!(
            !example.inputs().flat_map(words).any(|it| harmful.is_match(it)),
            "{}",
            example.name
        );
    }
}

/// Such a definition would hide a mistake from the examples that follow it in a shared process.
#[test]
fn only_a_fresh_example_changes_a_standard_name() {
    let exports = exports();
    let definition = regex::Regex::new(r"^\((define[a-z-]*|set!)\s+\(?([^\s()]+)").unwrap();
    let changes_one = |example: &Example| {
        example.inputs().any(|input| {
            input.starts_with("(import")
                || definition.captures(input).is_some_and(|it| exports.contains(&it[2]))
        })
    };
    let spec = spec();
    let harmful = spec.examples().filter(|it| changes_one(it) && !it.is_fresh);
    assert_eq!(Vec::from_iter(harmful.map(|it| it.name.as_str())), [""; 0]);
}

#[test]
fn no_stage_is_empty_and_the_first_needs_only_numbers() {
    let spec = spec();
    for stage in spec.dialect.stages() {
        let is_own = |it: &&_| spec.dialect.stage_of(it).unwrap().number() == stage.number();
        let own: Vec<&Example> = spec.examples().map(|it| &**it).filter(is_own).collect();
        assert!(own.len() >= 5, "{stage:?}");
        let mut inputs = own.iter().flat_map(|it| it.inputs());
        assert!(stage.number() > 1 || inputs.all(|it| it.parse::<i32>().is_ok()));
    }
}
