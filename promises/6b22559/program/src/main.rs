//! Uses the three libraries as their documentation showed.

use std::error::Error;
use std::num::NonZero;
use std::time::Duration;

use lispec_conformance::{
    Check, Dialect, Document, Driver, Ending, Errors, External, Implementation, KnownFailures,
    Level, Matrix, Outcome, Reading, SetupError, Suite, Verdict, dialect,
};
use lispec_fuzz::{Compared, Comparison, Fuzzer, Program, Progress, Shard, StackFe, generator};
use lispec_reference::{Echo, Host, Limits, Source, Stop};

/// fe, but `atom` is not there.
struct Unfinished(StackFe);

impl Implementation for Unfinished {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let mut outcomes = self.0.run(&[&["(= atom nil)"], inputs].concat())?;
        outcomes.remove(0);
        Ok(outcomes)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    references()?;
    checks()?;
    fuzzing()?;
    println!("a program written against 6b22559 still works");
    Ok(())
}

fn references() -> Result<(), Stop> {
    let mut limits = Limits::default();
    limits.steps = 100_000;
    let mut fe = lispec_reference::FE.start(Host::capturing(limits));
    fe.run(&mut Source::numbered(b"(= square (fn (n) (* n n)))", 1), Echo::Nothing)?;
    fe.answer(b"(square 12)")?;
    assert_eq!(fe.host().take_output(), b"144\n");
    assert!(matches!(fe.answer(b"(while t)"), Err(Stop::Exhausted(_))));
    assert!(fe.names().contains(&"square".to_owned()));
    assert_eq!(lispec_reference::AMALGAM.syntax.forms("[1 2] 3"), ["[1 2]", "3"]);
    Ok(())
}

fn checks() -> Result<(), Box<dyn Error>> {
    let fe: &Dialect = Dialect::named("fe").ok_or("no fe")?;
    let (spec, mut check) = (Suite::spec(fe), Check::default());
    (check.errors, check.levels) = (Errors::Exact, Level::ALL.to_vec());
    check.filters = vec!["fe/atom/".to_owned(), "fe/if/chain".to_owned()];
    assert!(check.run(&spec, &fe.reference().ok_or("no reference")?)?.conforms());

    let report = check.run(&spec, &Unfinished(StackFe::default()))?;
    let failed = report.results().iter().filter(|result| result.verdict == Verdict::Failed);
    let ids = failed.filter_map(|result| Some(result.example.rule.as_ref()?.id.clone()));
    let ids: std::collections::BTreeSet<String> = ids.collect();
    let list: String = ids.iter().map(|id| format!("'{id}' = 'not yet'\n")).collect();
    check.known_failures = KnownFailures::parse("known.toml", &format!("[rules]\n{list}"))?;
    assert!(!report.conforms() && check.run(&spec, &Unfinished(StackFe::default()))?.conforms());
    assert!(Matrix::new(&[("mine".to_owned(), report)]).to_markdown().contains("fe/if/chain"));

    let reading = Reading::new(&dialect::FE);
    let mut suite = Suite::load(&[""; 0], &reading);
    suite.documents.push(Document::parse("a.md", "```\n> (car 1)\n1\n```", &reading));
    let report = Check::default().run(&suite, &StackFe::default())?;
    let outcome = report.results()[0].steps[0].outcome.as_ref().ok_or("not reached")?;
    assert!(matches!(outcome.ending, Ending::Error(_)) && report.steps().failed == 1);

    let mut external = External::new(fe, ["./no-such-interpreter"]);
    (external.driver, external.timeout) = (Driver::Protocol, Duration::from_secs(1));
    assert!(matches!(external.connect(), Err(SetupError::Start { .. })));
    Ok(())
}

fn fuzzing() -> Result<(), Box<dyn Error>> {
    let (mut fuzzer, mut found) = (Fuzzer::new(&generator::FE), 0);
    (fuzzer.seed, fuzzer.max_findings, fuzzer.jobs) = (1, 1, NonZero::new(2));
    fuzzer.shard = Shard::new(1, 2).ok_or("no shard")?;
    let summary = fuzzer.run_with_progress(&Unfinished(StackFe::default()), &mut |event| {
        found += usize::from(matches!(event, Progress::Found(_)));
    })?;
    assert!(found == 1 && summary.findings[0].difference.program.to_string().contains("atom"));

    let mut comparison = Comparison::new(&generator::FE);
    comparison.known_failures = KnownFailures::load("rxi-fe")?;
    let compare = |text| comparison.compare(&Program::new([text]), &StackFe::default());
    assert!(matches!(compare("(+ 1 2)")?, Compared::Same));
    assert!(matches!(compare("((mac () nil))")?, Compared::Known));
    Ok(())
}
