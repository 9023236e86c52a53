//! The causes that a run knows: those of the known failures, those that the specification shows, and
//! those of its findings.

use std::collections::BTreeSet;

use lispec_conformance::{Ending, Implementation, Outcome, SetupError};

use super::ledger::Entry;
use crate::causes::evidence::{Evidence, Failure};
use crate::causes::features::Features;
use crate::causes::group::{Group, Witness};
use crate::compare::{Comparison, Crashed, Difference, Panel};
use crate::finding::Finding;
use crate::form::{Form, Tree};
use crate::generator::passage::kind_of_answer;
use crate::program::Program;

pub(super) struct Triage<'a> {
    pub(super) comparison: &'a Comparison,
    pub(super) is_surveyed: bool,
    /// The time ran out before the causes of the known failures were learnt.
    pub(super) is_half_learnt: bool,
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
    pub(super) report: Option<Report>,
    /// What it is known by, if no reference of ours can say what its programs do.
    pub(super) names: Option<Names>,
    /// How its programs have been seen to differ.
    pub(super) symptoms: BTreeSet<[String; 2]>,
    /// How many unreduced differences it might have explained.
    pub(super) suspicions: u64,
}

/// What was made of a cause.
#[derive(Clone, Copy)]
pub(super) enum Report {
    At(Entry),
    /// It looks like some finding, and there are enough.
    NoRoom,
    /// Its programs only need more than a short wait.
    Slow,
}

/// The operators in a difference, and whether it crashes or hangs. Without any operator, its notation.
#[derive(PartialEq, Eq)]
pub(super) struct Names {
    operators: BTreeSet<String>,
    notation: Option<Features>,
    ending: (Option<Crashed>, bool),
}

impl SeenCause {
    pub(super) fn new(group: Group, evidence: &Evidence) -> Self {
        Self { keys: group.keys(evidence), group, ..Self::default() }
    }

    fn is_settled(&self) -> bool {
        self.known_as.is_some() || self.report.is_some()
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
        Self {
            comparison,
            is_surveyed: false,
            is_half_learnt: false,
            evidence: None,
            causes: Vec::new(),
        }
    }

    /// Whether the cause of `difference` can be told only from its text.
    pub(super) fn goes_by_names(&self, difference: &Difference) -> bool {
        self.comparison.generator.dialect().reference().is_none() || !difference.is_failure()
    }

    fn features(&self, difference: &Difference) -> Result<Features, SetupError> {
        match self.goes_by_names(difference) {
            true => Ok(Features::of_tokens(difference, self.comparison.generator, true)),
            false => Features::of_difference(self.comparison, difference),
        }
    }

    /// What it calls and how, however it ends: a wrong value may lead to an error later.
    fn calls(&self, difference: &Difference) -> Features {
        let ending_well = Difference { actual: Outcome::value(""), ..difference.clone() };
        Features::of_tokens(&ending_well, self.comparison.generator, true)
    }

    fn names(&self, difference: &Difference) -> Option<Names> {
        let generator = self.comparison.generator;
        let operators =
            self.goes_by_names(difference).then(|| generator.operators_in(&difference.program))?;
        let notation =
            operators.is_empty().then(|| Features::of_tokens(difference, generator, false));
        Some(Names { operators, notation, ending: (difference.crashed, difference.is_timeout()) })
    }

    /// Whether no reduction could tell `difference` from a `cause`.
    pub(super) fn has_the_names_of(&self, cause: usize, difference: &Difference) -> bool {
        let names = &self.causes[cause].names;
        names.is_some() && *names == self.names(difference)
    }

    /// The kinds of the two answers. Beside an error, one value is like another.
    fn symptom(&self, difference: &Difference) -> [String; 2] {
        let (syntax, inputs) = (self.comparison.generator.syntax(), difference.program.inputs());
        let sides = [difference.expected.last().unwrap_or(&difference.actual), &difference.actual];
        let has_values = sides.iter().all(|it| it.ending == Ending::Value);
        sides.map(|outcome| match outcome.ending {
            Ending::Value if !has_values => String::new(),
            _ => kind_of_answer(syntax, inputs.last().unwrap_or(&""), outcome),
        })
    }

    pub(super) fn look_alike(&self, one: &Difference, other: &Difference) -> bool {
        self.symptom(one) == self.symptom(other)
    }

    /// Whether two reduced differences are the same but for their operators, as when those share their code.
    pub(super) fn are_twins(&self, one: &Difference, other: &Difference) -> bool {
        let generator = self.comparison.generator;
        let outline = |it: &Difference| {
            let (operators, mut forms) = (
                generator.operators_in(&it.program),
                Tree::new(&it.program, generator.syntax()).forms,
            );
            for (form, operator) in
                forms.iter_mut().flat_map(|form| operators.first().map(|it| (form, it)))
            {
                form.rename(operator, &Form::atom(""));
            }
            (operators.len() == 1).then(|| Vec::from_iter(forms.iter().map(Form::to_string)))
        };
        let value = |it: &Difference| {
            let has_values = it.expected.last().is_some_and(|it| it.ending == Ending::Value)
                && it.actual.ending == Ending::Value;
            has_values.then(|| (it.expected.last().cloned(), it.actual.clone()))
        };
        outline(one).is_some_and(|it| Some(it) == outline(other))
            && (one.crashed, value(one)) == (other.crashed, value(other))
            && self.look_alike(one, other)
    }

