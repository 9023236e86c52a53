//! Uses what this release added to the libraries, as their documentation showed.

use std::error::Error;
use std::path::Path;
use std::time::Duration;

use lispec_conformance::dialect::{FE, FE_NC, KEITHLISP, NONE};
use lispec_conformance::{
    Cause, Check, Dialect, Document, Driver, Ending, External, Implementation, KnownFailures,
    Outcome, Reading, SetupError, Stage, Suite, UnknownStage,
};
use lispec_fuzz::{
    Absorbed, Compared, Comparison, Fuzzer, Generator, Program, StackFe, find_causes, generator,
};
use lispec_reference::Syntax;

type Done = Result<(), Box<dyn Error>>;

const FORK: &str = r#"
name = "fork"
extends = "fe"
prelude = "prelude.fe"

[renames]
is = "=="
"#;

const SPROUT: &str = r#"
name = "sprout"
reference = ["sh", "repl.sh"]
"#;

/// It knows only whole numbers, and has a debugger.
const REPL: &str = r#"
prompt='sprout> '
while printf %s "$prompt" && read -r line; do
  case $line in
    :top) prompt='sprout> ' ;;
    0) sleep 600 ;;
    *[!0-9]*) echo 'Trouble: not a number' && prompt='debug> ' ;;
    ?*) echo "$line" ;;
  esac
done
"#;

/// fe, but `atom` is not there.
struct Unfinished;

impl Implementation for Unfinished {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let mut outcomes = StackFe::default().run(&[&["(= atom nil)"], inputs].concat())?;
        outcomes.remove(0);
        Ok(outcomes)
    }
}

fn main() -> Done {
    let folder = std::env::temp_dir().join(format!("lispec-48d5369-{}", std::process::id()));
    for (name, text) in [
        ("fork/dialect.toml", FORK),
        ("fork/prelude.fe", "(= > (fn (a b) (< b a)))"),
        ("sprout/dialect.toml", SPROUT),
        ("sprout/repl.sh", REPL),
    ] {
        std::fs::create_dir_all(folder.join(name).parent().ok_or("no parent")?)?;
        std::fs::write(folder.join(name), text)?;
    }
    dialects(&folder)?;
    stages()?;
    commands(&folder.join("sprout"))?;
    notations()?;
    failures(&folder.join("known.toml"))?;
    references()?;
    std::fs::remove_dir_all(folder)?;
    println!("a program written against 48d5369 still works");
    Ok(())
}

fn dialects(folder: &Path) -> Done {
    let fork: &'static Dialect = Dialect::load(folder.join("fork"))?;
    assert_eq!((fork.name(), fork.language().is_some()), ("fork", true));
    assert!(Dialect::load(folder.join("absent")).is_err());
    let reference = fork.connect_reference(|_| ())?;
    assert_eq!(reference.run(&["(== (> 2 1) t)"])?, [Outcome::value("t\n")]);

    let mut check = Check::default();
    (check.filters, check.fresh) = (vec!["fork/is/types".to_owned()], true);
    let report = check.run(&Suite::spec(fork), &reference)?;
    assert!(report.conforms() && report.dialect().name() == "fork");
    assert!(!check.run(&Suite::spec(fork), &StackFe::default())?.conforms());

    let generator: &'static Generator = Generator::load(fork, None)?;
    assert!((0..500).any(|index| generator.program(1, index).to_string().contains("(== ")));
    assert_eq!(generator::KEITHLISP.dialect().name(), KEITHLISP.name());
    assert_eq!(Dialect::named("mal").ok_or("no mal")?.syntax().forms("{1 2} 3"), ["{1 2}", "3"]);
    assert_eq!(Syntax::COMMON.forms("(1 2) 3"), ["(1 2)", "3"]);
    Ok(())
}

fn stages() -> Done {
    let first: Stage = FE.stages().next().ok_or("no stage")?;
    assert_eq!((first.name(), first.number()), ("arithmetic", 1));
    assert!(first.names().contains(&"+".to_owned()) && !first.task().is_empty());
    assert_eq!(FE.stage("1")?.name(), first.name());
    let unknown: UnknownStage = FE.stage("absent").err().ok_or("a stage")?;
    assert!(unknown.to_string().contains("absent"));

    let mut check = Check::default();
    check.stage = Some(first);
    assert!(check.run(&Suite::spec(&FE), &Unfinished)?.conforms());
    (check.stage, check.filters) = (Some(FE.stage("conditions")?), vec!["fe/atom/".to_owned()]);
    let report = check.run(&Suite::spec(&FE), &Unfinished)?;
    let example = &report.results()[0].example;
    assert!(!report.conforms() && !first.covers(example));
    assert_eq!(FE.stage_of(example).map(Stage::name), Some("conditions"));
    Ok(())
}

