//! The steps of one run, each seen as it would be if it were typed.

use std::sync::PoisonError;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::Repl;
use super::prompt::last_line;
use super::provoke::DEBUGGER_ADVICE;
use super::session::{Exchange, Session, Trust};
use crate::dialect::forms;
use crate::driver::errors::Context;
use crate::driver::halt::Halt;
use crate::implementation::{Ending, Outcome, SetupError};
use crate::text::{pattern, printable, shape, shortened};

pub(super) const LOST_ADVICE: &str = "Nothing was judged or recorded, since output may belong to another step \
    than it seems to.\nMark the block with `lispec: skip`, or start the REPL directly, with a plain \
    prompt and nothing in the background.";

pub(super) struct Conversation<'a> {
    repl: &'a Repl,
    session: Session,
    /// The inputs that made the present state, one after the other.
    history: Vec<String>,
    /// All inputs so far.
    said: String,
    /// What a fresh process would write for the history, if no marker were sent.
    transcript: String,
    stderr_lines: usize,
    /// An input has spoken of reading.
    may_read: bool,
    /// An error has ended the process.
    must_restart: bool,
}

impl<'a> Conversation<'a> {
    /// Starts the REPL and passes over its banner, or gives the outcome of failing to.
    pub(super) fn open(repl: &'a Repl) -> Result<Result<Self, Outcome>, SetupError> {
        let spare = repl.spare.lock().unwrap_or_else(PoisonError::into_inner).take();
        let was_spare = spare.is_some();
        let process = spare.map_or_else(|| Session::spawn(&repl.external), Ok)?;
        let mut session = Session::with(process, &repl.frame);
        let banner = session.await_end(&repl.frame, repl.external.start_timeout())?;
        match banner.halt {
            Some(_) if was_spare => return Self::open(repl),
            Some(halt) => return Ok(Err(repl.halted("", &banner, halt))),
            None => {}
        }
        let mut conversation = Self {
            repl,
            session,
            history: Vec::new(),
            said: String::new(),
            transcript: String::new(),
            stderr_lines: 0,
            may_read: false,
            must_restart: false,
        };
        conversation.record(&banner);
        Ok(Ok(conversation))
    }

    /// The outcome of one form, with the comments around it.
    pub(super) fn answer(&mut self, piece: &str) -> Result<Outcome, SetupError> {
        let Repl { external, frame, .. } = self.repl;
        let syntax = external.dialect.syntax();
        if self.must_restart && !self.restart()? {
            return Ok(unobserved(
                "an error ended the REPL, and the steps before it did not repeat",
            ));
        }
        if !self.session.is_open() {
            return Ok(unobserved("an incomplete input ended the REPL"));
        }
        let form = if external.dialect.is_unknown() { piece.trim_start() } else { piece };
        // A REPL need not prompt again after a mere comment.
        if frame.prompt.is_some() && forms::spans(external.dialect, form).is_empty() {
            return Ok(Outcome::value(""));
        }
        if frame.reads_one_line {
            return match form.contains('\n').then(|| forms::on_one_line(syntax, form)) {
                None => self.evaluate(form),
                Some(Some(line)) => self.evaluate(&line),
                Some(None) => Ok(unobserved("the REPL reads one line, and a string has several")),
            };
        }
        if syntax.is_complete(form) {
            return self.evaluate(form);
        }
        let last = self.session.finish(frame, form, external.timeout)?;
        match last.halt.filter(|halt| halt.exit_code().is_none()) {
            Some(halt) => Ok(self.repl.halted(form, &last, halt)),
            None => self.repl.last_outcome(form, &last),
        }
    }

