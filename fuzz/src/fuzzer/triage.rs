//! The causes that a run knows: those of the known failures, those that the specification shows, and
//! those of its findings.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use lispec_conformance::internal::Hasty;
use lispec_conformance::{
    Check, Document, Ending, ExampleResult, Implementation, SetupError, Suite, Verdict,
};

use super::Fuzzer;
use crate::causes::describe::typical;
use crate::causes::evidence::{Evidence, Failure, Presumed};
use crate::causes::features::Features;
use crate::causes::group::{Group, Sorter, Witness};
use crate::causes::lab::Lab;
use crate::{Comparison, Difference, Program};

/// How long the rules that are not listed may take to run and to sort.
const PATIENCE: Duration = Duration::from_secs(20);

/// How many programs may be run to sort the known failures, and as many for the others.
const MOST_RUNS: usize = 2_000;

pub(super) struct Triage<'a> {
    comparison: &'a Comparison,
    /// What passes; and what would, if nothing failed but the known failures. A dialect without a
    /// reference of ours has none.
    evidence: Option<[Evidence; 2]>,
    /// The known ones come first.
    pub(super) causes: Vec<Seen>,
}

pub(super) struct Seen {
    group: Group,
    /// A program that has all the features of one of these may well have this cause.
    keys: Vec<Features>,
    /// The built-in names in each reduced program that hangs. Reducing another with them all would be slow.
    hangs: Vec<Features>,
    /// It may end in a crash or a hang.
    is_grave: bool,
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

impl Seen {
    /// A cause may fail many rules. A program with these `features` breaks that of the example most like it.
    pub(super) fn take_rule_nearest(&mut self, features: &Features) {
        let nearest = self
            .members
            .iter()
            .max_by(|a, b| a.0.likeness(features).total_cmp(&b.0.likeness(features)));
        self.rule = nearest.map(|(_, rule)| rule.clone());
    }
}

fn is_grave(ending: &Ending) -> bool {
    matches!(ending, Ending::Crash(_) | Ending::Timeout(_))
}

impl<'a> Triage<'a> {
    /// Runs the specification, for at most half of the time that is left.
    pub(super) fn new(
        fuzzer: &'a Fuzzer,
        implementation: &dyn Implementation,
    ) -> Result<Self, SetupError> {
        let comparison = &fuzzer.comparison;
        let dialect = comparison.generator.dialect();
        let mut triage = Self { comparison, evidence: None, causes: Vec::new() };
        let mut lab = Lab::new(implementation);
        let now = Instant::now();
        let halfway = comparison.deadline.map(|end| now + end.saturating_duration_since(now) / 2);
        lab.deadline = halfway;

        let (spec, mut check) = (Suite::spec(dialect), Check::default());
        (check.errors, check.jobs, check.fresh) = (comparison.errors, fuzzer.jobs, fuzzer.fresh);
        let (mut set_aside, mut document) = (spec.clone(), Document::default());
        document.examples = Suite::set_aside(dialect);
        set_aside.documents = vec![document];
        let mut known = check.run(&set_aside, &lab)?.results().to_vec();
        for result in known.iter_mut().filter(|it| it.verdict.is_failure()) {
            result.verdict = Verdict::Known(String::new());
        }
        check.known_failures = comparison.known_failures.in_dialect(dialect);
        check.filters = check.known_failures.ids().map(|id| format!("{id}#")).collect();
        if !check.filters.is_empty() {
            known.extend_from_slice(check.run(&spec, &lab)?.results());
        }
        if dialect.reference().is_none() {
            triage.learn_ingredients(&known, &lab)?;
            return Ok(triage);
        }

        lab.deadline = halfway.into_iter().chain([Instant::now() + PATIENCE]).min();
        let mut others = spec;
        let listed = std::mem::take(&mut check.filters);
        for document in &mut others.documents {
            document
                .examples
                .retain(|it| it.rule.is_some() && !listed.iter().any(|id| it.name.starts_with(id)));
        }
        let results = [&known[..], check.run(&others, &lab)?.results()].concat();
        let listed: HashSet<&str> = known.iter().map(|it| it.example.name.as_str()).collect();
        let presume = |is_strict: bool| {
            let listed = &listed;
            move |result: &ExampleResult| match &result.verdict {
                Verdict::Skipped(_) if listed.contains(result.example.name.as_str()) => {
                    Presumed::Failing
                }
                Verdict::Skipped(_) => Presumed::Passing,
                verdict
                    if verdict.is_failure()
                        && is_strict
                        && !listed.contains(result.example.name.as_str()) =>
                {
                    Presumed::Passing
                }
                _ => Presumed::Nothing,
            }
        };
        let features = Evidence::features(comparison, &results)?;
        let (strict, _) = Evidence::gather(&results, features.clone(), presume(true));
        let (actual, failures) = Evidence::gather(&results, features, presume(false));
        let (new, old): (Vec<_>, Vec<_>) =
            failures.into_iter().partition(|it| it.result.verdict.is_failure());
        for (mut failures, evidence, is_known) in [(old, &strict, true), (new, &actual, false)] {
            lab.allow(MOST_RUNS);
            lab.deadline = halfway.into_iter().chain([Instant::now() + PATIENCE]).min();
            let hasty = &Hasty::new(&lab);
            // An example often shows several faces of its cause, step by step.
            for at in 0..failures.len() {
                for program in failures[at].later() {
                    if let Some(difference) =
                        comparison.difference(&program, hasty)?.filter(|it| !it.is_endless())
                    {
                        let (result, features) = (
                            failures[at].result.clone(),
                            Features::of_difference(comparison, &difference)?,
                        );
                        failures.push(Failure { result, program: difference.program, features });
                    }
                }
            }
            let is_spent = &|| lab.is_spent();
            let sorter =
                Sorter { comparison, implementation: hasty, evidence, is_spent, is_thorough: true };
            for group in sorter.sort(&failures)? {
                let Some(typical) = typical(&group, &failures, &results) else { continue };
                let steps = group.members.iter().flat_map(|&at| &failures[at].result.steps);
                let keys = group.keys(evidence);
                triage.causes.push(Seen {
                    hangs: Vec::new(),
                    is_grave: group.core().has_much_work()
                        || keys.iter().any(Features::has_odd_spelling)
                        || steps
                            .filter_map(|it| it.outcome.as_ref())
                            .any(|it| is_grave(&it.ending)),
                    rule: typical.example().rule.as_ref().map(|rule| rule.id.clone()),
                    members: group
                        .members
                        .iter()
                        .filter_map(|&at| {
                            Some((
                                failures[at].features.clone(),
                                failures[at].example().rule.as_ref()?.id.clone(),
                            ))
                        })
                        .collect(),
                    example: Program::new(typical.example().inputs()),
                    is_known,
                    finding: None,
                    suspicions: 0,
                    keys,
                    group,
                });
            }
        }
        triage.evidence = Some([actual, strict]);
        Ok(triage)
    }

