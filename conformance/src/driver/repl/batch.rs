//! A short cut for generated programs: all inputs at once, with no terminal.
//!
//! Taking turns with a REPL over a terminal costs as much again as starting it. Without turns,
//! standard error no longer shows which step wrote what. But a step that fails echoes no value, so
//! if just as many texts lack their last line end as there are errors, those are the steps. In any
//! other case the inputs are run again, in turns.
//!
//! The count proves nothing for a REPL that leaves some values out: such a step would be given the
//! error of another, which had printed a whole line before it failed. There, any error means turns.

use std::sync::atomic::Ordering;
use std::time::Duration;

use super::Repl;
use crate::driver::process::{Process, Stdout};
use crate::implementation::{Ending, Implementation, Outcome, SetupError};

/// A hang is left for the second run to report.
const PATIENCE: Duration = Duration::from_secs(1);

impl Repl {
    /// Whether the short cut gives what taking turns does. A REPL may be different on a pipe.
    pub(super) fn can_batch(&self) -> Result<bool, SetupError> {
        let data = self.external.dialect.data();
        let fuzzing = self.external.dialect.fuzzing();
        let binding = fuzzing.binders.first().map(|head| format!("({head} lispec-name 1)"));
        let mut inputs = vec!["(+ 1\n2)", "\"text\""];
        // These are the steps whose values a REPL is likely to keep to itself.
        inputs.extend(fuzzing.simplest.iter().chain(&binding).map(String::as_str));
        inputs.extend(data.repl.failing.as_deref().unwrap_or_default().iter().map(String::as_str));
        inputs.push("4");
        let in_turns = self.run(&inputs)?;
        if in_turns.iter().any(|it| it.ending == Ending::Value && !it.text.ends_with('\n')) {
            self.skips_values.store(true, Ordering::Relaxed);
        }
        if self.skips_values.load(Ordering::Relaxed) {
            return Ok(self.batch(&inputs)?.is_none()
                && self.batch(&inputs[..2])?.as_deref() == in_turns.get(..2));
        }
        Ok(self.batch(&inputs)? == Some(in_turns))
    }

    /// The outcomes, unless there is any doubt about them.
    pub(super) fn batch(&self, inputs: &[&str]) -> Result<Option<Vec<Outcome>>, SetupError> {
        let syntax = self.external.dialect.syntax();
        if !inputs.iter().all(|input| syntax.is_complete(input) && syntax.forms(input).len() == 1) {
            return Ok(None);
        }
        let mut process = Process::start(&self.external, &self.external.command, Stdout::Pipe)?;
        let marker = self.frame.marker.input(0);
        process.send(&marker);
        inputs.iter().for_each(|input| process.send(&format!("{input}\n{marker}")));
        process.close_input();

        let mut texts = Vec::with_capacity(inputs.len() + 1);
        // The first marker follows the banner, and no input.
        for input in [""].iter().chain(inputs) {
            let timeout =
                if input.is_empty() { self.external.timeout } else { self.external.step_timeout() }
                    .min(PATIENCE);
            let Ok((start, end)) = process.wait_for(timeout, self.frame.marker.finder(0))? else {
                return Ok(None);
            };
            let raw = process.take_stdout(end);
            let text = self.frame.clean(&raw[..start]);
            texts.push(self.frame.text(input, self.frame.before_marker(&text).unwrap_or(&text)));
        }

        let stderr = process.take_stderr();
        let Some(reports) = self.errors.reports(&stderr) else { return Ok(None) };
        let reports: Vec<&str> = reports.collect();
        let without_value = texts.iter().skip(1).filter(|text| !text.ends_with('\n')).count();
        if without_value > reports.len() {
            self.skips_values.store(true, Ordering::Relaxed);
        }
        let is_clear = match self.skips_values.load(Ordering::Relaxed) {
            true => self.errors.is_silent("", &stderr),
            false => reports.len() == without_value,
        };
        if !is_clear {
            return Ok(None);
        }
        let mut reports = reports.into_iter();
        let outcome = |text: String| {
            let report = if text.ends_with('\n') { None } else { reports.next() };
            self.with_bare_text(self.errors.outcome(text, report.unwrap_or_default()))
        };
        Ok(Some(texts.into_iter().skip(1).map(outcome).collect()))
    }
}