    fn evaluate(&mut self, form: &str) -> Result<Outcome, SetupError> {
        let repl = self.repl;
        let previous = self.session.prompt.clone();
        let mut exchange = self.exchange(form)?;
        let prompt = last_line(&exchange.prompt);
        let is_in_debugger = repl.frame.prompt.as_ref().is_some_and(|it| it.is_debugger(prompt));
        let is_deeper = match repl.frame.numbered {
            true => !shape::is_alike(prompt, &previous),
            false => prompt != previous,
        };
        let has_exited = repl.exited_at_an_error(form, &exchange);
        let has_failed = has_exited || (is_in_debugger && is_deeper);

        let shown = repl.frame.without_prompts(form, repl.without_surplus_prompt(form, &exchange));
        let text = repl.frame.without_signs(&shown);
        // With neither a value nor an error, the error may still be on its way.
        if exchange.halt.is_none()
            && !text.ends_with('\n')
            && repl.errors.is_silent(&text, &exchange.stderr)
        {
            exchange.stderr += &self.await_late_error()?;
        }
        let context = Context { input: form, earlier: &self.said, has_failed };
        let mut outcome = repl.errors.outcome_in(context, text, &exchange.stderr);
        if let Some(account) =
            repl.aftermath.stuck.as_ref().filter(|_| outcome.ending != Ending::Value)
        {
            return Err(repl.external.unsuitable(printable(account), DEBUGGER_ADVICE));
        }
        // A step may get what it reads from the rest of its line, or from a marker, and not wait.
        let has_read = repl.external.dialect.is_unknown()
            && outcome.ending == Ending::Value
            && forms::reader_called(form).is_some_and(|name| {
                !self.said.contains(&format!(" {name} "))
                    && !self.said.contains(&format!("define ({name}"))
            });
        if let Some(halt) =
            exchange.halt.filter(|_| !has_exited).or(has_read.then_some(Halt::Reading))
        {
            self.session.remains(&repl.frame, halt);
            outcome = repl.halted(form, &exchange, halt);
        } else if exchange.is_out_of_shape && repl.external.dialect.is_unknown() {
            return Err(self.lost(form, "changed its prompt", &exchange.stdout));
        }
        repl.show(&mut outcome, shown, &exchange.stderr);

        self.said.extend([form, "\n"]);
        self.must_restart = has_exited;
        if !has_exited {
            self.history.push(form.to_owned());
            self.record(&exchange);
        }
        if let Some(leave) = repl.aftermath.leave.as_ref().filter(|_| is_in_debugger) {
            self.leave_debugger(form, leave)?;
        }
        Ok(outcome)
    }

    /// A wrapper may pass standard error on with a delay. Waiting for it is short where steps without a
    /// value are usual, as they are once several waits were in vain and none was not.
    fn await_late_error(&mut self) -> Result<String, SetupError> {
        let repl = self.repl;
        let is_usual = repl.external.dialect.is_unknown()
            || !repl.external.dialect.data().spelling.silent.is_empty()
            || !repl.aftermath.shows_errors
            || repl.waits_left.load(Ordering::Relaxed) <= 0;
        let reads_ahead = repl.frame.prompt.as_ref().is_some_and(|prompt| prompt.reads_ahead);
        let is_short = is_usual && !reads_ahead;
        let milliseconds = if is_short { u64::from(!repl.external.may_repeat) } else { 50 };
        let late = self.session.await_stderr(Duration::from_millis(milliseconds))?;
        match late.is_empty() {
            true => _ = repl.waits_left.fetch_sub(1, Ordering::Relaxed),
            false => repl.waits_left.store(i64::MAX, Ordering::Relaxed),
        }
        Ok(late)
    }

