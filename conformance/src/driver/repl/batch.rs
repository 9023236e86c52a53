//! A short cut for generated programs: all inputs at once, with no terminal.
//!
//! Taking turns with a REPL over a terminal costs as much again as starting it. Without turns,
//! standard error no longer shows which step wrote what. But a step that fails echoes no value, so
//! if just as many texts lack their last line end as there are errors, those are the steps. In any
//! other case the inputs are run again, in turns.

use std::time::Duration;

use super::Repl;
use crate::driver::process::{Process, Stdout};
use crate::{Implementation, Outcome, SetupError};

/// A hang is left for the second run to report.
const PATIENCE: Duration = Duration::from_secs(1);

impl Repl {
    /// Whether the short cut gives what taking turns does. A REPL may be different on a pipe.
    pub(super) fn can_batch(&self) -> Result<bool, SetupError> {
        let mut inputs = vec!["(+ 1\n2)", "\"text\""];
        inputs.extend(self.external.dialect.data().failing.iter().map(String::as_str));
        inputs.push("4");
        if !self.external.dialect.data().spelling.silent.is_empty() {
            return Ok(self.batch(&inputs)?.is_none()
                && self.batch(&inputs[..2])? == Some(self.run(&inputs[..2])?));
        }
        Ok(self.batch(&inputs)? == Some(self.run(&inputs)?))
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
        let Some(mut reports) = self.errors.reports(&stderr) else { return Ok(None) };
        // Where a value may go unechoed, a text tells nothing about an error.
        let is_telling = self.external.dialect.data().spelling.silent.is_empty();
        let outcome = |text: String| {
            let report = if text.ends_with('\n') || !is_telling { "" } else { reports.next()? };
            Some(self.errors.outcome(text, report))
        };
        let outcomes: Option<Vec<Outcome>> = texts.into_iter().skip(1).map(outcome).collect();
        Ok(outcomes.filter(|_| reports.next().is_none()))
    }
}
