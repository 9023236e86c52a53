//! What a reference of ours expects. It says itself what the language leaves open.

use lispec_conformance::internal::Observed;
use lispec_conformance::{Ending, Outcome, SetupError};

use super::{Compared, Comparison};
use crate::program::Program;
use crate::recognisers::{self, MOST_EVENTS, RuleName};

/// As much of a program as can be compared.
pub(crate) struct Settled {
    pub(crate) expected: Vec<Outcome>,
    /// What the program counts as if these steps agree.
    pub(crate) otherwise: Compared,
    /// The rule for which that is [`Compared::Known`]. The next step reaches it.
    pub(crate) rule: Option<RuleName>,
}

impl Comparison {
    pub(crate) fn settle(&self, program: &Program) -> Result<Settled, SetupError> {
        let (dialect, inputs, known) =
            (self.generator.dialect(), program.inputs(), self.known_rules());
        dialect.reference().ok_or(SetupError::NoReference)?;
        let observed =
            self.reference.trace(&inputs, if known.is_empty() { 0 } else { MOST_EVENTS })?;
        let reached = match known.is_empty() {
            true => vec![Vec::new(); observed.len()],
            false => recognisers::reached(dialect, &inputs, &observed),
        };
        let mut expected = Vec::new();
        for (Observed { outcome, unspecified, .. }, rules) in observed.into_iter().zip(reached) {
            if !unspecified.is_empty()
                || !matches!(outcome.ending, Ending::Value | Ending::Error(_) | Ending::Exit(_))
            {
                return Ok(Settled { expected, otherwise: Compared::Inconclusive, rule: None });
            }
            if let Some(rule) = rules.into_iter().find(|rule| known.contains(rule)) {
                return Ok(Settled { expected, otherwise: Compared::Known, rule: Some(rule) });
            }
            expected.push(outcome);
        }
        Ok(Settled { expected, otherwise: Compared::Same, rule: None })
    }

    /// The rules that can be recognised, and are listed or set aside.
    fn known_rules(&self) -> Vec<RuleName> {
        let dialect = self.generator.dialect();
        let listed: Vec<String> =
            self.known_failures.ids().filter_map(|id| dialect.own_id(id)).collect();
        let is_known = |rule: &RuleName| {
            self.set_aside.iter().any(|it| it == rule)
                || listed.iter().any(|id| id.split_once('/') == Some((dialect.name(), rule)))
        };
        recognisers::rules(dialect).iter().copied().filter(is_known).collect()
    }

    /// The rules that `program` is seen to reach.
    pub(crate) fn reached_rules(&self, program: &Program) -> Result<Vec<RuleName>, SetupError> {
        let (dialect, inputs) = (self.generator.dialect(), program.inputs());
        if self.has_outside_references() || recognisers::rules(dialect).is_empty() {
            return Ok(Vec::new());
        }
        let observed = self.reference.trace(&inputs, MOST_EVENTS)?;
        Ok(recognisers::reached(dialect, &inputs, &observed).concat())
    }
}
