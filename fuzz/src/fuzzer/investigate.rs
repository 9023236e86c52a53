//! Looks into a difference: whether it is explained already, what it reduces to, and whether fresh
//! processes show it too.

use lispec_conformance::SetupError;
use lispec_conformance::internal::{Belief, Ran, Wait, confirm};

use super::Fuzzer;
use super::ledger::{Entry, Ledger};
use super::triage::{Report, Triage};
use crate::compare::{Difference, Doubt, Panel};
use crate::finding::Finding;
use crate::program::Program;

/// How many unreduced variants a finding has at most.
const MOST_VARIANTS: usize = 3;

/// Once the time is up, so many differences are still looked into if none has become a finding.
const LAST_LEADS: usize = 3;

/// A difference that has been seen once.
pub(super) struct Lead {
    pub(super) difference: Difference,
    /// It with the other steps of its program, which it may need.
    pub(super) context: Program,
    pub(super) case: u64,
    pub(super) ran: Ran,
}

/// `None` if a difference is accounted for, and else why it proves nothing.
type Fate = Option<Doubt>;

pub(super) struct Investigator<'a, 'p> {
    fuzzer: &'a Fuzzer,
    /// Both have short waits, to reduce.
    live: Option<&'p Panel<'a>>,
    fresh: &'p Panel<'a>,
    /// Further live ones, which save two of the three starts that confirm a finding.
    seconds: [Panel<'a>; 2],
    /// Only what it shows is reported.
    full: Panel<'a>,
    triage: Triage<'a>,
    pub(super) ledger: Ledger<'p>,
    late_leads: usize,
}

impl<'a, 'p> Investigator<'a, 'p> {
    pub(super) fn new(
        fuzzer: &'a Fuzzer,
        fresh: &'p Panel<'a>,
        live: Option<&'p Panel<'a>>,
        ledger: Ledger<'p>,
    ) -> Self {
        let (full, triage) = (fresh.sibling(Wait::Full, false), Triage::new(&fuzzer.comparison));
        let seconds = [(); 2].map(|()| fresh.sibling(Wait::Full, true));
        Self { fuzzer, live, fresh, seconds, full, triage, ledger, late_leads: 0 }
    }

    pub(super) fn investigate(&mut self, mut lead: Lead) -> Result<Fate, SetupError> {
        let (comparison, nearest) = (&self.fuzzer.comparison, self.live.unwrap_or(self.fresh));
        let findings = &self.ledger.summary.findings;
        let has_a_hang = findings.iter().any(|it| it.difference.is_timeout());
        if comparison.is_late() {
            self.late_leads += 1;
            if self.late_leads > LAST_LEADS || !findings.is_empty() {
                return Ok(self
                    .presume_explained(&lead.difference)?
                    .unwrap_or(Some(Doubt::NoTime)));
            }
        }
        if let Some(literal) = nearest.literal(&lead.difference)?
            && let Some(difference) = nearest.difference(&literal)?
        {
            lead.difference = difference;
        }
        let is_timeout = lead.difference.is_timeout();
        if (is_timeout || self.triage.goes_by_names(&lead.difference))
            && let Some(fate) = self.presume_explained(&lead.difference)?
        {
            return Ok(fate);
        } else if is_timeout && comparison.has_own_reference() {
            let Some(confirmed) = self.full.difference(&lead.context)? else {
                return Ok(Some(Doubt::Slow));
            };
            lead.difference = confirmed;
        } else if is_timeout && has_a_hang {
            // Waiting for each would take up the run, which has failed already.
            return Ok(Some(Doubt::Slow));
        }

        if let Some(live) = self.live {
            match shown_again(live, &lead)? {
                Some(again) => match self.reduce_and_report(live, again, lead.case)? {
                    Some(Doubt::Unrepeated) => {
                        self.seconds.iter().chain([live]).for_each(Panel::stop);
                    }
                    fate => return Ok(fate),
                },
                None if lead.ran == Ran::Alone || lead.difference.crashed.is_some() => {}
                None => return Ok(Some(if is_timeout { Doubt::Slow } else { Doubt::Unrepeated })),
            }
        }
        let mut has_shown = lead.ran == Ran::Alone;
        let again = || shown_again(self.fresh, &lead).inspect(|it| has_shown |= it.is_some());
        let fate = match confirm(&lead.difference.actual, again)? {
            Belief::Confirmed(again) => self.reduce_and_report(self.fresh, again, lead.case)?,
            Belief::WasSlow => Some(Doubt::Slow),
            Belief::Flaky => Some(Doubt::Unrepeated),
        };
        if fate == Some(Doubt::Unrepeated) { self.count_flaky(lead, has_shown) } else { Ok(fate) }
    }

