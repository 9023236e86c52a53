//! The causes that a run knows: those of the known failures, those that the specification shows, and
//! those of its findings.

use lispec_conformance::internal::Experiments;
use lispec_conformance::{Ending, Example, ExampleResult, Implementation, SetupError};

use crate::causes::describe::typical;
use crate::causes::evidence::{Evidence, Failure};
use crate::causes::features::Features;
use crate::causes::group::{Group, Witness};
use crate::compare::{Comparison, Difference};
use crate::program::Program;

pub(super) struct Triage<'a> {
    comparison: &'a Comparison,
    /// What passes; and what would, if nothing failed but the known failures. A dialect without a
    /// reference of ours has none.
    pub(super) evidence: Option<[Evidence; 2]>,
    /// The known ones come first.
    pub(super) causes: Vec<SeenCause>,
}

#[derive(Default)]
pub(super) struct SeenCause {
    group: Group,
    /// A program that has all the features of one of these may well have this cause.
    keys: Vec<Features>,
    /// The built-in names in each reduced program that hangs. Reducing another with them all would be slow.
    hangs: Vec<Features>,
    may_crash_or_hang: bool,
    pub(super) rule: Option<String>,
    /// The examples that have this cause, each with its rule.
    members: Vec<(Features, String)>,
    /// The example of that rule that fails.
    example: Program,
    pub(super) is_known: bool,
    /// The index of its finding, once it has one.
    pub(super) finding: Option<usize>,
    /// How many unreduced differences it might have explained.
    pub(super) suspicions: u64,
}

impl SeenCause {
    /// The cause of a `group` of `failures`, which are among the `results` of the specification.
    pub(super) fn of_examples(
        group: Group,
        failures: &[Failure],
        results: &[ExampleResult],
        evidence: &Evidence,
        is_known: bool,
    ) -> Option<Self> {
        let (example, keys) = (typical(&group, failures, results)?.example(), group.keys(evidence));
        let members = group.members.iter().map(|&at| &failures[at]);
        let mut outcomes =
            members.clone().flat_map(|it| &it.result.steps).flat_map(|it| &it.outcome);
        let rule_of = |example: &Example| Some(example.rule.as_ref()?.id.clone());
        Some(Self {
            may_crash_or_hang: group.core().has_much_work()
                || keys.iter().any(Features::has_odd_spelling)
                || outcomes.any(|it| is_a_crash_or_hang(&it.ending)),
            members: members
                .filter_map(|it| Some((it.features.clone(), rule_of(it.example())?)))
                .collect(),
            rule: rule_of(example),
            example: Program::new(example.inputs()),
            is_known,
            keys,
            group,
            ..Self::default()
        })
    }

    /// A cause may fail many rules. A program with these `features` breaks that of the example most like it.
    pub(super) fn take_rule_nearest(&mut self, features: &Features) {
        let nearest = self
            .members
            .iter()
            .max_by(|a, b| a.0.likeness(features).total_cmp(&b.0.likeness(features)));
        self.rule = nearest.map(|(_, rule)| rule.clone());
    }
}

fn is_a_crash_or_hang(ending: &Ending) -> bool {
    matches!(ending, Ending::Crash(_) | Ending::Timeout(_))
}

impl<'a> Triage<'a> {
    pub(super) fn new(comparison: &'a Comparison) -> Self {
        Self { comparison, evidence: None, causes: Vec::new() }
    }

    /// Learns the cause of a known failure from its reduced `example`, where there is no reference of ours.
    pub(super) fn add_known(
        &mut self,
        example: &Example,
        experiments: &Experiments<'_>,
    ) -> Result<(), SetupError> {
        let whole = self.comparison.difference(&Program::new(example.inputs()), experiments)?;
        let Some(whole) = whole else { return Ok(()) };
        let reduced =
            self.comparison.reduce_guarded(whole, experiments, &|_| Ok(!experiments.is_spent()))?;
        let features = self.features(&reduced)?;
        let at = self.add(reduced, features);
        self.causes[at].is_known = true;
        self.causes[at].rule = example.rule.as_ref().map(|rule| rule.id.clone());
        Ok(())
    }

    pub(super) fn features(&self, difference: &Difference) -> Result<Features, SetupError> {
        match self.evidence {
            Some(_) => Features::of_difference(self.comparison, difference),
            None => Ok(Features::of_tokens(difference, self.comparison.generator, true)),
        }
    }