    fn exchange(&mut self, form: &str) -> Result<Exchange, SetupError> {
        let Repl { external, frame, .. } = self.repl;
        self.may_read |= forms::may_read(form);
        let mut trust = if self.may_read { Trust::KnownPrompts } else { Trust::Full };
        if let Some(prompt) = &frame.prompt {
            let literal = format!("{}\"", self.session.prompt);
            let is_spelt_out =
                form.contains(&literal) || (prompt.reads_ahead && self.said.contains(&literal));
            if is_spelt_out && (self.may_read || prompt.reads_ahead) {
                trust = Trust::None;
            }
            self.session.process.read(Duration::ZERO)?;
            let unasked = frame.clean(self.session.process.stdout());
            if !unasked.trim().is_empty() {
                return Err(self.lost(
                    self.last_input(),
                    "went on writing after its prompt",
                    &unasked,
                ));
            }
        }
        if self.session.is_disturbed() && self.repl.recalls(form)? {
            return self.redo(form);
        }
        let exchange = self.session.exchange(frame, form, trust, external.step_timeout())?;
        // The step before may have ended at something that only looked like a prompt.
        let prompt = self.session.prompt.as_str();
        if frame.prompt.as_ref().is_some_and(|it| it.reads_ahead)
            && exchange.stdout.contains(&format!("\n{prompt}"))
            && !form.contains(prompt)
            && !self.said.contains(prompt)
        {
            return Err(self.lost(
                form,
                "gave more prompts than it was given inputs",
                &exchange.stdout,
            ));
        }
        // A function may give the last value, and no name show it.
        let has_seen_marker = exchange.halt.is_none() && frame.marker.is_in(&exchange.stdout);
        if has_seen_marker && self.session.is_disturbed() { self.redo(form) } else { Ok(exchange) }
    }

    /// Gives `form` to a fresh process after the history, with no marker between them.
    fn redo(&mut self, form: &str) -> Result<Exchange, SetupError> {
        let Repl { external, frame, .. } = self.repl;
        self.session.process.kill();
        self.session = Session::start(external, frame)?;
        self.history.iter().for_each(|input| self.session.send_line(input));
        self.session.send_line(form);
        let steps = u32::try_from(self.history.len() + 1).unwrap_or(u32::MAX);
        let time = external.timeout.saturating_mul(steps).saturating_add(external.start_timeout());
        let mut exchange = self.session.mark(frame, time)?;
        let is_halted = exchange.halt.is_some();
        exchange.stdout = match shape::strip_repeat(&exchange.stdout, &self.transcript) {
            Some(own) => own.to_owned(),
            // What it had not yet written has gone with it.
            None if is_halted && self.transcript.starts_with(&exchange.stdout) => String::new(),
            None => {
                let problem = "answered otherwise when the steps before were repeated";
                return Err(self.lost(form, problem, &exchange.stdout));
            }
        };
        exchange.stderr = exchange.stderr.split_inclusive('\n').skip(self.stderr_lines).collect();
        Ok(exchange)
    }

    /// Brings a fresh process to the state that the history made, and says whether that worked.
    fn restart(&mut self) -> Result<bool, SetupError> {
        let Ok(mut fresh) = Self::open(self.repl)? else { return Ok(false) };
        for input in &self.history {
            if !fresh.evaluate(input)?.ending.continues() || fresh.must_restart {
                return Ok(false);
            }
        }
        *self = fresh;
        Ok(true)
    }

    fn leave_debugger(&mut self, form: &str, leave: &str) -> Result<(), SetupError> {
        let Repl { external, frame, .. } = self.repl;
        let back = self.session.exchange(frame, leave, Trust::Full, external.timeout)?;
        let is_at_top =
            frame.prompt.as_ref().is_some_and(|it| !it.is_debugger(&self.session.prompt));
        if back.halt.is_some() || !is_at_top {
            let problem = format!("did not leave its debugger for `{leave}`");
            return Err(self.lost(form, &problem, &(back.stdout + &back.prompt)));
        }
        self.history.push(leave.to_owned());
        self.record(&back);
        Ok(())
    }

    /// Where a prompt was all there was to go by, makes sure that no answer is still to come. After
    /// the last step, a marker disturbs nothing.
    pub(super) fn close(mut self) -> Result<(), SetupError> {
        let Repl { external, frame, .. } = self.repl;
        if !self.session.is_open() || frame.prompt.is_none() {
            return Ok(());
        }
        let Ok((before, _)) = self.session.around_marker(frame, external.timeout)? else {
            return Ok(());
        };
        match frame.before_marker(&before).filter(|surplus| !surplus.trim().is_empty()) {
            Some(surplus) => {
                Err(self.lost(self.last_input(), "went on writing after its prompt", surplus))
            }
            None => Ok(()),
        }
    }