    /// It is [`Doubt::Unrepeated`] if what it reduces to on `panel` does not show in other processes.
    fn reduce_and_report(
        &mut self,
        panel: &Panel<'a>,
        whole: Difference,
        case: u64,
    ) -> Result<Fate, SetupError> {
        let witnesses = self.live.unwrap_or(self.fresh);
        let short = panel.shorten(whole.clone())?;
        if panel.is_kept() && !witnesses.is_steady(&short)? {
            return Ok(Some(Doubt::Varies));
        }
        // Nothing needs to be known of causes until something differs.
        if !self.triage.is_surveyed && short.is_failure() {
            self.survey()?;
        }
        let was_asked = whole.is_timeout()
            || (short.program == whole.program && self.triage.goes_by_names(&whole));
        if self.ledger.has_enough() {
            return Ok(None);
        } else if !was_asked && let Some(fate) = self.presume_explained(&short)? {
            return Ok(fate);
        }
        let mut reduced = self.triage.reduce(short, panel)?;
        if panel.is_kept() && self.triage.suspect(&reduced)?.is_none() {
            // What earlier programs have left may have made a step seem needed.
            reduced = self.fresh.shorten(reduced)?;
        }
        let cause = self.triage.place(&reduced)?;
        if let Some(fate) = self.count_again(cause, &reduced)? {
            Ok(fate)
        } else if (self.fuzzer.comparison.is_late() || self.triage.is_half_learnt)
            && self.triage.has_known()
        {
            // What was left half reduced or half learnt may not yet look like the known failure that it is.
            Ok(Some(Doubt::NoTime))
        } else if matches!(witnesses.is_steady(&reduced), Ok(false)) {
            Ok(Some(Doubt::Varies))
        } else {
            self.report(cause, (whole, reduced), panel.is_kept(), case)
        }
    }

    /// Confirms the first difference of a `cause`, and gives it a place.
    fn report(
        &mut self,
        cause: usize,
        (whole, reduced): (Difference, Difference),
        is_live: bool,
        case: u64,
    ) -> Result<Fate, SetupError> {
        let (triage, ledger) = (&mut self.triage, &mut self.ledger);
        let goes_by_names = triage.goes_by_names(&reduced);
        let twin = ledger.find(|it| goes_by_names && triage.are_twins(it, &reduced));
        let is_alike = goes_by_names
            && reduced.is_failure()
            && ledger.summary.findings.iter().any(|it| triage.look_alike(&it.difference, &reduced));
        if is_alike && twin.is_none() && !ledger.can_hold_more() {
            ledger.summary.further_causes += 1;
            triage.causes[cause].report = Some(Report::NoRoom);
            return Ok(None);
        }
        let mut seconds = self.seconds.iter().filter(|_| is_live && !reduced.is_timeout());
        let again = || match seconds.next().unwrap_or(&self.full).difference(&reduced.program)? {
            // The reducer may have traded a step that does not end for one that is slow. Unreduced, that
            // cannot be told from a known failure whose wrong value keeps a loop going.
            None if whole.is_timeout()
                && whole.program != reduced.program
                && !triage.has_known() =>
            {
                self.full.difference(&whole.program)
            }
            again => Ok(again.filter(|it| it.crashed == reduced.crashed)),
        };
        let difference = match confirm(&reduced.actual, again) {
            Ok(Belief::Confirmed(difference)) => difference,
            Ok(Belief::WasSlow) => {
                triage.causes[cause].report = goes_by_names.then_some(Report::Slow);
                return Ok(Some(Doubt::Slow));
            }
            Ok(Belief::Flaky) => return Ok(Some(Doubt::Unrepeated)),
            // An interrupt here must not lose the finding; the next program will notice it.
            Err(SetupError::Interrupted) => reduced,
            Err(error) => return Err(error),
        };
        let (rule, is_failure) =
            (triage.nearest_rule(cause, &difference)?, difference.is_failure());
        let finding = Finding { rule, ..Finding::new(difference, case) };
        triage.causes[cause].report = Some(Report::At(match twin {
            Some(entry) => {
                let first = ledger.get(entry);
                first.count += 1;
                first.twins.push(finding.difference.program);
                entry
            }
            None if is_alike => ledger.hold(finding),
            None => ledger.record(finding, is_failure),
        }));
        Ok(None)
    }

