//! Drives an unmodified REPL.
//!
//! A first process is asked a few things whose answers are known, which shows its [`Frame`] and its
//! errors. Each run is then a [`Conversation`] with a fresh process.

mod batch;
mod conversation;
mod farewell;
mod frame;
mod greet;
mod learn;
mod prober;
mod prompt;
mod provoke;
mod quotes;
mod recall;
mod session;

use std::sync::atomic::{AtomicBool, AtomicI64};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use super::errors::ErrorStyle;
use super::process::Process;
use super::{External, form_by_form, pieces, rows};
use crate::implementation::{Ending, Implementation, Outcome, ReplInfo, SetupError};
use crate::text::shape;
use conversation::{Conversation, LOST_ADVICE};
use farewell::Farewell;
use frame::Frame;
use provoke::Aftermath;
use recall::Recall;

pub(super) struct Repl {
    external: External,
    frame: Frame,
    errors: ErrorStyle,
    aftermath: Aftermath,
    /// It is learnt when an incomplete input first needs it.
    farewell: OnceLock<Farewell>,
    recall: Recall,
    /// A process that has been started for the first run.
    spare: Mutex<Option<Process>>,
    start_time: Duration,
    batches: bool,
    /// Some steps that do not fail echo no value, as its dialect says or as a batch has shown.
    skips_values: AtomicBool,
    /// How often an error may yet be waited for in vain.
    waits_left: AtomicI64,
    /// It echoes a string in quotes, where its dialect's reference does not.
    quotes_strings: bool,
}

impl Implementation for Repl {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        if self.batches
            && let Some(outcomes) = self.batch(inputs)?
        {
            return Ok(outcomes);
        }
        self.prepare_recall(inputs)?;
        let mut conversation = match Conversation::open(self)? {
            Ok(conversation) => conversation,
            Err(outcome) => return Ok(vec![outcome]),
        };
        let cut = |input| match self.frame.reads_one_line && !str::contains(input, '\n') {
            true => vec![input],
            false => pieces(self.external.dialect, input),
        };
        let outcomes = form_by_form(inputs, cut, |form| match conversation.answer(form) {
            // One generated program that confuses the driver is no reason to give up the others.
            Err(SetupError::Unsuitable { problem, advice: LOST_ADVICE, .. })
                if self.external.may_repeat =>
            {
                Ok(Outcome::new("", Ending::Unobserved(problem)))
            }
            answer => answer.map(|outcome| self.with_bare_text(outcome)),
        })?;
        if !self.external.may_repeat {
            conversation.close()?;
        }
        Ok(outcomes)
    }

    fn repl_info(&self) -> ReplInfo {
        let row = |key: fn(&rows::Row) -> &Option<String>| key(self.aftermath.row?).clone();
        let shown = self.frame.prompt.as_ref().map_or(&self.frame.opening, |prompt| &prompt.usual);
        let shown = [shown, self.errors.routine()].map(|text| prompt::last_line(text));
        let shown = shown.into_iter().find(|line| !line.trim().is_empty() && !line.contains('\n'));
        let known = [row(|row| &row.prompt), row(|row| &row.documented)].into_iter().flatten();
        let mut caveats = Vec::new();
        if self.aftermath.exit.is_some() {
            caveats.push(
                "the REPL exits at an error; it is then started again, and the steps before are repeated",
            );
        }
        if !self.aftermath.shows_errors && self.external.dialect.is_unknown() {
            caveats.push(
                "the REPL could not be made to report an error, so errors may have gone unseen",
            );
        }
        if self.errors.is_formless && self.aftermath.is_plain() {
            caveats.push(
                "the REPL's errors begin in no one way, so some may have been taken for output",
            );
        }
        caveats.extend(self.quotes_strings.then_some(quotes::NOTE));
        // After each error it would be given all the earlier programs again.
        let can_share = self.aftermath.exit.is_none()
            && !self.aftermath.hangs
            && !self.external.dialect.data().repl.forget.as_deref().unwrap_or_default().is_empty();
        ReplInfo {
            lines_before_prompt: self
                .frame
                .prompt
                .iter()
                .flat_map(|it| it.lines_before.trim().lines())
                .map(str::to_owned)
                .collect(),
            program: rows::program(&self.external.command).to_owned(),
            prompts: shown.map(shape::to_pattern).into_iter().chain(known).collect(),
            hides_prompt: shown.is_none(),
            continuations: self.frame.line_prompts.clone(),
            debugger_prompts: self.aftermath.debugger_prompts.clone(),
            debugger_commands: row(|row| &row.commands),
            hangs_at_errors: self.aftermath.hangs,
            leave: self.aftermath.leave.clone(),
            exits_at_errors: self.aftermath.exit.is_some(),
            start_time: Some(self.start_time).filter(|_| can_share),
            takes_batches: self.batches,
            caveats: caveats.into_iter().map(str::to_owned).collect(),
        }
    }
}
