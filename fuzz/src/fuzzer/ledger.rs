//! Keeps the findings of a run, and decides when each is shown.

use super::{Progress, Summary};
use crate::compare::Difference;
use crate::finding::Finding;

/// Where a finding is kept, with its index there.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Finding(usize),
    Held(usize),
    Crash(usize),
}

pub(super) struct Ledger<'p> {
    pub(super) summary: Summary,
    /// The findings that look like an earlier one. They are shown at the end, if there is room.
    held: Vec<Finding>,
    most: usize,
    progress: &'p mut dyn FnMut(Progress<'_>),
}

impl<'p> Ledger<'p> {
    pub(super) fn new(most: usize, progress: &'p mut dyn FnMut(Progress<'_>)) -> Self {
        Self { summary: Summary::default(), held: Vec::new(), most, progress }
    }

    pub(super) fn has_enough(&self) -> bool {
        self.summary.findings.len() >= self.most
    }

    pub(super) fn can_hold_more(&self) -> bool {
        self.summary.findings.len() + self.held.len() < self.most
    }

    /// How many differences have been put down to findings.
    pub(super) fn faults(&self) -> u64 {
        self.summary.findings.iter().chain(&self.held).map(|it| it.count).sum()
    }

    pub(super) fn report_progress(&mut self) {
        (self.progress)(Progress::Ran(&self.summary));
    }

    pub(super) fn get(&mut self, entry: Entry) -> &mut Finding {
        match entry {
            Entry::Finding(index) => &mut self.summary.findings[index],
            Entry::Held(index) => &mut self.held[index],
            Entry::Crash(index) => &mut self.summary.crashes[index],
        }
    }

    /// The first finding or crash whose difference `fits`.
    pub(super) fn find(&self, fits: impl Fn(&Difference) -> bool) -> Option<Entry> {
        let place = |all: &[Finding]| all.iter().position(|it| !it.flaky && fits(&it.difference));
        (place(&self.summary.findings).map(Entry::Finding))
            .or_else(|| place(&self.held).map(Entry::Held))
            .or_else(|| place(&self.summary.crashes).map(Entry::Crash))
    }

    pub(super) fn hold(&mut self, finding: Finding) -> Entry {
        self.held.push(finding);
        Entry::Held(self.held.len() - 1)
    }

    /// Shows it at once.
    pub(super) fn record(&mut self, finding: Finding, is_a_failure: bool) -> Entry {
        let Summary { findings, crashes, .. } = &mut self.summary;
        if is_a_failure {
            (self.progress)(Progress::Found(&finding));
            findings.push(finding);
            Entry::Finding(findings.len() - 1)
        } else {
            (self.progress)(Progress::Crashed(&finding));
            crashes.push(finding);
            Entry::Crash(crashes.len() - 1)
        }
    }

    /// What does not repeat cannot be told apart by cause, so all flaky findings are one.
    pub(super) fn record_flaky(&mut self, finding: Finding, is_a_failure: bool) {
        let all = if is_a_failure { &mut self.summary.findings } else { &mut self.summary.crashes };
        match all.iter_mut().find(|it| it.flaky) {
            Some(first) => first.count += 1,
            None => drop(self.record(Finding { flaky: true, ..finding }, is_a_failure)),
        }
    }

    /// Shows the findings that were held back.
    pub(super) fn finish(mut self) -> Summary {
        for finding in std::mem::take(&mut self.held) {
            match self.has_enough() {
                true => self.summary.further_causes += 1,
                false => drop(self.record(finding, true)),
            }
        }
        self.summary
    }
}
