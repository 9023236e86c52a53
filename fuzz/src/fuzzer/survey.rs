//! Runs the specification, to learn the causes of the known failures and of any others that it shows.

use std::time::Instant;

use lispec_conformance::internal::{Experiments, Wait};
use lispec_conformance::{Check, Document, Example, Implementation, SetupError, Suite, Verdict};

use super::Fuzzer;
use super::triage::{SeenCause, Triage, is_orderly};
use crate::causes::evidence::{Examples, rule_id};
use crate::causes::features::Features;
use crate::causes::sorter::Sorter;
use crate::compare::Panel;
use crate::program::Program;

/// How many programs may be run to sort the known failures, and as many again for the others.
/// `cargo bench --bench known` needs no more.
const MOST_RUNS: usize = 2_000;

impl Triage<'_> {
    /// It takes at most half of the time that the user has left.
    pub(super) fn survey(
        &mut self,
        fuzzer: &Fuzzer,
        implementation: &dyn Implementation,
    ) -> Result<(), SetupError> {
        self.is_surveyed = true;
        let (comparison, now) = (self.comparison, Instant::now());
        let spec = Suite::spec(comparison.generator.dialect());
        let mut check = Check::default();
        (check.errors, check.jobs, check.fresh) = (comparison.errors, fuzzer.jobs, fuzzer.fresh);
        check.known_failures = comparison.known_failures.in_dialect(spec.dialect);
        let is_listed = |it: &Example| check.known_failures.reason(rule_id(it)).is_some();
        let [mut set_aside, mut listed, mut others] = [spec.clone(), spec.clone(), spec];
        set_aside.documents = vec![Document::default()];
        set_aside.documents[0].examples = Suite::set_aside(set_aside.dialect);
        for (listed, others) in listed.documents.iter_mut().zip(&mut others.documents) {
            listed.examples.retain(|it| is_listed(it));
            others.examples.retain(|it| it.rule.is_some() && !is_listed(it));
        }

        let mut experiments = Experiments::remembering(implementation);
        experiments.deadline =
            comparison.deadline.map(|end| now + end.saturating_duration_since(now) / 2);
        experiments.wait = Wait::Full;
        let mut results = check.run(&set_aside, &experiments)?.results().to_vec();
        for result in results.iter_mut().filter(|it| it.verdict.is_failure()) {
            result.verdict = Verdict::Known(String::new());
        }
        results.extend_from_slice(check.run(&listed, &experiments)?.results());
        experiments.wait = Wait::Short;
        if listed.dialect.reference().is_none() {
            let mut known = results.iter().filter(|it| matches!(it.verdict, Verdict::Known(_)));
            return known.try_for_each(|it| self.add_by_tokens(&it.example, &experiments));
        }

        let known = 0..results.len();
        results.extend_from_slice(check.run(&others, &experiments)?.results());
        // An example that is skipped is presumed to do as the list says.
        let is_excused = |at: usize| results[at].verdict.reason().is_some();
        let examples = Examples::trace(comparison, &results)?;
        let only_known = examples.evidence(|at| !known.contains(&at));
        let actual = examples.evidence(|at| !known.contains(&at) && is_excused(at));
        let old = examples.failures(|at| known.contains(&at) && is_excused(at));
        let new = examples.failures(|at| results[at].verdict.is_failure());
        for (mut failures, evidence, is_known) in [(old, &only_known, true), (new, &actual, false)]
        {
            experiments.allow(MOST_RUNS);
            for at in 0..failures.len() {
                failures.extend(failures[at].later(comparison, &experiments)?);
            }
            let mut sorter = Sorter::new(comparison, &experiments, evidence)?;
            sorter.is_hasty = true;
            for group in sorter.sort(failures)? {
                let mut seen = SeenCause::new(group, evidence);
                if is_known {
                    let steps = seen.group.members.iter().flat_map(|it| &it.result.steps);
                    seen.known_as = seen.group.typical().map(|it| it.rule().to_owned());
                    seen.is_orderly = !seen.group.core().has_much_work()
                        && !seen.keys.iter().any(Features::has_odd_spelling)
                        && steps.flat_map(|it| &it.outcome).all(|it| is_orderly(&it.ending));
                }
                self.causes.push(seen);
            }
            self.is_half_learnt |=
                is_known && experiments.deadline.is_some_and(|it| it <= Instant::now());
        }
        self.evidence = Some([actual, only_known]);
        Ok(())
    }

    /// Learns the cause of a known failure from its reduced `example`, where there is no reference of ours.
    fn add_by_tokens(
        &mut self,
        example: &Example,
        experiments: &Experiments<'_>,
    ) -> Result<(), SetupError> {
        let (comparison, program) = (self.comparison, Program::new(example.inputs()));
        let Some(whole) = comparison.difference(&program, experiments)? else { return Ok(()) };
        let reduced = Panel::fresh(comparison, experiments)
            .reduce(whole, &|_| Ok(!experiments.is_spent()))?;
        self.causes.push(SeenCause {
            keys: vec![Features::of_tokens(&reduced, comparison.generator, true)],
            known_as: Some(rule_id(example).to_owned()),
            is_orderly: is_orderly(&reduced.actual.ending),
            ..SeenCause::default()
        });
        Ok(())
    }
}
