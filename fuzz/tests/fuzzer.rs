//! The fuzzing loop and the reducer, against the second implementation and its faults.

use std::num::NonZero;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use lispec_conformance::{
    Check, Ending, Errors, Implementation, KnownFailures, Outcome, Reading, SetupError, Suite,
};
use lispec_fuzz::generator::FE;
use lispec_fuzz::{Compared, Comparison, Fault, Fuzzer, Program, Shard, StackFe, Summary};
use proptest::test_runner::{Config, FileFailurePersistence, TestCaseError, TestError, TestRunner};

fn fuzzer(cases: u64) -> Fuzzer {
    let mut fuzzer = Fuzzer::new(&FE);
    (fuzzer.seed, fuzzer.cases) = (1, cases);
    fuzzer
}

fn programs(summary: &Summary) -> Vec<String> {
    summary.findings.iter().map(|finding| finding.difference.program.to_string()).collect()
}

/// An implementation whose outcomes a closure may change.
struct Altered<F>(StackFe, F);

impl<F: Fn(&[&str], &mut Vec<Outcome>) -> Result<(), SetupError> + Sync> Implementation
    for Altered<F>
{
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let mut outcomes = self.0.run(inputs)?;
        self.1(inputs, &mut outcomes).map(|()| outcomes)
    }
}

fn altered(
    base: StackFe,
    change: impl Fn(&[&str], &mut Vec<Outcome>) -> Result<(), SetupError> + Sync,
) -> impl Implementation {
    Altered(base, change)
}

#[test]
fn a_sound_implementation_gives_no_finding() {
    let mut fuzzer = fuzzer(10_000);
    fuzzer.comparison.errors = Errors::Exact;
    let summary = fuzzer.run(&StackFe::default()).unwrap();
    assert_eq!((programs(&summary), summary.programs), (Vec::new(), 10_000));
}

#[test]
fn one_fault_is_one_small_finding() {
    let summary = fuzzer(1000).run(&StackFe::with_fault(Fault::LoneMinusNegates)).unwrap();
    assert_eq!(programs(&summary), ["(- 0)"]);
    assert!(summary.findings[0].count > 10 && !summary.findings[0].flaky);
}

#[test]
fn jobs_and_shards_do_not_change_the_programs() {
    let seen = |jobs: usize, (index, count): (u64, u64)| {
        let log = Mutex::new(Vec::new());
        let mut fuzzer = fuzzer(300);
        (fuzzer.jobs, fuzzer.shard) = (NonZero::new(jobs), Shard::new(index, count).unwrap());
        let record = altered(StackFe::default(), |inputs, _| {
            log.lock().unwrap().push(inputs.join("\n"));
            Ok(())
        });
        fuzzer.run(&record).unwrap();
        drop(record);
        let mut programs = log.into_inner().unwrap();
        programs.sort();
        programs
    };
    let all = seen(1, (1, 1));
    assert!(all.len() > 280);
    assert_eq!(seen(4, (1, 1)), all);
    let mut shards = [(1, 3), (2, 3), (3, 3)].map(|shard| seen(2, shard)).concat();
    shards.sort();
    assert_eq!(shards, all);
}

#[test]
fn a_finding_is_a_regression_test() {
    let folder = tempfile::tempdir().unwrap();
    for fault in [Fault::PrintSpacesLate, Fault::CrIsNotSpace, Fault::DynamicScope] {
        let mut fuzzer = fuzzer(100_000);
        fuzzer.max_findings = 1;
        let path = fuzzer.run(&StackFe::with_fault(fault)).unwrap().findings[0]
            .save(FE.dialect(), folder.path())
            .unwrap();
        let suite = Suite::load(&[path], &Reading::new(FE.dialect()));
        let failed = |implementation| {
            Check::default().run(&suite, &implementation).unwrap().examples().failed
        };
        assert_eq!(
            (
                suite.examples().count(),
                failed(StackFe::with_fault(fault)),
                failed(StackFe::default())
            ),
            (1, 1, 0)
        );
    }
}

