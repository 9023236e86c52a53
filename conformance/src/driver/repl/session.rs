//! One running REPL, taken from input to input.
//!
//! A step has ended when the prompt is there and the REPL has come back for more input. A space
//! shows that: it stays in the pipe while the REPL is busy, and means nothing to its reader. Where
//! no prompt can be seen, a marker follows the input.

use std::time::Duration;

use super::frame::Frame;
use super::prompt::{Prompt, last_line, may_be_waiting};
use crate::dialect::forms;
use crate::driver::External;
use crate::driver::halt::Halt;
use crate::driver::process::{Process, Stdout, Waited};
use crate::implementation::SetupError;
use crate::text::shape;

/// How long a REPL that has timed out is given to show that it was only waiting for input.
const GRACE: Duration = Duration::from_millis(500);

/// How long output must have stood still before its end is taken for a new prompt.
const LULL: Duration = Duration::from_millis(100);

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

/// How far a prompt is trusted to show that a step has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trust {
    Full,
    /// The step may read its input, so nothing is sent before a known prompt is there.
    KnownPrompts,
    /// The step may write the prompt itself, so a marker must confirm it.
    None,
}

/// What the output so far ends in.
#[derive(Clone, Copy)]
pub(super) enum Sighting {
    /// The prompt of a debugger, which may not take a command after a space.
    Debugger,
    Known,
    /// Something like a prompt. A REPL may leave the real one out if input is waiting, so the space
    /// is only sent after a lull.
    Likely,
}

pub(super) struct Session {
    pub(super) process: Process,
    is_open: bool,
    /// How many markers it has evaluated.
    pub(super) turn: usize,
    /// The last line of the last prompt.
    pub(super) prompt: String,
    /// The last input, in lower case.
    input: String,
}

impl Session {
    pub(super) fn spawn(external: &External) -> Result<Process, SetupError> {
        Process::start(
            external,
            &external.command,
            if external.is_on_a_console { Stdout::Console } else { Stdout::Terminal },
        )
    }

    /// Starts the REPL, and waits for nothing.
    pub(super) fn start(external: &External, frame: &Frame) -> Result<Self, SetupError> {
        Ok(Self::with(Self::spawn(external)?, frame))
    }

    pub(super) fn with(process: Process, frame: &Frame) -> Self {
        let prompt = frame.prompt.as_ref().map(|prompt| prompt.usual.clone()).unwrap_or_default();
        Self { process, is_open: true, turn: 0, prompt, input: String::new() }
    }

    /// Waits until the REPL has finished its banner, or what it was sent.
    pub(super) fn await_end(
        &mut self,
        frame: &Frame,
        time: Duration,
    ) -> Result<Exchange, SetupError> {
        match &frame.prompt {
            Some(prompt) => self.await_prompt(frame, prompt, Trust::Full, time),
            None => self.mark(frame, time),
        }
    }

    pub(super) fn is_open(&self) -> bool {
        self.is_open
    }

    /// Whether a marker has taken the place of a last value.
    pub(super) fn is_disturbed(&self) -> bool {
        self.turn > 0
    }

    pub(super) fn send_line(&mut self, input: &str) {
        self.input = input.to_lowercase();
        self.process.send(input);
        self.process.send("\n");
    }

    pub(super) fn exchange(
        &mut self,
        frame: &Frame,
        input: &str,
        trust: Trust,
        timeout: Duration,
    ) -> Result<Exchange, SetupError> {
        self.send_line(input);
        match &frame.prompt {
            Some(prompt) => self.await_prompt(frame, prompt, trust, timeout),
            None => self.mark(frame, timeout),
        }
    }

    /// Sends a marker, and takes what comes before its value.
    pub(super) fn mark(&mut self, frame: &Frame, time: Duration) -> Result<Exchange, SetupError> {
        let (before, after) = match self.around_marker(frame, time)? {
            Ok(around) => around,
            Err(Halt::TimedOut(_)) if frame.marker.is_quoted && self.answers_again(frame)? => {
                return Ok(self.remains(frame, Halt::Reading));
            }
            Err(halt) => return Ok(self.remains(frame, halt)),
        };
        let keeps_its_quote = before.trim_end_matches('"').ends_with('\'')
            && !["'\"", "\\'"].iter().any(|it| self.input.contains(it));
        let was_only_read = frame.marker.is_quoted
            && !frame.echoes()
            && (keeps_its_quote || after != frame.around_marker[1]);
        let stdout = frame.before_marker(&before);
        let is_out_of_shape = stdout.is_none();
        let mut stdout = stdout.unwrap_or(&before);
        let mut closing = "";
        if let Some(prompt) = frame.prompt.as_ref().filter(|_| !was_only_read) {
            let tail = match self.await_any_prompt(frame, time)? {
                Ok(tail) => tail,
                Err(halt) => return Ok(self.remains(frame, halt)),
            };
            self.prompt = last_line(&tail).to_owned();
            let Some(text) = prompt.cut(stdout, &self.prompt) else {
                return Ok(self.remains(frame, Halt::Reading));
            };
            (stdout, closing) = stdout.split_at(text.len());
        }
        if was_only_read {
            return Ok(self.remains(frame, Halt::Reading));
        }
        let (stdout, prompt) = (stdout.to_owned(), closing.to_owned());
        let stderr = self.process.take_stderr();
        Ok(Exchange { stdout, prompt, stderr, halt: None, is_out_of_shape })
    }

