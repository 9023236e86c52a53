//! Examples and results as JSON. Keys may be added within a version, but none is changed.

use serde_json::{Value, json};

use crate::check::{Cause, ExampleResult, Report, StepResult, Tally};
use crate::document::expected::{Expected, Notation, Text, Want, split_value_remark};
use crate::document::{Example, Role, Step, Suite};
use crate::implementation::Outcome;
use crate::text::file::FileError;
use crate::text::remark::{is_remark, split_remark};

const VERSION: u32 = 1;

impl Report {
    /// The report as one JSON object.
    pub fn to_json(&self) -> String {
        let groups = |rows: Vec<(&str, Tally)>| -> Value {
            rows.into_iter().map(|(name, tally)| (name, json!(tally))).collect()
        };
        let report = json!({
            "version": VERSION,
            "dialect": self.dialect.name(),
            "conforms": self.conforms(),
            "summary": {
                "examples": self.examples(),
                "steps": self.steps(),
                "chapters": groups(self.by_chapter()),
                "levels": groups(self.by_level()),
            },
            "causes": self.causes().iter().map(cause).collect::<Value>(),
            "stages": self.stages_json(),
            "notes": self.notes(),
            "now_passing": self.now_passing,
            "errors": self.errors.iter().map(error).collect::<Value>(),
            "results": self.results.iter().map(result).collect::<Value>(),
        });
        format!("{report:#}\n")
    }
}

impl Suite {
    /// The examples that `wanted` accepts, as one JSON object, for another language's test runner.
    pub fn to_json(&self, wanted: &dyn Fn(&Example) -> bool) -> String {
        let export = |written: &Example| {
            let mut object = example(written, written.steps.iter().map(step).collect());
            let (role, reason) = match &written.role {
                Role::Test => ("test", None),
                Role::Setup => ("setup", None),
                Role::Skip(reason) => ("skip", Some(reason)),
            };
            (object["role"], object["reason"]) = (json!(role), json!(reason));
            object["title"] = json!(written.rule.as_ref().map(|rule| &rule.title));
            object
        };
        let examples = self.examples().filter(|example| wanted(example));
        let suite = json!({
            "version": VERSION,
            "dialect": self.dialect.name(),
            "errors": self.errors().map(error).collect::<Value>(),
            "examples": examples.map(|example| export(example)).collect::<Value>(),
        });
        format!("{suite:#}\n")
    }
}

/// An outcome as it stands in reports.
pub fn outcome_json(outcome: &Outcome) -> Value {
    let Outcome { text, ending, .. } = outcome;
    json!({ "text": text, "ending": ending.name(), "detail": ending.detail() })
}

fn cause(cause: &Cause) -> Value {
    json!({
        "title": cause.title,
        "examples": cause.examples.iter().map(|example| example.name.as_str()).collect::<Value>(),
        "rule": cause.rule.as_ref().map(|rule| &rule.id),
        "list": cause.list,
        "likewise": cause.likewise,
        "explained": cause.is_explained,
        "transcript": anstream::adapter::strip_str(&cause.transcript()).to_string(),
    })
}

fn error(error: &FileError) -> Value {
    json!({ "file": error.file, "line": error.line, "message": error.message })
}

fn example(example: &Example, steps: Value) -> Value {
    json!({
        "name": example.name,
        "file": example.file,
        "line": example.line,
        "chapter": example.chapter(),
        "rule": example.rule.as_ref().map(|rule| &rule.id),
        "level": example.rule.as_ref().map(|rule| rule.level.name()),
        "steps": steps,
    })
}

fn result(result: &ExampleResult) -> Value {
    let judged_step = |(written, judged): (&Step, &StepResult)| {
        let mut object = step(written);
        object["verdict"] = json!(judged.verdict.name());
        object["actual"] = json!(judged.outcome.as_ref().map(outcome_json));
        if let Some(outcome) = judged.outcome.as_ref().filter(|_| written.expected.is_inferred()) {
            object["expected"] = expected(&written.expected.settled(outcome));
        }
        object
    };
    let steps = result.judged_steps().map(judged_step).collect();
    let mut object = example(&result.example, steps);
    object["verdict"] = json!(result.verdict.name());
    object["reason"] = json!(result.verdict.reason());
    object
}

fn step(step: &Step) -> Value {
    json!({
        "line": step.line,
        "input": step.input,
        "expected": expected(&step.expected),
        "end_inferred": step.expected.is_inferred(),
    })
}

fn expected(expected: &Expected) -> Value {
    let (text, literal) = match &expected.text {
        Text::Any => (None, false),
        Text::Mal { value, .. } => (value.as_ref().map(|value| format!("{value}\n")), true),
        Text::Exact(text) => (Some(text.clone()), true),
        Text::Lines(_) => {
            let split = if expected.notation == Notation::Arrow {
                split_value_remark
            } else {
                split_remark
            };
            let lines = expected.required_lines().iter().filter(|line| !is_remark(line));
            let text: String = lines.flat_map(|line| [split(line).0, "\n"]).collect();
            (Some(text.replace(crate::document::expected::SOME_TEXT, "[..]")), false)
        }
    };
    let (ending, detail) = match &expected.ending {
        Want::Value => ("value", None),
        Want::Error(message) => ("error", Some(split_remark(message).0.to_owned())),
        Want::Exit(status) => ("exit", Some(status.to_string())),
        Want::Unspecified => ("unspecified", None),
    };
    let wildcards = !literal && text.as_ref().is_some_and(|text| text.contains("[..]"));
    let mut object =
        json!({ "text": text, "wildcards": wildcards, "ending": ending, "detail": detail });
    if expected.allows_limit {
        object = json!({ "text": null, "wildcards": false, "ending": "unspecified", "detail": null, "unless_limit": text });
    }
    if let Text::Mal { regex: Some(regex), .. } = &expected.text {
        object["pattern"] = json!(regex.as_str());
    }
    if matches!(expected.notation, Notation::Arrow | Notation::Block { .. } | Notation::Mal) {
        object["value_only"] = json!(true);
    }
    object
}