fn commands(folder: &Path) -> Done {
    let pattern = "Trouble: ".parse()?;
    let describe = |external: &mut External| {
        (external.driver, external.timeout) = (Driver::Repl, Duration::from_secs(60));
        external.error_pattern = Some(pattern);
        external.leave_debugger = Some(":top".to_owned());
        external.runs_alone = true;
    };
    let sprout = Dialect::load(folder)?;
    assert!(sprout.reference().is_none());
    let reference = sprout.connect_reference(describe.clone())?;
    let outcomes = reference.run(&["a", "7"])?;
    assert!(matches!(outcomes[0].ending, Ending::Error(_)) && outcomes[1] == Outcome::value("7\n"));

    let reading = Reading::new(sprout).with_prompts_of(&reference);
    let report = Check::default().run(&suite("```\nsprout> 12\n12\n```", &reading), &reference)?;
    assert!(report.conforms() && report.steps().passed == 1);

    let mut external = External::new(&NONE, ["sh", "repl.sh"]);
    describe(&mut external);
    external.directory = Some(folder.to_owned());
    external.run_timeout = Some(Duration::from_secs(1));
    assert!(matches!(external.connect()?.run(&["0"])?[0].ending, Ending::Timeout(_)));
    Ok(())
}

fn suite(text: &str, reading: &Reading) -> Suite {
    let mut suite = Suite::load(&[""; 0], reading);
    suite.documents.push(Document::parse("a.md", text, reading));
    suite
}

fn notations() -> Done {
    let mut reading = Reading::new(&FE);
    (reading.all_notations, reading.bare_results) = (true, true);
    let seeds = suite("```\n> 1\n1\n```\n\n```lisp\n(+ 1 2) ; => 3\n(* 2 3) ; 7\n```", &reading);
    let steps = Check::default().run(&seeds, &StackFe::default())?.steps();
    assert_eq!((steps.passed, steps.failed), (2, 1));
    assert_eq!(Generator::load(&FE, Some(&seeds))?.seed_counts(), (3, 0));
    Ok(())
}

fn failures(list: &Path) -> Done {
    let (spec, mut check) = (Suite::spec(&FE), Check::default());
    let mut report = check.run(&spec, &Unfinished)?;
    find_causes(&mut report, &check, &Unfinished)?;
    let is_atom = |cause: &Cause| {
        let is_explained = cause.rule.is_some() && !cause.examples.is_empty();
        cause.title.contains("atom") && is_explained && cause.list.is_none()
    };
    assert!(report.causes().iter().any(is_atom));

    let count = KnownFailures::write(list, &report)?;
    check.known_failures = KnownFailures::load(list)?;
    check.known_failures.validate(&FE, None)?;
    assert_eq!(check.known_failures.ids().count(), count);
    assert!(check.run(&spec, &Unfinished)?.conforms());

    let mut fuzzer = Fuzzer::new(&generator::FE);
    (fuzzer.seed, fuzzer.max_findings, fuzzer.fresh) = (1, 1, true);
    let summary = fuzzer.run(&Unfinished)?;
    assert!((summary.partial, summary.unobserved) == (0, 0) && summary.shared <= summary.programs);
    let finding = &summary.findings[0];
    assert!(finding.rule.is_some() || !finding.is_from_example);
    assert!(finding.difference.program.to_string().contains("atom"));

    check.known_failures.add(KnownFailures::load("rxi-fe")?);
    assert!(check.known_failures.ids().count() > count);
    (fuzzer.cases, fuzzer.comparison.known_failures) = (2000, KnownFailures::load("rxi-fe")?);
    let summary = fuzzer.run(&FE.reference().ok_or("no reference")?)?;
    let absorbed: &Absorbed = summary.absorbed.first().ok_or("nothing was absorbed")?;
    assert!(check.known_failures.reason(&absorbed.rule).is_some());
    assert!(absorbed.programs > 0 && !absorbed.sample.to_string().is_empty());
    Ok(())
}

fn references() -> Done {
    let mut comparison = Comparison::new(&generator::FE);
    comparison.add_reference(FE_NC.reference().ok_or("no reference")?);
    let compare = |text| comparison.compare(&Program::new([text]), &StackFe::default());
    assert!(matches!(compare("(+ 1 2)")?, Compared::Same));
    let Compared::Differs(difference) = compare("(is 16777216 16777217)")? else {
        return Err("the added reference was not asked".into());
    };
    assert_eq!(difference.expected, [Outcome::value("nil\n")]);
    Ok(())
}
