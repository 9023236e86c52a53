//! An incomplete input, which only the end of the file can close.

use super::session::{Exchange, Session};
use super::{Profile, Repl};
use crate::implementation::{Outcome, SetupError};
use crate::text::shape;

/// What a REPL writes when its input ends.
pub(super) struct Goodbye {
    /// Around the error for an open form.
    stdout: String,
    /// Whether a form is open or not.
    stderr: String,
}

impl Repl {
    /// The outcome of an incomplete input, after which the REPL is right to end.
    pub(super) fn last_outcome(&self, input: &str, last: &Exchange) -> Result<Outcome, SetupError> {
        let Profile { frame, errors, .. } = &self.profile;
        let goodbye = match self.goodbye.get() {
            Some(goodbye) => goodbye,
            None => self.learn_goodbye().map(|learnt| self.goodbye.get_or_init(|| learnt))?,
        };
        let stderr = errors.unusual(&last.stderr);
        let stderr = stderr.strip_suffix(&goodbye.stderr).unwrap_or(stderr);
        let mut outcome = errors.outcome(frame.last_text(input, &last.stdout), stderr);
        if let Some(text) = shape::strip_end(&outcome.text, &goodbye.stdout, frame.numbered) {
            outcome.text.truncate(text.len());
        }
        Ok(outcome)
    }

    fn learn_goodbye(&self) -> Result<Goodbye, SetupError> {
        let (external, Profile { frame, errors, .. }) = (&self.external, &self.profile);
        let finish = |input| Session::open(external, frame)?.finish(frame, input, external.timeout);
        let (closed, open) = (finish("")?, finish("(")?);
        let stdout = errors.outcome(frame.last_text("(", &open.stdout), &open.stderr).text;
        Ok(Goodbye { stdout, stderr: errors.unusual(&closed.stderr).to_owned() })
    }
}
