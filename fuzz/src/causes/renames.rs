//! Finds the names that do the jobs of built-in ones, by trying them in the examples.

use std::collections::{BTreeMap, BTreeSet};

use lispec_conformance::internal::{Experiments, Live};
use lispec_conformance::{Ending, ExampleResult, Implementation, Outcome, SetupError, Verdict};
use lispec_reference::Token;

use super::evidence::is_on;
use super::vocabulary;
use super::workarounds::{Workarounds, mentions};
use crate::compare::Comparison;
use crate::program::Program;

/// On how many examples a name is tried, so that some may fail for causes of their own.
const EXAMPLES: usize = 12;

/// Each step of some examples, with what it should give and whether it does.
type Score = Vec<(String, bool)>;

pub(super) struct Search<'a> {
    pub(super) comparison: &'a Comparison,
    pub(super) results: &'a [ExampleResult],
    pub(super) implementation: &'a dyn Implementation,
    pub(super) found: &'a mut Workarounds,
}

impl Search<'_> {
    pub(super) fn run(&mut self) -> Result<(), SetupError> {
        let generator = self.comparison.generator;
        let mut names = self.comparison.reference.names();
        names.retain(|name| !generator.fuzzing().simplest.contains(name));
        names.sort();
        let suspects =
            Vec::from_iter(names.iter().filter(|it| self.is_suspect(it)).map(String::as_str));
        if suspects.is_empty() {
            return Ok(());
        }
        let synonyms = |name: &str| {
            let groups = generator.fuzzing().synonyms.iter().map(|it| it.split_whitespace());
            Vec::from_iter(groups.filter(|group| group.clone().any(|it| it == name)).flatten())
        };
        let usual =
            names.iter().map(String::as_str).chain(suspects.iter().flat_map(|it| synonyms(it)));
        let mut bound = self.bound(usual)?;
        self.found.has_no_names = !names.iter().any(|it| bound.contains(it));
        if self.found.has_no_names {
            return Ok(());
        }
        let is_asked = |name: &&&str| generator.avoided_in(name).next().is_none();
        let unbound = suspects.iter().filter(is_asked).filter(|it| !bound.contains(**it));
        self.found.unbound = unbound.map(|&it| it.to_owned()).collect();

        // Twice, because one name may be needed to try another.
        for &name in suspects.iter().chain(&suspects) {
            let others = synonyms(name).into_iter().filter(|it| bound.contains(*it));
            self.rename(name, others, &names, |before, after| {
                let mended = before.iter().zip(after).filter(|(old, new)| !old.1 && new.1);
                // A name that always gives the same mends one kind of result at most.
                BTreeSet::from_iter(mended.map(|it| &it.1.0)).len() > 1
            })?;
        }
        let mut left = Vec::new();
        for name in suspects.into_iter().filter(|it| !self.found.renames.contains_key(*it)) {
            // Most of its examples may have failed only for what has been found since.
            let (examples, mut wrong) = (self.examples(name), 0);
            for example in &examples {
                wrong += usize::from(
                    self.score(&[example], (name, name), self.implementation)?
                        .iter()
                        .any(|it| !it.1),
                );
            }
            left.extend((4 * wrong >= 3 * examples.len()).then_some(name));
        }
        if !left.is_empty() {
            let words = vocabulary::words_in(&self.implementation.repl_info().command);
            bound.extend(self.bound(words.iter().map(String::as_str))?);
        }
        for name in left {
            // Among so many, one may well do part of the job. It has to do nearly all.
            let others = self.promising(name, &bound)?;
            self.rename(name, others.into_iter(), &names, |before, after| {
                let wrong = |score: &Score| score.iter().filter(|it| !it.1).count();
                4 * wrong(after) <= wrong(before)
            })?;
        }
        // A dialect cannot give one name to two primitives.
        while let Some(old) = (self.found.renames.iter())
            .find(|(_, new)| names.contains(new) && !self.found.renames.contains_key(*new))
            .map(|it| it.0.clone())
        {
            self.found.renames.remove(&old);
        }
        Ok(())
    }

    fn bound<'n>(
        &self,
        names: impl Iterator<Item = &'n str>,
    ) -> Result<BTreeSet<String>, SetupError> {
        let harmless = names.filter(|it| self.comparison.generator.avoided_in(it).next().is_none());
        let names = Vec::from_iter(BTreeSet::from_iter(harmless));
        Ok(vocabulary::bound(self.comparison, &names, self.implementation)?.into_iter().collect())
    }

    /// Whether most of the examples fail that it would be tried on.
    fn is_suspect(&self, name: &str) -> bool {
        let examples = self.examples(name);
        2 * examples.iter().filter(|it| it.verdict.is_failure()).count() > examples.len()
    }

    /// The shortest that use `name`, should give values, and use no other name that is missing.
    fn examples(&self, name: &str) -> Vec<&ExampleResult> {
        let dialect = self.comparison.generator.dialect();
        let is_usable = |result: &&ExampleResult| {
            let has = |name: &str| result.example.inputs().any(|it| mentions(dialect, it, name));
            has(name)
                && result.example.has_only_values()
                && !self.found.missing().any(|it| it != name && has(it))
        };
        let mut examples = Vec::from_iter(self.results.iter().filter(is_usable));
        // Those of its own section show best what it does.
        examples
            .sort_by_key(|it| (!is_on(it, name), it.example.inputs().map(str::len).sum::<usize>()));
        examples.truncate(EXAMPLES);
        examples
    }

    /// Takes the one of `others` that gets most steps right, if that is more than `name` does and `will_do`.
    fn rename<'n>(
        &mut self,
        name: &str,
        others: impl Iterator<Item = &'n str>,
        built_in: &[String],
        will_do: impl Fn(&Score, &Score) -> bool,
    ) -> Result<(), SetupError> {
        // A built-in name that works is not free to stand for another.
        let is_free = |other: &&str| {
            *other != name
                && !self.found.renames.values().any(|new| new == other)
                && (!built_in.iter().any(|it| it == other) || self.is_suspect(other))
        };
        let others = Vec::from_iter(others.filter(is_free));
        if others.is_empty() || self.found.renames.contains_key(name) {
            return Ok(());
        }
        let (examples, right) =
            (self.examples(name), |score: &Score| score.iter().filter(|it| it.1).count());
        let before = self.score(&examples, (name, name), self.implementation)?;
        let mut best = (right(&before), None);
        for other in others {
            let after = self.score(&examples, (name, other), self.implementation)?;
            if right(&after) > best.0 && will_do(&before, &after) {
                best = (right(&after), Some(other));
            }
        }
        self.found.renames.extend(best.1.map(|other| (name.to_owned(), other.to_owned())));
        Ok(())
    }

    /// Those of `others` that mend one of the first examples that fail. They are tried in one process, and
    /// never on a string, which might name a file.
    fn promising<'n>(
        &self,
        name: &str,
        others: &'n BTreeSet<String>,
    ) -> Result<Vec<&'n str>, SetupError> {
        let is_fit = |it: &&ExampleResult| {
            it.verdict.is_failure() && !it.example.inputs().any(|it| it.contains('"'))
        };
        let examples = Vec::from_iter(self.examples(name).into_iter().filter(is_fit).take(2));
        let (live, mut promising) = (Live::new(self.implementation, true), Vec::new());
        for other in others {
            for example in &examples {
                if self
                    .score(&[example], (name, other), &Experiments::new(&live))?
                    .iter()
                    .all(|it| it.1)
                {
                    promising.push(other.as_str());
                    break;
                }
            }
        }
        Ok(promising)
    }

    /// How `examples` go with `other` in the place of `name`, and with all that has been found.
    fn score(
        &self,
        examples: &[&ExampleResult],
        (name, other): (&str, &str),
        implementation: &dyn Implementation,
    ) -> Result<Score, SetupError> {
        let (syntax, found) = (self.comparison.generator.syntax(), &self.found);
        let mut renames = BTreeMap::from_iter(
            found.renames.iter().map(|(old, new)| (old.as_str(), new.as_str())),
        );
        renames.insert(name, other);
        let rename = |text: &str| -> String {
            let renamed = |(token, range): (Token, std::ops::Range<usize>)| {
                let old = &text[range];
                renames.get(old).filter(|_| token == Token::Atom).map_or(old, |new| new)
            };
            syntax.tokens(text).into_iter().map(renamed).collect()
        };
        let agrees = |wanted: &Outcome, actual: &Outcome| {
            [wanted.text.clone(), rename(&wanted.text)].into_iter().any(|text| {
                let echoed = text
                    .split_inclusive('\n')
                    .filter(|line| !found.silent.iter().any(|it| it == line.trim_end()));
                let undone = found.showing.undone(actual, &text);
                [String::from_iter(echoed), text].into_iter().any(|text| {
                    let actual = undone.as_ref().unwrap_or(actual);
                    Outcome::new(text, Ending::Value).judge(actual, self.comparison.errors)
                        == Verdict::Passed
                })
            })
        };
        let mut score = Vec::new();
        for example in examples {
            let inputs = Vec::from_iter(example.example.inputs());
            let sent = Program::new(inputs.iter().map(|input| rename(input)));
            let actual = implementation.run(&sent.inputs())?;
            for (at, wanted) in self.comparison.reference.run(&inputs)?.iter().enumerate() {
                score.push((
                    wanted.text.clone(),
                    actual.get(at).is_some_and(|it| agrees(wanted, it)),
                ));
            }
        }
        Ok(score)
    }
}