    /// Sends a marker, and takes the output before its word and the rest of the word's line.
    pub(super) fn around_marker(
        &mut self,
        frame: &Frame,
        time: Duration,
    ) -> Waited<(String, String)> {
        self.turn += 1;
        self.process.send(&frame.marker.input(self.turn));
        Ok(self.process.watch(time, frame.marker.finder(self.turn))?.map(|(start, end)| {
            let raw = self.process.take_stdout(end);
            let after = start + frame.marker.word(self.turn).len();
            (frame.clean(&raw[..start]), frame.clean(&raw[after..]))
        }))
    }

    /// Whether a second marker comes back, after a step has swallowed the first.
    fn answers_again(&mut self, frame: &Frame) -> Result<bool, SetupError> {
        let first = frame.marker.word(self.turn);
        Ok(self.around_marker(frame, GRACE)?.is_ok_and(|(before, _)| !before.contains(&first)))
    }

    fn await_prompt(
        &mut self,
        frame: &Frame,
        prompt: &Prompt,
        trust: Trust,
        timeout: Duration,
    ) -> Result<Exchange, SetupError> {
        let previous = self.prompt.clone();
        let look = |process: &Process| {
            let output = tail(frame, process.stdout());
            match prompt.at_end(&output, &previous) {
                Some(found) if prompt.is_debugger(found) => Some(Sighting::Debugger),
                Some(_) => Some(Sighting::Known),
                None => {
                    (trust == Trust::Full && prompt.may_end(&output)).then_some(Sighting::Likely)
                }
            }
        };
        let output = match self.settle(frame, timeout, look)? {
            Ok(output) => output,
            Err(Halt::TimedOut(_)) => return self.explain_silence(frame, prompt, timeout),
            Err(halt) => return Ok(self.remains(frame, halt)),
        };
        let found = prompt.at_end(&output, &previous);
        let is_sure = |found: &&str| {
            // After `(in-package foo)`, the `foo` of `foo> ` is more likely the prompt's than output.
            let open = last_line(&output).strip_suffix(found).unwrap_or_default().to_lowercase();
            let is_named =
                forms::words(&self.input).any(|word| word.text.trim_start_matches(':') == open);
            prompt.is_debugger(found)
                || (trust != Trust::None && (!is_named || forms::prints(&self.input)))
        };
        let Some(found) = found.filter(is_sure) else {
            return self.mark(frame, timeout);
        };
        let (stdout, closing) =
            output.split_at(prompt.cut(&output, found).unwrap_or_default().len());
        self.prompt = found.to_owned();
        self.process.take_stdout(usize::MAX);
        let stderr = self.process.take_stderr();
        Ok(Exchange {
            stdout: stdout.to_owned(),
            prompt: closing.to_owned(),
            stderr,
            ..Exchange::default()
        })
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
    fn explain_silence(
        &mut self,
        frame: &Frame,
        prompt: &Prompt,
        timeout: Duration,
    ) -> Result<Exchange, SetupError> {
        let so_far = frame.clean(self.process.stdout());
        let mut halt = Halt::TimedOut(timeout);
        if self.nudge(GRACE.min(timeout / 4))?.is_ok() {
            let exchange = self.mark(frame, GRACE)?;
            let shown = exchange.stdout.len() + exchange.prompt.len();
            match exchange.halt {
                None if shown <= so_far.len() + usize::from(frame.echoes()) => return Ok(exchange),
                Some(Halt::Reading) => halt = Halt::Reading,
                _ if !prompt.reads_ahead => halt = Halt::Reading,
                _ => {}
            }
            self.remains(frame, halt);
            return Ok(Exchange { stdout: so_far, halt: Some(halt), ..exchange });
        }
        Ok(self.remains(frame, halt))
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
    pub(super) fn nudge(&mut self, time: Duration) -> Waited<()> {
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
        Ok(self.remains(frame, halt))
    }

    /// What comes on standard error within a moment.
    pub(super) fn await_stderr(&mut self, moment: Duration) -> Result<String, SetupError> {
        self.process.read(moment)?;
        Ok(self.process.take_stderr())
    }

    /// Ends the session, and takes all that the REPL has written.
    pub(super) fn remains(&mut self, frame: &Frame, halt: Halt) -> Exchange {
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
