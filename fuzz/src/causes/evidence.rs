//! Which features an implementation is known to get right, from the examples that it passes.

use std::collections::HashMap;
use std::sync::Arc;

use lispec_conformance::{Example, ExampleResult, SetupError, Verdict};
use rayon::prelude::*;

use super::features::{Feature, Features};
use crate::compare::Comparison;
use crate::program::Program;

/// An example, up to the first step that goes wrong.
pub(crate) struct Failure {
    pub(crate) result: ExampleResult,
    pub(crate) program: Program,
    pub(crate) features: Features,
}

impl Failure {
    pub(crate) fn example(&self) -> &Arc<Example> {
        &self.result.example
    }

    /// The later steps of the example that go wrong too, each after those before it that do not.
    pub(crate) fn later(&self) -> Vec<Program> {
        let (mut sound, mut later) = (Vec::new(), Vec::new());
        for (input, step) in self.example().inputs().zip(&self.result.steps) {
            if step.verdict == Verdict::Passed {
                sound.push(input);
            } else {
                later.push(Program::new(sound.iter().copied().chain([input])));
            }
        }
        later.into_iter().skip(1).collect()
    }
}

/// What is taken for granted of an example, whatever it did.
pub(crate) enum Presumed {
    Nothing,
    Passing,
    Failing,
}

pub(crate) struct Evidence {
    /// The features at each step that an example passes before it fails any, with the example's index.
    passing: Vec<(usize, Features)>,
    /// The indices of those that have each feature.
    holders: HashMap<Feature, Vec<usize>>,
}

impl Evidence {
    /// The features at each step of each example.
    pub(crate) fn features(
        comparison: &Comparison,
        results: &[ExampleResult],
    ) -> Result<Vec<Vec<Features>>, SetupError> {
        let features = |result: &ExampleResult| {
            let mut steps =
                Features::of_steps(comparison, &result.example.inputs().collect::<Vec<_>>())?;
            for (features, step) in steps.iter_mut().zip(&result.steps) {
                step.outcome.iter().for_each(|outcome| features.add_answer(outcome));
            }
            Ok(steps)
        };
        results.par_iter().map(features).collect()
    }

    /// The evidence in `results`, whose steps have these `features`, and their failures.
    pub(crate) fn gather(
        results: &[ExampleResult],
        features: Vec<Vec<Features>>,
        presume: impl Fn(&ExampleResult) -> Presumed,
    ) -> (Self, Vec<Failure>) {
        let (mut passing, mut failures) = (Vec::new(), Vec::new());
        for (index, (result, mut steps)) in results.iter().zip(features).enumerate() {
            let passed = result.steps.iter().take_while(|it| it.verdict == Verdict::Passed).count();
            let has_failed =
                result.verdict.is_failure() || matches!(result.verdict, Verdict::Known(_));
            let failing = match presume(result) {
                Presumed::Passing => {
                    passing.extend(steps.into_iter().map(|step| (index, step)));
                    continue;
                }
                Presumed::Failing => steps.len().checked_sub(1),
                Presumed::Nothing => Some(passed).filter(|&step| has_failed && step < steps.len()),
            };
            failures.extend(failing.map(|step| Failure {
                result: result.clone(),
                program: Program::new(result.example.inputs().take(step + 1)),
                features: steps[step].clone(),
            }));
            steps.truncate(passed);
            passing.extend(steps.into_iter().map(|step| (index, step)));
        }
        let mut holders: HashMap<Feature, Vec<usize>> = HashMap::new();
        for (at, (_, step)) in passing.iter().enumerate() {
            step.iter().for_each(|&feature| holders.entry(feature).or_default().push(at));
        }
        (Self { passing, holders }, failures)
    }

    fn holders(&self, feature: &Feature) -> &[usize] {
        self.holders.get(feature).map_or(&[], Vec::as_slice)
    }

    /// How many examples pass although they have all of `features`.
    pub(crate) fn passes(&self, features: &Features) -> usize {
        let Some(fewest) =
            features.iter().map(|feature| self.holders(feature)).min_by_key(|it| it.len())
        else {
            return self.passing.len();
        };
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
            let Some(rarest) = rarest else { return key.into_iter().collect() };
            steps.retain(|step| step.has(rarest));
            key.push(*rarest);
        }
    }
}