    /// Unless it `has_shown` in a fresh process, it is no finding. A crash is shown even so.
    fn count_flaky(
        &mut self,
        Lead { difference, case, .. }: Lead,
        has_shown: bool,
    ) -> Result<Fate, SetupError> {
        let is_a_failure = has_shown && difference.is_failure();
        if is_a_failure && !self.fresh.is_steady(&difference)? {
            return Ok(Some(Doubt::Varies));
        } else if is_a_failure || difference.crashed.is_some() {
            self.ledger.record_flaky(Finding::new(difference, case), is_a_failure);
        }
        Ok((!is_a_failure).then_some(Doubt::Unrepeated))
    }

    /// Learns the causes that the specification shows. Beside known failures, any other is a finding at
    /// once: what fails `check` with the same list must never be put down to one of them.
    fn survey(&mut self) -> Result<(), SetupError> {
        let mut full = self.fresh.experiments();
        full.wait = Wait::Full;
        self.triage.survey(self.fuzzer, &full)?;
        if self.triage.has_known() && self.fuzzer.comparison.has_own_reference() {
            for cause in 0..self.triage.causes.len() {
                if !self.ledger.has_enough()
                    && let Some(finding) = self.triage.finding_in_examples(cause, &full)?
                {
                    self.triage.causes[cause].report =
                        Some(Report::At(self.ledger.record(finding, true)));
                }
            }
        }
        Ok(())
    }

    /// A common fault shows in thousands of programs. Reducing them all would take hours, so of
    /// those that it might explain, ever fewer are reduced to make sure. The others are counted.
    fn presume_explained(&mut self, difference: &Difference) -> Result<Option<Fate>, SetupError> {
        let Some(cause) = self.triage.suspect(difference)? else { return Ok(None) };
        if self.triage.has_the_names_of(cause, difference) || self.fuzzer.comparison.is_late() {
            return self.count_again(cause, difference);
        }
        let is_known = self.triage.causes[cause].known_as.is_some();
        let suspicions = &mut self.triage.causes[cause].suspicions;
        *suspicions += 1;
        let is_sampled = match difference.is_timeout() {
            // To make sure would take the whole timeout.
            true => !is_known && suspicions.is_power_of_two(),
            false => suspicions.isqrt().pow(2) == *suspicions,
        };
        if is_sampled { Ok(None) } else { self.count_again(cause, difference) }
    }

    /// Counts one more program for a cause, if that is known or reported.
    fn count_again(
        &mut self,
        cause: usize,
        difference: &Difference,
    ) -> Result<Option<Fate>, SetupError> {
        let seen = &self.triage.causes[cause];
        match (&seen.known_as, seen.report) {
            (Some(rule), _) => self.ledger.summary.absorb(rule, difference.program.clone()),
            (_, None) => return Ok(None),
            (_, Some(Report::Slow)) => return Ok(Some(Some(Doubt::Slow))),
            (_, Some(Report::NoRoom)) => {}
            (_, Some(Report::At(entry))) => self.add_to(entry, cause, difference)?,
        }
        Ok(Some(None))
    }

    /// One operator may have two faults, so a program that differs in another way is kept in sight.
    fn add_to(
        &mut self,
        entry: Entry,
        cause: usize,
        difference: &Difference,
    ) -> Result<(), SetupError> {
        self.triage.widen(cause, difference);
        let (finding, panel) = (self.ledger.get(entry), self.live.unwrap_or(self.fresh));
        finding.count += 1;
        if finding.variants.len() < MOST_VARIANTS
            && difference.crashed.is_none()
            && !difference.is_timeout()
            && !self.fuzzer.comparison.is_late()
            && self.triage.is_a_new_variant(cause, &finding.difference, difference)
            && let Some(again) = panel.difference(&difference.program)?
            && panel.is_steady(&again)?
        {
            finding.variants.push(again.program);
        }
        Ok(())
    }
}

/// The difference of `lead` on `panel`, by itself or else after the other steps of its program.
fn shown_again(panel: &Panel<'_>, lead: &Lead) -> Result<Option<Difference>, SetupError> {
    let Lead { difference: Difference { program, .. }, context, .. } = lead;
    match panel.difference(program)? {
        None if context.inputs().len() > program.inputs().len() => panel.difference(context),
        difference => Ok(difference),
    }
}
