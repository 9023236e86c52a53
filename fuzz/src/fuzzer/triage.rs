//! The causes that a run knows: those of the known failures, those that the specification shows, and
//! those of its findings.

use lispec_conformance::{Ending, Implementation, SetupError};

use crate::causes::evidence::{Evidence, Failure};
use crate::causes::features::Features;
use crate::causes::group::{Group, Witness};
use crate::compare::{Comparison, Difference};
use crate::finding::Finding;
use crate::program::Program;

pub(super) struct Triage<'a> {
    pub(super) comparison: &'a Comparison,
    pub(super) is_surveyed: bool,
    /// What passes; and what would, if nothing failed but the known failures. A dialect without a
    /// reference of ours has none.
    pub(super) evidence: Option<[Evidence; 2]>,
    /// The known ones come first.
    pub(super) causes: Vec<SeenCause>,
}

#[derive(Default)]
pub(super) struct SeenCause {
    pub(super) group: Group,
    /// A program that has all the features of one of these may well have this cause.
    pub(super) keys: Vec<Features>,
    /// The built-in names in each reduced program that hangs. Reducing another with them all would be slow.
    pub(super) hangs: Vec<Features>,
    /// The rule under which it is a known failure.
    pub(super) known_as: Option<String>,
    /// It explains no crash and no hang.
    pub(super) is_orderly: bool,
    /// The index of its finding, once it has one.
    pub(super) finding: Option<usize>,
    /// How many unreduced differences it might have explained.
    pub(super) suspicions: u64,
}

impl SeenCause {
    pub(super) fn new(group: Group, evidence: &Evidence) -> Self {
        Self { keys: group.keys(evidence), group, ..Self::default() }
    }

    fn may_end_like(&self, difference: &Difference) -> bool {
        !self.is_orderly || is_orderly(&difference.actual.ending)
    }
}

pub(super) fn is_orderly(ending: &Ending) -> bool {
    !matches!(ending, Ending::Crash(_) | Ending::Timeout(_))
}

impl<'a> Triage<'a> {
    pub(super) fn new(comparison: &'a Comparison) -> Self {
        Self { comparison, is_surveyed: false, evidence: None, causes: Vec::new() }
    }

    fn features(&self, difference: &Difference) -> Result<Features, SetupError> {
        match self.evidence {
            Some(_) => Features::of_difference(self.comparison, difference),
            None => Ok(Features::of_tokens(difference, self.comparison.generator, true)),
        }
    }

    pub(super) fn has_known(&self) -> bool {
        self.causes.iter().any(|seen| seen.known_as.is_some())
    }

    /// The smallest program that shows a new cause from the specification, and no known failure.
    pub(super) fn finding_in_examples(
        &self,
        cause: usize,
        implementation: &dyn Implementation,
    ) -> Result<Option<Finding>, SetupError> {
        let SeenCause { group, known_as, .. } = &self.causes[cause];
        let (None, Some(typical)) = (known_as, group.typical()) else { return Ok(None) };
        let rule = Some(typical.rule().to_owned());
        let finding = |it| Finding { rule, is_from_example: true, ..Finding::new(it, 0) };
        let mut reduced = Vec::from_iter(group.witnesses.iter().flat_map(|it| &it.difference));
        reduced.sort_by_key(|difference| difference.program.size());
        for difference in reduced {
            if self.suspect(difference)?.is_none_or(|it| self.causes[it].known_as.is_none()) {
                return Ok(Some(finding(difference.clone())));
            }
        }
        let example = Program::new(typical.result.example.inputs());
        Ok(self.comparison.difference(&example, implementation)?.map(finding))
    }

    /// A cause may fail many rules. A `difference` breaks that of the example most like it.
    pub(super) fn nearest_rule(
        &self,
        cause: usize,
        difference: &Difference,
    ) -> Result<Option<String>, SetupError> {
        let (features, members) = (self.features(difference)?, &self.causes[cause].group.members);
        let likeness = |member: &Failure| member.features.likeness(&features);
        let nearest = members.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        Ok(nearest.map(|it| it.rule().to_owned()))
    }

    /// A cause that is known or reported, and that an unreduced `difference` may well have.
    pub(super) fn suspect(&self, difference: &Difference) -> Result<Option<usize>, SetupError> {
        let (features, generator) = (self.features(difference)?, self.comparison.generator);
        let tokens =
            difference.is_timeout().then(|| Features::of_tokens(difference, generator, false));
        Ok(self.causes.iter().position(|seen| {
            (seen.known_as.is_some() || seen.finding.is_some())
                && seen.may_end_like(difference)
                && (features.has_any(&seen.keys) || tokens.iter().any(|it| it.has_any(&seen.hangs)))
        }))
    }

    /// Reduces `difference`, but not to a program that a known failure may explain while it did not.
    pub(super) fn reduce(
        &self,
        difference: Difference,
        implementation: &dyn Implementation,
    ) -> Result<Difference, SetupError> {
        let before = self.features(&difference)?;
        let known =
            self.causes.iter().filter(|it| it.known_as.is_some() && self.evidence.is_some());
        let keys: Vec<Features> =
            known.flat_map(|seen| &seen.keys).filter(|key| !before.has_all(key)).cloned().collect();
        self.comparison.reduce_guarded(difference, implementation, &|program| {
            Ok(keys.is_empty() || !Features::of(self.comparison, program)?.has_any(&keys))
        })
    }

    /// The index of the cause of a reduced difference, which may be a new one.
    pub(super) fn place(&mut self, reduced: &Difference) -> Result<usize, SetupError> {
        let features = self.features(reduced)?;
        let distance = |seen: &SeenCause| match &self.evidence {
            _ if !seen.may_end_like(reduced) => None,
            Some(both) => seen.group.fit(&features, &both[usize::from(seen.known_as.is_some())]),
            None => features.has_any(&seen.keys).then_some(0),
        };
        let near = self.causes.iter().zip(0..).filter_map(|(it, at)| Some((distance(it)?, at)));
        let at = near.min().map_or(self.causes.len(), |(_, at)| at);
        let tokens = Features::of_tokens(reduced, self.comparison.generator, false);
        if at == self.causes.len() {
            let witnesses = vec![Witness { features, difference: Some(reduced.clone()) }];
            self.causes.push(match &self.evidence {
                Some([actual, _]) => SeenCause::new(Group { witnesses, members: vec![] }, actual),
                None => SeenCause { keys: vec![tokens.clone()], ..SeenCause::default() },
            });
        }
        self.causes[at].hangs.extend(reduced.is_timeout().then_some(tokens));
        Ok(at)
    }
}
