//! The differential loop: generate, compare, confirm, reduce, merge.

use std::time::Instant;

use lispec_conformance::internal::{Belief, Experiments, Ran, Wait, confirm};
use lispec_conformance::{Implementation, SetupError};

use super::batches::batches;
use super::triage::Triage;
use super::{Fuzzer, Progress, Summary};
use crate::compare::{Compared, Comparison, Difference, Settled};
use crate::finding::Finding;
use crate::program::Program;

impl Fuzzer {
    /// Like [`run`](Self::run), and tells `progress` what happens.
    pub fn run_with_progress(
        &self,
        implementation: &dyn Implementation,
        progress: &mut dyn FnMut(Progress<'_>),
    ) -> Result<Summary, SetupError> {
        let (summary, started, mut fuzzer) = (Summary::default(), Instant::now(), self.clone());
        fuzzer.comparison.deadline = started.checked_add(self.time);
        fuzzer.comparison.reference_wait = Wait::Short;
        let strict = &fuzzer.comparison.clone();
        fuzzer.comparison.seeks_leads = true;
        progress(Progress::Ran(&summary));
        let (short, mut full) =
            (&Experiments::new(implementation), Experiments::new(implementation));
        full.wait = Wait::Full;
        let triage = Triage::new(strict);
        let mut run = Run { fuzzer: &fuzzer, strict, short, full, triage, progress, summary };
        match run.compare_all(started) {
            Err(SetupError::Interrupted) => run.summary.interrupted = true,
            result => result?,
        }
        Ok(Summary { elapsed: started.elapsed(), ..run.summary })
    }
}

struct Run<'a> {
    /// Its comparison finds leads. Only what the `strict` one shows is reported.
    fuzzer: &'a Fuzzer,
    strict: &'a Comparison,
    /// The implementation, with short waits to search and to reduce, and with full ones to confirm.
    short: &'a Experiments<'a>,
    full: Experiments<'a>,
    triage: Triage<'a>,
    progress: &'a mut dyn FnMut(Progress<'_>),
    summary: Summary,
}

