//! Every example of every specification on its reference, and the shape of the specifications.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};
use lispec_conformance::{Check, Dialect, Errors, KnownFailures, Role, Suite, dialect};
use lispec_reference::{Host, Limits};
use walkdir::WalkDir;

fn main() -> ExitCode {
    let mut check = Check::default();
    check.errors = Errors::Exact;
    let mut trials = Vec::new();
    for &dialect in dialect::ALL {
        let Some(reference) = dialect.reference() else { continue };
        let spec = Suite::spec(dialect);
        trials.extend(check.trials(&spec, reference));
        let shapes = [
            ("every primitive has a rule", every_primitive_has_a_rule as fn(&Suite)),
            ("every rule has an example", every_rule_has_an_example),
            ("rule ids are well formed and unique", rule_ids_are_well_formed_and_unique),
            ("every chapter is embedded", every_chapter_is_embedded),
        ];
        for (name, test) in shapes {
            trials.push(Trial::test(format!("{}: {name}", dialect.name()), move || {
                test(&Suite::spec(dialect));
                Ok(())
            }));
        }
    }
    trials.push(Trial::test("built-in known failures name real rules", || {
        built_in_known_failures_name_real_rules();
        Ok(())
    }));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn every_primitive_has_a_rule(spec: &Suite) {
    let head =
        |section: &str| Some(section.strip_prefix('(')?.split([' ', ')']).next()?.to_owned());
    let covered: BTreeSet<String> = spec.rules().filter_map(|rule| head(&rule.section)).collect();
    let language = spec.dialect.language().unwrap();
    let mut bound = language.start(Host::capturing(Limits::default())).names();
    assert!(bound.len() > 20);
    bound.retain(|name| name != "t" && !covered.contains(name));
    assert_eq!(bound, [""; 0], "these have no section with a rule");
}

fn every_rule_has_an_example(spec: &Suite) {
    let mut illustrated = BTreeSet::new();
    for example in spec.examples() {
        assert_eq!(example.role, Role::Test, "{} does not run", example.name);
        illustrated.insert(&example.rule.as_ref().expect(&example.name).id);
    }
    for rule in spec.rules() {
        assert!(illustrated.contains(&rule.id), "{} has no example", rule.id);
    }
}

fn rule_ids_are_well_formed_and_unique(spec: &Suite) {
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

fn files_in(folder: &str) -> Vec<String> {
    let walk = WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).min_depth(1);
    walk.into_iter().map(|entry| entry.unwrap().file_name().to_str().unwrap().to_owned()).collect()
}

fn every_chapter_is_embedded(spec: &Suite) {
    let folder = format!("spec/{}", spec.dialect.name());
    for name in files_in(&folder).iter().filter(|name| *name != "README.md") {
        let path = format!("{folder}/{name}");
        assert!(spec.documents.iter().any(|document| document.file == path), "{path} is left out");
    }
}

fn built_in_known_failures_name_real_rules() {
    for file in files_in("known-failures") {
        let known = KnownFailures::load(file.strip_suffix(".toml").unwrap()).unwrap();
        let first = known.ids().next().unwrap();
        let dialect = Dialect::named(first.split('/').next().unwrap()).unwrap();
        assert_eq!(known.validate(dialect, None), Ok(()));
    }
}