    /// The smallest program that shows a cause from the specification, and no known failure.
    pub(super) fn witness(
        &self,
        at: usize,
        implementation: &dyn Implementation,
    ) -> Result<Option<Difference>, SetupError> {
        let seen = &self.causes[at];
        let mut reduced: Vec<&Difference> =
            seen.group.witnesses.iter().filter_map(|it| it.difference.as_ref()).collect();
        reduced.sort_by_key(|difference| difference.program.size());
        for difference in reduced {
            if self.suspect(difference)?.is_none_or(|other| !self.causes[other].is_known) {
                return Ok(Some(difference.clone()));
            }
        }
        self.comparison.difference(&seen.example, implementation)
    }

    pub(super) fn has_known(&self) -> bool {
        self.causes.iter().any(|seen| seen.is_known)
    }

    /// The causes that are known or reported, and that may end as `difference` does.
    fn candidates(&self, difference: &Difference) -> impl Iterator<Item = (usize, &SeenCause)> {
        let is_orderly = !is_a_crash_or_hang(&difference.actual.ending);
        let causes = self.causes.iter().enumerate();
        causes.filter(move |(_, seen)| !seen.is_known || seen.may_crash_or_hang || is_orderly)
    }

    /// A cause that is known or reported, and that an unreduced `difference` may well have.
    pub(super) fn suspect(&self, difference: &Difference) -> Result<Option<usize>, SetupError> {
        let features = self.features(difference)?;
        let mut settled =
            self.candidates(difference).filter(|(_, it)| it.is_known || it.finding.is_some());
        let tokens = difference
            .is_timeout()
            .then(|| Features::of_tokens(difference, self.comparison.generator, false));
        let may_explain = |seen: &SeenCause| {
            seen.keys.iter().any(|key| features.has_all(key))
                || tokens.iter().any(|all| seen.hangs.iter().any(|it| all.has_all(it)))
        };
        Ok(settled.find(|(_, seen)| may_explain(seen)).map(|it| it.0))
    }

    /// Reduces `difference`, but not to a program that a known failure may explain while it did not.
    pub(super) fn reduce(
        &self,
        difference: Difference,
        implementation: &dyn Implementation,
    ) -> Result<Difference, SetupError> {
        let before = self.features(&difference)?;
        let known = self.causes.iter().filter(|seen| seen.is_known && self.evidence.is_some());
        let keys: Vec<&Features> =
            known.flat_map(|seen| &seen.keys).filter(|key| !before.has_all(key)).collect();
        let guard = |program: &Program| match keys.is_empty() {
            true => Ok(true),
            false => Features::of(self.comparison, program)
                .map(|it| !keys.iter().any(|key| it.has_all(key))),
        };
        self.comparison.reduce_guarded(difference, implementation, &guard)
    }

    /// The index of the cause of a reduced difference, which may be a new one.
    pub(super) fn place(&mut self, reduced: &Difference) -> Result<usize, SetupError> {
        let features = self.features(reduced)?;
        let distance = |(at, seen): (usize, &SeenCause)| {
            let distance = match &self.evidence {
                Some(evidence) => {
                    seen.group.fit(&features, &evidence[usize::from(seen.is_known)])?
                }
                None => seen.keys.iter().any(|key| features.has_all(key)).then_some(0)?,
            };
            Some((distance, at))
        };
        let nearest = self.candidates(reduced).filter_map(distance).min();
        let tokens = Features::of_tokens(reduced, self.comparison.generator, false);
        let at = match nearest {
            Some((_, at)) => at,
            None if self.evidence.is_some() => self.add(reduced.clone(), features),
            None => self.add(reduced.clone(), tokens.clone()),
        };
        self.causes[at].hangs.extend(reduced.is_timeout().then_some(tokens));
        Ok(at)
    }

    fn add(&mut self, difference: Difference, features: Features) -> usize {
        let (may_crash_or_hang, key) =
            (is_a_crash_or_hang(&difference.actual.ending), features.clone());
        let group = Group {
            witnesses: vec![Witness { features, difference: Some(difference) }],
            members: Vec::new(),
        };
        let keys = self.evidence.as_ref().map_or(vec![key], |[evidence, _]| group.keys(evidence));
        self.causes.push(SeenCause { group, keys, may_crash_or_hang, ..SeenCause::default() });
        self.causes.len() - 1
    }
}
