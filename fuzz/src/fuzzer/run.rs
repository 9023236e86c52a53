//! The differential loop: generate, compare, confirm, reduce, merge.

use std::time::Instant;

use lispec_conformance::internal::{Belief, Experiments, Ran, Wait, confirm};
use lispec_conformance::{Implementation, SetupError};

use super::batches::Batches;
use super::survey::survey;
use super::triage::{SeenCause, Triage};
use super::{Fuzzer, Progress, Summary};
use crate::compare::{Compared, Difference, Unsettled};
use crate::finding::Finding;
use crate::program::Program;

pub(super) fn run(
    fuzzer: &Fuzzer,
    implementation: &dyn Implementation,
    progress: &mut dyn FnMut(Progress<'_>),
) -> Result<Summary, SetupError> {
    let (summary, started) = (Summary::default(), Instant::now());
    let mut fuzzer = fuzzer.clone();
    fuzzer.comparison.deadline = started.checked_add(fuzzer.time);
    fuzzer.comparison.reference_wait = Wait::Short;
    let fuzzer = &fuzzer;
    progress(Progress::Ran(&summary));
    let (short, mut full) = (&Experiments::new(implementation), Experiments::new(implementation));
    full.wait = Wait::Full;
    let mut run = Run { fuzzer, short, full: &full, progress, summary, started };
    match run.compare_all() {
        Err(SetupError::Interrupted) => run.summary.interrupted = true,
        result => result?,
    }
    Ok(Summary { elapsed: started.elapsed(), ..run.summary })
}

struct Run<'a> {
    fuzzer: &'a Fuzzer,
    /// The implementation, with short waits to search and to reduce, and with full ones to confirm.
    short: &'a dyn Implementation,
    full: &'a dyn Implementation,
    progress: &'a mut dyn FnMut(Progress<'_>),
    summary: Summary,
    started: Instant,
}

impl<'a> Run<'a> {
    /// Results are taken in the order of their programs.
    fn compare_all(&mut self) -> Result<(), SetupError> {
        let comparison = &self.fuzzer.comparison;
        let mut batches = Batches::new(self.fuzzer, self.short)?;
        // Nothing needs to be known of causes until something differs.
        let mut triage = None;
        loop {
            let batch = batches.next();
            let is_last = batch.is_empty();
            for case in batch {
                let case = case?;
                self.summary.programs += 1;
                self.summary.shared += u64::from(case.ran == Ran::Shared);
                if let Compared::Differs(difference) = case.compared {
                    self.investigate(&mut triage, &case.program, difference, case.index)?;
                    if self.has_enough() || comparison.is_late() {
                        return Ok(());
                    }
                } else {
                    self.count(&case.program, &case.compared)?;
                }
            }
            self.summary.elapsed = self.started.elapsed();
            (self.progress)(Progress::Ran(&self.summary));
            if is_last || comparison.is_late() {
                return Ok(());
            }
        }
    }

    /// Counts a program that shows no difference.
    fn count(&mut self, program: &Program, compared: &Compared) -> Result<(), SetupError> {
        match compared {
            Compared::Same | Compared::Differs(_) => {}
            Compared::Unobserved => self.summary.unobserved += 1,
            Compared::Known => {
                let (rule, sample) = self.fuzzer.comparison.known_rule(program)?;
                self.summary.absorb(&rule, sample);
            }
            Compared::Partial => self.summary.partial += 1,
            Compared::Inconclusive => self.summary.inconclusive += 1,
        }
        Ok(())
    }

    fn has_enough(&self) -> bool {
        self.summary.findings.len() >= self.fuzzer.max_findings
    }

