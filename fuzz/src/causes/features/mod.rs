//! What can be said of a program: how it is written, and what the reference does with it.
//!
//! A mistake in an interpreter shows only in programs that have certain features. None of these names a
//! language or a mistake.

mod evaluation;
mod text;
mod tokens;

use std::fmt;

use lispec_conformance::{Ending, Outcome, SetupError};

use crate::compare::{Comparison, Difference};
use crate::program::Program;
use crate::recognisers;
use evaluation::Observer;

/// How much of a step's evaluation is followed. A loop shows nothing new after a few passes.
const MOST_EVENTS: usize = 3_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Feature {
    /// Of its description.
    hash: u64,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Kind {
    /// What is called.
    Callee,
    /// An odd character in a comment, a token or a string.
    Spelling,
    Other,
}

impl Feature {
    fn new(kind: Kind, description: fmt::Arguments<'_>) -> Self {
        let mut feature = Self { hash: 0xcbf2_9ce4_8422_2325, kind };
        _ = fmt::write(&mut feature, description);
        feature
    }

    /// That the reference ends a step in this way, or with this message.
    pub(crate) fn ends_in(what: &str) -> Self {
        Self::new(Kind::Other, format_args!("ends in {what}"))
    }

    /// A message up to where it may name what it is about.
    pub(crate) fn gist(message: &str) -> &str {
        message.split([',', ':', '`']).next().unwrap_or_default()
    }
}

impl fmt::Write for Feature {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for byte in text.bytes() {
            self.hash = (self.hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
        Ok(())
    }
}

/// In order, each once.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Features(Vec<Feature>);

impl Features {
    pub(crate) fn new(mut features: Vec<Feature>) -> Self {
        features.sort_unstable();
        features.dedup();
        Self(features)
    }

    /// The features of a program that ends with its first step, with its second, and so on.
    pub(crate) fn of_steps(
        comparison: &Comparison,
        inputs: &[&str],
    ) -> Result<Vec<Self>, SetupError> {
        let generator = comparison.generator;
        let observed = comparison.reference.trace(inputs, MOST_EVENTS)?;
        let mut observed =
            recognisers::reached(generator.dialect(), inputs, &observed).into_iter().zip(observed);
        let (mut all, mut so_far, mut observer) =
            (Vec::new(), Self::default(), Observer::default());
        for input in inputs {
            text::of_code(&mut so_far, generator, input);
            let Some((rules, step)) = observed.next() else {
                all.push(so_far.clone());
                continue;
            };
            let mut last = observer.observe(&mut so_far, &step.events);
            if step.events.len() >= MOST_EVENTS / 3 {
                so_far.add(format_args!("much work"));
            }
            for what in rules.iter().chain(&step.unspecified) {
                so_far.add(format_args!("{what}"));
            }
            text::of_output(&mut last, generator, &step.outcome.text);
            last.add_ending(&step.outcome);
            all.push(Self::new([&last[..], &so_far].concat()));
            if step.outcome.ending != Ending::Value {
                so_far.add(format_args!("follows an error"));
            }
        }
        Ok(all)
    }

    pub(crate) fn of(comparison: &Comparison, program: &Program) -> Result<Self, SetupError> {
        Ok(Self::of_steps(comparison, &program.inputs())?.pop().unwrap_or_default())
    }

    pub(crate) fn of_difference(
        comparison: &Comparison,
        difference: &Difference,
    ) -> Result<Self, SetupError> {
        let mut features = Self::of(comparison, &difference.program)?;
        features.add_answer(&difference.actual);
        Ok(features)
    }

    fn add_ending(&mut self, Outcome { ending, text, .. }: &Outcome) {
        if *ending != Ending::Value {
            let detail = ending.detail().unwrap_or_default();
            for what in [ending.name(), &detail, Feature::gist(&detail)] {
                self.insert(Feature::ends_in(what));
            }
            if !text.is_empty() {
                self.add(format_args!("ends in {} after output", ending.name()));
            }
        }
    }

    /// Adds what the implementation said in the last step. An error of its own making tells its cause.
    pub(crate) fn add_answer(&mut self, outcome: &Outcome) {
        if let Ending::Error(message) = &outcome.ending {
            self.add(format_args!("it says {}", message.lines().next().unwrap_or_default()));
        }
    }

    fn add(&mut self, feature: fmt::Arguments<'_>) {
        self.add_as(Kind::Other, feature);
    }

    fn add_as(&mut self, kind: Kind, description: fmt::Arguments<'_>) {
        self.insert(Feature::new(kind, description));
    }

    fn insert(&mut self, feature: Feature) {
        if let Err(place) = self.0.binary_search(&feature) {
            self.0.insert(place, feature);
        }
    }

    /// Whether a reader that gets one of these wrong may miss the end of a form, and wait for more.
    pub(crate) fn has_odd_spelling(&self) -> bool {
        self.iter().any(|feature| feature.kind == Kind::Spelling)
    }

    /// Only those that say what is called.
    pub(crate) fn callees(&self) -> Self {
        Self(self.iter().filter(|feature| feature.kind == Kind::Callee).copied().collect())
    }

    /// Adds that `count` is so much or more, for some steps on the way up to it.
    fn add_size(&mut self, what: fmt::Arguments<'_>, count: usize) {
        let steps = std::iter::successors(Some(8), |step| Some(step * 2));
        for step in steps.take_while(|&step| step <= count) {
            self.add(format_args!("{what}: {step} or more"));
        }
    }

    /// Whether the program runs long enough for a collector, whose mistakes may end in any way.
    pub(crate) fn has_much_work(&self) -> bool {
        self.has(&Feature::new(Kind::Other, format_args!("much work")))
    }

    /// Whether the reference reaches a limit on it, so that it cannot be compared.
    pub(crate) fn has_no_end(&self) -> bool {
        self.has(&Feature::ends_in(Ending::Exhausted(String::new()).name()))
    }

    pub(crate) fn has(&self, feature: &Feature) -> bool {
        self.0.binary_search(feature).is_ok()
    }

    pub(crate) fn has_all(&self, other: &Self) -> bool {
        other.iter().all(|feature| self.has(feature))
    }

    /// Whether it has all the features of one of `keys`.
    pub(crate) fn has_any(&self, keys: &[Self]) -> bool {
        keys.iter().any(|key| self.has_all(key))
    }

    pub(crate) fn shared_with(&self, other: &Self) -> Self {
        Self(self.iter().filter(|feature| other.has(feature)).copied().collect())
    }

    /// The share of the features of either that both have.
    pub(crate) fn likeness(&self, other: &Self) -> f64 {
        let shared = self.shared_with(other).len();
        shared as f64 / (self.len() + other.len() - shared).max(1) as f64
    }
}

impl std::ops::Deref for Features {
    type Target = [Feature];

    fn deref(&self) -> &[Feature] {
        &self.0
    }
}

/// What is special about a number, to floats of either common size and to the ways of writing them.
fn number_traits(number: f64) -> impl Iterator<Item = &'static str> {
    let (size, single) = (number.abs(), number as f32);
    let is_ordinary = number.is_finite() && number != 0.0;
    let fills_a_single = f64::from(single) != number || single.to_bits().trailing_zeros() < 6;
    let is_extreme = is_ordinary && !(1e-37..1e38).contains(&size);
    [
        (number == 0.0, "zero"),
        (number == 0.0 && number.is_sign_negative(), "negative zero"),
        (number < 0.0, "negative"),
        (number.is_nan(), "not a number"),
        (number.is_infinite(), "infinite"),
        (is_ordinary && number.fract() != 0.0, "not whole"),
        (is_ordinary && size < 1e-4, "small"),
        (is_ordinary && size >= 1e6, "large"),
        (is_ordinary && size >= 2e9, "very large"),
        (is_extreme, "extreme"),
        (is_ordinary && (fills_a_single || size >= 16_777_216.0 || is_extreme), "inexact"),
    ]
    .into_iter()
    .filter_map(|(holds, name)| holds.then_some(name))
}
