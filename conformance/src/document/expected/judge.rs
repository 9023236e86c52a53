//! Judging an outcome by what a document says.

use super::{Expected, Text, Want, line_matches};
use crate::dialect::showing::Showing;
use crate::implementation::{Ending, Errors, Outcome, SIGNALS, Verdict};
use crate::text::remark::split_remark;

impl Expected {
    /// Judges `actual` by what the document says.
    pub fn judge(&self, actual: &Outcome, errors: Errors) -> Verdict {
        self.judge_shown(actual, errors, self.dialect.showing())
    }

    /// The same, for a REPL that has this way of `showing` values.
    #[doc(hidden)]
    pub fn judge_shown(&self, actual: &Outcome, errors: Errors, showing: &Showing) -> Verdict {
        let verdict = self.judge_as_it_is(actual, errors);
        let undone = verdict.is_failure().then(|| showing.undone(actual, &self.text())).flatten();
        undone.map_or(verdict, |it| self.judge_as_it_is(&it, errors))
    }

    /// What the step should write, as far as that is written out.
    #[doc(hidden)]
    pub fn text(&self) -> String {
        match &self.text {
            Text::Exact(text) => text.clone(),
            _ => self.required_lines().iter().flat_map(|it| [split_remark(it).0, "\n"]).collect(),
        }
    }

    fn judge_as_it_is(&self, actual: &Outcome, errors: Errors) -> Verdict {
        let mut readings = std::iter::successors(Some(self), |it| it.alternative.as_deref());
        let verdict = Verdict::on(&actual.ending, || {
            let bare = actual.without_quotes();
            readings.any(|it| {
                let mut outcomes = std::iter::once(actual).chain(&bare);
                outcomes.any(|outcome| it.settled(outcome).agrees(outcome, errors))
            })
        });
        match self.unless_silent {
            Some(reason) if verdict == Verdict::Failed && *actual == Outcome::value("") => {
                Verdict::Skipped(reason.to_owned())
            }
            _ if actual.screen.is_drawn => match &self.text {
                Text::Exact(text) => verdict.unless_blurred(actual, text),
                _ => verdict.unless_blurred(actual, &self.required_lines().join("\n")),
            },
            _ => verdict,
        }
    }

    fn agrees(&self, actual: &Outcome, errors: Errors) -> bool {
        let same_ending = match (&self.ending, &actual.ending) {
            (Want::Unspecified, Ending::Exit(status)) => !SIGNALS.contains(status),
            (Want::Unspecified, _) | (Want::Value, Ending::Value) => true,
            (Want::Value, Ending::Exit(0)) => self.may_exit(),
            (Want::Value, Ending::Error(_)) => {
                matches!(self.text, Text::Mal { value: None, .. })
            }
            (Want::Error(wanted), Ending::Error(message)) => {
                errors == Errors::Any || line_matches(wanted, message.trim())
            }
            (Want::Exit(wanted), Ending::Exit(status)) => wanted == status,
            _ => false,
        };
        let is_a_limit =
            self.allows_limit && matches!(actual.ending, Ending::Error(_) | Ending::Exhausted(_));
        is_a_limit
            || (same_ending && self.accepts_text(actual))
            || self.is_pasted_error(actual, errors)
    }
}
