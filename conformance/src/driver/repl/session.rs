//! One running REPL, and the ways to see that it has finished with an input.
//!
//! It has finished when its prompt is there and it has come back for more input. A space shows that:
//! it stays in the pipe while the REPL is busy, and means nothing to its reader. Where no prompt can be
//! seen, a marker follows the input.

use std::time::Duration;

use super::frame::Frame;
use super::prompt::{Prompt, last_line, may_be_waiting};
use crate::driver::errors::ErrorStyle;
use crate::driver::halt::Halt;
use crate::driver::process::{Process, Waited};
use crate::driver::{External, indented};
use crate::implementation::SetupError;
use crate::system::Stdout;
use crate::text::shape;

/// How long output must have stood still before a space is sent after what may be a new prompt. Some
/// REPLs leave their prompt out if input is waiting.
pub(super) const LULL: Duration = Duration::from_millis(100);

/// How many bytes at the end of the output are searched for a prompt.
const TAIL: usize = 512;

/// What the REPL wrote in answer to one input.
#[derive(Default)]
pub(super) struct Exchange {
    /// All that standard output held before the closing prompt or the marker.
    pub(super) stdout: String,
    /// The closing prompt, with the lines that belong to it.
    pub(super) prompt: String,
    pub(super) stderr: String,
    /// Why the step did not end, if it did not.
    pub(super) halt: Option<Halt>,
    /// Something else than usual stood before the marker.
    pub(super) is_out_of_shape: bool,
}

/// What the output so far ends in.
#[derive(Clone, Copy)]
pub(super) enum Sighting {
    /// The prompt of a debugger, which may not take a command after a space.
    Debugger,
    Known,
    /// Something like a prompt.
    Likely,
}

pub(super) struct Session {
    pub(super) process: Process,
    is_open: bool,
    /// How many markers it has been sent.
    pub(super) turn: usize,
    /// How many steps have ended a line since the last of them.
    pub(super) values_since_marker: usize,
    /// The last line of the last prompt.
    pub(super) prompt: String,
    /// The last input, and all before it.
    input: String,
    pub(super) earlier: String,
}

impl Session {
    /// Starts the REPL, and waits for nothing.
    pub(super) fn start(external: &External, frame: &Frame) -> Result<Self, SetupError> {
        let stdout = if frame.is_on_a_console { Stdout::Console } else { Stdout::Terminal };
        Ok(Self {
            process: Process::start(external, &external.command, stdout)?,
            is_open: true,
            turn: 0,
            values_since_marker: 0,
            prompt: frame.prompt.as_ref().map(|prompt| prompt.usual.clone()).unwrap_or_default(),
            input: String::new(),
            earlier: String::new(),
        })
    }

    /// Starts a REPL that has answered before, and passes over its banner. No input is to blame if
    /// that fails.
    pub(super) fn open(external: &External, frame: &Frame) -> Result<Self, SetupError> {
        let mut session = Self::start(external, frame)?;
        let banner = session.await_end(frame, external.start_timeout())?;
        let Some(halt) = banner.halt else { return Ok(session) };
        let (fate, seen) = (halt.describe(&banner.stderr), indented("", &banner.stdout));
        let advice = "It must answer each input before more follows, and start the same way each \
            time.\nIf two cannot run at once, give `--jobs 1`.";
        Err(external.unsuitable(&format!("was started again, and {fate}{seen}"), advice))
    }

    pub(super) fn is_open(&self) -> bool {
        self.is_open
    }

    pub(super) fn send_line(&mut self, input: &str) {
        self.earlier.extend([&std::mem::replace(&mut self.input, input.to_owned()), "\n"]);
        self.process.send(input);
        self.process.send("\n");
    }

    /// Waits until the REPL has finished its banner, or what it was sent.
    pub(super) fn await_end(
        &mut self,
        frame: &Frame,
        time: Duration,
    ) -> Result<Exchange, SetupError> {
        match &frame.prompt {
            Some(prompt) => self.await_prompt(frame, prompt, time),
            None => self.mark(frame, time),
        }
    }

    /// The same without a marker, for a REPL that has no prompt and does not read ahead. If it has
    /// shown nothing, it may be holding output back, and only a marker brings that out.
    pub(super) fn await_reading(
        &mut self,
        frame: &Frame,
        errors: &ErrorStyle,
        time: Duration,
    ) -> Result<Exchange, SetupError> {
        if let Err(halt) = self.nudge(time)? {
            return Ok(self.abandon(frame, halt));
        }
        let (stdout, stderr) = (frame.clean(self.process.stdout()), self.process.take_stderr());
        if stdout.is_empty() && (errors.is_silent(&stderr) || !frame.opening.is_empty()) {
            let exchange = self.mark(frame, time)?;
            return Ok(Exchange { stderr: stderr + &exchange.stderr, ..exchange });
        }
        self.process.take_stdout(usize::MAX);
        self.values_since_marker += usize::from(stdout.ends_with('\n'));
        Ok(Exchange { stdout, stderr, ..Exchange::default() })
    }