    fn learn_ingredients(
        &mut self,
        results: &[ExampleResult],
        lab: &Lab<'_>,
    ) -> Result<(), SetupError> {
        for result in results.iter().filter(|it| matches!(it.verdict, Verdict::Known(_))) {
            if let Some(whole) =
                self.comparison.difference(&Program::new(result.example.inputs()), lab)?
            {
                let reduced =
                    self.comparison.reduce_guarded(whole, lab, &|_| Ok(!lab.is_spent()))?;
                let features = self.features(&reduced)?;
                let at = self.add(reduced, features);
                self.causes[at].is_known = true;
                self.causes[at].rule = result.example.rule.as_ref().map(|rule| rule.id.clone());
            }
        }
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
    fn candidates(&self, difference: &Difference) -> impl Iterator<Item = (usize, &Seen)> {
        let is_grave = is_grave(&difference.actual.ending);
        self.causes
            .iter()
            .enumerate()
            .filter(move |(_, seen)| !seen.is_known || seen.is_grave || !is_grave)
    }

    /// A cause that is known or reported, and that an unreduced `difference` may well have.
    pub(super) fn suspect(&self, difference: &Difference) -> Result<Option<usize>, SetupError> {
        let features = self.features(difference)?;
        let mut settled =
            self.candidates(difference).filter(|(_, it)| it.is_known || it.finding.is_some());
        let ingredients = difference
            .is_timeout()
            .then(|| Features::of_tokens(difference, self.comparison.generator, false));
        let may_explain = |seen: &Seen| {
            seen.keys.iter().any(|key| features.has_all(key))
                || ingredients.iter().any(|all| seen.hangs.iter().any(|it| all.has_all(it)))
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
        let distance = |(at, seen): (usize, &Seen)| {
            let distance = match &self.evidence {
                Some(evidence) => {
                    seen.group.fit(&features, &evidence[usize::from(seen.is_known)])?
                }
                None => seen.keys.iter().any(|key| features.has_all(key)).then_some(0)?,
            };
            Some((distance, at))
        };
        let nearest = self.candidates(reduced).filter_map(distance).min();
        let at = match nearest {
            Some((_, at)) => at,
            None if self.evidence.is_some() => self.add(reduced.clone(), features),
            None => self.add(
                reduced.clone(),
                Features::of_tokens(reduced, self.comparison.generator, false),
            ),
        };
        if reduced.is_timeout() {
            self.causes[at].hangs.push(Features::of_tokens(
                reduced,
                self.comparison.generator,
                false,
            ));
        }
        Ok(at)
    }

    fn add(&mut self, difference: Difference, features: Features) -> usize {
        let (is_grave, key) = (is_grave(&difference.actual.ending), features.clone());
        let group = Group {
            witnesses: vec![Witness { features, difference: Some(difference) }],
            members: Vec::new(),
        };
        let keys = self.evidence.as_ref().map_or(vec![key], |[evidence, _]| group.keys(evidence));
        self.causes.push(Seen {
            group,
            keys,
            is_grave,
            rule: None,
            hangs: Vec::new(),
            members: Vec::new(),
            example: Program::default(),
            is_known: false,
            finding: None,
            suspicions: 0,
        });
        self.causes.len() - 1
    }
}
