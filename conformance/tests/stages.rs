//! The stages of the built-in dialects, and those of a user's folder.

use std::collections::BTreeSet;

use lispec_conformance::dialect::{self, FE};
use lispec_conformance::{Check, Dialect, FileError, Stage, Suite};

fn dialects() -> impl Iterator<Item = &'static Dialect> {
    dialect::ALL.iter().copied().filter(|dialect| dialect.language().is_some())
}

fn fork(parent: &str, keys: &str, files: &[(&str, &str)]) -> Result<&'static Dialect, FileError> {
    let folder = tempfile::tempdir().unwrap();
    let manifest = format!("name = 'fork'\nextends = '{parent}'\n{keys}");
    std::fs::create_dir(folder.path().join("spec")).unwrap();
    for (name, text) in [("dialect.toml", manifest.as_str())].iter().chain(files) {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    Dialect::load(folder.path())
}

fn stage_of(dialect: &'static Dialect, name: &str) -> &'static str {
    let spec = Suite::spec(dialect);
    let example = spec.examples().find(|example| example.name.ends_with(name)).unwrap();
    dialect.stage_of(example).unwrap().name()
}

#[test]
fn every_example_and_primitive_has_a_stage_and_no_stage_is_empty() {
    for dialect in dialects() {
        let spec = Suite::spec(dialect);
        let numbers: Vec<usize> =
            spec.examples().map(|example| dialect.stage_of(example).unwrap().number()).collect();
        for stage in dialect.stages() {
            assert!(numbers.iter().filter(|&&it| it == stage.number()).count() >= 5, "{stage:?}");
            for name in stage.names() {
                assert!(stage.task().contains(&format!("`{name}`")), "{stage:?} omits {name}");
            }
        }
        let listed: BTreeSet<String> = dialect.stages().flat_map(Stage::names).cloned().collect();
        assert_eq!(listed, BTreeSet::from_iter(dialect.reference().unwrap().names()));
    }
}

/// The loader trusts a built-in folder, so its file is given to a user's.
#[test]
fn built_in_stages_name_real_rules_and_chapters() {
    for dialect in dialect::ALL.iter().filter(|it| it.has_spec()) {
        let root = env!("CARGO_MANIFEST_DIR");
        let text =
            std::fs::read_to_string(format!("{root}/dialects/{}/stages.toml", dialect.name()));
        let text = text.unwrap().replace("after = ", "# ");
        let copy = fork(dialect.name(), "", &[("stages.toml", &text)]).unwrap();
        assert!(copy.stages().map(Stage::name).eq(dialect.stages().map(Stage::name)));
    }
}

#[test]
fn a_stage_passes_without_the_primitives_of_later_ones() {
    for dialect in dialects() {
        let spec = Suite::spec(dialect);
        for stage in dialect.stages() {
            let later = dialect.stages().skip(stage.number()).flat_map(Stage::names);
            let renames: String = later
                .enumerate()
                .map(|(n, name)| format!("'{name}' = 'not-built-{n}'\n"))
                .collect();
            let young = fork(dialect.name(), &format!("[renames]\n{renames}"), &[]).unwrap();
            let mut check = Check::default();
            check.stage = Some(stage);
            let report = check.run(&spec, &young.reference().unwrap()).unwrap();
            assert!(report.conforms(), "{stage:?}\n{report}");
        }
    }
}

#[test]
fn the_first_stage_has_only_small_whole_numbers_and_three_operators() {
    for dialect in dialects() {
        let (spec, first) = (Suite::spec(dialect), dialect.stage("1").unwrap());
        for input in spec.examples().filter(|it| first.covers(it)).flat_map(|it| it.inputs()) {
            let mut words = input.split(['(', ')', ' ']);
            let is_known =
                |it: &str| ["", "+", "-", "*"].contains(&it) || it.parse::<i16>().is_ok();
            assert!(words.all(is_known), "{input}");
        }
    }
}

#[test]
fn an_example_is_in_the_last_stage_of_what_it_uses() {
    for (example, stage) in [
        ("add/sum#1", "arithmetic"),
        ("read/white-space#2", "reading"),
        ("eval/constant#1", "strings"),
        ("add/sum#2", "fractions"),
        ("print/large-number#1", "fractions"),
        ("add/arguments#1", "errors"),
        ("fn/depth#1", "programs"),
        ("print/cycle#1", "corners"),
    ] {
        assert_eq!(stage_of(&FE, example), stage, "{example}");
    }
}

const CHAPTER: (&str, &str) = (
    "spec/more.md",
    "## Twice\n\nRule `fork/twice/value`, level `manual`.\n\n```\n> (twice 2)\n4\n```\n",
);

#[test]
fn a_fork_inherits_stages_in_its_own_names_and_its_own_rules_come_last() {
    let dialect = fork("fe", "[renames]\n'=' = 'set'\nis = '='", &[CHAPTER]).unwrap();
    let variables = dialect.stage("variables").unwrap();
    assert!(variables.names().contains(&"set".to_owned()));
    assert!(variables.task().starts_with("`set` to assign"));
    for example in Suite::spec(&FE).examples() {
        let rule = example.name.strip_prefix("fe").unwrap();
        if ["/set/", "/is/"].iter().any(|group| rule.starts_with(group)) {
            assert_eq!(stage_of(dialect, rule), FE.stage_of(example).unwrap().name());
        }
    }
    assert_eq!(stage_of(dialect, "twice/value#1"), "corners");
}

#[test]
fn a_folder_adds_to_its_parent_s_stages_or_replaces_them() {
    let prelude = ("prelude.fe", "(= twice (fn (n) (* 2 n)))");
    let with = |stages: &str| {
        fork("fe", "prelude = 'prelude.fe'", &[CHAPTER, prelude, ("stages.toml", stages)]).unwrap()
    };
    let moved = with("[[stages]]\nname = 'arithmetic'\nnames = ['/']");
    assert_eq!(stage_of(moved, "divide/quotient#1"), "arithmetic");
    assert_eq!(stage_of(moved, "divide/fraction#1"), "fractions");
    assert_eq!(stage_of(moved, "twice/value#1"), "corners");

    let added =
        with("[[stages]]\nname = 'x'\nafter = 'arithmetic'\nbuild = 'X'\nnames = ['twice']");
    assert_eq!(stage_of(added, "twice/value#1"), added.stage("2").unwrap().name());
    assert_eq!(added.stage("reading").unwrap().number(), 3);

    let own = with("inherits = false\n[[stages]]\nname = 'all'\nbuild = 'Everything.'");
    assert_eq!(Vec::from_iter(own.stages().map(Stage::name)), ["all"]);
}

#[test]
fn a_mistake_gets_its_file_line_and_cause() {
    for (lines, line, cause) in [
        (
            "name = 'pairs'\nnames = ['conss']",
            3,
            "no built-in name of the dialect. Did you mean `cons`?",
        ),
        ("name = 'pairs'\nrules = ['car/pai']", 3, "Did you mean `car/pair`?"),
        ("name = 'pairs'\nchapters = ['list']", 3, "Did you mean `lists`?"),
        ("name = 'pairs'\nnotation = ['strings']", 3, "the choices are symbol, string,"),
        ("name = 'pairs'\nnmes = []", 3, "Did you mean `names`?"),
        ("name = 'pairs'\nafter = 'macros'", 3, "cannot move"),
        ("name = 'pairs'\nnames = ['car']\ntokens = ['car']", 4, "gives twice"),
        ("name = 'pairs'\n[[stages]]\nname = 'pairs'", 4, "gives twice"),
        ("name = 'pair'", 2, "needs a `build`. Did you mean `pairs`?"),
        ("name = '2'\nbuild = 'Two.'", 2, "begins with a letter"),
        ("name = 'new'\nafter = 'never'", 3, "no stage so far"),
    ] {
        let error =
            fork("fe", "", &[("stages.toml", &format!("[[stages]]\n{lines}"))]).unwrap_err();
        assert!(error.file.ends_with("stages.toml") && error.message.contains(cause), "{error}");
        assert_eq!(error.line, Some(line), "{error}");
    }
}
