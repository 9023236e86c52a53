//! The failures of one cause, and the smallest programs that show it.

use super::evidence::{Evidence, Failure};
use super::features::Features;
use crate::compare::Difference;
use crate::program::Program;

/// A generated program is farther from any example than examples are from each other.
const PASSES_NEAR_WITNESS: usize = 15;
const PASSES_NEAR_CORE: usize = 30;

/// What is taken for one cause.
#[derive(Default)]
pub(crate) struct Group {
    pub(crate) witnesses: Vec<Witness>,
    /// The failures that it accounts for.
    pub(crate) members: Vec<Failure>,
}

pub(crate) struct Witness {
    pub(crate) features: Features,
    /// The reduced program, unless the failure could not be compared with the reference.
    pub(crate) difference: Option<Difference>,
}

impl Group {
    /// The features that all its witnesses have.
    pub(crate) fn core(&self) -> Features {
        let features = self.witnesses.iter().map(|witness| witness.features.clone());
        features.reduce(|core, next| core.shared_with(&next)).unwrap_or_default()
    }

    /// Whether `program` is one of its failures, or what one has been reduced to.
    pub(crate) fn has(&self, program: &Program) -> bool {
        let reduced =
            self.witnesses.iter().flat_map(|it| &it.difference).map(|it| it.program.inputs());
        let steps = self.members.iter().map(|it| Vec::from_iter(it.program.inputs().pop()));
        reduced.chain(steps).any(|it| it == program.inputs())
    }

    /// How far a reduced program with these features is from this cause, if it is near enough to have it.
    pub(crate) fn fit(&self, features: &Features, evidence: &Evidence) -> Option<usize> {
        let most = if self.witnesses.len() > 1 { PASSES_NEAR_CORE } else { PASSES_NEAR_WITNESS };
        let core = self.core();
        let own = self.witnesses.iter().map(|it| (&it.features, PASSES_NEAR_WITNESS));
        let near = own.chain([(&core, most)]);
        let fit = |(own, most): (&Features, usize)| {
            let shared = own.shared_with(features);
            let passes = evidence.passes(&shared);
            let is_telling = passes <= most && 2 * passes <= evidence.passes(&shared.callees());
            (features.has_all(own) || is_telling).then_some(passes)
        };
        near.filter(|(own, _)| evidence.passes(own) <= PASSES_NEAR_CORE).filter_map(fit).min()
    }

    /// For each witness, and for what they share, the few features that set it apart.
    pub(crate) fn keys(&self, evidence: &Evidence) -> Vec<Features> {
        let core = Some(self.core())
            .filter(|core| self.witnesses.len() > 1 && evidence.passes(core) <= PASSES_NEAR_CORE);
        let all = self.witnesses.iter().map(|it| &it.features).chain(&core);
        all.map(|features| evidence.key(features)).filter(|key| !key.is_empty()).collect()
    }

    /// The member whose rule is most nearly about the cause: one that has little else in it, of a rule
    /// whose other examples fail too.
    pub(crate) fn typical(&self) -> Option<&Failure> {
        let fit = |failure: &Failure| {
            let steps = &failure.result.steps;
            let failing = self.members.iter().filter(|it| it.rule() == failure.rule()).count();
            let wrong = steps.iter().filter(|it| it.verdict.is_failure()).count();
            let likeness = self.witnesses.iter().map(|it| it.features.likeness(&failure.features));
            likeness.fold(0.0, f64::max)
                + failing as f64 / failure.rule_examples as f64
                + wrong as f64 / steps.len() as f64 / 2.0
        };
        let fits = self.members.iter().rev().map(|it| (fit(it), it));
        fits.max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }

    pub(super) fn absorb(&mut self, other: Self) {
        let moved = |it: Failure| Failure { witness: it.witness + self.witnesses.len(), ..it };
        self.members.extend(other.members.into_iter().map(moved));
        self.witnesses.extend(other.witnesses);
    }
}