    /// Confirms that the `program` of this `case` shows a difference, and records its cause or counts it.
    fn investigate(
        &mut self,
        triage: &mut Option<Triage<'a>>,
        program: &Program,
        first: Difference,
        case: u64,
    ) -> Result<(), SetupError> {
        let comparison = &self.fuzzer.comparison;
        // Even confirming a timeout is slow.
        if let Some(triage) = triage.as_mut().filter(|_| first.is_timeout())
            && self.presume_explained(triage, &first)?
        {
            return Ok(());
        }
        // After a step that was only slow, a later one may differ.
        let program = if first.is_timeout() { program } else { &first.program };
        let mut last = Compared::Inconclusive;
        let belief = confirm(&first.actual, || {
            last = comparison.compare_with(Unsettled::IsPassedOver, program, self.full)?;
            Ok(last.clone().difference())
        })?;
        if let Belief::WasSlow = belief {
            return self.count(program, &last);
        }
        let Some(confirmed) = self.believed(belief, &first, case)? else { return Ok(()) };

        let smaller = comparison.drop_steps(confirmed.clone(), self.short)?;
        let triage = match triage {
            Some(triage) => triage,
            None => triage.insert(self.survey()?),
        };
        if self.has_enough() || (!first.is_timeout() && self.presume_explained(triage, &smaller)?) {
            return Ok(());
        }
        let Some(smaller) = comparison.settled(smaller, self.short)? else {
            self.summary.inconclusive += 1;
            return Ok(());
        };
        let reduced = triage.reduce(smaller, self.short)?;
        let at = triage.place(&reduced)?;
        if self.count_again(&triage.causes[at], &reduced) {
            return Ok(());
        }
        // What was left half reduced may not yet look like the known failure that it is.
        if (comparison.is_late() && triage.has_known())
            || matches!(comparison.references_repeat(&reduced), Ok(false))
        {
            self.summary.inconclusive += 1;
            return Ok(());
        }
        let belief = match comparison.confirm(&reduced, self.full) {
            // An interrupt here must not lose the finding; the next program will notice it.
            Err(_) => Belief::Confirmed(reduced.clone()),
            // The reducer has traded a step that does not end for one that is slow.
            Ok(Belief::WasSlow) => Belief::Confirmed(confirmed),
            Ok(belief) => belief,
        };
        if let Some(finding) = self.believed(belief, &reduced, case)? {
            let features = triage.features(&finding)?;
            triage.causes[at].take_rule_nearest(&features);
            self.record_cause(&mut triage.causes[at], finding, Some(case));
        }
        Ok(())
    }

    /// The difference that `belief` confirms. Otherwise `suspected` is counted as what it was.
    fn believed(
        &mut self,
        belief: Belief<Difference>,
        suspected: &Difference,
        case: u64,
    ) -> Result<Option<Difference>, SetupError> {
        match belief {
            Belief::Confirmed(difference) => return Ok(Some(difference)),
            Belief::Flaky if self.fuzzer.comparison.references_repeat(suspected)? => {
                self.record_flaky(suspected.clone(), case);
            }
            Belief::Flaky | Belief::WasSlow => self.summary.inconclusive += 1,
        }
        Ok(None)
    }

    /// Learns the causes that the specification shows. Beside known failures, any other is a finding at
    /// once: what fails `check` with the same list must never be put down to one of them.
    fn survey(&mut self) -> Result<Triage<'a>, SetupError> {
        let (comparison, mut triage) = (&self.fuzzer.comparison, survey(self.fuzzer, self.full)?);
        if triage.has_known() && !comparison.has_outside_references() {
            for at in 0..triage.causes.len() {
                if !triage.causes[at].is_known
                    && !self.has_enough()
                    && let Some(witness) = triage.witness(at, self.full)?
                {
                    self.record_cause(&mut triage.causes[at], witness, None);
                }
            }
        }
        Ok(triage)
    }

    /// A common fault shows in thousands of programs. Reducing them all would take hours, so of
    /// those that it might explain, ever fewer are reduced to make sure. The others are counted.
    fn presume_explained(
        &mut self,
        triage: &mut Triage<'_>,
        difference: &Difference,
    ) -> Result<bool, SetupError> {
        let Some(at) = triage.suspect(difference)? else { return Ok(false) };
        let seen = &mut triage.causes[at];
        seen.suspicions += 1;
        let is_sampled = match difference.is_timeout() {
            true => seen.suspicions.is_power_of_two(),
            false => seen.suspicions.isqrt().pow(2) == seen.suspicions,
        };
        Ok(!is_sampled && self.count_again(seen, difference))
    }

    /// Counts one more program for a cause, if that is known or reported.
    fn count_again(&mut self, seen: &SeenCause, difference: &Difference) -> bool {
        if seen.is_known {
            self.summary
                .absorb(seen.rule.as_deref().unwrap_or_default(), difference.program.clone());
        } else if let Some(index) = seen.finding {
            self.summary.findings[index].count += 1;
        }
        seen.is_known || seen.finding.is_some()
    }

    fn record_cause(&mut self, seen: &mut SeenCause, difference: Difference, case: Option<u64>) {
        seen.finding = Some(self.summary.findings.len());
        let (is_from_example, case, rule) = (case.is_none(), case.unwrap_or(0), seen.rule.clone());
        self.record(Finding { difference, case, count: 1, flaky: false, rule, is_from_example });
    }

    /// What does not repeat cannot be told apart by cause, so all flaky findings are one.
    fn record_flaky(&mut self, difference: Difference, case: u64) {
        if let Some(first) = self.summary.findings.iter_mut().find(|finding| finding.flaky) {
            first.count += 1;
            return;
        }
        let (rule, is_from_example) = (None, false);
        self.record(Finding { difference, case, count: 1, flaky: true, rule, is_from_example });
    }

    fn record(&mut self, finding: Finding) {
        (self.progress)(Progress::Found(&finding));
        self.summary.findings.push(finding);
    }
}
