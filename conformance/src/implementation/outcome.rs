//! What one input did.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use regex::Regex;

/// The statuses by which a shell around an interpreter reports its death by a signal.
pub const SIGNALS: RangeInclusive<i32> = 129..=192;

/// What one input did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The printed output, then the echoed value and its line end. An error message is not in it.
    pub text: String,
    /// How the step ended.
    pub ending: Ending,
    pub(crate) screen: Screen,
    /// It is a crash because its output had no end.
    pub(crate) is_flood: bool,
}

impl Eq for Outcome {}

/// How a REPL dressed an outcome is no part of it.
impl PartialEq for Outcome {
    fn eq(&self, other: &Self) -> bool {
        (&self.text, &self.ending) == (&other.text, &other.ending)
    }
}

impl Outcome {
    /// An outcome with any ending.
    pub fn new(text: impl Into<String>, ending: Ending) -> Self {
        Self { text: text.into(), ending, screen: Screen::default(), is_flood: false }
    }

    /// The step finished, having written `text`.
    pub fn value(text: impl Into<String>) -> Self {
        Self::new(text, Ending::Value)
    }

    /// The step wrote `text`, and then raised the language's own error.
    pub fn error(text: impl Into<String>, message: impl Into<String>) -> Self {
        Self::new(text, Ending::Error(message.into()))
    }

    pub(crate) fn unobserved(reason: &str) -> Self {
        Self::new("", Ending::Unobserved(reason.to_owned()))
    }

    /// Whether the step did not end by itself: it ran out of time, or of room for its output.
    pub fn is_endless(&self) -> bool {
        self.is_flood || matches!(self.ending, Ending::Timeout(_))
    }

    /// What it would be without the quotes in which a REPL echoes strings, if that is another.
    pub(crate) fn without_quotes(&self) -> Option<Self> {
        let bare = self.screen.bare.as_deref().filter(|bare| *bare != self.text)?;
        Some(Self::new(bare, self.ending.clone()))
    }
}

/// How a step ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// It finished.
    Value,
    /// The language's own error, with its message.
    Error(String),
    /// It reached a limit on depth, memory or steps. Nothing can be concluded.
    Exhausted(String),
    /// The program asked to stop, with this status.
    Exit(i32),
    /// It gave no answer in time. The text says how long was allowed.
    Timeout(String),
    /// A signal, a panic, death part-way or output without end, described.
    Crash(String),
    /// The driver cannot see what this step does, for this reason. It counts as skipped.
    Unobserved(String),
}

impl Ending {
    /// No answer came in `timeout`. `detail` is appended as it is.
    pub(crate) fn after(timeout: Duration, detail: &str) -> Self {
        Self::Timeout(format!("no answer in {} s{detail}", timeout.as_secs_f64()))
    }

    /// Whether the state is fit for further steps.
    pub fn continues(&self) -> bool {
        matches!(self, Self::Value | Self::Error(_))
    }

    /// The word for this kind of ending in transcripts and reports.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Value => "value",
            Self::Error(_) => "error",
            Self::Exhausted(_) => "exhausted",
            Self::Exit(_) => "exit",
            Self::Timeout(_) => "timeout",
            Self::Crash(_) => "crash",
            Self::Unobserved(_) => "unobserved",
        }
    }

    /// The message, description or status that goes with it.
    pub fn detail(&self) -> Option<String> {
        match self {
            Self::Value => None,
            Self::Exit(status) => Some(status.to_string()),
            Self::Error(text)
            | Self::Exhausted(text)
            | Self::Timeout(text)
            | Self::Crash(text)
            | Self::Unobserved(text) => Some(text.clone()),
        }
    }
}

/// A step as it looked on a terminal. All is empty unless it came from a REPL.
#[derive(Clone, Debug, Default)]
pub(crate) struct Screen {
    /// Each way in which the whole answer may have been shown, with its signs and any error.
    pub(crate) views: Vec<String>,
    /// The whole report of its error.
    pub(crate) report: String,
    /// What the REPL writes before a value.
    pub(crate) sign: Option<Arc<Regex>>,
    /// The text was read back from what a console drew.
    pub(crate) is_drawn: bool,
    /// From a REPL that echoes strings in quotes, the text without those quotes.
    pub(crate) bare: Option<Box<str>>,
}

impl Screen {
    /// The screen of two forms in one input.
    pub(crate) fn followed_by(self, mut next: Self) -> Self {
        if let Some(before) = self.views.first() {
            next.views.iter_mut().for_each(|view| view.insert_str(0, before));
        }
        if let (Some(before), Some(bare)) = (&self.bare, &mut next.bare) {
            *bare = format!("{before}{bare}").into();
        }
        next
    }
}
