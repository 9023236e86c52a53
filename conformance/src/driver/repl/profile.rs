//! All that was learnt or told of a REPL.

use super::frame::Frame;
use super::prompt::last_line;
use crate::dialect::rows::Row;
use crate::driver::errors::ErrorStyle;
use crate::implementation::ReplInfo;
use crate::text::shape;

/// How a REPL behaves: its prompts and signs, how its errors look, and where they leave it.
///
/// [`External::probe`](crate::External::probe) gives one. It is displayed as `lispec probe` prints it.
pub struct Profile {
    /// The file name of its command.
    pub(super) program: String,
    /// What a folder says of this very REPL.
    pub(super) row: Option<&'static Row>,
    pub(super) frame: Frame,
    pub(super) errors: ErrorStyle,
    pub(super) recovery: Recovery,
    /// The names that would give a marker in place of a last value.
    pub(super) last_values: Vec<(String, Reach)>,
    /// It echoes a string in quotes, where its dialect's reference does not.
    pub(super) quotes_strings: bool,
    /// The forms that each of its processes gets first.
    pub(super) preparation: Vec<&'static str>,
}

/// Which earlier value a name holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    /// The one so many values back.
    Back(usize),
    /// It counts from the start, as `$1` does, and stands for the same name with any number.
    Start,
}

/// Where an error leaves a REPL.
#[derive(Default)]
pub(super) struct Recovery {
    /// The status with which an error may end it.
    pub(super) exit: Option<i32>,
    /// Patterns for the prompts that it gives after an error, if they are not the usual one.
    pub(super) debugger_prompts: Vec<String>,
    /// The input that leads back from there. Without one, it works there as at the top level.
    pub(super) leave: Option<String>,
    /// What was sent and what came back, if no way is known to go on after an error.
    pub(super) stuck: Option<String>,
    /// A form that should fail kept it busy without a word, or made it write without end.
    pub(super) hangs: bool,
}

impl Profile {
    /// The last line of the usual prompt, on whichever output it shows.
    pub(super) fn prompt(&self) -> Option<&str> {
        let on_stdout = self.frame.prompt.as_ref().map_or(&self.frame.opening, |it| &it.usual);
        let lines = [on_stdout, &self.errors.routine].map(|text| last_line(text));
        lines.into_iter().find(|line| !line.trim().is_empty() && !line.contains('\n'))
    }

    /// What limits the verdicts on it.
    pub(super) fn caveats(&self) -> Vec<String> {
        let Self { errors, recovery, .. } = self;
        let is_told_otherwise = recovery.exit.is_some() || !recovery.debugger_prompts.is_empty();
        let caveats = [
            (
                recovery.exit.is_some(),
                "the REPL exits at an error; it is then started again, and the steps before are repeated",
            ),
            (
                errors.samples.is_empty(),
                "the REPL could not be made to report an error, so errors may have gone unseen",
            ),
            (
                errors.is_formless && !is_told_otherwise,
                "the REPL's errors begin in no one way, so some may have been taken for output",
            ),
            (
                self.quotes_strings,
                "the REPL echoes strings in quotes, so they are taken with or without",
            ),
        ];
        let prepared = self.preparation.split_first().map(|(first, others)| match others.len() {
            0 => format!("the REPL needs `{first}`, which is sent at each start"),
            more => {
                format!("the REPL needs `{first}` and {more} more, which are sent at each start")
            }
        });
        caveats.into_iter().filter(|it| it.0).map(|it| it.1.to_owned()).chain(prepared).collect()
    }

    /// What the floors that know nothing of drivers need of it.
    pub(super) fn info(&self) -> ReplInfo {
        let told = self.row.iter().flat_map(|row| [&row.prompt, &row.documented]).flatten();
        let before_prompt = self.frame.prompt.iter().flat_map(|it| it.lines_before.trim().lines());
        ReplInfo {
            command: Vec::new(),
            program: self.program.clone(),
            prompts: self
                .prompt()
                .map(shape::to_pattern)
                .into_iter()
                .chain(told.cloned())
                .collect(),
            lines_before_prompt: before_prompt.map(str::to_owned).collect(),
            hides_prompt: self.prompt().is_none(),
            continuations: self.frame.line_prompts.clone(),
            debugger_prompts: self.recovery.debugger_prompts.clone(),
            debugger_commands: self.row.and_then(|row| row.commands.clone()),
            leave: self.recovery.leave.clone(),
            exits_at_errors: self.recovery.exit.is_some(),
            hangs_at_errors: self.recovery.hangs,
            // One that exits would be given all the earlier programs again after each error.
            can_be_shared: self.recovery.exit.is_none() && !self.recovery.hangs,
            caveats: self.caveats(),
        }
    }
}
