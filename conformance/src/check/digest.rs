//! Sorts the failures of plain documents, so that a long manual has a short report.

use indexmap::IndexMap;

use super::{ExampleResult, Report};
use crate::dialect::forms;
use crate::document::{Step, defined_name};
use crate::implementation::{Ending, Implementation, Outcome, SetupError, UNBOUND, Wait};
use crate::run::run_alone;
use crate::text::{counted, one_line, pattern, shortened};

/// Each part of the digest is a list of lines.
#[derive(Default)]
pub(crate) struct Digest {
    /// A value that differs is the likeliest to be an error in the document.
    pub(crate) values: Vec<String>,
    pub(crate) unbound: Vec<String>,
    pub(crate) others: Vec<String>,
}

impl Report {
    /// Asks `implementation` what it says of a name that is unbound, if some step has raised an error.
    #[doc(hidden)]
    pub fn learn_unbound(&mut self, implementation: &dyn Implementation) -> Result<(), SetupError> {
        let outcomes =
            match run_alone(implementation, &[&format!("({UNBOUND})"), UNBOUND], Wait::Full) {
                Err(SetupError::Unsuitable { .. }) => Vec::new(),
                outcomes => outcomes?,
            };
        self.unbound = outcomes.iter().filter_map(|it| without_name(it, UNBOUND)).collect();
        Ok(())
    }

    pub(crate) fn digest(&self) -> Digest {
        let brief = |text: &str| {
            shortened(&one_line(&Vec::from_iter(text.split_whitespace()).join(" ")), 50)
        };
        let mut digest = Digest::default();
        // The places of each cause, which is an unbound name or else a text.
        let mut groups: IndexMap<(Option<&str>, String), Vec<String>> = IndexMap::new();
        for result in self.failures().filter(|it| it.example.rule.is_none()) {
            let (file, steps) = (&result.example.file, result.failing_steps());
            if result.newly_unrun.is_some() || steps.is_empty() {
                groups
                    .entry((None, result.describe()))
                    .or_default()
                    .push(format!("{file}:{}", result.line()));
                continue;
            }
            for (step, judged) in steps {
                let place = format!("{file}:{}", step.line);
                let key = match &judged.outcome {
                    Some(Outcome { ending: Ending::Value, text, .. }) => {
                        let [input, text, shown] =
                            [&step.input, text, &step.expected.lines.join(" ")].map(|it| brief(it));
                        digest
                            .values
                            .push(format!("{place}: `{input}` gives `{text}`, not `{shown}`"));
                        continue;
                    }
                    Some(outcome) => match self.unbound_in(result, step, outcome) {
                        Some(name) => (Some(name), self.whereabouts(file, name)),
                        None => {
                            let detail = said(outcome).or(outcome.ending.detail());
                            // Numbers in it count lines and inputs.
                            let detail = pattern!("[0-9]+")
                                .replace_all(detail.unwrap_or_default().trim(), "N")
                                .into_owned();
                            let detail = shortened(&one_line(&detail), 110);
                            (None, format!("{}: {detail}", outcome.ending.name()))
                        }
                    },
                    None => (None, "never reached".to_owned()),
                };
                groups.entry(key).or_default().push(place);
            }
        }
        groups.sort_by_cached_key(|_, places| std::cmp::Reverse(places.len()));
        for ((name, text), places) in groups {
            let from = format!("{}, from {}", counted(places.len(), "step"), places[0]);
            match name {
                Some(name) => digest.unbound.push(format!("`{name}` ({from}): {text}")),
                None => digest.others.push(format!("{text} ({from})")),
            }
        }
        digest
    }

    /// The name that `outcome` is about, if it is the error for one that is unbound. It may be in a function
    /// that an earlier step has defined.
    fn unbound_in<'a>(
        &'a self,
        result: &'a ExampleResult,
        step: &'a Step,
        outcome: &Outcome,
    ) -> Option<&'a str> {
        let own = self.results.iter().filter(|it| it.example.file == result.example.file);
        let inputs =
            [step.input.as_str()].into_iter().chain(own.flat_map(|it| it.example.inputs()));
        let message = said(outcome).filter(|_| !self.unbound.is_empty())?.to_lowercase();
        let names = inputs.flat_map(forms::words).map(|word| word.text);
        names
            .filter(|name| message.contains(&name.to_lowercase()))
            .find(|name| without_name(outcome, name).is_some_and(|it| self.unbound.contains(&it)))
    }

    fn whereabouts(&self, file: &str, name: &str) -> String {
        let mut examples = Vec::from_iter(&self.offered);
        examples.sort_by_key(|it| it.file != file);
        let defines = |code: &str| {
            defined_name(self.dialect, code).is_some_and(|it| it.eq_ignore_ascii_case(name))
        };
        for example in examples {
            let content = &example.content;
            if let Some(step) = example.steps.iter().find(|it| defines(&it.input)) {
                return format!(
                    "it is defined at {}:{}, which fails or does not run before",
                    example.file, step.line
                );
            } else if forms::spans(self.dialect, content)
                .into_iter()
                .any(|it| defines(&content[it]))
            {
                return format!(
                    "it is defined at {}:{}, which did not run",
                    example.file, example.line
                );
            }
        }
        "no block defines it; --setup can".to_owned()
    }
}

/// The message of an error. Where that is only the first line of its report, the second too.
fn said(outcome: &Outcome) -> Option<String> {
    let Ending::Error(message) = &outcome.ending else { return None };
    let mut lines = outcome.screen.report.trim_start().lines();
    let second =
        (lines.next() == Some(message) && message.ends_with('.')).then(|| lines.next()).flatten();
    Some(format!("{message} {}", second.unwrap_or_default()))
}

/// The words of an error, without digits and without `name`, if that is one of them.
fn without_name(outcome: &Outcome, name: &str) -> Option<String> {
    let message = said(outcome)?;
    let is_the_name = |word: &str| {
        let word = word.trim_matches(['.', ',', ':', ';', '`', '\'', '"', '(', ')']);
        [word, word.rsplit(':').next().unwrap_or(word)]
            .iter()
            .any(|it| it.eq_ignore_ascii_case(name))
    };
    let mut words = Vec::from_iter(message.split_whitespace());
    let at = words.iter().rposition(|it| is_the_name(it))?;
    words[at] = "";
    Some(words.join(" ").replace(|it: char| it.is_ascii_digit(), ""))
}
