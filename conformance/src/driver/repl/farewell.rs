//! An incomplete input, which only the end of the file can close.

use super::Repl;
use super::prober::Prober;
use super::session::Exchange;
use crate::implementation::{Outcome, SetupError};
use crate::text::shape;

/// What a REPL writes when its input ends.
pub(super) struct Farewell {
    /// Around the error for an open form: prompts, or a goodbye.
    stdout: String,
    /// Whether a form is open or not.
    stderr: String,
}

impl Repl {
    /// The outcome of an incomplete input, after which the REPL is right to end.
    pub(super) fn last_outcome(&self, input: &str, last: &Exchange) -> Result<Outcome, SetupError> {
        let farewell = match self.farewell.get() {
            Some(farewell) => farewell,
            None => {
                let learnt = self.learn_farewell()?;
                self.farewell.get_or_init(|| learnt)
            }
        };
        let stderr = self.errors.unusual(&last.stderr);
        let stderr = stderr.strip_suffix(&farewell.stderr).unwrap_or(stderr);
        let mut outcome = self.errors.outcome(self.frame.last_text(input, &last.stdout), stderr);
        if let Some(text) = shape::strip_end(&outcome.text, &farewell.stdout, self.frame.numbered) {
            outcome.text.truncate(text.len());
        }
        Ok(outcome)
    }

    fn learn_farewell(&self) -> Result<Farewell, SetupError> {
        let finish = |input| Prober::new(&self.external).finish(&self.frame, input);
        let (closed, open) = std::thread::scope(|scope| {
            let beside = (!self.external.runs_alone).then(|| scope.spawn(|| finish("")));
            let open = finish("(");
            (beside.and_then(|thread| thread.join().ok()).unwrap_or_else(|| finish("")), open)
        });
        let (stderr, open) = (self.errors.unusual(&closed?.stderr).to_owned(), open?);
        let stdout =
            self.errors.outcome(self.frame.last_text("(", &open.stdout), &open.stderr).text;
        Ok(Farewell { stdout, stderr })
    }
}
