//! Uses what this release added to the libraries, as their documentation showed.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::time::Duration;

use lispec_conformance::dialect::{FE, NONE};
use lispec_conformance::{
    Check, Dialect, Document, Ending, External, Implementation, Outcome, Profile, Reading, Setup,
    SetupError, Suite, Trace,
};
use lispec_fuzz::generator::{self, LeftOut, SeedAccount};
use lispec_fuzz::{
    Comparison, Crashed, Doubt, Fuzzer, Generator, Program, Progress, StackFe, Uncompared,
    find_causes,
};
use lispec_reference::{Scanner, Syntax, Token};
use proptest::test_runner::{Config, FileFailurePersistence, TestCaseError, TestRunner};

type Done = Result<(), Box<dyn Error>>;

/// It knows only whole numbers.
const REPL: &str = r#"
while printf 'sprout> ' && read -r line; do
  case $line in
    *[!0-9]*) echo 'error: not a number' >&2 ;;
    ?*) echo "$line" ;;
  esac
done
"#;

/// fe, after these forms. It crashes on a step that begins with the second text.
struct Changed(&'static str, &'static str);

impl Implementation for Changed {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let mut outcomes = StackFe::default().run(&[&[self.0], inputs].concat())?;
        outcomes.remove(0);
        if let Some(at) = inputs.iter().position(|it| it.starts_with(self.1)) {
            outcomes.truncate(at);
            outcomes.push(Outcome::new("", Ending::Crash("on purpose".to_owned())));
        }
        Ok(outcomes)
    }
}

fn main() -> Done {
    let folder = std::env::temp_dir().join(format!("lispec-0-1-1-{}", std::process::id()));
    fs::create_dir_all(&folder)?;
    documents(&folder)?;
    commands(&folder)?;
    causes()?;
    seeds(&folder)?;
    stored_program()?;
    syntax();
    fs::remove_dir_all(folder)?;
    println!("a program written against 0.1.1 still works");
    Ok(())
}

fn documents(folder: &Path) -> Done {
    let mut reading = Reading::new(&FE);
    reading.arrows = vec!["~~>".to_owned()];
    let mut suite = Suite::load(&[""; 0], &reading);
    suite.documents.push(Document::parse("a.md", "```\n(twice 2) ~~> 4\n```", &reading));
    let mut check = Check::default();
    assert!(!check.run(&suite, &StackFe::default())?.conforms());

    fs::write(folder.join("setup.fe"), "(= twice (fn (n) (* 2 n)))")?;
    check.setup = Some(Setup::load(folder.join("setup.fe"), &FE)?);
    assert!(check.run(&suite, &StackFe::default())?.conforms());
    assert!(Dialect::named("emacs-lisp").is_some());
    assert!(Dialect::named("r7rs").ok_or("no r7rs")?.stages().count() > 1);
    Ok(())
}

fn commands(folder: &Path) -> Done {
    let mut external = External::new(&NONE, ["sh", "-c", REPL]);
    (external.timeout, external.writable) = (Duration::from_secs(60), None);
    external.trace = Some(Trace::create(folder.join("trace.txt"))?);
    let profile: Profile = external.probe()?;
    assert!(profile.to_string().contains("sprout> "));

    let outcomes = external.connect()?.run(&["12345"])?;
    assert!(outcomes == [Outcome::value("12345\n")] && !outcomes[0].is_endless());
    assert!(fs::read_to_string(folder.join("trace.txt"))?.contains("12345"));
    Ok(())
}

fn causes() -> Done {
    let unfinished = Changed("(= atom nil)", "(never");
    let mut check = Check::default();
    check.filters = vec!["fe/atom/".to_owned()];
    let mut report = check.run(&Suite::spec(&FE), &unfinished)?;
    find_causes(&mut report, &check, &unfinished)?;
    let cause = report.causes().first().ok_or("no cause")?;
    assert!(cause.is_explained && cause.likewise.iter().all(|it| !it.is_empty()));

    check.filters.push("fe/add/".to_owned());
    check.without = vec![FE.stage("conditions")?];
    assert!(check.run(&Suite::spec(&FE), &unfinished)?.conforms());
    Ok(())
}

fn seeds(folder: &Path) -> Done {
    let file = folder.join("tests.fe");
    fs::write(&file, "(load \"a.fe\")\n(list (- 5 1) (fn () 1))\n(cdr (list 1))\n")?;
    let generator: &'static Generator = Generator::from_files(&[&file], &Reading::new(&NONE))?;
    let left_out: &LeftOut = generator.left_out().first().ok_or("nothing was left out")?;
    assert!(left_out.file.ends_with("tests.fe") && !left_out.reason.is_empty());
    assert_eq!((left_out.line, left_out.detail.as_deref()), (Some(1), Some("load")));
    assert!(generator.avoids("load") && generator.inner_seeds() > 0);
    assert!(Comparison::new(generator).seeks_crashes());

    let mut fuzzer = Fuzzer::new(generator);
    (fuzzer.seed, fuzzer.cases) = (1, 200);
    fuzzer.focus = vec!["-".to_owned(), "cdr".to_owned()];
    fuzzer.comparison.add_reference(Changed("nil", "(cdr"));
    let mut crashes = 0;
    let summary = fuzzer.run_with_progress(&Changed("(= - +)", "(never"), &mut |event| {
        crashes += usize::from(matches!(event, Progress::Crashed(_)));
    })?;
    let finding = summary.findings.first().ok_or("no finding")?;
    assert!(finding.difference.program.to_string().contains("(-"));
    assert!(finding.twins.iter().chain(&finding.variants).all(|it| !it.inputs().is_empty()));
    assert_eq!((summary.crashes.len(), summary.further_causes), (crashes, 0));
    assert_eq!(summary.crashes[0].difference.crashed, Some(Crashed::Reference));
    let is_the_crash =
        |it: &Uncompared| it.doubt == Doubt::Crash && it.steps > 0 && it.sample.starts_with("(cdr");
    assert!(summary.uncompared.iter().any(is_the_crash));

    let account: SeedAccount = summary.seeds.ok_or("no account")?;
    let lists = [&account.never_gave_a_value, &account.not_reached, &account.cut_short];
    assert!(account.reached.contains(&"-".to_owned()) && account.working > 0);
    assert!(lists.iter().all(|it| !it.contains(&"load".to_owned())));
    assert!(account.failing.iter().all(|it| it.file.ends_with("tests.fe")));
    Ok(())
}

/// `seeds.txt` and `seeds.programs` are as a failing property test left them.
fn stored_program() -> Done {
    let failure_persistence = Some(Box::new(FileFailurePersistence::Direct("seeds.txt")) as _);
    let config = Config { cases: 0, failure_persistence, max_shrink_iters: 0, ..Config::default() };
    let seen = std::cell::RefCell::new(Vec::new());
    TestRunner::new(config).run(&generator::FE.programs(), |program| {
        seen.borrow_mut().push(program);
        Ok::<_, TestCaseError>(())
    })?;
    assert_eq!(seen.into_inner(), [Program::new(["(= a 1)", "(= is list)", "(is 6 8)"])]);
    Ok(())
}

fn syntax() {
    let kinds = Vec::from_iter(Syntax::COMMON.tokens("'(a \"b\")").into_iter().map(|it| it.0));
    let expected =
        [Token::Prefix, Token::Open, Token::Atom, Token::Gap, Token::String, Token::Close];
    assert_eq!(kinds, expected);
    let mut scanner: Scanner = Syntax::COMMON.scanner();
    scanner.feed(b"(a");
    assert!(!scanner.is_complete());
    scanner.feed(b")");
    assert!(scanner.is_complete());
}
