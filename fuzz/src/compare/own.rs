//! What a reference of ours expects. It says itself what the language leaves open.

use lispec_conformance::internal::Observed;
use lispec_conformance::{Ending, Outcome, SetupError, Verdict};

use super::{Compared, Comparison, Crashed, Difference, Doubt, is_a_crash, no_outcome};
use crate::program::Program;
use crate::recognisers::{self, MOST_EVENTS, RuleName};

/// As much of a program as can be compared.
pub(crate) struct Settled {
    pub(crate) expected: Vec<Outcome>,
    /// What the program counts as if these steps agree.
    pub(crate) otherwise: Compared,
    /// The rule for which that is [`Compared::Known`]. The next step reaches it.
    pub(crate) rule: Option<RuleName>,
    /// Why it is [`Compared::Inconclusive`].
    pub(crate) doubt: Option<Doubt>,
}

type Run<'a> = dyn Fn(&[&str]) -> Result<Vec<Outcome>, SetupError> + 'a;

impl Comparison {
    /// Compares up to the first step that is not settled. `run` asks the implementation.
    pub(super) fn compare_with_own(
        &self,
        program: &Program,
        run: &Run<'_>,
    ) -> Result<Compared, SetupError> {
        let Settled { mut expected, otherwise, .. } = self.settle(program)?;
        let mut outcomes = run(&program.inputs()[..expected.len()])?.into_iter();
        for at in 0..expected.len() {
            let actual = outcomes.next().unwrap_or_else(no_outcome);
            let undone = self.generator.dialect().showing().undone(&actual, &expected[at].text);
            let actual = undone.unwrap_or(actual);
            match expected[at].judge(&actual, self.errors) {
                Verdict::Passed => {}
                Verdict::Failed => {
                    expected.truncate(at + 1);
                    let crashed = is_a_crash(&actual).then_some(Crashed::Implementation);
                    return Ok(Compared::Differs(Difference {
                        program: program.up_to(at),
                        expected,
                        actual,
                        crashed,
                    }));
                }
                Verdict::Inconclusive => return Ok(Compared::Inconclusive),
                _ => return Ok(Compared::Unobserved),
            }
        }
        Ok(if program.size() == 0 { Compared::Inconclusive } else { otherwise })
    }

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
                let doubt =
                    Some(if unspecified.is_empty() { Doubt::Limit } else { Doubt::Unspecified });
                return Ok(Settled {
                    expected,
                    otherwise: Compared::Inconclusive,
                    rule: None,
                    doubt,
                });
            }
            if let Some(rule) = rules.into_iter().find(|rule| known.contains(rule)) {
                return Ok(Settled {
                    expected,
                    otherwise: Compared::Known,
                    rule: Some(rule),
                    doubt: None,
                });
            }
            expected.push(outcome);
        }
        Ok(Settled { expected, otherwise: Compared::Same, rule: None, doubt: None })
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
        if !self.has_own_reference() || recognisers::rules(dialect).is_empty() {
            return Ok(Vec::new());
        }
        let observed = self.reference.trace(&inputs, MOST_EVENTS)?;
        Ok(recognisers::reached(dialect, &inputs, &observed).concat())
    }
}
