//! Finding causes, against faults of the second implementation.

use std::collections::BTreeSet;

use lispec_conformance::{Check, KnownFailures, Report, Suite};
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
        ("fe/read/white-space", None),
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
