//! Comparing with a reference of ours, which says what the language leaves open.

use lispec_conformance::internal::{Observed, Ran, Sharing, Wait, run_alone};
use lispec_conformance::{Ending, Implementation, Outcome, SetupError, Verdict};

use super::{Compared, Comparison, Difference};
use crate::program::Program;
use crate::recognisers::{self, RuleName};

/// As much of a program as can be compared.
struct Settled<'a> {
    inputs: Vec<&'a str>,
    expected: Vec<Outcome>,
    /// What the program counts as if these steps agree.
    otherwise: Compared,
}

impl Comparison {
    pub(super) fn compare_with_own(
        &self,
        program: &Program,
        implementation: &dyn Implementation,
    ) -> Result<Compared, SetupError> {
        let settled = self.settle(program)?;
        let outcomes = if settled.inputs.is_empty() {
            Vec::new()
        } else {
            run_alone(implementation, &settled.inputs, Wait::Full)?
        };
        Ok(self.judge(settled, outcomes))
    }

    /// Runs `programs` in as few processes as can be. Those that do not agree with the reference there
    /// are compared `alone`.
    pub(crate) fn compare_together(
        &self,
        programs: &[Program],
        sharing: &Sharing<'_>,
        alone: impl Fn(&Program) -> Result<Option<Compared>, SetupError> + Sync,
    ) -> Result<Vec<(Option<Compared>, Ran)>, SetupError> {
        let settled: Vec<Settled<'_>> =
            programs.iter().map(|it| self.settle(it)).collect::<Result<_, _>>()?;
        let accept = |index: usize, outcomes: Vec<Outcome>| {
            let Settled { expected, otherwise, .. } = &settled[index];
            self.agree(expected, &outcomes).then(|| Some(otherwise.clone()))
        };
        let alone = |index: usize| {
            let compared = alone(&programs[index])?;
            let is_right = !matches!(compared, None | Some(Compared::Differs(_)));
            Ok((compared, is_right))
        };
        sharing.run(&Vec::from_iter(settled.iter().map(|it| it.inputs.clone())), accept, alone)
    }

    fn settle<'a>(&self, program: &'a Program) -> Result<Settled<'a>, SetupError> {
        let (mut inputs, known) = (program.inputs(), self.known_rules());
        let observed = self
            .reference
            .trace(&inputs, if known.is_empty() { 0 } else { recognisers::MOST_EVENTS })?;
        let reached = match known.is_empty() {
            true => vec![Vec::new(); observed.len()],
            false => recognisers::reached(self.generator.dialect(), &inputs, &observed),
        };
        let (mut expected, mut otherwise) = (Vec::new(), Compared::Same);
        for (Observed { outcome, unspecified, .. }, rules) in observed.into_iter().zip(reached) {
            if !unspecified.is_empty()
                || !matches!(outcome.ending, Ending::Value | Ending::Error(_) | Ending::Exit(_))
            {
                otherwise = Compared::Inconclusive;
                break;
            }
            if rules.iter().any(|rule| known.contains(rule)) {
                otherwise = Compared::Known;
                break;
            }
            expected.push(outcome);
        }
        inputs.truncate(expected.len());
        Ok(Settled { inputs, expected, otherwise })
    }

    fn judge(
        &self,
        Settled { inputs, mut expected, otherwise }: Settled<'_>,
        outcomes: Vec<Outcome>,
    ) -> Compared {
        let mut outcomes = outcomes.into_iter();
        for index in 0..expected.len() {
            let missing = || Outcome::new("", Ending::Crash("returned no outcome".to_owned()));
            let actual = outcomes.next().unwrap_or_else(missing);
            match expected[index].judge(&actual, self.errors) {
                Verdict::Passed => {}
                Verdict::Inconclusive => return Compared::Inconclusive,
                Verdict::Failed => {
                    expected.truncate(index + 1);
                    let program = Program::new(inputs[..=index].iter().copied());
                    return Compared::Differs(Difference { program, expected, actual });
                }
                _ => return Compared::Unobserved,
            }
        }
        otherwise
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

    /// The rules that each step of `program` is seen to reach.
    pub(crate) fn reached_rules(
        &self,
        program: &Program,
    ) -> Result<Vec<Vec<RuleName>>, SetupError> {
        let (dialect, inputs) = (self.generator.dialect(), program.inputs());
        if self.has_outside_references() || recognisers::rules(dialect).is_empty() {
            return Ok(Vec::new());
        }
        Ok(recognisers::reached(
            dialect,
            &inputs,
            &self.reference.trace(&inputs, recognisers::MOST_EVENTS)?,
        ))
    }

    /// The rule for which `program` is [`Compared::Known`], and the steps up to the one that reaches it.
    pub(crate) fn known_rule(&self, program: &Program) -> Result<(String, Program), SetupError> {
        let known = self.known_rules();
        let found =
            self.reached_rules(program)?.into_iter().enumerate().find_map(|(index, rules)| {
                let rule = rules.into_iter().find(|rule| known.contains(rule))?;
                Some((
                    format!("{}/{rule}", self.generator.dialect().name()),
                    Program::new(program.inputs()[..=index].iter().copied()),
                ))
            });
        Ok(found.unwrap_or_default())
    }
}
