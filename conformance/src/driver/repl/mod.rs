//! Drives an unmodified REPL.
//!
//! Each input is followed by a marker: a string that evaluates to itself. What standard output
//! holds before the marker's value, and what standard error holds by then, belongs to that input.
//! Output is never searched for a prompt: the text around a step is learnt, and cut off its ends.

mod batch;
mod frame;
mod learn;
mod session;

use super::errors::ErrorStyle;
use super::halt::Halt;
use super::marker::Marker;
use super::{External, form_by_form};
use crate::text::shortened;
use crate::{Ending, Implementation, Outcome, SetupError};
use frame::Frame;
use session::{Exchange, Session};

pub(super) struct Repl {
    external: External,
    marker: Marker,
    frame: Frame,
    errors: ErrorStyle,
    batches: bool,
}

impl Implementation for Repl {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        if self.batches
            && let Some(outcomes) = self.batch(inputs)?
        {
            return Ok(outcomes);
        }
        let mut session = match Session::open(&self.external, &self.marker)? {
            Ok(session) => session,
            Err((banner, halt)) => return Ok(vec![self.halted("", &banner, halt)]),
        };
        let syntax = self.external.dialect.syntax();
        form_by_form(syntax, inputs, |form| {
            Ok(if !session.is_open() {
                Outcome::new(
                    "",
                    Ending::Unobserved("an incomplete input ended the REPL".to_owned()),
                )
            } else if syntax.is_complete(form) {
                self.answer(form, &mut session)?
            } else {
                self.last_outcome(form, session.finish(form)?)
            })
        })
    }
}

impl Repl {
    fn answer(&self, form: &str, session: &mut Session<'_>) -> Result<Outcome, SetupError> {
        let mut exchange = session.exchange(form)?;
        if let Some(halt) = exchange.halt {
            return Ok(self.halted(form, &exchange, halt));
        }
        let text = self.frame.text(form, &exchange.stdout, true);
        // With neither a value nor an error, the error may still be on its way.
        if !text.ends_with('\n') && self.errors.is_silent(&text, &exchange.stderr) {
            exchange.stderr += &session.await_stderr()?;
        }
        Ok(self.errors.outcome(text, &exchange.stderr))
    }

    /// The outcome of an input after which the REPL gave no answer.
    fn halted(&self, input: &str, exchange: &Exchange, halt: Halt) -> Outcome {
        let text = self.frame.text(input, &exchange.stdout, false);
        let text = if matches!(halt, Halt::Died(_)) { text } else { shortened(&text, 200) };
        Outcome::new(text, halt.ending(self.errors.unusual(&exchange.stderr)))
    }

    /// The outcome of an incomplete input, after which the REPL is right to end.
    fn last_outcome(&self, input: &str, exchange: Exchange) -> Outcome {
        if let Some(halt) = exchange.halt.filter(|halt| halt.exit_code().is_none()) {
            return self.halted(input, &exchange, halt);
        }
        let stderr = self.errors.unusual(&exchange.stderr);
        let stderr = stderr.strip_suffix(&self.frame.stderr_farewell).unwrap_or(stderr);
        let outcome = self.errors.outcome(self.frame.last_text(input, &exchange.stdout), stderr);
        Outcome::new(self.frame.without_farewell(&outcome.text), outcome.ending)
    }
}
