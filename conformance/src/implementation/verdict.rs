//! The judgements on a step, and comparing one outcome with another.

use super::{Ending, Outcome};
use crate::system::is_drawn_exactly;

/// How closely errors are compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Errors {
    /// Any error will do where one is expected.
    #[default]
    Any,
    /// The wording must match too.
    Exact,
}

impl Errors {
    /// Both ways.
    pub const ALL: &[Self] = &[Self::Any, Self::Exact];

    /// The word that `--errors` takes.
    pub fn name(self) -> &'static str {
        if self == Self::Exact { "exact" } else { "any" }
    }
}

/// The judgement on a step or an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It did what was expected.
    Passed,
    /// It did something else.
    Failed,
    /// A limit was reached, so it has not passed, and shows no difference either.
    Inconclusive,
    /// It did not pass, and the known-failures file gives this reason.
    Known(String),
    /// It was not run or could not be seen, for this reason.
    Skipped(String),
}

impl Verdict {
    /// The word for it in reports.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::Inconclusive => "inconclusive",
            Self::Known(_) => "known",
            Self::Skipped(_) => "skipped",
        }
    }

    /// Whether it makes a check fail.
    pub fn is_failure(&self) -> bool {
        matches!(self, Self::Failed | Self::Inconclusive)
    }

    /// Why it is known or skipped.
    pub fn reason(&self) -> Option<&str> {
        match self {
            Self::Known(reason) | Self::Skipped(reason) => Some(reason),
            _ => None,
        }
    }

    /// A console may be to blame, and not the interpreter, if it cannot draw the `expected` text.
    pub(crate) fn unless_blurred(self, actual: &Outcome, expected: &str) -> Self {
        match self == Self::Failed && actual.screen.is_drawn && !is_drawn_exactly(expected) {
            true => Self::Skipped("a console does not show such a text exactly".to_owned()),
            false => self,
        }
    }

    /// The verdict that an ending brings whatever was expected, or else the one that `agrees`.
    pub(crate) fn on(ending: &Ending, agrees: impl FnOnce() -> bool) -> Self {
        match ending {
            Ending::Unobserved(reason) => Self::Skipped(reason.clone()),
            Ending::Timeout(_) | Ending::Crash(_) => Self::Failed,
            _ if agrees() => Self::Passed,
            Ending::Exhausted(_) => Self::Inconclusive,
            _ => Self::Failed,
        }
    }
}

impl Outcome {
    /// Judges `actual` by this outcome, which came from the reference.
    pub fn judge(&self, actual: &Self, errors: Errors) -> Verdict {
        Verdict::on(&actual.ending, || {
            let same_ending = match (&self.ending, &actual.ending) {
                (Ending::Error(_), Ending::Error(_)) if errors == Errors::Any => true,
                (_, Ending::Exhausted(_)) => false,
                (wanted, ending) => wanted == ending,
            };
            same_ending && self.has_the_text_of(actual)
        })
        .unless_blurred(actual, &self.text)
    }

    /// Between two REPLs that both echo strings in quotes, the quotes count.
    fn has_the_text_of(&self, other: &Self) -> bool {
        self.text == other.text
            || match (self.screen.bare.as_deref(), other.screen.bare.as_deref()) {
                (Some(bare), None) => bare == other.text,
                (None, Some(bare)) => bare == self.text,
                _ => false,
            }
    }
}