impl Run<'_> {
    /// Results are taken in the order of their programs.
    fn compare_all(&mut self, started: Instant) -> Result<(), SetupError> {
        for batch in batches(self.fuzzer, self.short)? {
            for chunk in batch {
                for ((case, program), (compared, ran)) in chunk? {
                    let Some(compared) = compared else { continue };
                    self.summary.programs += 1;
                    self.summary.shared += u64::from(ran == Ran::Shared);
                    let Compared::Differs(difference) = compared else {
                        self.count(&program, &compared)?;
                        continue;
                    };
                    self.investigate(&program, difference, case)?;
                    if self.has_enough() || self.strict.is_late() {
                        return Ok(());
                    }
                }
            }
            self.summary.elapsed = started.elapsed();
            (self.progress)(Progress::Ran(&self.summary));
        }
        Ok(())
    }

    fn has_enough(&self) -> bool {
        self.summary.findings.len() >= self.fuzzer.max_findings
    }

    /// Counts a program that shows no difference.
    fn count(&mut self, program: &Program, compared: &Compared) -> Result<(), SetupError> {
        match compared {
            Compared::Same | Compared::Differs(_) => {}
            Compared::Unobserved => self.summary.unobserved += 1,
            Compared::Known => {
                let Settled { expected, rule, .. } = self.strict.settle(program)?;
                let dialect = self.strict.generator.dialect();
                let rule = format!("{}/{}", dialect.name(), rule.unwrap_or_default());
                self.summary.absorb(&rule, program.up_to(expected.len()));
            }
            Compared::Partial => self.summary.partial += 1,
            Compared::Inconclusive => self.summary.inconclusive += 1,
        }
        Ok(())
    }

    /// Confirms that the `program` of this `case` shows a difference, and records its cause or counts it.
    fn investigate(
        &mut self,
        program: &Program,
        first: Difference,
        case: u64,
    ) -> Result<(), SetupError> {
        let (lenient, strict) = (&self.fuzzer.comparison, self.strict);
        // Even confirming a timeout is slow.
        if first.is_timeout() && self.presume_explained(&first)? {
            return Ok(());
        }
        // After a step that was only slow, a later one may differ.
        let program = if first.is_timeout() { program } else { &first.program };
        let mut last = Compared::Inconclusive;
        let belief = confirm(&first.actual, || {
            last = lenient.compare(program, &self.full)?;
            Ok(last.clone().difference())
        })?;
        let confirmed = match belief {
            Belief::Confirmed(confirmed) => confirmed,
            Belief::WasSlow => return self.count(program, &last),
            Belief::Flaky => return self.count_flaky(first, case),
        };

        let lead = lenient.reduce_guarded(confirmed.clone(), self.short, &|_| Ok(true))?;
        // Nothing needs to be known of causes until something differs.
        if !self.triage.is_surveyed {
            self.survey()?;
        }
        if self.has_enough() || (!first.is_timeout() && self.presume_explained(&lead)?) {
            return Ok(());
        }
        let upheld = match strict.has_outside_references() && lead.expected.len() > 1 {
            true => strict.difference(&lead.program, self.short)?,
            false => Some(lead),
        };
        let Some(smaller) = upheld else { return self.count(program, &Compared::Inconclusive) };
        let reduced = self.triage.reduce(smaller, self.short)?;
        let cause = self.triage.place(&reduced)?;
        if self.count_again(cause, &reduced) {
            return Ok(());
        }
        // What was left half reduced may not yet look like the known failure that it is.
        if (strict.is_late() && self.triage.has_known())
            || matches!(strict.references_repeat(&reduced), Ok(false))
        {
            return self.count(program, &Compared::Inconclusive);
        }
        let difference = match strict.confirm(&reduced, &self.full) {
            Ok(Belief::Confirmed(difference)) => difference,
            // The reducer has traded a step that does not end for one that is slow.
            Ok(Belief::WasSlow) => confirmed,
            Ok(Belief::Flaky) => return self.count_flaky(reduced, case),
            // An interrupt here must not lose the finding; the next program will notice it.
            Err(_) => reduced,
        };
        let rule = self.triage.nearest_rule(cause, &difference)?;
        let index = self.record(Finding { rule, ..Finding::new(difference, case) });
        self.triage.causes[cause].finding = Some(index);
        Ok(())
    }

    /// What does not repeat cannot be told apart by cause, so all flaky findings are one.
    fn count_flaky(&mut self, difference: Difference, case: u64) -> Result<(), SetupError> {
        if !self.strict.references_repeat(&difference)? {
            self.summary.inconclusive += 1;
        } else if let Some(first) = self.summary.findings.iter_mut().find(|it| it.flaky) {
            first.count += 1;
        } else {
            self.record(Finding { flaky: true, ..Finding::new(difference, case) });
        }
        Ok(())
    }

    /// Learns the causes that the specification shows. Beside known failures, any other is a finding at
    /// once: what fails `check` with the same list must never be put down to one of them.
    fn survey(&mut self) -> Result<(), SetupError> {
        self.triage.survey(self.fuzzer, &self.full)?;
        if self.triage.has_known() && !self.strict.has_outside_references() {
            for cause in 0..self.triage.causes.len() {
                if !self.has_enough()
                    && let Some(finding) = self.triage.finding_in_examples(cause, &self.full)?
                {
                    self.triage.causes[cause].finding = Some(self.record(finding));
                }
            }
        }
        Ok(())
    }

    /// A common fault shows in thousands of programs. Reducing them all would take hours, so of
    /// those that it might explain, ever fewer are reduced to make sure. The others are counted.
    fn presume_explained(&mut self, difference: &Difference) -> Result<bool, SetupError> {
        let Some(cause) = self.triage.suspect(difference)? else { return Ok(false) };
        let suspicions = &mut self.triage.causes[cause].suspicions;
        *suspicions += 1;
        let is_sampled = match difference.is_timeout() {
            true => suspicions.is_power_of_two(),
            false => suspicions.isqrt().pow(2) == *suspicions,
        };
        Ok(!is_sampled && self.count_again(cause, difference))
    }

    /// Counts one more program for a cause, if that is known or reported.
    fn count_again(&mut self, cause: usize, difference: &Difference) -> bool {
        let seen = &self.triage.causes[cause];
        match (&seen.known_as, seen.finding) {
            (Some(rule), _) => self.summary.absorb(rule, difference.program.clone()),
            (None, Some(index)) => self.summary.findings[index].count += 1,
            (None, None) => return false,
        }
        true
    }

    /// Gives the index of the `finding`.
    fn record(&mut self, finding: Finding) -> usize {
        (self.progress)(Progress::Found(&finding));
        self.summary.findings.push(finding);
        self.summary.findings.len() - 1
    }
}
