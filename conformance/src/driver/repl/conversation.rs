//! The state machine that takes a REPL from step to step, so that each is seen as if it were typed.
//!
//! A step is sent once. Only where an error has ended the process does a new one repeat those before.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::probe::{DEBUGGER_ADVICE, late_errors, unquoted};
use super::profile::Reach;
use super::prompt::last_line;
use super::session::{Exchange, LULL, Session};
use super::{Profile, Repl};
use crate::dialect::forms::{self, Word};
use crate::driver::errors::Context;
use crate::driver::halt::Halt;
use crate::driver::{form_by_form, indented, pieces};
use crate::implementation::{Ending, Instance, Outcome, SetupError, Wait};
use crate::text::shape;

const LOST_ADVICE: &str = "Nothing was judged or recorded, since output may belong to another step \
    than it seems to.\nMark the block with `lispec: skip`, or start the REPL directly, with a plain \
    prompt and nothing in the background.";

pub(super) struct Conversation<'a> {
    repl: &'a Repl,
    profile: &'a Profile,
    session: Session,
    state: State,
    timeout: Duration,
    /// The inputs of this program that made the present state, one after the other.
    history: Vec<String>,
    /// The index of the input that is being answered.
    step: usize,
    /// A later input names a last value, which a marker would replace.
    spares_markers: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// The REPL waits for an input at its top level.
    Ready,
    /// An error has ended it. A new process can take over.
    Exited,
    /// Nothing more can be seen, for this reason.
    Closed(&'static str),
}

impl Instance for Conversation<'_> {
    /// The outcomes of `inputs`, up to one that ends the process. A step that cannot be seen does not.
    fn go_on(&mut self, inputs: &[&str], wait: Wait) -> Result<Vec<Outcome>, SetupError> {
        (self.timeout, self.history) = (self.repl.external.step_timeout(wait), Vec::new());
        self.session.earlier.clear();
        let (dialect, frame) = (self.repl.external.dialect, &self.profile.frame);
        let last_to_recall =
            inputs.iter().rposition(|it| matches!(self.reach(it), Some(Reach::Back(_))));
        let mut outcomes = Vec::with_capacity(inputs.len());
        while let [input, later @ ..] = &inputs[outcomes.len()..] {
            self.step = outcomes.len();
            self.spares_markers = last_to_recall > Some(self.step) && !frame.reads_ahead;
            if let (Some(question), [reply, ..]) = (self.question(input), later) {
                outcomes.extend([Outcome::value(""), self.reply(input, question, reply)?]);
            } else {
                let is_one_line = frame.reads_one_line && !input.contains('\n');
                let pieces = if is_one_line { vec![*input] } else { pieces(dialect, input) };
                outcomes.push(form_by_form(&pieces, |piece| self.answer(piece))?);
            }
            let goes_on = |last: &Outcome| match last.ending {
                Ending::Unobserved(_) => self.state == State::Ready,
                _ => last.ending.continues(),
            };
            if !outcomes.last().is_some_and(goes_on) {
                break;
            }
        }
        Ok(outcomes)
    }
}

impl<'a> Conversation<'a> {
    /// Starts the REPL.
    pub(super) fn open(repl: &'a Repl) -> Result<Self, SetupError> {
        let mut conversation = Self {
            repl,
            profile: &repl.profile,
            session: Session::open(&repl.external, &repl.profile.frame)?,
            state: State::Ready,
            timeout: repl.external.timeout,
            history: Vec::new(),
            step: 0,
            spares_markers: false,
        };
        conversation.prepare().map(|()| conversation)
    }

    /// It is part of the start, and has that much time.
    fn prepare(&mut self) -> Result<(), SetupError> {
        let external = &self.repl.external;
        let timeout = std::mem::replace(&mut self.timeout, external.start_timeout());
        for form in &self.profile.preparation {
            if self.evaluate(form)?.ending != Ending::Value {
                let problem = format!("was started again, and did not accept `{form}` as before");
                return Err(external.unsuitable(&problem, "Give a longer --timeout, or --jobs 1."));
            }
        }
        (self.timeout, self.history) = (timeout, Vec::new());
        Ok(())
    }

