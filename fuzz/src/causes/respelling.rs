//! Tests the workarounds for an implementation, by running its examples again with them.

use lispec_conformance::internal::Wait;
use lispec_conformance::{
    Cause, Check, ExampleResult, Implementation, Report, SetupError, Suite, Verdict,
};

use super::{Workarounds, comparison, experiments};

/// What becomes of a report in a dialect that spells things as the implementation does.
#[doc(hidden)]
pub struct Respelling {
    /// How it does.
    pub workarounds: Workarounds,
    /// One for each of those, with the failures that it has mended.
    pub causes: Vec<Cause>,
    /// The results that have rules, as they are with the workarounds.
    pub results: Vec<ExampleResult>,
    /// The report with them, if there are any.
    pub again: Option<Report>,
}

impl Respelling {
    /// `check` has run on `implementation`, and has given `report`.
    pub fn of(
        report: &Report,
        check: &Check,
        implementation: &dyn Implementation,
    ) -> Result<Self, SetupError> {
        let dialect = report.dialect();
        let mut results =
            Vec::from_iter(report.results().iter().filter(|it| it.example.rule.is_some()).cloned());
        let mut experiments = experiments(implementation, &results);
        let workarounds = Workarounds::find(&comparison(dialect, check), &results, &experiments)?;
        let spelt = (!workarounds.is_empty())
            .then(|| dialect.respelt(&workarounds.manifest("respelt", "none")));
        let Some(Ok(spelt)) = spelt else {
            return Ok(Self { workarounds, causes: Vec::new(), results, again: None });
        };

        let (mut check, mut suite) = (check.clone(), Suite::spec(spelt));
        (check.filters, check.levels, check.spares_young_ports) = Default::default();
        for document in &mut suite.documents {
            document.examples.retain(|new| results.iter().any(|it| it.example.name == new.name));
        }
        // An example whose inputs stay the same is only judged again.
        experiments.allow(usize::MAX);
        experiments.wait = Wait::Full;
        let (again, mut mended) = (check.run(&suite, &experiments)?, Vec::new());
        for new in again.results() {
            if let Some(old) = results.iter_mut().find(|it| it.example.name == new.example.name)
                && (old.verdict.is_failure() || new.verdict == Verdict::Passed)
            {
                let old = std::mem::replace(old, new.clone());
                mended
                    .extend((old.verdict.is_failure() && !new.verdict.is_failure()).then_some(old));
            }
        }
        let causes = workarounds.causes(dialect, &mended);
        Ok(Self { workarounds, causes, results, again: Some(again) })
    }
}