    /// Sends a marker, and takes what comes before its value.
    pub(super) fn mark(&mut self, frame: &Frame, time: Duration) -> Result<Exchange, SetupError> {
        let [before, after] = match self.around_marker(frame, time)? {
            Ok(around) => around,
            Err(Halt::TimedOut(_))
                if frame.marker.is_quoted && self.answers_again(frame, time)? =>
            {
                return Ok(self.abandon(frame, Halt::Reading));
            }
            Err(halt) => return Ok(self.abandon(frame, halt)),
        };
        let own = frame.before_marker(&before);
        // A marker that was read by the step, and not evaluated, still has its quote.
        let keeps_its_quote = own.unwrap_or(before.trim_end_matches('"')).ends_with('\'')
            && !["'\"", "\\'"].iter().any(|it| self.input.contains(it));
        if frame.marker.is_quoted
            && !frame.echoes()
            && (keeps_its_quote || after != frame.around_marker[1])
        {
            return Ok(self.abandon(frame, Halt::Reading));
        }
        let (mut stdout, mut closing) = (own.unwrap_or(&before), "");
        if let Some(prompt) = &frame.prompt {
            match self.await_any_prompt(frame, time)? {
                Ok(tail) => self.prompt = last_line(&tail).to_owned(),
                Err(halt) => return Ok(self.abandon(frame, halt)),
            }
            let Some(text) = prompt.cut(stdout, &self.prompt) else {
                return Ok(self.abandon(frame, Halt::Reading));
            };
            (stdout, closing) = stdout.split_at(text.len());
        }
        let (stdout, prompt) = (stdout.to_owned(), closing.to_owned());
        let stderr = self.process.take_stderr();
        Ok(Exchange { stdout, prompt, stderr, halt: None, is_out_of_shape: own.is_none() })
    }

    /// Sends a marker, and takes the output before its word and the rest of the word's line.
    pub(super) fn around_marker(&mut self, frame: &Frame, time: Duration) -> Waited<[String; 2]> {
        (self.turn, self.values_since_marker) = (self.turn + 1, 0);
        self.process.send(&frame.marker.input(self.turn));
        Ok(self.process.watch(time, frame.marker.finder(self.turn))?.map(|(start, end)| {
            let raw = self.process.take_stdout(end);
            let after = start + frame.marker.word(self.turn).len();
            [&raw[..start], &raw[after..]].map(|part| frame.clean(part))
        }))
    }

    /// Whether a second marker comes back, after a step has swallowed the first. The step has timed
    /// out either way, and this only tells why.
    fn answers_again(&mut self, frame: &Frame, time: Duration) -> Result<bool, SetupError> {
        let first = frame.marker.word(self.turn);
        Ok(self.around_marker(frame, time / 10)?.is_ok_and(|[before, _]| !before.contains(&first)))
    }

    fn await_prompt(
        &mut self,
        frame: &Frame,
        prompt: &Prompt,
        time: Duration,
    ) -> Result<Exchange, SetupError> {
        let previous = self.prompt.clone();
        let look = |process: &Process| {
            let output = tail(frame, process.stdout());
            match prompt.at_end(&output, &previous) {
                Some(found) if prompt.is_debugger(found) => Some(Sighting::Debugger),
                Some(_) => Some(Sighting::Known),
                None => prompt.may_end(&output).then_some(Sighting::Likely),
            }
        };
        let output = match self.settle(frame, time, look)? {
            Ok(output) => output,
            Err(Halt::TimedOut(_)) => return self.explain_silence(frame, time),
            Err(halt) => return Ok(self.abandon(frame, halt)),
        };
        let found = prompt.at_end(&output, &previous);
        let Some(found) = found.filter(|found| !self.is_in_doubt(frame, prompt, &output, found))
        else {
            return self.mark(frame, time);
        };
        let (stdout, closing) = output.split_at(prompt.cut(&output, found).unwrap_or("").len());
        let (stdout, prompt) = (stdout.to_owned(), closing.to_owned());
        self.prompt = found.to_owned();
        self.process.take_stdout(usize::MAX);
        Ok(Exchange { stdout, prompt, stderr: self.process.take_stderr(), ..Exchange::default() })
    }

    /// Whether a marker has to show that `found`, at the end of `output`, is a prompt and all of one.
    fn is_in_doubt(&self, frame: &Frame, prompt: &Prompt, output: &str, found: &str) -> bool {
        // The step may write the prompt itself, and then work on or read.
        let literal = format!("{}\"", self.prompt);
        let is_imitated = match frame.reads_ahead {
            true => self.input.contains(&literal) || self.earlier.contains(&literal),
            false => self.input.contains(&literal) && output == found,
        };
        // After `(in-package foo)`, the `foo` of `foo> ` may be the prompt's.
        let open = last_line(output).strip_suffix(found).unwrap_or_default();
        let mut words = self.input.split(['(', ')', ' ', '\n', '\'', ':']);
        let is_named = prompt.top.is_none()
            && open.starts_with(char::is_alphabetic)
            && words.any(|word| word.eq_ignore_ascii_case(open));
        !prompt.is_debugger(found) && (is_imitated || is_named)
    }