    /// The outcome of one form, with the comments around it.
    fn answer(&mut self, piece: &str) -> Result<Outcome, SetupError> {
        let (syntax, frame) = (self.repl.external.dialect.syntax(), &self.profile.frame);
        if let Some(unobserved) = self.resume()? {
            return Ok(unobserved);
        }
        // The line end before it was sent with the form before, and another might bring a prompt.
        let form = piece.trim_start_matches(' ').strip_prefix('\n');
        let form = form.map_or(piece, |rest| rest.trim_start_matches('\n'));
        // A REPL need not prompt again after a mere comment.
        if frame.prompt.is_some() && forms::spans(self.repl.external.dialect, form).is_empty() {
            return Ok(Outcome::value(""));
        }
        if frame.reads_one_line {
            return match form.contains('\n').then(|| forms::on_one_line(syntax, form)) {
                None => self.evaluate(form),
                Some(Some(line)) => self.evaluate(&line),
                Some(None) => {
                    Ok(Outcome::unobserved("the REPL reads one line, and a string has several"))
                }
            };
        }
        if syntax.is_complete(form) {
            return self.evaluate(form);
        }
        self.state = State::Closed("an incomplete input ended the REPL");
        let last = self.session.finish(frame, form, self.timeout)?;
        match last.halt.filter(|halt| halt.exit_code().is_none()) {
            Some(halt) => Ok(self.halted(form, &last, halt)),
            None => self.repl.last_outcome(form, &last),
        }
    }

    fn evaluate(&mut self, form: &str) -> Result<Outcome, SetupError> {
        let Profile { frame, errors, recovery, .. } = self.profile;
        let is_disturbed = self.reach(form) > Some(Reach::Back(self.session.values_since_marker));
        let (previous, has_had_markers) = (self.session.prompt.clone(), self.session.turn > 0);
        let exchange = self.exchange(form)?;

        let shown = frame.without_prompts(form, self.without_surplus_prompt(form, &exchange));
        let text = frame.without_signs(&shown);
        let status = exchange.halt.and_then(Halt::exit_code);
        let has_exited = status.is_some()
            && status == recovery.exit
            && errors.is_a_last_report(&text, &exchange.stderr);
        let prompt = last_line(&exchange.prompt);
        let is_deeper = frame.is_debugger(prompt) && !frame.is_alike(prompt, &previous);
        let has_failed = has_exited || is_deeper;
        let context = Context { input: form, earlier: &self.session.earlier, has_failed };
        let mut outcome = errors.outcome_in(context, text, &exchange.stderr);
        if let Some(account) = recovery.stuck.as_ref().filter(|_| outcome.ending != Ending::Value) {
            return Err(self.repl.external.unsuitable(account, DEBUGGER_ADVICE));
        }
        if let Some(halt) = exchange.halt.filter(|_| !has_exited) {
            outcome = self.halted(form, &exchange, halt);
        } else if exchange.is_out_of_shape && !frame.markers_are_told {
            return Err(self.lost(form, "changed its prompt", &exchange.stdout));
        } else if is_disturbed || (has_had_markers && self.shows_a_marker(&outcome)) {
            outcome = Outcome::unobserved("a marker had taken the place of the last value");
            self.session.values_since_marker = 0;
        }
        if outcome.ending == Ending::Value && !outcome.text.ends_with('\n') {
            self.refuse_a_late_error()?;
        }
        self.show(&mut outcome, shown, &exchange.stderr);

        if has_exited {
            self.state = State::Exited;
        } else if exchange.halt.is_none() {
            self.history.push(form.to_owned());
            self.leave_debugger(form)?;
        }
        Ok(outcome)
    }

    /// Sends `form`, and makes sure that what comes back is the answer to it.
    fn exchange(&mut self, form: &str) -> Result<Exchange, SetupError> {
        let frame = &self.profile.frame;
        if frame.prompt.is_some() {
            self.session.process.read(Duration::ZERO)?;
            self.refuse_surplus(&frame.clean(self.session.process.stdout()))?;
        }
        self.session.send_line(form);
        let exchange = match self.spares_markers {
            true => self.session.await_reading(frame, &self.profile.errors, self.timeout)?,
            false => self.session.await_end(frame, self.timeout)?,
        };
        // The step before may have ended at something that only looked like a prompt.
        let prompt = self.session.prompt.as_str();
        if frame.prompt.is_some()
            && frame.reads_ahead
            && exchange.stdout.contains(&format!("\n{prompt}"))
            && !form.contains(prompt)
            && !self.session.earlier.contains(prompt)
        {
            let problem = "gave more prompts than it was given inputs";
            return Err(self.lost(form, problem, &exchange.stdout));
        }
        Ok(exchange)
    }

