//! A child process that cannot hang us, flood us or outlive us.

use std::ffi::OsString;
use std::fmt::Display;
use std::io;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::halt::Halt;
use super::terminal::without_terminal_codes;
use super::{External, Trace};
use crate::dialect::rows;
use crate::implementation::{DEFAULT_TIMEOUT, OUTPUT_CAP, SetupError};
use crate::system::{self, Child, Death, Received, StartError, Stdout};
use crate::text::{printable, shell_words};

/// The longest wait between two looks at the interrupt flag and at the child's health.
const LONGEST_NAP: Duration = Duration::from_millis(25);

const SHORTEST_NAP: Duration = Duration::from_micros(50);

/// If more than this passes between two looks, we have been suspended, and the rest is not the child's time.
const LONGEST_GAP: Duration = Duration::from_millis(250);

/// How much of a log is kept.
const LOG_TAIL: usize = 64 << 10;

/// What a wait gave, or why it gave nothing.
pub(super) type Waited<T> = Result<Result<T, Halt>, SetupError>;

pub(super) struct Process {
    interrupt: Arc<AtomicBool>,
    child: Child,
    /// With the number that this process has there.
    trace: Option<(Trace, usize)>,
    death: Option<Death>,
    unsent: Vec<u8>,
    /// Its input is to be closed once `unsent` is empty.
    closing: bool,
    /// Until its first answer is taken, how much processor time it had used when last asked.
    start_ticks: Option<u64>,
    received: Received,
    /// How long it has been waited for, in all.
    pub(super) waited: Duration,
    /// Its standard error is only a log, of any length, whose end is kept.
    pub(super) is_logging: bool,
}

impl Process {
    pub(super) fn start(
        external: &External,
        command: &[OsString],
        stdout: Stdout,
    ) -> Result<Self, SetupError> {
        let mut builder = Command::new(command.first().cloned().unwrap_or_default());
        builder.args(command.iter().skip(1)).envs(rows::environment(external.dialect, command));
        if stdout != Stdout::Pipe {
            builder.env("TERM", "dumb");
        }
        if let Some(directory) = &external.directory {
            builder.current_dir(directory);
        }
        let writable = external.writable.as_deref();
        builder.envs(writable.and_then(<[_]>::first).map(|scratch| ("TMPDIR", scratch)));
        let child = Child::start(builder, stdout, writable).map_err(|error| match error {
            StartError::Command(error) | StartError::System(error) if system::is_out_of_descriptors(&error) => {
                let command = shell_words(&external.command);
                SetupError::Io(io::Error::other(format!("cannot start `{command}`: {error}\nRaise the limit with `ulimit -n`, or run fewer at once with --jobs.")))
            }
            StartError::Command(source) => SetupError::Start { command: shell_words(&external.command), source },
            StartError::System(error) => SetupError::Io(error),
        })?;
        let trace = external.trace.clone().map(|trace| {
            let number = trace.next_process();
            trace.write(number, "start", printable(&shell_words(command)).replace('\n', "\\n"));
            (trace, number)
        });
        Ok(Self {
            trace,
            interrupt: external.interrupt.clone(),
            child,
            death: None,
            unsent: Vec::new(),
            closing: false,
            start_ticks: Some(0),
            received: Received::default(),
            waited: Duration::ZERO,
            is_logging: false,
        })
    }

    /// Queues `text`, which is written as fast as the child reads it.
    pub(super) fn send(&mut self, text: &str) {
        self.unsent.extend(text.as_bytes());
    }

    /// Ends the child's input after what is queued.
    pub(super) fn close_input(&mut self) {
        self.closing = true;
    }

    /// Moves bytes both ways until `found` gives a result for the standard output so far. If it
    /// never does, the child is killed.
    pub(super) fn wait_for<T>(
        &mut self,
        timeout: Duration,
        found: impl FnMut(&[u8]) -> Option<T>,
    ) -> Waited<T> {
        Ok(self.watch(timeout, found)?.inspect_err(|_| self.kill()))
    }

    /// Like [`wait_for`](Self::wait_for), but the child outlives a timeout.
    pub(super) fn watch<T>(
        &mut self,
        timeout: Duration,
        mut found: impl FnMut(&[u8]) -> Option<T>,
    ) -> Waited<T> {
        self.watch_all(timeout, |process| found(process.stdout()))
    }

    /// Like [`watch`](Self::watch), with both outputs to look at.
    pub(super) fn watch_all<T>(
        &mut self,
        timeout: Duration,
        found: impl FnMut(&Self) -> Option<T>,
    ) -> Waited<T> {
        self.pump(timeout, LONGEST_NAP, found)
    }

    /// Waits until the child has taken all its input, and then reads what it had written by then.
    pub(super) fn await_reading(&mut self, timeout: Duration) -> Waited<()> {
        let is_taken = |process: &Self| {
            (process.unsent.is_empty() && !process.child.has_unread_input()).then_some(())
        };
        // Nothing wakes us when a pipe runs empty.
        self.write();
        let taken = self.pump(timeout, SHORTEST_NAP, is_taken)?;
        self.drain_stdout();
        Ok(taken)
    }