    /// Waits until `look` sees a prompt after which the REPL writes no more, and returns all its
    /// standard output, which stays to be taken.
    pub(super) fn settle(
        &mut self,
        frame: &Frame,
        time: Duration,
        look: impl Fn(&Process) -> Option<Sighting>,
    ) -> Waited<String> {
        let before = self.process.waited;
        loop {
            let left = time.saturating_sub(self.process.waited - before);
            let sighting = match self.process.watch_all(left, &look)? {
                Ok(_) if left.is_zero() => return Ok(Err(Halt::TimedOut(time))),
                Ok(sighting) => sighting,
                Err(halt) => return Ok(Err(halt)),
            };
            let (length, output) =
                (self.process.stdout().len(), frame.clean(self.process.stdout()));
            let has_grown = |raw: &[u8]| (raw.len() > length).then_some(());
            match sighting {
                Sighting::Debugger => return Ok(Ok(output)),
                Sighting::Likely if self.process.watch(LULL, has_grown)?.is_ok() => continue,
                _ => {}
            }
            if let Err(halt) = self.nudge(time)? {
                return Ok(Err(halt));
            }
            let now = frame.clean(self.process.stdout());
            if now == output || (frame.echoes() && now.strip_suffix(' ') == Some(&output)) {
                return Ok(Ok(output));
            }
        }
    }

    /// Tells a step that is still busy from one that reads, and from a prompt of a new kind.
    fn explain_silence(&mut self, frame: &Frame, time: Duration) -> Result<Exchange, SetupError> {
        let (so_far, timed_out) = (frame.clean(self.process.stdout()), Halt::TimedOut(time));
        if self.nudge(time / 10)?.is_err() {
            return Ok(self.abandon(frame, timed_out));
        }
        let exchange = self.mark(frame, time / 10)?;
        let shown = exchange.stdout.len() + exchange.prompt.len();
        let halt = match exchange.halt {
            None if shown <= so_far.len() + usize::from(frame.echoes()) => return Ok(exchange),
            Some(Halt::Reading) => Halt::Reading,
            _ if frame.reads_ahead => timed_out,
            _ => Halt::Reading,
        };
        self.abandon(frame, halt);
        Ok(Exchange { stdout: so_far, halt: Some(halt), ..exchange })
    }

    /// Takes whatever the REPL shows before it waits, which must end like a prompt.
    pub(super) fn await_any_prompt(&mut self, frame: &Frame, time: Duration) -> Waited<String> {
        let usual = frame.prompt.as_ref().map(|prompt| prompt.usual.as_str());
        let look = |process: &Process| {
            let output = tail(frame, process.stdout());
            match usual.is_some_and(|usual| shape::is_alike(last_line(&output), usual)) {
                true => Some(Sighting::Known),
                false => may_be_waiting(&output).then_some(Sighting::Likely),
            }
        };
        Ok(self.settle(frame, time, look)?.inspect(|_| drop(self.process.take_stdout(usize::MAX))))
    }

    /// Waits until the REPL comes back for more input.
    fn nudge(&mut self, time: Duration) -> Waited<()> {
        // Sent too soon, the space would be taken along with the input.
        if let Err(halt) = self.process.await_reading(time)? {
            return Ok(Err(halt));
        }
        self.process.send(" ");
        self.process.await_reading(time)
    }

    /// Sends `input` and then the end of the file, because the REPL would wait for the rest.
    pub(super) fn finish(
        &mut self,
        frame: &Frame,
        input: &str,
        timeout: Duration,
    ) -> Result<Exchange, SetupError> {
        self.process.send(input);
        self.process.close_input();
        let halt = self.process.wait_for_end(timeout)?;
        Ok(self.abandon(frame, halt))
    }

    /// Ends the session, and takes all that the REPL has written.
    pub(super) fn abandon(&mut self, frame: &Frame, halt: Halt) -> Exchange {
        self.is_open = false;
        self.process.kill();
        let stdout = frame.clean(&self.process.take_stdout(usize::MAX));
        // What it made of a marker is nothing that the step wrote.
        let stdout = if matches!(halt, Halt::Reading) { String::new() } else { stdout };
        let stderr = self.process.take_stderr();
        Exchange { stdout, stderr, halt: Some(halt), ..Exchange::default() }
    }
}

pub(super) fn tail(frame: &Frame, raw: &[u8]) -> String {
    frame.clean(&raw[raw.len().saturating_sub(TAIL)..])
}
