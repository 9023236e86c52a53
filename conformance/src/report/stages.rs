//! How far a port has come through its dialect's stages, and what it should build next.

use std::fmt::Write;
use std::sync::Arc;

use serde_json::{Value, json};

use crate::check::{Report, Tally};
use crate::document::{Example, Suite};
use crate::spec::Stage;
use crate::text::{counted, printable};

/// Where lines of prose are broken.
const WIDTH: usize = 100;

/// What became of the examples of one stage.
struct StageResult {
    stage: Stage,
    /// How many it has, selected or not.
    size: usize,
    tally: Tally,
}

impl StageResult {
    /// A known failure does not hold a port back, but an example that was not judged does.
    fn passes(&self) -> bool {
        self.tally.passed + self.tally.known == self.size
    }

    fn verdict(&self) -> &'static str {
        match self.tally.failed {
            0 if self.passes() => "passed",
            0 => "unjudged",
            _ => "failed",
        }
    }

    fn describe(&self) -> String {
        let (stage, size) = (self.stage, counted(self.size, "example"));
        let state = match self.tally {
            Tally { failed: failed @ 1.., .. } => format!("{failed} of {size} failed"),
            Tally { skipped, known, .. } if skipped > known => {
                format!("{} of {size} skipped", skipped - known)
            }
            _ => size,
        };
        format!("stage {}, {} ({state})", stage.number(), stage.name())
    }

    /// The description, and below it what to build, in lines that all begin where the first does.
    fn with_task(&self) -> String {
        let label = "  build:";
        let (mut out, mut line) = (self.describe(), label.to_owned());
        for word in self.stage.task().split_whitespace() {
            if line.len() > label.len() && line.len() + word.len() >= WIDTH {
                _ = write!(out, "\n{}", std::mem::replace(&mut line, " ".repeat(label.len())));
            }
            line.extend([" ", word]);
        }
        format!("{out}\n{line}\n")
    }
}

impl Report {
    /// The stages that have examples.
    fn stage_results(&self) -> Vec<StageResult> {
        let blank = |stage| StageResult { stage, size: 0, tally: Tally::default() };
        let mut results: Vec<StageResult> = self.dialect.stages().map(blank).collect();
        for example in self.offered.iter().filter(|it| self.is_spec && !it.steps.is_empty()) {
            let Some(stage) = self.dialect.stage_of(example) else { break };
            let result = &mut results[stage.number() - 1];
            result.size += 1;
            let judged = self.results.iter().find(|it| Arc::ptr_eq(&it.example, example));
            judged.into_iter().for_each(|it| result.tally.add(&it.verdict));
        }
        results.retain(|result| result.size > 0);
        results
    }

    /// The first stage that does not pass, if most of the examples from there on fail. A fork has faults
    /// only here and there.
    #[doc(hidden)]
    pub fn stage_to_build(&self) -> Option<Stage> {
        let left = Vec::from_iter(self.stage_results().into_iter().skip_while(StageResult::passes));
        let sum = |count: fn(&StageResult) -> usize| left.iter().map(count).sum::<usize>();
        (left.len() > 1 && sum(|it| it.tally.failed) * 2 > sum(|it| it.size)).then(|| left[0].stage)
    }

    /// Whether every example of a specification was run.
    #[doc(hidden)]
    pub fn is_of_a_whole_spec(&self) -> bool {
        self.is_spec && !self.is_filtered && self.last_stage.is_none()
    }

    pub(super) fn stages_json(&self) -> Value {
        let object = |result: &StageResult| {
            json!({
                "number": result.stage.number(),
                "name": result.stage.name(),
                "build": result.stage.task(),
                "verdict": result.verdict(),
                "size": result.size,
                "examples": result.tally,
            })
        };
        self.stage_results().iter().map(object).collect()
    }

    /// Which stages pass and what comes next: in a few lines for a port, and in one for an
    /// interpreter that has most of the language. `arguments` follow the stage in the command for it.
    pub(super) fn stage_lines(&self, arguments: Option<&str>) -> String {
        if self.is_filtered || (self.last_stage.is_none() && self.examples().failed == 0) {
            return String::new();
        }
        let results = self.stage_results();
        let (done, left) = results.split_at(results.iter().take_while(|it| it.passes()).count());
        let Some(next) = left.first() else {
            return if done.is_empty() { "" } else { "stages: all pass\n" }.to_owned();
        };
        if self.last_stage.is_none() && self.stage_to_build().is_none() {
            return format!("stages: the first that does not pass is {}\n", next.describe());
        }
        let names: Vec<&str> = done.iter().map(|it| it.stage.name()).collect();
        let mut out = format!("stages: {} of {} passed", done.len(), results.len());
        if !names.is_empty() {
            _ = write!(out, ": {}", names.join(", "));
        }
        _ = write!(out, "\nnext: {}", next.with_task());
        if let Some(arguments) = arguments {
            let command = format!("lispec check --stage {} {arguments}", next.stage.name());
            _ = writeln!(out, "  run: {}", command.trim_end());
        }
        printable(&out)
    }
}

impl Suite {
    /// For `stages`, the list of them; for a stage's name or number, with or without `stages/`
    /// before it, what it asks for and the rules that have examples in it.
    pub(super) fn explain_stages(&self, topic: &str) -> Result<String, String> {
        let dialect = self.dialect;
        let name = topic.strip_prefix("stages/").unwrap_or(topic);
        let chosen = dialect.stage(if topic == "stages" { "1" } else { name });
        let chosen = chosen.map_err(|why| why.to_string())?;
        let mut examples: Vec<Vec<&Example>> = dialect.stages().map(|_| Vec::new()).collect();
        for example in self.examples() {
            dialect.stage_of(example).iter().for_each(|it| examples[it.number() - 1].push(example));
        }
        let summary = |stage: Stage| {
            let size = examples[stage.number() - 1].len();
            StageResult { stage, size, tally: Tally::default() }.with_task()
        };
        if topic == "stages" {
            return Ok(printable(&dialect.stages().map(summary).collect::<String>()));
        }
        let mut rules =
            Vec::from_iter(examples[chosen.number() - 1].iter().flat_map(|it| &it.rule));
        rules.dedup_by_key(|rule| &rule.id);
        let mut out = summary(chosen) + "\n";
        rules.iter().for_each(|rule| _ = writeln!(out, "{}: {}", rule.id, rule.title));
        Ok(printable(&out))
    }
}
