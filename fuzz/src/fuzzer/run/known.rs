//! What a run does first, so that known failures are recognised and hide as little as may be.

use std::sync::Arc;

use lispec_conformance::{Check, Example, SetupError, Suite};

use super::{Cause, Run, Seen};
use crate::{Difference, Finding, Program};

impl Run<'_> {
    /// A rule that is known to fail, or that the dialect has set aside, is recognised by its reduced
    /// examples if it has no corner in the reference.
    pub(super) fn learn_known_causes(&mut self) -> Result<(), SetupError> {
        let comparison = &self.fuzzer.comparison;
        let dialect = comparison.generator.dialect();
        let known = comparison.known_failures.in_dialect(dialect);
        let mut examples = Suite::set_aside(dialect);
        if known.ids().next().is_some() {
            let is_listed = |it: &&Arc<Example>| {
                it.rule.as_ref().is_some_and(|rule| known.reason(&rule.id).is_some())
            };
            examples.extend(Suite::spec(dialect).examples().filter(is_listed).cloned());
        }
        for example in examples.iter().take_while(|_| !comparison.is_late()) {
            if let Some(difference) =
                comparison.difference(&Program::new(example.inputs()), self.implementation)?
            {
                let cause = Cause::of(
                    &comparison.reduce(difference, self.implementation)?,
                    comparison.generator,
                );
                self.causes.push(Seen { cause, finding: None, suspicions: 0 });
            }
        }
        Ok(())
    }

    /// A cause that is only guessed may absorb another fault. Whatever fails `check` with the same list
    /// is no known failure, so that is a finding whatever it looks like.
    pub(super) fn try_the_specification(&mut self) -> Result<(), SetupError> {
        let comparison = &self.fuzzer.comparison;
        if comparison.has_outside_references()
            || self.causes.iter().all(|seen| seen.cause.is_exact())
        {
            return Ok(());
        }
        let (spec, mut check) = (Suite::spec(comparison.generator.dialect()), Check::default());
        (check.errors, check.jobs) = (comparison.errors, self.fuzzer.jobs);
        check.known_failures = comparison.known_failures.clone();
        for rule in spec.rules() {
            if comparison.is_late() || self.summary.findings.len() >= self.fuzzer.max_findings {
                break;
            }
            check.filters = vec![format!("{}#", rule.id)];
            let report = check.run(&spec, self.implementation)?;
            if let Some(failed) = report.results().iter().find(|it| it.verdict.is_failure())
                && let Some(difference) = comparison
                    .difference(&Program::new(failed.example.inputs()), self.implementation)?
            {
                self.record_broken_rule(&rule.id, difference)?;
            }
        }
        Ok(())
    }

    fn record_broken_rule(&mut self, rule: &str, whole: Difference) -> Result<(), SetupError> {
        let comparison = &self.fuzzer.comparison;
        let reduced = comparison.reduce(whole.clone(), self.implementation)?;
        let cause = Cause::of(&reduced, comparison.generator);
        let mut earlier = self.causes.iter().filter(|seen| seen.cause.explains(&cause));
        if let Some(index) = earlier.clone().find_map(|seen| seen.finding) {
            self.count_again(Some(index));
            return Ok(());
        }
        // The reducer may have strayed into the known failure.
        let difference = if earlier.next().is_some() { whole } else { reduced };
        self.causes.push(Seen { cause, finding: Some(self.summary.findings.len()), suspicions: 0 });
        self.record(Finding {
            difference,
            case: 0,
            count: 1,
            flaky: false,
            rule: Some(rule.to_owned()),
        });
        Ok(())
    }
}
