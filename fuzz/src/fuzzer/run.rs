//! The differential loop: generate, compare, confirm, reduce, merge.

use std::time::Instant;

use lispec_conformance::internal::Hasty;
use lispec_conformance::{Implementation, SetupError};

use super::batches::Batches;
use super::triage::{Seen, Triage};
use super::{Fuzzer, Progress, Summary};
use crate::compare::Unsettled;
use crate::{Compared, Difference, Finding};

/// How often a difference must show again not to be called flaky.
const CONFIRMATIONS: usize = 3;

pub(super) fn run(
    fuzzer: &Fuzzer,
    implementation: &dyn Implementation,
    progress: &mut dyn FnMut(Progress<'_>),
) -> Result<Summary, SetupError> {
    let (summary, started) = (Summary::default(), Instant::now());
    let mut fuzzer = fuzzer.clone();
    fuzzer.comparison.deadline = started.checked_add(fuzzer.time);
    let fuzzer = &fuzzer;
    progress(Progress::Ran(&summary));
    let hasty = &Hasty::new(implementation);
    let mut run = Run { fuzzer, implementation, hasty, progress, summary, started };
    match run.compare_all() {
        Err(SetupError::Interrupted) => run.summary.interrupted = true,
        result => result?,
    }
    Ok(Summary { elapsed: started.elapsed(), ..run.summary })
}

struct Run<'a> {
    fuzzer: &'a Fuzzer,
    implementation: &'a dyn Implementation,
    /// The same, for all but the confirmation of a finding.
    hasty: &'a Hasty<'a>,
    progress: &'a mut dyn FnMut(Progress<'_>),
    summary: Summary,
    started: Instant,
}

impl<'a> Run<'a> {
    /// Results are taken in the order of their programs.
    fn compare_all(&mut self) -> Result<(), SetupError> {
        let comparison = &self.fuzzer.comparison;
        let mut batches = Batches::new(self.fuzzer, self.hasty)?;
        // Nothing needs to be known of causes until something differs.
        let mut triage = None;
        loop {
            let batch = batches.next();
            let is_last = batch.is_empty();
            for result in batch {
                let (case, Some(compared)) = result? else { return Ok(()) };
                self.summary.programs += 1;
                self.summary.shared += u64::from(case.shared.is_some());
                match compared {
                    Compared::Same => continue,
                    Compared::Unobserved => self.summary.unobserved += 1,
                    Compared::Known => {
                        let (rule, sample) = comparison.known_rule(&case.program)?;
                        self.summary.absorb(&rule, sample);
                    }
                    Compared::Partial => self.summary.partial += 1,
                    Compared::Inconclusive => self.summary.inconclusive += 1,
                    Compared::Differs(difference) => {
                        self.investigate(&mut triage, difference, case.index)?;
                        if self.has_enough() || comparison.is_late() {
                            return Ok(());
                        }
                    }
                }
            }
            self.summary.elapsed = self.started.elapsed();
            (self.progress)(Progress::Ran(&self.summary));
            if is_last || comparison.is_late() {
                return Ok(());
            }
        }
    }

    fn has_enough(&self) -> bool {
        self.summary.findings.len() >= self.fuzzer.max_findings
    }

    fn investigate(
        &mut self,
        triage: &mut Option<Triage<'a>>,
        difference: Difference,
        case: u64,
    ) -> Result<(), SetupError> {
        let (comparison, implementation) = (&self.fuzzer.comparison, self.hasty);
        // Even confirming a timeout is slow.
        if let Some(triage) = triage.as_mut().filter(|_| difference.is_timeout())
            && self.presume_explained(triage, &difference)?
        {
            return Ok(());
        }
        let again = comparison.compare_with(
            Unsettled::IsPassedOver,
            &difference.program,
            implementation,
        )?;
        let Some(again) = again.difference() else {
            // A timeout that does not repeat shows a busy machine, and no fault of the implementation.
            match difference.is_timeout() || !comparison.references_repeat(&difference)? {
                true => self.summary.inconclusive += 1,
                false => self.record_flaky(difference, case),
            }
            return Ok(());
        };
        let smaller = comparison.drop_steps(again, implementation)?;
        let triage = match triage {
            Some(triage) => triage,
            None => triage.insert(self.survey()?),
        };
        if self.has_enough()
            || (!difference.is_timeout() && self.presume_explained(triage, &smaller)?)
        {
            return Ok(());
        }
        let Some(smaller) = comparison.settled(smaller, implementation)? else {
            self.summary.inconclusive += 1;
            return Ok(());
        };
        let reduced = triage.reduce(smaller, implementation)?;
        let at = triage.place(&reduced)?;
        if self.count_again(&triage.causes[at], &reduced) {
            return Ok(());
        }
        let again = || comparison.difference(&reduced.program, self.implementation);
        let reduced = match Hasty::gave_up(&reduced.actual).then(again) {
            Some(Ok(Some(confirmed))) => confirmed,
            Some(result) => {
                self.summary.inconclusive += 1;
                return result.map(drop);
            }
            None => reduced,
        };
        // An interrupt here must not lose the finding; the next program will notice it.
        let is_gone = |_| {
            !reduced.is_timeout()
                && matches!(comparison.difference(&reduced.program, self.implementation), Ok(None))
        };
        // What was left half reduced may not yet look like the known failure that it is.
        if (comparison.is_late() && triage.has_known())
            || matches!(comparison.references_repeat(&reduced), Ok(false))
        {
            self.summary.inconclusive += 1;
        } else if (0..CONFIRMATIONS).any(is_gone) {
            self.record_flaky(reduced, case);
        } else {
            let features = triage.features(&reduced)?;
            triage.causes[at].take_rule_nearest(&features);
            self.record_cause(&mut triage.causes[at], reduced, Some(case));
        }
        Ok(())
    }

    /// Learns the causes that the specification shows. Beside known failures, any other is a finding at
    /// once: what fails `check` with the same list must never be put down to one of them.
    fn survey(&mut self) -> Result<Triage<'a>, SetupError> {
        let mut triage = Triage::new(self.fuzzer, self.implementation)?;
        if triage.has_known() && !self.fuzzer.comparison.has_outside_references() {
            for at in 0..triage.causes.len() {
                if !triage.causes[at].is_known
                    && !self.has_enough()
                    && let Some(witness) = triage.witness(at, self.implementation)?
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
    fn count_again(&mut self, seen: &Seen, difference: &Difference) -> bool {
        if seen.is_known {
            self.summary
                .absorb(seen.rule.as_deref().unwrap_or_default(), difference.program.clone());
        } else if let Some(index) = seen.finding {
            self.summary.findings[index].count += 1;
        }
        seen.is_known || seen.finding.is_some()
    }

    fn record_cause(&mut self, seen: &mut Seen, difference: Difference, case: Option<u64>) {
        seen.finding = Some(self.summary.findings.len());
        let (is_from_example, case, rule) = (case.is_none(), case.unwrap_or(0), seen.rule.clone());
        self.record(Finding { difference, case, count: 1, flaky: false, rule, is_from_example });
    }

    /// What does not repeat cannot be told apart by cause, so all flaky findings are one.
    fn record_flaky(&mut self, difference: Difference, case: u64) {
        match self.summary.findings.iter().position(|finding| finding.flaky) {
            None => self.record(Finding {
                difference,
                case,
                count: 1,
                flaky: true,
                rule: None,
                is_from_example: false,
            }),
            Some(first) => self.summary.findings[first].count += 1,
        }
    }

    fn record(&mut self, finding: Finding) {
        (self.progress)(Progress::Found(&finding));
        self.summary.findings.push(finding);
    }
}
