//! Which features an implementation is known to get right, from the examples that it passes.

use std::collections::HashMap;

use lispec_conformance::{Example, ExampleResult, Implementation, Rule, SetupError, Verdict};
use rayon::prelude::*;

use super::features::{Feature, Features};
use crate::compare::Comparison;
use crate::program::Program;

pub(crate) fn rule_id(example: &Example) -> &str {
    example.rule.as_ref().map_or("", |rule| &rule.id)
}

/// Whether `rule` is in the section on the built-in `name`.
pub(super) fn is_about(rule: &Rule, name: &str) -> bool {
    rule.section.split(['(', ')', ' ']).any(|word| word == name)
}

/// The same for the rule of `result`.
pub(super) fn is_on(result: &ExampleResult, name: &str) -> bool {
    result.example.rule.iter().any(|rule| is_about(rule, name))
}

/// The inputs up to and including the first that fails.
pub(super) fn up_to_failure(result: &ExampleResult) -> impl Iterator<Item = &str> {
    result.example.inputs().take(result.first_failure().map_or(0, |step| step + 1))
}

/// An example, up to a step that goes wrong.
#[derive(Clone)]
pub(crate) struct Failure {
    pub(crate) result: ExampleResult,
    pub(crate) features: Features,
    pub(super) program: Program,
    /// Its place among the examples, and how many of them have its rule.
    pub(super) index: usize,
    pub(super) rule_examples: usize,
    /// The place of what it was reduced to among the witnesses of its group.
    pub(super) witness: usize,
}

impl Failure {
    pub(crate) fn rule(&self) -> &str {
        rule_id(&self.result.example)
    }

    /// An example often shows its cause in several ways. Each later step that goes wrong too is a failure
    /// of its own, after those before it that do not.
    pub(crate) fn later(
        &self,
        comparison: &Comparison,
        implementation: &dyn Implementation,
    ) -> Result<Vec<Self>, SetupError> {
        let (mut sound, mut later) = (Vec::new(), Vec::new());
        for (at, (input, step)) in self.result.example.inputs().zip(&self.result.steps).enumerate()
        {
            if step.verdict == Verdict::Passed {
                sound.push(input);
            } else if at > sound.len()
                && let program = Program::new(sound.iter().copied().chain([input]))
                && let Some(difference) = comparison.difference(&program, implementation)?
                && !difference.actual.is_endless()
            {
                let features = Features::of_difference(comparison, &difference)?;
                later.push(Self { program: difference.program, features, ..self.clone() });
            }
        }
        Ok(later)
    }
}

/// The results of a check, with the features at each step. An example is selected by its index.
pub(crate) struct Examples<'a> {
    results: &'a [ExampleResult],
    steps: Vec<Vec<Features>>,
}

impl<'a> Examples<'a> {
    pub(crate) fn trace(
        comparison: &Comparison,
        results: &'a [ExampleResult],
    ) -> Result<Self, SetupError> {
        let trace = |result: &ExampleResult| {
            let mut steps =
                Features::of_steps(comparison, &Vec::from_iter(result.example.inputs()))?;
            for (features, step) in steps.iter_mut().zip(&result.steps) {
                step.outcome.iter().for_each(|outcome| features.add_answer(outcome));
            }
            Ok::<_, SetupError>(steps)
        };
        Ok(Self { results, steps: results.par_iter().map(trace).collect::<Result<_, _>>()? })
    }

    fn steps_passed(&self, index: usize) -> usize {
        self.results[index].steps.iter().take_while(|it| it.verdict == Verdict::Passed).count()
    }

    /// The first failure in each example that is `wanted`. One that was skipped is taken as a whole.
    pub(crate) fn failures(&self, wanted: impl Fn(usize) -> bool) -> Vec<Failure> {
        let failure = |(index, result): (usize, &ExampleResult)| {
            let step = match result.verdict {
                Verdict::Skipped(_) => result.steps.len().checked_sub(1)?,
                _ => self.steps_passed(index),
            };
            let rules = self.results.iter().map(|it| rule_id(&it.example));
            Some(Failure {
                result: result.clone(),
                features: self.steps[index].get(step)?.clone(),
                program: Program::new(result.example.inputs().take(step + 1)),
                index,
                witness: 0,
                rule_examples: rules.filter(|&it| it == rule_id(&result.example)).count(),
            })
        };
        self.results.iter().enumerate().filter(|it| wanted(it.0)).filter_map(failure).collect()
    }

    /// What passes, if some examples are `presumed` to, whatever they did.
    pub(crate) fn evidence(&self, presumed: impl Fn(usize) -> bool) -> Evidence {
        let (mut passing, mut holders) = (Vec::new(), HashMap::<_, Vec<_>>::new());
        for (index, steps) in self.steps.iter().enumerate() {
            let passed = if presumed(index) { steps.len() } else { self.steps_passed(index) };
            for step in &steps[..passed] {
                step.iter().for_each(|&it| holders.entry(it).or_default().push(passing.len()));
                passing.push((index, step.clone()));
            }
        }
        Evidence { passing, holders }
    }
}

pub(crate) struct Evidence {
    /// The features at each step that an example passes before it fails any, with the example's index.
    passing: Vec<(usize, Features)>,
    /// The indices of those that have each feature.
    holders: HashMap<Feature, Vec<usize>>,
}

impl Evidence {
    /// How many examples pass although they have all of `features`.
    pub(crate) fn passes(&self, features: &Features) -> usize {
        let holders = features.iter().map(|it| self.holders.get(it).map_or(&[][..], Vec::as_slice));
        let Some(fewest) = holders.min_by_key(|it| it.len()) else { return self.passing.len() };
        // A program that runs long has many features by chance, and shows little of any.
        let counts = |step: &Features| features.has_much_work() || !step.has_much_work();
        let steps = fewest.iter().map(|&at| &self.passing[at]);
        let steps = steps.filter(|(_, step)| step.has_all(features) && counts(step));
        let mut examples: Vec<usize> = steps.map(|&(example, _)| example).collect();
        examples.dedup();
        examples.len()
    }

    /// Whether some example that passes has `feature`.
    pub(crate) fn is_cleared(&self, feature: &Feature) -> bool {
        self.holders.contains_key(feature)
    }

    /// A few of `features` that no more examples pass with than with all.
    pub(crate) fn key(&self, features: &Features) -> Features {
        let mut steps: Vec<&Features> = self.passing.iter().map(|(_, step)| step).collect();
        let mut key = Vec::new();
        loop {
            let count = |feature: &&Feature| steps.iter().filter(|step| step.has(feature)).count();
            let rarest = features.iter().min_by_key(count).filter(|it| count(it) < steps.len());
            let Some(rarest) = rarest else { return Features::new(key) };
            steps.retain(|step| step.has(rarest));
            key.push(*rarest);
        }
    }
}
