//! The causes of a report's failures.

use std::collections::HashSet;
use std::sync::Arc;

use super::{ExampleResult, KnownFailures, Report};
use crate::document::{Example, Rule};
use crate::implementation::{Ending, Outcome};
use crate::text::{one_line, shortened};

/// One thing to mend, and the examples that fail because of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cause {
    /// What is wrong, on one line.
    pub title: String,
    /// The examples that it accounts for. No other cause has them.
    pub examples: Vec<Arc<Example>>,
    /// The rule that it breaks, if there is one.
    pub rule: Option<Arc<Rule>>,
    /// The built-in list of an original that fails the same rules, if there is one.
    pub list: Option<String>,
    /// The transcript of a smaller program that shows it, if one was found.
    pub(crate) reduced: Option<String>,
    /// The one of `examples` to show and to run again.
    pub(crate) shown: ExampleResult,
}

impl Cause {
    /// The cause of `members`, told by one of them.
    #[doc(hidden)]
    pub fn new(shown: &ExampleResult, members: &[ExampleResult]) -> Self {
        let mut cause = Self {
            title: shown.describe(),
            examples: members.iter().map(|member| member.example.clone()).collect(),
            rule: shown.example.rule.clone(),
            list: None,
            reduced: None,
            shown: shown.clone(),
        };
        let step = shown.first_failure().unwrap_or_default();
        if let Some(outcome) = shown.steps.get(step).and_then(|it| it.outcome.as_ref()) {
            let inputs: Vec<&str> = shown.example.inputs().take(step + 1).collect();
            let inputs = if cause.rule.is_some() { &inputs[..] } else { &inputs[step..] };
            let wanted = shown.example.steps[step].expected.lone_value();
            cause.title = cause.title_for(inputs, wanted, outcome);
        }
        cause
    }

    pub(crate) fn has(&self, example: &Example) -> bool {
        self.examples.iter().any(|it| it.name == example.name)
    }

    /// Tells it by these `inputs`, the last of which gives `actual` in place of any `wanted` value.
    #[doc(hidden)]
    pub fn show(
        &mut self,
        inputs: &[&str],
        (wanted, actual): (Option<&str>, &Outcome),
        transcript: String,
    ) {
        (self.title, self.reduced) = (self.title_for(inputs, wanted, actual), Some(transcript));
    }

    fn title_for(&self, inputs: &[&str], wanted: Option<&str>, actual: &Outcome) -> String {
        let brief = |text: &str| shortened(&one_line(text.trim_end_matches('\n')), 40);
        let subject = match inputs {
            [input] if input.len() <= 40 || self.rule.is_none() => format!("`{}`", brief(input)),
            _ => "an example".to_owned(),
        };
        let symptom = match &actual.ending {
            Ending::Value if actual.text.is_empty() => "gives nothing".to_owned(),
            Ending::Value => format!("gives `{}`", brief(&actual.text)),
            Ending::Error(message) if actual.text.is_empty() => {
                format!("fails with `{}`", brief(message))
            }
            Ending::Error(_) => format!("writes `{}` and fails", brief(&actual.text)),
            Ending::Exit(_) => "ends the interpreter".to_owned(),
            Ending::Timeout(_) => "does not end".to_owned(),
            Ending::Exhausted(_) => "reaches a limit".to_owned(),
            _ => "crashes".to_owned(),
        };
        let wanted = wanted.filter(|_| actual.ending == Ending::Value);
        let instead = wanted.map(|it| format!(", not `{}`", brief(it))).unwrap_or_default();
        let rule = self.rule.as_ref().map_or(String::new(), |it| format!("{}, but ", it.title));
        format!("{rule}{subject} {symptom}{instead}")
    }
}

impl Report {
    /// The causes of the failures, the most far-reaching first. Until `lispec_fuzz::find_causes` has
    /// looked closer, the examples of one rule have one, and so have others that end in the same error.
    pub fn causes(&self) -> &[Cause] {
        &self.causes
    }

    /// Takes `causes` for its own, and guesses one for each failure that they leave out. Some of
    /// those may have been `seen_again`, in the implementation's own spelling.
    #[doc(hidden)]
    pub fn set_causes(&mut self, mut causes: Vec<Cause>, seen_again: Vec<ExampleResult>) {
        let explained: HashSet<&str> =
            causes.iter().flat_map(|it| &it.examples).map(|it| it.name.as_str()).collect();
        let mut groups: indexmap::IndexMap<String, Vec<ExampleResult>> = indexmap::IndexMap::new();
        for result in self.failures().filter(|it| !explained.contains(it.example.name.as_str())) {
            let again = seen_again.iter().find(|it| it.example.name == result.example.name);
            let result = again.unwrap_or(result);
            let outcome =
                result.first_failure().and_then(|step| result.steps[step].outcome.as_ref());
            let key = match (&result.example.rule, outcome.map(|it| &it.ending)) {
                (Some(rule), _) => &rule.id,
                (None, Some(Ending::Error(message))) if !message.is_empty() => message,
                _ => &result.example.name,
            };
            groups.entry(key.clone()).or_default().push(result.clone());
        }
        causes.extend(groups.values().map(|members| Cause::new(&members[0], members)));

        let lists =
            if causes.is_empty() { Vec::new() } else { KnownFailures::of_originals(self.dialect) };
        for cause in &mut causes {
            let covering = lists
                .iter()
                .find(|(_, list)| cause.examples.iter().all(|it| list.entry(it).is_some()));
            cause.list = covering.map(|(name, _)| (*name).to_owned());
        }
        causes.sort_by_key(|cause| (cause.list.is_some(), std::cmp::Reverse(cause.examples.len())));
        self.causes = causes;
    }

    pub(crate) fn failures(&self) -> impl Iterator<Item = &ExampleResult> {
        self.results.iter().filter(|result| result.verdict.is_failure())
    }
}