    /// What `input` asks, if it is a call of a function that is said to read a line.
    fn question<'i>(&self, input: &'i str) -> Option<&'i str> {
        let readers = &self.repl.external.dialect.keys().repl.line_readers;
        let call = input.trim().strip_prefix('(')?.strip_suffix(')')?;
        let (name, operand) = call.split_once(' ').unwrap_or((call, ""));
        readers.iter().any(|reader| reader == name).then(|| operand.trim().trim_matches('"'))
    }

    /// The outcome of `input`, which reads the line `reply` after it has written `question`.
    fn reply(&mut self, input: &str, question: &str, reply: &str) -> Result<Outcome, SetupError> {
        if let Some(unobserved) = self.resume()? {
            return Ok(unobserved);
        }
        let mut outcome = self.evaluate(&format!("{input}\n{reply}"))?;
        if let Some(rest) = outcome.text.strip_prefix(question) {
            outcome.text = rest.to_owned();
        }
        Ok(outcome)
    }

    /// How far back `input` reaches, if a name in it holds a last value.
    fn reach(&self, input: &str) -> Option<Reach> {
        let Profile { last_values, .. } = self.profile;
        last_values.first()?;
        let reach = |word: Word<'_>| {
            let is_meant = |(name, reach): &&(String, Reach)| {
                name == word.text || (*reach == Reach::Start && shape::is_alike(word.text, name))
            };
            last_values.iter().find(is_meant).map(|it| it.1)
        };
        forms::words(input).filter(|word| !word.is_operator).filter_map(reach).max()
    }

    /// After a step with neither a value nor an error, an error may be on its way through a filter.
    /// Probing can miss that, for it is a race. Waiting changes no outcome: it can only prove the filter.
    fn refuse_a_late_error(&mut self) -> Result<(), SetupError> {
        let Profile { frame, errors, .. } = self.profile;
        let take_one = |left: usize| left.checked_sub(1);
        if (frame.markers_are_told || frame.reads_ahead)
            && self.repl.waits_left.fetch_update(Relaxed, Relaxed, take_one).is_ok()
        {
            let process = &mut self.session.process;
            _ = process.watch_all(LULL, |it| it.stderr().contains(&b'\n').then_some(()))?;
            if errors.outcome(String::new(), &process.take_stderr()).ending != Ending::Value {
                return Err(late_errors(&self.repl.external));
            }
        }
        Ok(())
    }

    /// Whether the step has got at a last value in a way that no folder tells of.
    fn shows_a_marker(&self, outcome: &Outcome) -> bool {
        let (frame, message) = (&self.profile.frame, outcome.ending.detail().unwrap_or_default());
        !frame.markers_are_told && [&outcome.text, &message].iter().any(|it| frame.marker.is_in(it))
    }

    /// Makes the REPL ready for an input, or else gives the outcome of one that cannot be sent.
    fn resume(&mut self) -> Result<Option<Outcome>, SetupError> {
        if self.state == State::Exited {
            self.restart()?;
        }
        let State::Closed(reason) = self.state else { return Ok(None) };
        Ok(Some(Outcome::unobserved(reason)))
    }

    /// Brings a fresh process to the state that the history made.
    fn restart(&mut self) -> Result<(), SetupError> {
        self.session = Session::open(&self.repl.external, &self.profile.frame)?;
        self.state = State::Ready;
        let history = std::mem::take(&mut self.history);
        self.prepare()?;
        for input in history {
            if !self.evaluate(&input)?.ending.continues() || self.state != State::Ready {
                let reason = "an error ended the REPL, and the steps before it did not repeat";
                self.state = State::Closed(reason);
                break;
            }
        }
        Ok(())
    }

    /// One input can lead several levels down, and the way out may lead only one up.
    fn leave_debugger(&mut self, form: &str) -> Result<(), SetupError> {
        let Profile { frame, recovery, .. } = self.profile;
        let Some(leave) = &recovery.leave else { return Ok(()) };
        // It cannot have had more errors than it has had characters.
        let mut tries = 0..form.len();
        while frame.is_debugger(&self.session.prompt) {
            let before = self.session.prompt.clone();
            self.session.send_line(leave);
            let back = self.session.await_end(frame, self.repl.external.timeout)?;
            if back.halt.is_some() || self.session.prompt == before || tries.next().is_none() {
                let problem = format!("did not leave its debugger for `{leave}`");
                return Err(self.lost(form, &problem, &(back.stdout + &back.prompt)));
            }
        }
        Ok(())
    }

    /// Where a prompt was all there was to go by, makes sure that no answer is still to come. After
    /// the last step, a marker disturbs nothing.
    pub(super) fn close(mut self) -> Result<(), SetupError> {
        let frame = &self.profile.frame;
        if !self.session.is_open() || frame.prompt.is_none() {
            return Ok(());
        }
        let last = self.session.around_marker(frame, self.repl.external.timeout)?;
        let [before, _] = last.unwrap_or_default();
        self.refuse_surplus(frame.before_marker(&before).unwrap_or_default())
    }

    fn refuse_surplus(&self, output: &str) -> Result<(), SetupError> {
        let input = self.history.last().map_or("", String::as_str);
        match output.trim() {
            "" => Ok(()),
            surplus => Err(self.lost(input, "went on writing after its prompt", surplus)),
        }
    }

    fn lost(&self, input: &str, problem: &str, seen: &str) -> SetupError {
        let problem =
            format!("{problem}, so the driver has lost its place{}", indented(input, seen));
        self.repl.external.unsuitable(&problem, LOST_ADVICE).at_step(self.step)
    }

    /// The outcome of an input after which the REPL gave no answer.
    fn halted(&self, input: &str, exchange: &Exchange, halt: Halt) -> Outcome {
        let Profile { frame, errors, .. } = self.profile;
        halt.outcome(frame.text(input, &exchange.stdout), errors.unusual(&exchange.stderr))
    }

    /// Some REPLs prompt once more for a comment after a form, or for the rest of one that they
    /// could not read.
    fn without_surplus_prompt<'e>(&self, form: &str, exchange: &'e Exchange) -> &'e str {
        let Exchange { stdout, prompt, stderr, .. } = exchange;
        if !prompt.is_empty()
            && !self.profile.errors.is_silent(stderr)
            && stdout.trim_end_matches(prompt).is_empty()
        {
            return "";
        }
        let has_comment = || {
            let spans = forms::spans(self.repl.external.dialect, form);
            spans.last().is_some_and(|last| !form[last.end..].trim().is_empty())
        };
        let surplus = if prompt.is_empty() { &self.profile.frame.opening } else { prompt };
        let is_surplus = |text: &&str| (!text.is_empty() || !prompt.is_empty()) && has_comment();
        shape::strip_end(stdout, surplus, true).filter(is_surplus).unwrap_or(stdout)
    }

    /// Puts on the screen of `outcome` what a terminal would have shown.
    fn show(&self, outcome: &mut Outcome, stdout: String, stderr: &str) {
        let Profile { frame, errors, quotes_strings, .. } = self.profile;
        let has_value = outcome.ending == Ending::Value;
        let is_shown = errors.may_be_printed || !has_value;
        let stderr = if is_shown { errors.whole_lines(stderr) } else { "" };
        let screen = &mut outcome.screen;
        for stdout in stdout.strip_prefix(&frame.lead).into_iter().chain([&*stdout]) {
            screen.views.extend(has_value.then(|| stdout.to_owned()));
            screen.views.extend([format!("{stderr}{stdout}"), format!("{stdout}{stderr}")]);
        }
        screen.views.dedup();
        (screen.sign, screen.is_drawn) = (frame.sign.clone(), frame.is_on_a_console);
        if *quotes_strings {
            let bare = unquoted(&outcome.text).filter(|_| has_value);
            screen.bare = Some(bare.unwrap_or_else(|| outcome.text.clone()).into());
        }
    }
}