#[test]
fn a_known_failure_is_not_reported_and_hides_nothing_else() {
    let with_second_fault = |base| {
        altered(base, |inputs, outcomes| {
            let is_hit = |(input, _): &(&&str, &mut Outcome)| input.starts_with("(atom ");
            inputs
                .iter()
                .zip(outcomes)
                .filter(is_hit)
                .for_each(|(_, outcome)| outcome.text.push('!'));
            Ok(())
        })
    };
    // The first rule is one that an original fails; the second is recognised by its cause.
    for (fault, rule) in [
        (Fault::NilExpansionIsTrue, "fe/macro/expands-to-nil"),
        (Fault::LoneMinusNegates, "fe/subtract/one-argument"),
    ] {
        let mut fuzzer = fuzzer(2000);
        assert!(!fuzzer.run(&StackFe::with_fault(fault)).unwrap().findings.is_empty());
        let known =
            KnownFailures::parse("known.toml", &format!("[rules]\n'{rule}' = 'why'")).unwrap();
        known.validate(FE.dialect(), None).unwrap();
        fuzzer.comparison.known_failures = known;
        let summary = fuzzer.run(&with_second_fault(StackFe::with_fault(fault))).unwrap();
        assert!(summary.known > 0 && !summary.findings.is_empty());
        assert!(
            programs(&summary).iter().all(|program| program.starts_with("(atom ")),
            "{:?}",
            programs(&summary)
        );
    }
}

#[test]
fn what_does_not_repeat_is_flaky_unless_it_is_a_timeout() {
    let once = |ending: Ending| {
        let runs = AtomicUsize::new(0);
        fuzzer(50).run(&altered(StackFe::default(), |_, outcomes| {
            if runs.fetch_add(1, Ordering::Relaxed) == 20 {
                outcomes[0].ending = ending.clone();
            }
            Ok(())
        }))
    };
    let findings = once(Ending::Crash("by chance".to_owned())).unwrap().findings;
    assert!(findings.len() == 1 && findings[0].flaky);
    let [slow, limit] =
        [Ending::Timeout("a busy machine".to_owned()), Ending::Exhausted(String::new())];
    let [slow, limited] = [slow, limit].map(|ending| once(ending).unwrap());
    assert!(slow.findings.is_empty() && slow.inconclusive + 1 == limited.inconclusive);
}

#[test]
fn a_common_hang_is_not_waited_for_again_and_again() {
    let hangs = AtomicUsize::new(0);
    let hanging = altered(StackFe::default(), |inputs, outcomes| {
        if inputs[0].contains("(print ") {
            hangs.fetch_add(1, Ordering::Relaxed);
            outcomes[0].ending = Ending::Timeout("a hang".to_owned());
        }
        Ok(())
    });
    let findings = fuzzer(5000).run(&hanging).unwrap().findings;
    let programs: u64 = findings.iter().map(|finding| finding.count).sum();
    assert!(
        programs > 500 && (hangs.load(Ordering::Relaxed) as u64) < 2 * programs,
        "{programs} {hangs:?} {:?}",
        findings.iter().map(|it| (&it.difference.program, it.count)).collect::<Vec<_>>()
    );
}

#[test]
fn exhaustion_is_inconclusive_and_a_panic_is_a_finding() {
    let exhausted = altered(StackFe::default(), |_, outcomes| {
        outcomes[0].ending = Ending::Exhausted("small".to_owned());
        Ok(())
    });
    let summary = fuzzer(100).run(&exhausted).unwrap();
    assert_eq!((summary.findings.len(), summary.inconclusive), (0, 100));

    let panicking = altered(StackFe::default(), |inputs, _| {
        assert!(!inputs.iter().skip(1).any(|input| input.contains("cons")), "no cons here");
        Ok(())
    });
    let mut fuzzer = fuzzer(100);
    fuzzer.max_findings = 1;
    let finding = fuzzer.run(&panicking).unwrap().findings.remove(0);
    assert!(finding.difference.actual.ending.detail().unwrap().contains("no cons here"));
    assert!(!finding.flaky);
    assert!(matches!(finding.difference.program.inputs()[..], [_, last] if last.contains("cons")));
}

#[test]
fn an_interrupt_keeps_what_was_found() {
    let runs = AtomicUsize::new(0);
    let interrupted = altered(StackFe::with_fault(Fault::LoneMinusNegates), |_, _| {
        match runs.fetch_add(1, Ordering::Relaxed) {
            ..2000 => Ok(()),
            _ => Err(SetupError::Interrupted),
        }
    });
    let summary = fuzzer(u64::MAX).run(&interrupted).unwrap();
    assert!(summary.interrupted);
    assert_eq!(programs(&summary), ["(- 0)"]);
}