    /// Notes one more way of calling the operators of a `cause` that goes wrong.
    pub(super) fn widen(&mut self, cause: usize, difference: &Difference) {
        if self.has_the_names_of(cause, difference) {
            let (features, keys) = (self.calls(difference), &mut self.causes[cause].keys);
            keys.extend((!features.has_any(keys)).then_some(features));
        }
    }

    /// Whether `other` has the names of a `cause`, and looks neither like its `first` nor like any since.
    pub(super) fn is_a_new_variant(
        &mut self,
        cause: usize,
        first: &Difference,
        other: &Difference,
    ) -> bool {
        if !self.has_the_names_of(cause, other) {
            return false;
        }
        let (first, other) = (self.symptom(first), self.symptom(other));
        first != other && self.causes[cause].symptoms.insert(other)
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
        if let Some(names) = self.names(difference) {
            return Ok(self.by_names(&names, &features, difference));
        }
        let tokens =
            difference.is_timeout().then(|| Features::of_tokens(difference, generator, false));
        Ok(self.causes.iter().position(|seen| {
            seen.is_settled()
                && seen.may_end_like(difference)
                && (features.has_any(&seen.keys) || tokens.iter().any(|it| it.has_any(&seen.hangs)))
        }))
    }

    /// A cause with these `names`, or else one whose calls are all among the `features`.
    fn by_names(
        &self,
        names: &Names,
        features: &Features,
        difference: &Difference,
    ) -> Option<usize> {
        let calls = self.calls(difference);
        let is_within = |seen: &SeenCause| match &seen.names {
            Some(own) => {
                own.notation.is_none() && own.ending == names.ending && calls.has_any(&seen.keys)
            }
            None => {
                difference.is_failure()
                    && seen.may_end_like(difference)
                    && features.has_any(&seen.keys)
            }
        };
        let find = |fits: &dyn Fn(&SeenCause) -> bool| {
            self.causes.iter().position(|it| it.is_settled() && fits(it))
        };
        find(&|it| it.known_as.is_some() && is_within(it))
            .or_else(|| find(&|it| it.names.as_ref() == Some(names)))
            .or_else(|| find(&is_within))
    }

    /// Reduces `difference`, but not to a program that a known failure may explain while it did not.
    pub(super) fn reduce(
        &self,
        difference: Difference,
        panel: &Panel<'_>,
    ) -> Result<Difference, SetupError> {
        let before = self.features(&difference)?;
        let known = self
            .causes
            .iter()
            .filter(|it| it.known_as.is_some() && !self.goes_by_names(&difference));
        let keys: Vec<Features> =
            known.flat_map(|seen| &seen.keys).filter(|key| !before.has_all(key)).cloned().collect();
        panel.reduce(difference, &|program| {
            Ok(keys.is_empty() || !Features::of(self.comparison, program)?.has_any(&keys))
        })
    }

    /// The index of the cause of a reduced difference, which may be a new one.
    pub(super) fn place(&mut self, reduced: &Difference) -> Result<usize, SetupError> {
        let features = self.features(reduced)?;
        let (count, names) = (self.causes.len(), self.names(reduced));
        let (None, Some(both @ [actual, _])) = (&names, &self.evidence) else {
            let calls = self.calls(reduced);
            let seen = names.as_ref().and_then(|it| self.by_names(it, &features, reduced));
            self.causes.extend(seen.is_none().then(|| SeenCause {
                keys: vec![calls],
                names,
                ..SeenCause::default()
            }));
            return Ok(seen.unwrap_or(count));
        };
        let distance = |seen: &SeenCause| {
            if seen.group.has(&reduced.program) {
                return Some(0);
            }
            let evidence = &both[usize::from(seen.known_as.is_some())];
            (seen.names.is_none() && seen.may_end_like(reduced))
                .then(|| seen.group.fit(&features, evidence))?
        };
        let near = self.causes.iter().zip(0..).filter_map(|(it, at)| Some((distance(it)?, at)));
        let at = near.min().map_or(count, |(_, at)| at);
        if at == count {
            let witnesses = vec![Witness { features, difference: Some(reduced.clone()) }];
            self.causes.push(SeenCause::new(Group { witnesses, members: vec![] }, actual));
        }
        let tokens = Features::of_tokens(reduced, self.comparison.generator, false);
        self.causes[at].hangs.extend(reduced.is_timeout().then_some(tokens));
        Ok(at)
    }
}
