//! The causes of a report's failures, and how a terminal shows them.

use std::collections::HashSet;
use std::fmt::Write;
use std::sync::Arc;

use super::pretty::{self, BAD, BOLD, FRAME, Rerun};
use super::{ExampleResult, Report};
use crate::text::{counted, printable, shortened};
use crate::{Ending, Example, KnownFailures, Outcome, Rule};

/// How many causes are shown with an example. The others get a line each.
const IN_FULL: usize = 6;

/// The most lines of an example that are shown.
const LONGEST_EXAMPLE: usize = 8;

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
    /// The smallest steps that show it, and the difference. It holds colour codes.
    #[doc(hidden)]
    pub transcript: String,
    /// The one of `examples` to run again.
    shown: Arc<Example>,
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
            transcript: pretty::first_failure(shown),
            shown: shown.example.clone(),
        };
        let step = shown.first_failure().unwrap_or_default();
        if let Some(outcome) = shown.steps.get(step).and_then(|it| it.outcome.as_ref()) {
            let inputs: Vec<&str> = shown.example.inputs().take(step + 1).collect();
            let inputs = if cause.rule.is_some() { &inputs[..] } else { &inputs[step..] };
            let wanted = shown.example.steps[step].expected.lone_value();
            cause.show(inputs, (wanted, outcome), cause.transcript.clone());
        }
        cause
    }

    /// Tells it by these `inputs`, the last of which gives `actual` in place of any `wanted` value.
    #[doc(hidden)]
    pub fn show(
        &mut self,
        inputs: &[&str],
        (wanted, actual): (Option<&str>, &Outcome),
        transcript: String,
    ) {
        let brief = |text: &str| {
            shortened(&printable(text.trim_end_matches('\n')).replace('\n', "\\n"), 40)
        };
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
        let instead = wanted
            .filter(|_| actual.ending == Ending::Value)
            .map(|it| format!(", not `{}`", brief(it)))
            .unwrap_or_default();
        let rule =
            self.rule.as_ref().map(|rule| format!("{}, but ", rule.title)).unwrap_or_default();
        (self.title, self.transcript) = (format!("{rule}{subject} {symptom}{instead}"), transcript);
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
            let result = seen_again
                .iter()
                .find(|it| it.example.name == result.example.name)
                .unwrap_or(result);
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
            let covers = |(_, list): &&(&str, KnownFailures)| {
                cause
                    .examples
                    .iter()
                    .all(|it| it.rule.as_ref().is_some_and(|rule| list.reason(&rule.id).is_some()))
            };
            cause.list = lists.iter().find(covers).map(|(name, _)| (*name).to_owned());
        }
        causes.sort_by_key(|cause| (cause.list.is_some(), std::cmp::Reverse(cause.examples.len())));
        self.causes = causes;
    }

    pub(super) fn failures(&self) -> impl Iterator<Item = &ExampleResult> {
        self.results.iter().filter(|result| result.verdict.is_failure())
    }

    /// The causes of the failures that have rules.
    pub(super) fn show_causes(&self, rerun: Rerun<'_>) -> String {
        let has_rules =
            |cause: &&Cause| cause.examples.iter().all(|example| example.rule.is_some());
        let mut out = String::new();
        let mut lists: Vec<&str> = Vec::new();
        for (number, cause) in (1..).zip(self.causes.iter().filter(has_rules)) {
            let count = counted(cause.examples.len(), "example");
            let title = printable(&cause.title);
            let id = cause.rule.as_ref().map(|rule| printable(&rule.id));
            if let Some(list) = cause.list.as_deref().filter(|list| !lists.contains(list)) {
                out += if out.is_empty() || out.ends_with("\n\n") { "" } else { "\n" };
                _ = writeln!(
                    out,
                    "The original has these defects too; `--known-failures {list}` lists them:"
                );
                lists.push(list);
            }
            if cause.list.is_some() || number > IN_FULL {
                let id = id.map(|id| format!(", {id}")).unwrap_or_default();
                _ = writeln!(out, "{BAD}cause {number}{BAD:#} ({count}{id}): {title}");
                continue;
            }
            _ = writeln!(out, "{BAD}cause {number}{BAD:#} ({count}): {BOLD}{title}{BOLD:#}");
            let lines: Vec<&str> = cause.transcript.lines().collect();
            let hidden = lines.len().saturating_sub(LONGEST_EXAMPLE);
            for (index, line) in lines.iter().enumerate().skip(hidden) {
                let line = if hidden > 0 && index == hidden { "…" } else { line };
                _ = writeln!(out, "{FRAME}    |{FRAME:#} {}", shortened(line, 200));
            }
            let mut note = |label: &str, text: &str| {
                _ = writeln!(out, "{FRAME}    ={FRAME:#} {BOLD}{label}{BOLD:#}: {text}");
            };
            if self.failures().any(|it| {
                it.fails_otherwise && cause.examples.iter().any(|own| own.name == it.example.name)
            }) {
                note("note", pretty::FAILS_OTHERWISE);
            }
            id.into_iter().for_each(|id| note("rule", &format!("lispec explain {id}")));
            rerun(&cause.shown).into_iter().for_each(|command| note("rerun", &printable(&command)));
            out.push('\n');
        }
        out + if self.causes.len() > IN_FULL || !lists.is_empty() { "\n" } else { "" }
    }
}