#[test]
fn the_reducer_drops_hoists_inlines_and_renames_to_a_fixed_point() {
    let reduce = |fault: Fault, source: &str| {
        let (comparison, implementation) = (Comparison::new(&FE), StackFe::with_fault(fault));
        let program = Program::parse(source, FE.dialect());
        let Ok(Compared::Differs(difference)) = comparison.compare(&program, &implementation)
        else {
            panic!("no difference on {source}");
        };
        comparison.reduce(difference, &implementation).unwrap().program.to_string()
    };
    let source = "(= unused 1) (= amount 1234) ; why\n(= negate (fn (value)\n  (- value)))\n(print \"is\" (list (negate amount)))";
    assert_eq!(reduce(Fault::LoneMinusNegates, source), "(- 0)");
    assert_eq!(reduce(Fault::LoneMinusNegates, "(- 0)"), "(- 0)");
    assert_eq!(reduce(Fault::CrIsNotSpace, "(list 1   2\r3 ; no\n 4)"), "(list\r0)");
}

#[test]
fn proptest_shrinks_with_the_reducer() {
    let (comparison, implementation) =
        (Comparison::new(&FE), StackFe::with_fault(Fault::LoneMinusNegates));
    let result = TestRunner::deterministic()
        .run(&FE.programs(), |program| comparison.assert_same(&program, &implementation));
    let Err(TestError::Fail(_, smallest)) = result else { panic!("{result:?}") };
    assert_eq!(smallest.inputs(), ["(- 0)"]);
}

#[test]
fn proptest_runs_the_stored_program_whatever_its_seed_now_gives() {
    let folder = tempfile::tempdir().unwrap();
    let seeds = &*folder.path().join("seeds.txt").to_str().unwrap().to_owned().leak();
    let first_to_fail = |cases| {
        let failure_persistence = Some(Box::new(FileFailurePersistence::Direct(seeds)) as _);
        let config =
            Config { cases, failure_persistence, max_shrink_iters: 4, ..Config::default() };
        let first = std::cell::OnceCell::new();
        let result = TestRunner::new(config).run(&FE.programs(), |program| {
            first.get_or_init(|| program);
            Err(TestCaseError::fail("always"))
        });
        assert!(result.is_err());
        first.into_inner()
    };
    assert_eq!(first_to_fail(1), first_to_fail(0));

    let mut files = std::fs::read_dir(folder.path().join("seeds.programs")).unwrap();
    let file = files.next().unwrap().unwrap().path();
    assert!(files.next().is_none());
    std::fs::write(&file, r#"steps = ["(a ; b\r\n)", "c"]"#).unwrap();
    assert_eq!(first_to_fail(0), Some(Program::new(["(a ; b\r\n)", "c"])));
    std::fs::write(&file, "steps = [1]").unwrap();
    assert_eq!(first_to_fail(0), None);
}

#[test]
fn a_fuzzer_may_be_used_inside_catch_unwind() {
    let mut fuzzer = Fuzzer::new(&FE);
    fuzzer.cases = 10;
    let summary = std::panic::catch_unwind(|| fuzzer.run(&StackFe::default()).unwrap());
    assert_eq!(summary.unwrap().programs, 10);
}

/// Its comments end at a carriage return, so it may take a bracket there for one that is still open.
struct EndsCommentsEarly;

impl Implementation for EndsCommentsEarly {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let comment = regex::Regex::new(r#"("(?:[^"\\]|\\(?s:.))*")|(;[^\r\n]*)\r"#).unwrap();
        let as_read = |found: &regex::Captures<'_>| match found.get(2) {
            Some(comment) => format!("{}\n", comment.as_str()),
            None => found[0].to_owned(),
        };
        let read: Vec<_> = inputs.iter().map(|it| comment.replace_all(it, as_read)).collect();
        let mut outcomes = StackFe::default().run(&Vec::from_iter(read.iter().map(|it| &**it)))?;
        let syntax = FE.dialect().syntax();
        let waits = |at: &usize| syntax.is_complete(inputs[*at]) && !syntax.is_complete(&read[*at]);
        if let Some(at) = (0..outcomes.len()).find(waits) {
            outcomes.truncate(at);
            outcomes.push(Outcome::new("", Ending::Timeout("it waits".to_owned())));
        }
        Ok(outcomes)
    }
}

#[test]
fn a_listed_mistake_in_reading_explains_the_wait_for_the_rest_of_a_form() {
    let outcomes = EndsCommentsEarly.run(&["(list ;\r(\n0)"]).unwrap();
    assert!(matches!(outcomes[0].ending, Ending::Timeout(_)));

    let mut fuzzer = fuzzer(1500);
    let list = "[rules]\n'fe/read/comment-end' = 'a CR ends a comment'";
    fuzzer.comparison.known_failures = KnownFailures::parse("known.toml", list).unwrap();
    let summary = fuzzer.run(&EndsCommentsEarly).unwrap();
    assert_eq!(programs(&summary), [""; 0]);
    assert!(summary.known > 0);
}
