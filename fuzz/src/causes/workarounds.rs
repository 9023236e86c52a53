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

/// One of them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Workaround<'a> {
    Taken,
    Words,
    Spaces,
    Silence(&'a str),
    Rename(&'a str),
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

    /// Puts each of the `mended` failures down to one of them.
    pub(super) fn causes(&self, dialect: &Dialect, mended: &[ExampleResult]) -> Vec<Cause> {
        let mut groups: BTreeMap<Workaround<'_>, Vec<ExampleResult>> = BTreeMap::new();
        for result in mended {
            if let Some(workaround) = self.that_mends(dialect, result) {
                groups.entry(workaround).or_default().push(result.clone());
            }
        }
        let cause = |(workaround, members): (Workaround<'_>, Vec<ExampleResult>)| {
            let name = if let Workaround::Rename(old) = workaround { Some(old) } else { None };
            describe::of_examples(self.title(dialect, workaround, &members), &members, name)
        };
        groups.into_iter().filter_map(cause).collect()
    }

    /// A way of showing values that suffices for the step that fails, or else a name that the example uses.
    fn that_mends(&self, dialect: &Dialect, result: &ExampleResult) -> Option<Workaround<'_>> {
        let at = result.first_failure()?;
        let (expected, outcome) =
            (&result.example.steps[at].expected, result.steps[at].outcome.as_ref()?);
        let is_mended_by = |showing: &Showing| {
            expected.judge_shown(outcome, Errors::Any, showing) == Verdict::Passed
        };
        let is_left_out = |value: &&String| {
            has_value(&result.steps[at]) && expected.text() == format!("{}{value}\n", outcome.text)
        };
        let shown =
            String::from_iter(result.example.steps[..=at].iter().map(|it| it.expected.text()));
        let is_used =
            |old: &&String| fails_at(dialect, result, old) || mentions(dialect, &shown, old);
        if is_mended_by(&Showing { space_after_values: false, ..self.showing.clone() }) {
            Some(Workaround::Words)
        } else if is_mended_by(&self.showing) {
            Some(Workaround::Spaces)
        } else if let Some(value) = self.silent.iter().find(is_left_out) {
            Some(Workaround::Silence(value))
        } else if self.taken.iter().any(|it| fails_at(dialect, result, it)) {
            Some(Workaround::Taken)
        } else {
            let rename = self.renames.keys().find(is_used).map(|it| Workaround::Rename(it));
            rename.or(self.silent.first().map(|it| Workaround::Silence(it)))
        }
    }

    fn title(
        &self,
        dialect: &Dialect,
        workaround: Workaround<'_>,
        members: &[ExampleResult],
    ) -> String {
        match workaround {
            Workaround::Taken => {
                let is_in_the_way =
                    |name: &&String| members.iter().any(|it| fails_at(dialect, it, name));
                let names = self.taken.iter().filter(is_in_the_way).map(|it| format!("`{it}`"));
                let names = Vec::from_iter(names).join(", ");
                format!("It has built in what the examples use as names of their own: {names}")
            }
            Workaround::Words => {
                let words = self
                    .showing
                    .words
                    .iter()
                    .map(|(shown, meant)| format!("`{shown}` for `{meant}`"));
                format!("It writes {}", Vec::from_iter(words).join(" and "))
            }
            Workaround::Spaces => "It writes a space after the last value of a line too".to_owned(),
            Workaround::Silence(value) => format!("The REPL does not echo `{value}`"),
            Workaround::Rename(old) => {
                let is_unbound = self.unbound.iter().any(|it| it == old);
                let state = if is_unbound { "is unbound" } else { "does something else" };
                format!("`{old}` {state}: here it is called `{}`", self.renames[old])
            }
        }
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
        let showing = showing::find(comparison, results);
        let mut found = Self { showing, ..Self::default() };
        let dialect = comparison.generator.dialect();
        if dialect.reference().is_some() {
            found.silent = showing::silent_values(comparison, results)?;
            Search { comparison, results, implementation, found: &mut found }.run()?;
            found.taken = vocabulary::taken(comparison, implementation)?;
        } else {
            found.unbound = vocabulary::unbound(dialect, results, implementation)?;
        }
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
