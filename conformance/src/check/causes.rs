//! The causes of a report's failures.

use std::collections::HashSet;
use std::sync::Arc;

use super::{ExampleResult, KnownFailures, Report};
use crate::document::expected::Want;
use crate::document::{Example, Rule, Step};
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
    /// An experiment has shown it. Otherwise its examples only look alike or have their rule in common, and
    /// its title tells of one of them.
    pub is_explained: bool,
    /// No experiment was possible, and its examples were put together by comparing them with those that pass.
    #[doc(hidden)]
    pub is_inferred: bool,
    /// Like the title, for each other program to which some of its examples were reduced.
    pub likewise: Vec<String>,
    /// The transcript of a smaller program that shows it, if one was found.
    pub(crate) reduced: Option<String>,
    /// The one of `examples` to show and to run again.
    pub(crate) shown: ExampleResult,
}

impl Cause {
    /// The cause of `members`, told by one of them.
    #[doc(hidden)]
    pub fn new(shown: &ExampleResult, members: &[ExampleResult]) -> Self {
        let step = shown.first_failure().unwrap_or_default();
        let title = shown.steps.get(step).and_then(|it| it.outcome.as_ref()).map(|actual| {
            let Step { input, expected, .. } = &shown.example.steps[step];
            let wanted = match &expected.ending {
                _ if expected.allows_limit => None,
                Want::Value => Some(Outcome::value(expected.text())),
                Want::Error(_) => Some(Outcome::error(expected.text(), "")),
                Want::Exit(status) => Some(Outcome::new(expected.text(), Ending::Exit(*status))),
                Want::Unspecified => None,
            };
            // A step without a result is there for its effect on the later ones.
            let before = &shown.example.steps[..step];
            let has_effects = shown.example.rule.is_some()
                && before.iter().any(|it| it.expected.lines.is_empty());
            let before = before.iter().filter(|_| has_effects).map(|it| it.input.as_str());
            title(
                &Vec::from_iter(before.chain([input.as_str()])),
                wanted.as_ref().filter(|it| !it.text.is_empty() || it.ending != Ending::Value),
                actual,
            )
        });
        Self {
            title: title.unwrap_or_else(|| shown.describe()),
            examples: members.iter().map(|member| member.example.clone()).collect(),
            rule: shown.example.rule.clone(),
            list: None,
            is_explained: false,
            is_inferred: false,
            likewise: Vec::new(),
            reduced: None,
            shown: shown.clone(),
        }
    }

    /// Whether it is only the failures of one rule, which nothing has sorted.
    pub(crate) fn is_open(&self) -> bool {
        !self.is_explained && !self.is_inferred
    }

    pub(crate) fn has(&self, example: &Example) -> bool {
        self.examples.iter().any(|it| it.name == example.name)
    }

    /// Tells it by these `inputs`, the last of which does the `actual` and not the `wanted`.
    #[doc(hidden)]
    pub fn show(&mut self, inputs: &[&str], [wanted, actual]: [&Outcome; 2], transcript: String) {
        (self.title, self.reduced) = (title(inputs, Some(wanted), actual), Some(transcript));
        self.is_explained = true;
    }

    /// Adds another program that shows it.
    #[doc(hidden)]
    pub fn add_likewise(&mut self, inputs: &[&str], [wanted, actual]: [&Outcome; 2]) {
        self.likewise.push(title(inputs, Some(wanted), actual));
    }
}

/// What the last of `inputs` does, and what it should do.
fn title(inputs: &[&str], wanted: Option<&Outcome>, actual: &Outcome) -> String {
    let brief = |text: &str, most| {
        format!("`{}`", shortened(&one_line(text.strip_suffix('\n').unwrap_or(text)), most))
    };
    let code = |inputs: &[&str]| {
        let lines = inputs.iter().flat_map(|it| it.split('\n'));
        let is_plain = !inputs.iter().any(|it| it.contains([';', '"']));
        brief(
            &if is_plain {
                Vec::from_iter(lines.map(str::trim)).join(" ")
            } else {
                inputs.join(" ")
            },
            70,
        )
    };
    let subject = match inputs {
        [] | [_] => code(inputs),
        [before @ .., last] => format!("After {}, {}", code(before), code(&[last])),
    };
    // Long texts are shown from shortly before they differ.
    let other = wanted.map_or("", |it| &it.text);
    let same = actual.text.chars().zip(other.chars()).take_while(|(a, b)| a == b).count();
    let from_there = |text: &str| match same {
        ..30 if text == "\n" => "an empty line".to_owned(),
        ..30 => brief(text, 40),
        _ => brief(&String::from_iter(['…'].into_iter().chain(text.chars().skip(same - 15))), 40),
    };
    let text = from_there(&actual.text);
    let does = match (&actual.ending, actual.text.is_empty()) {
        (Ending::Value, true) => "gives nothing".to_owned(),
        (Ending::Value, false) => format!("gives {text}"),
        (Ending::Error(message), true) => format!("fails with {}", brief(message, 50)),
        (Ending::Error(message), false) => {
            format!("writes {text} and fails with {}", brief(message, 50))
        }
        (Ending::Exit(status), _) => format!("exits with status {status}"),
        (Ending::Exhausted(_), _) => "reaches a limit".to_owned(),
        _ if actual.is_endless() => "does not end".to_owned(),
        _ => "crashes".to_owned(),
    };
    let Some(wanted) = wanted else { return format!("{subject} {does}") };
    let text = from_there(&wanted.text);
    let should = match (&wanted.ending, wanted.text.is_empty()) {
        (Ending::Value, true) => "give nothing".to_owned(),
        (Ending::Value, false) => format!("give {text}"),
        (Ending::Exit(status), _) => format!("exit with status {status}"),
        (Ending::Error(message), _)
            if !message.is_empty()
                && wanted.text == actual.text
                && matches!(actual.ending, Ending::Error(_)) =>
        {
            format!("say {}", brief(message, 50))
        }
        (_, true) if actual.text.is_empty() || actual.ending == Ending::Value => {
            "be an error".to_owned()
        }
        (_, true) => "fail before it writes anything".to_owned(),
        (_, false) => format!("write {text} and then fail"),
    };
    format!("{subject} {does}, and should {should}")
}

impl Report {
    /// The causes of the failures, the most far-reaching first. Until `lispec_fuzz::find_causes` has
    /// looked closer, the examples of one rule have one, and so have others that end in the same error.
    pub fn causes(&self) -> &[Cause] {
        &self.causes
    }

    /// Takes `causes` for its own, and lists the failures that they leave out by rule. Some of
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
        causes.sort_by_key(|cause| {
            (cause.list.is_some(), cause.is_open(), std::cmp::Reverse(cause.examples.len()))
        });
        self.causes = causes;
    }

    pub(crate) fn failures(&self) -> impl Iterator<Item = &ExampleResult> {
        self.results.iter().filter(|result| result.verdict.is_failure())
    }
}
