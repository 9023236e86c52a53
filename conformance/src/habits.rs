//! What a driver knows of a REPL beyond its outcomes, so that a pasted transcript can be read.

use std::sync::Arc;
use std::time::Duration;

use regex::Regex;

/// The prompts of a REPL, and what a report should say about it. Prompts are regular expressions.
#[derive(Clone, Debug, Default)]
pub struct Habits {
    /// The file name of its command.
    pub(crate) program: String,
    /// Its prompts at the top level.
    pub(crate) prompts: Vec<String>,
    /// The first lines of a prompt that has several.
    pub(crate) lines_before_prompt: Vec<String>,
    /// It shows no prompt on a pipe, so a document's prompts may be those it shows on a terminal.
    pub(crate) hides_prompt: bool,
    /// What it writes before each further line of an input, as plain text.
    pub(crate) continuations: Vec<String>,
    pub(crate) debugger_prompts: Vec<String>,
    /// Matches the start of what the debugger takes for a command.
    pub(crate) debugger_commands: Option<String>,
    /// The input that leaves the debugger.
    pub(crate) leave: Option<String>,
    /// An error ends it, and with it what the step had done.
    pub exits_at_errors: bool,
    /// A form that should fail kept it busy, or made it write without end.
    pub(crate) hangs_at_errors: bool,
    /// How long it takes to start, if one process can run many programs.
    pub start_time: Option<Duration>,
    /// It is sent all inputs at once, where that leaves no doubt.
    pub(crate) takes_batches: bool,
    /// What limits the verdicts on it.
    pub(crate) caveats: Vec<String>,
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
    /// From a REPL that has the habit of echoing strings in quotes, the text without those quotes.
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
