//! Departures that a dialect can state, found by experiment: other names, and other ways to show values.

use std::collections::BTreeMap;

use lispec_conformance::internal::Showing;
use lispec_conformance::{
    Cause, Dialect, Ending, Errors, ExampleResult, Implementation, SetupError, Stage, StepResult,
    Verdict,
};

use super::renames::Search;
use super::{describe, fails_at, showing, vocabulary};
use crate::compare::Comparison;
use crate::form::atoms;

/// How an implementation spells its dialect.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Workarounds {
    /// Built-in names, each with the one that does its job.
    pub renames: BTreeMap<String, String>,
    /// The values that its REPL does not echo.
    pub silent: Vec<String>,
    /// The built-in names that it does not bind.
    pub unbound: Vec<String>,
    pub(super) showing: Showing,
    /// It answers all names alike, so that nothing can be said of any.
    pub(super) has_no_names: bool,
    /// The names that it binds, and that examples or generated programs use for their own.
    taken: Vec<String>,
}

impl Workarounds {
    /// Whether a dialect of its own would change nothing.
    pub fn is_empty(&self) -> bool {
        self.renames.is_empty()
            && self.silent.is_empty()
            && self.taken.is_empty()
            && self.showing == Showing::default()
    }

    /// The `dialect.toml` that states them.
    pub fn manifest(&self, name: &str, extends: &str) -> String {
        let quoted = |text: &str| toml_edit::Value::from(text).to_string();
        let mut text =
            format!("version = 1\nname = {}\nextends = {}\n", quoted(name), quoted(extends));
        if !self.taken.is_empty() {
            text += &format!("taken = {}\n", toml_edit::Array::from_iter(&self.taken));
        }
        if !self.renames.is_empty() {
            text += "\n[renames]\n";
            for (old, new) in &self.renames {
                text += &format!("{} = {}\n", toml_edit::Key::new(old), quoted(new));
            }
        }
        if !self.silent.is_empty() {
            let values: Vec<String> = self.silent.iter().map(|value| quoted(value)).collect();
            text += &format!("\n[repl]\nsilent = [{}]\n", values.join(", "));
        }
        if self.showing != Showing::default() {
            text += "\n[repl.shows]\n";
            text.extend(self.showing.space_after_values.then_some("space-after-values = true\n"));
            let words = toml_edit::InlineTable::from_iter(self.showing.words.clone());
            text.extend((!words.is_empty()).then(|| format!("words = {words}\n")));
        }
        text
    }

    /// The names that are unbound, and have no other.
    pub(super) fn missing(&self) -> impl Iterator<Item = &String> {
        self.unbound.iter().filter(|name| !self.renames.contains_key(*name))
    }

    /// Puts each of the `mended` failures down to a way of showing values, or else to a name that it uses.
    pub(super) fn causes(&self, dialect: &Dialect, mended: &[ExampleResult]) -> Vec<Cause> {
        let words =
            self.showing.words.iter().map(|(shown, meant)| format!("`{shown}` for `{meant}`"));
        let words = format!("It writes {}", Vec::from_iter(words).join(" and "));
        let spaces = "It writes a space after the last value of a line too".to_owned();
        let silence = self.silent.first().map(|it| format!("The REPL does not echo `{it}`"));
        let is_in_the_way = |name: &&String| mended.iter().any(|it| fails_at(dialect, it, name));
        let used = Vec::from_iter(self.taken.iter().filter(is_in_the_way));
        let taken = Vec::from_iter(used.iter().map(|it| format!("`{it}`"))).join(", ");
        let taken = format!("It has built in what the examples use as names of their own: {taken}");
        let blame = |result: &ExampleResult| {
            let at = result.first_failure()?;
            let (expected, outcome) =
                (&result.example.steps[at].expected, result.steps[at].outcome.as_ref()?);
            let is_mended_by = |showing: &Showing| {
                expected.judge_shown(outcome, Errors::Any, showing) == Verdict::Passed
            };
            let only_words = Showing { space_after_values: false, ..self.showing.clone() };
            let shown =
                String::from_iter(result.example.steps[..=at].iter().map(|it| it.expected.text()));
            let is_used =
                |old: &&String| fails_at(dialect, result, old) || mentions(dialect, &shown, old);
            let name = self.renames.keys().find(is_used);
            let is_silenced = has_value(&result.steps[at])
                && self
                    .silent
                    .iter()
                    .any(|it| expected.text() == format!("{}{it}\n", outcome.text));
            Some(match name {
                _ if !only_words.words.is_empty() && is_mended_by(&only_words) => {
                    (words.clone(), None)
                }
                _ if self.showing.space_after_values && is_mended_by(&self.showing) => {
                    (spaces.clone(), None)
                }
                _ if used.iter().any(|it| fails_at(dialect, result, it)) && !is_silenced => {
                    (taken.clone(), None)
                }
                Some(old) if !is_silenced => self.rename_title(old),
                _ => silence.clone().map(|it| (it, None)).or(self
                    .renames
                    .keys()
                    .next()
                    .map(|it| self.rename_title(it)))?,
            })
        };
        let mut groups: BTreeMap<(String, Option<&str>), Vec<ExampleResult>> = BTreeMap::new();
        for result in mended {
            blame(result)
                .into_iter()
                .for_each(|key| groups.entry(key).or_default().push(result.clone()));
        }
        groups
            .into_iter()
            .filter_map(|((title, name), members)| describe::of_examples(title, &members, name))
            .collect()
    }

    fn rename_title<'a>(&self, old: &'a String) -> (String, Option<&'a str>) {
        let state = if self.unbound.contains(old) { "is unbound" } else { "does something else" };
        (format!("`{old}` {state}: here it is called `{}`", self.renames[old]), Some(old))
    }

    /// Whether it has few of the names that come with `stage` and after it. A distant fork has most.
    pub(super) fn lacks_most_names(&self, dialect: &'static Dialect, stage: Stage) -> bool {
        let names =
            Vec::from_iter(dialect.stages().skip(stage.number() - 1).flat_map(Stage::names));
        self.has_no_names
            || 2 * self.missing().filter(|it| names.contains(it)).count() > names.len()
    }

    pub(super) fn find(
        comparison: &Comparison,
        results: &[ExampleResult],
        implementation: &dyn Implementation,
    ) -> Result<Self, SetupError> {
        let silent = showing::silent_values(comparison, results)?;
        let mut found =
            Self { silent, showing: showing::find(comparison, results), ..Self::default() };
        Search { comparison, results, implementation, found: &mut found }.run()?;
        found.taken = vocabulary::taken(comparison, implementation)?;
        let Self { renames, showing, taken, .. } = &mut found;
        taken.retain(|name| !renames.values().any(|new| new == name));
        showing.words.retain(|shown, meant| renames.get(meant) != Some(shown));
        if showing == comparison.generator.dialect().showing() {
            *showing = Showing::default();
        }
        Ok(found)
    }
}

pub(super) fn mentions(dialect: &Dialect, code: &str, name: &str) -> bool {
    code.contains(name) && atoms(code, dialect.syntax()).any(|atom| atom == name)
}

pub(super) fn has_value(step: &StepResult) -> bool {
    step.outcome.as_ref().is_some_and(|it| it.ending == Ending::Value)
}