    fn record(&mut self, exchange: &Exchange) {
        self.transcript.extend([&*exchange.stdout, &exchange.prompt]);
        self.stderr_lines += exchange.stderr.matches('\n').count();
    }

    fn last_input(&self) -> &str {
        self.history.last().map_or("", String::as_str)
    }

    fn lost(&self, input: &str, problem: &str, seen: &str) -> SetupError {
        let (input, seen) = (shortened(input, 200), shortened(seen.trim(), 300));
        let problem = format!(
            "{problem}, so the driver has lost its place\nAt `{input}` it wrote:\n  {}",
            seen.replace('\n', "\n  ")
        );
        self.repl.external.unsuitable(printable(&problem), LOST_ADVICE)
    }
}

fn unobserved(reason: &str) -> Outcome {
    Outcome::new("", Ending::Unobserved(reason.to_owned()))
}

impl Repl {
    /// The outcome of an input after which the REPL gave no answer.
    fn halted(&self, input: &str, exchange: &Exchange, halt: Halt) -> Outcome {
        let text = self.frame.text(input, &exchange.stdout);
        let text = if matches!(halt, Halt::Died(_)) { text } else { shortened(&text, 200) };
        Outcome::new(text, halt.ending(self.errors.unusual(&exchange.stderr)))
    }

    /// Some REPLs prompt once more for a comment after a form, or for the rest of one that they
    /// could not read.
    fn without_surplus_prompt<'a>(&self, form: &str, exchange: &'a Exchange) -> &'a str {
        let dialect = self.external.dialect;
        let has_comment = || {
            dialect
                .syntax()
                .spans(form)
                .last()
                .is_some_and(|last| !form[last.end..].trim().is_empty())
        };
        let prompt =
            if exchange.prompt.is_empty() { &self.frame.opening } else { &exchange.prompt };
        if !exchange.prompt.is_empty()
            && !self.errors.is_silent("", &exchange.stderr)
            && exchange.stdout.trim_end_matches(prompt).is_empty()
        {
            return "";
        }
        let cut = shape::strip_end(&exchange.stdout, prompt, true);
        let is_surplus = |text: &&str| {
            dialect.is_unknown()
                && (!text.is_empty() || !exchange.prompt.is_empty())
                && has_comment()
        };
        cut.filter(is_surplus).unwrap_or(&exchange.stdout)
    }

    fn exited_at_an_error(&self, form: &str, exchange: &Exchange) -> bool {
        let asks_to_leave = |word: forms::Word<'_>| {
            word.is_operator && pattern!("(?i-u)(^|[:/.%])(exit|quit|bye)$").is_match(word.text)
        };
        let is_silent = || {
            self.frame.text(form, &exchange.stdout).is_empty()
                && self.errors.is_silent("", &exchange.stderr)
        };
        exchange
            .halt
            .and_then(Halt::exit_code)
            .is_some_and(|code| self.aftermath.exit == Some(code))
            && !(forms::words(form).any(asks_to_leave)
                && self.errors.is_silent("", &exchange.stderr))
            && (self.aftermath.exits_silently || !is_silent())
    }

    /// Puts on the screen of `outcome` what a terminal would have shown.
    fn show(&self, outcome: &mut Outcome, stdout: String, stderr: &str) {
        let stdout = stdout
            .strip_prefix(&self.frame.lead)
            .map(str::to_owned)
            .into_iter()
            .chain([stdout.clone()]);
        // A known language does not print to standard error, so a port that does is wrong.
        let is_shown = self.external.dialect.is_unknown() || outcome.ending != Ending::Value;
        let stderr = if is_shown { self.errors.whole_lines(stderr) } else { "" };
        let mut views = Vec::new();
        for stdout in stdout {
            if outcome.ending == Ending::Value {
                views.push(stdout.clone());
            }
            views.extend([format!("{stderr}{stdout}"), format!("{stdout}{stderr}")]);
        }
        views.dedup();
        outcome.screen.is_drawn = self.external.is_on_a_console;
        (outcome.screen.views, outcome.screen.sign) = (views, self.frame.sign.clone());
    }
}