    /// `nap` is the first wait between two looks at `found`, when no output comes.
    fn pump<T>(
        &mut self,
        timeout: Duration,
        mut nap: Duration,
        mut found: impl FnMut(&Self) -> Option<T>,
    ) -> Waited<T> {
        let (before, mut last_look) = (self.waited, Instant::now());
        let (mut allowed, mut was_ending, mut was_starved) = (timeout, false, false);
        let halt = loop {
            if self.interrupt.load(Ordering::Relaxed) {
                return Err(SetupError::Interrupted);
            }
            self.trace.iter().try_for_each(|(trace, _)| trace.verify())?;
            if let Some(result) = found(self) {
                return Ok(Ok(result));
            }
            if let Some(death) = self.death {
                break Halt::Died(death);
            }
            if self.is_logging && self.stderr().len() > 2 * LOG_TAIL {
                self.received.stderr.drain(..self.stderr().len() - LOG_TAIL);
            }
            if self.stdout().len() + self.stderr().len() > OUTPUT_CAP {
                break Halt::Flooded;
            }
            if self.waited - before > allowed {
                if self.child.is_stopped() {
                    break Halt::Stopped;
                } else if !self.is_still_starting(timeout, allowed) {
                    return Ok(Err(Halt::TimedOut(timeout)));
                }
                allowed += Duration::from_secs(1);
            }
            self.write();
            if self.child.has_closed_an_output() && !std::mem::replace(&mut was_ending, true) {
                nap = SHORTEST_NAP;
            }
            let is_quiet = !self.read(nap.min(timeout))?;
            if is_quiet && self.child.has_exited() {
                self.kill();
                self.drain_stdout();
            }
            // It wants more input, and has written nothing for a whole nap since. No wait would change that.
            let is_starved = is_quiet
                && nap == LONGEST_NAP
                && self.unsent.is_empty()
                && self.child.awaits_input();
            if std::mem::replace(&mut was_starved, is_starved)
                && is_starved
                && found(self).is_none()
            {
                return Ok(Err(Halt::TimedOut(timeout)));
            }
            nap = (nap * 2).min(LONGEST_NAP);
            self.waited +=
                std::mem::replace(&mut last_look, Instant::now()).elapsed().min(LONGEST_GAP);
        };
        self.kill();
        Ok(Err(halt))
    }

    /// Whether the child has answered nothing yet and is at work, as on a loaded machine. It then gets
    /// several times the `timeout`. Where the system does not tell, it does not.
    fn is_still_starting(&mut self, timeout: Duration, allowed: Duration) -> bool {
        let Some(before) = self.start_ticks.filter(|_| timeout >= DEFAULT_TIMEOUT) else {
            return false;
        };
        let ticks = self.child.ticks();
        self.start_ticks = Some(ticks);
        ticks > before + 2 && allowed < timeout.saturating_mul(8)
    }

    /// Waits until the child is gone.
    pub(super) fn wait_for_end(&mut self, timeout: Duration) -> Result<Halt, SetupError> {
        let Err(halt) = self.wait_for(timeout, |_| None::<std::convert::Infallible>)?;
        Ok(halt)
    }

    /// Makes the child wait whenever it writes to its terminal, or lets it go on.
    pub(super) fn pause_stdout(&self, is_paused: bool) -> io::Result<()> {
        self.child.pause_stdout(is_paused)
    }

    /// The standard output that has come and has not been taken.
    pub(super) fn stdout(&self) -> &[u8] {
        &self.received.stdout
    }

    /// The same of standard error.
    pub(super) fn stderr(&self) -> &[u8] {
        &self.received.stderr
    }

    /// Removes and returns the first `length` bytes of standard output, or all if there are fewer.
    pub(super) fn take_stdout(&mut self, length: usize) -> Vec<u8> {
        self.start_ticks = None;
        let rest = self.received.stdout.split_off(length.min(self.received.stdout.len()));
        std::mem::replace(&mut self.received.stdout, rest)
    }

    /// Removes and returns all that the child has written to standard error so far.
    pub(super) fn take_stderr(&mut self) -> String {
        self.receive(|child, into| child.drain_stderr(&mut into.stderr, OUTPUT_CAP));
        let bytes = std::mem::take(&mut self.received.stderr);
        without_terminal_codes(&String::from_utf8_lossy(&bytes)).into_owned()
    }

    fn drain_stdout(&mut self) {
        self.receive(|child, into| child.drain_stdout(&mut into.stdout, OUTPUT_CAP));
    }

    /// Lets `read` add to what has been received, and traces that.
    fn receive<T>(&mut self, read: impl FnOnce(&mut Child, &mut Received) -> T) -> T {
        let (stdout, stderr) = (self.stdout().len(), self.stderr().len());
        let result = read(&mut self.child, &mut self.received);
        self.trace_bytes("stdout", &self.stdout()[stdout..]);
        self.trace_bytes("stderr", &self.stderr()[stderr..]);
        result
    }

    fn trace_bytes(&self, stream: &str, bytes: &[u8]) {
        if !bytes.is_empty() {
            self.trace_event(stream, format_args!("\"{}\"", bytes.escape_ascii()));
        }
    }

    fn trace_event(&self, event: &str, text: impl Display) {
        self.trace.iter().for_each(|(trace, number)| trace.write(*number, event, &text));
    }

    fn write(&mut self) {
        if !self.unsent.is_empty() {
            let count = self.child.write(&self.unsent);
            self.trace_bytes("stdin", &self.unsent[..count]);
            self.unsent.drain(..count);
        }
        if self.closing && self.unsent.is_empty() {
            self.closing = false;
            self.child.close_input();
            self.trace_event("stdin", "closed");
        }
    }

    /// Waits up to `most` for the child to write or to read, and says whether it did.
    pub(super) fn read(&mut self, most: Duration) -> io::Result<bool> {
        let wants_room = !self.unsent.is_empty();
        self.receive(|child, into| child.read(most, wants_room, into))
    }

    pub(super) fn kill(&mut self) {
        let death = self.child.kill();
        if self.death.replace(death).is_none() && self.trace.is_some() {
            self.trace_event("end", Halt::Died(death).describe(""));
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}
