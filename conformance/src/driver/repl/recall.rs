//! Finds out which names stand for a REPL's last values, which a marker would have replaced.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::Repl;
use super::prober::Prober;
use super::session::{Session, Trust};
use crate::dialect::forms;
use crate::implementation::SetupError;
use crate::text::pattern;

#[derive(Default)]
pub(super) struct Recall(Mutex<State>);

#[derive(Default)]
struct State {
    /// Whether each name that was tried gave a marker.
    names: HashMap<String, bool>,
    /// A process that has evaluated nothing but markers and names.
    session: Option<Session>,
}

impl Repl {
    /// Tries the names in `inputs` before their run starts, if two processes may not run at once.
    pub(super) fn prepare_recall(&self, inputs: &[&str]) -> Result<(), SetupError> {
        if self.external.runs_alone && self.frame.prompt.is_none() {
            inputs.iter().try_for_each(|input| self.recalls(input).map(drop))?;
            self.recall.0.lock().unwrap_or_else(PoisonError::into_inner).session = None;
        }
        Ok(())
    }

    /// Whether `form` names a value that the REPL remembers, whatever the REPL calls it.
    pub(super) fn recalls(&self, form: &str) -> Result<bool, SetupError> {
        if self.external.may_repeat {
            return Ok(false);
        }
        // A function cannot be tried without harm, so its name must do.
        if pattern!(r"(?i-u)\([a-z*-]*(last|prev|ans|result|history)[a-z*-]*( [0-9-]+)?\)")
            .is_match(form)
        {
            return Ok(true);
        }
        // An operator is seldom a last value, and a name that fails may cost a process.
        let is_thorough = self.external.dialect.is_unknown() && self.aftermath.is_plain();
        let words = forms::words(form).filter(|word| is_thorough || !word.is_operator);
        let is_name =
            pattern!(r"^(#[0-9]*|[-+]+|[a-zA-Z_*$%^/!?<>=&@][a-zA-Z0-9_*$%^/!?<>=&@+-]{0,23})$");
        let mut state = self.recall.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut is_recalled = false;
        for word in words.filter(|word| is_name.is_match(word.text)) {
            // `$7` is not there yet in a young session, but `$1` is.
            let stem = word.text.trim_end_matches(|c: char| c.is_ascii_digit());
            let name = if stem == word.text { stem.to_owned() } else { format!("{stem}1") };
            if !state.names.contains_key(&name) {
                let gives_marker = self.gives_marker(&mut state.session, &name)?;
                state.names.insert(name.clone(), gives_marker);
            }
            is_recalled |= state.names[&name];
        }
        Ok(is_recalled)
    }

    fn gives_marker(&self, kept: &mut Option<Session>, name: &str) -> Result<bool, SetupError> {
        let mut prober = Prober { external: &self.external, session: kept.take() };
        // The value before the last, and the one before that, have names too.
        for _ in 0..if self.external.dialect.is_unknown() { 3 } else { 0 } {
            prober.mark(&self.frame)?;
        }
        let time = self.external.timeout.min(Duration::from_secs(2));
        let answer = prober.session(&self.frame)?.exchange(&self.frame, name, Trust::Full, time)?;
        let is_at_top = self
            .frame
            .prompt
            .as_ref()
            .is_none_or(|it| !it.is_debugger(super::prompt::last_line(&answer.prompt)));
        *kept = prober.session.filter(|it| is_at_top && !self.frame.marker.runs_out(it.turn));
        Ok(self.frame.marker.is_in(&answer.stdout))
    }
}
