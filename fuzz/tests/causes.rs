//! Finding causes, against faults of the second implementation.

use std::collections::BTreeSet;

use lispec_conformance::{
    Check, Dialect, Implementation, KnownFailures, Outcome, Report, SetupError, Suite,
};
use lispec_fuzz::generator::FE;
use lispec_fuzz::{Fault, Fuzzer, StackFe, find_causes};

fn report(faults: &[Fault]) -> Report {
    let (check, faulty) = (Check::default(), StackFe::with_faults(faults.iter().copied()));
    let mut report = check.run(&Suite::spec(FE.dialect()), &faulty).unwrap();
    find_causes(&mut report, &check, &faulty).unwrap();
    report
}

#[test]
fn each_fault_is_one_cause_with_its_rule() {
    let report = report(&[Fault::LoneMinusNegates, Fault::CrIsNotSpace, Fault::NilExpansionIsTrue]);
    let mut causes: Vec<_> = report
        .causes()
        .iter()
        .map(|it| (it.rule.as_ref().unwrap().id.as_str(), it.list.as_deref()))
        .collect();
    causes.sort_unstable();
    let expected = [
        ("fe/macro/expands-to-nil", Some("rxi-fe")),
        ("fe/read/line-ends", None),
        ("fe/subtract/one-argument", None),
    ];
    assert_eq!(causes, expected);
    assert_eq!(
        report.causes().iter().map(|it| it.examples.len()).sum::<usize>(),
        report.examples().failed
    );
}

#[test]
fn a_listed_fault_of_the_reader_keeps_the_fuzzer_quiet_and_is_accounted_for() {
    let (folder, fault) = (tempfile::tempdir().unwrap(), Fault::CommentEndsAtCr);
    let list = folder.path().join("known.toml");
    KnownFailures::write(&list, &report(&[fault])).unwrap();
    let mut fuzzer = Fuzzer::new(&FE);
    (fuzzer.seed, fuzzer.cases) = (1, 2000);
    fuzzer.comparison.known_failures = KnownFailures::load(&list).unwrap();
    let summary = fuzzer.run(&StackFe::with_fault(fault)).unwrap();
    assert!(summary.findings.is_empty(), "{:?}", summary.findings);
    assert!(
        matches!(&summary.absorbed[..], [only] if only.programs > 10 && only.sample.to_string().contains('\r'))
    );
}

#[test]
fn one_cause_holds_the_primitives_that_share_a_mistake() {
    for fault in [Fault::SurplusOperandsEvaluated, Fault::ZeroIsFalse] {
        let report = report(&[fault]);
        // A rule's id names its primitive second.
        let examples = report.causes()[0].examples.iter();
        let primitives = BTreeSet::from_iter(examples.map(|it| it.name.split('/').nth(1)));
        assert!(primitives.len() >= 3, "{:?}", report.causes());
    }
}

/// The second implementation, with what it writes changed.
struct Showing(StackFe, fn(&str, &str) -> String);

impl Implementation for Showing {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let outcomes = inputs.iter().zip(self.0.run(inputs)?);
        Ok(outcomes.map(|(input, it)| Outcome::new(self.1(input, &it.text), it.ending)).collect())
    }
}

fn with_booleans(input: &str, text: &str) -> String {
    match text {
        _ if !["(is ", "(not ", "(< ", "(atom "].iter().any(|it| input.starts_with(it)) => text,
        "t\n" => "true\n",
        "nil\n" => "false\n",
        _ => text,
    }
    .to_owned()
}

#[test]
fn true_and_false_are_one_cause_which_a_folder_can_state() {
    let (check, fork) = (Check::default(), Showing(StackFe::default(), with_booleans));
    let mut report = check.run(&Suite::spec(FE.dialect()), &fork).unwrap();
    find_causes(&mut report, &check, &fork).unwrap();
    let titles = Vec::from_iter(report.causes().iter().map(|it| it.title.as_str()));
    assert_eq!(titles, ["It writes `false` for `nil` and `true` for `t`"]);

    let folder = tempfile::tempdir().unwrap();
    let manifest =
        "name = 'mine'\nextends = 'fe'\n[repl.shows]\nwords = { true = 't', false = 'nil' }";
    std::fs::write(folder.path().join("dialect.toml"), manifest).unwrap();
    let spec = Suite::spec(Dialect::load(folder.path()).unwrap());
    assert!(check.run(&spec, &fork).unwrap().conforms());
    let wrong = Showing(StackFe::with_fault(Fault::ZeroIsFalse), with_booleans);
    assert!(!check.run(&spec, &wrong).unwrap().conforms());
}

#[test]
fn what_cannot_be_reduced_is_unexplained_and_two_runs_agree() {
    let summary = || {
        let report = report(&[Fault::LetLeaksToNextPass, Fault::LoneMinusNegates]);
        Vec::from_iter(
            report.causes().iter().map(|it| (it.is_explained, it.title.clone(), it.examples.len())),
        )
    };
    let causes = summary();
    assert!(causes.iter().any(|it| it.0 && it.1.starts_with("`(- ")), "{causes:?}");
    assert!(causes.iter().any(|it| !it.0), "{causes:?}");
    assert_eq!(causes, summary());
}

#[test]
fn how_a_wrong_value_is_printed_is_no_other_word_for_nil() {
    let (check, faulty) = (Check::default(), StackFe::with_fault(Fault::SetGivesValue));
    let mut report = check.run(&Suite::spec(FE.dialect()), &faulty).unwrap();
    find_causes(&mut report, &check, &faulty).unwrap();
    let titles = Vec::from_iter(report.causes().iter().map(|it| it.title.as_str()));
    assert!(
        titles[0].contains("(= ") && !titles.iter().any(|it| it.starts_with("It writes")),
        "{titles:?}"
    );
}

#[test]
fn a_new_failure_is_not_reduced_to_a_known_one() {
    let (folder, old) = (tempfile::tempdir().unwrap(), Fault::TopLevelLetSetsGlobal);
    let (list, mut check) = (folder.path().join("known.toml"), Check::default());
    KnownFailures::write(&list, &report(&[old])).unwrap();
    check.known_failures = KnownFailures::load(&list).unwrap();
    for new in [Fault::LetOverwritesLocal, Fault::LetLeaksToNextPass, Fault::ClosureCopiesScope] {
        let faulty = StackFe::with_faults([old, new]);
        let mut report = check.run(&Suite::spec(FE.dialect()), &faulty).unwrap();
        find_causes(&mut report, &check, &faulty).unwrap();
        let titles = Vec::from_iter(
            report.causes().iter().flat_map(|it| it.likewise.iter().chain([&it.title])),
        );
        assert!(
            !titles.is_empty()
                && !titles
                    .iter()
                    .any(|it| it.starts_with("`(let") || it.starts_with("After `(let")),
            "{titles:?}"
        );
    }
}
