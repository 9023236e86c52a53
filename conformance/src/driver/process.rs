//! A child process that cannot hang us, flood us or outlive us.

use std::ffi::OsString;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use process_wrap::std::{CommandWrap, CommandWrapper, ProcessSession};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions};

use super::halt::Halt;
use super::rows;
use super::terminal::{open_terminal, pause_terminal, without_terminal_codes};
use super::{DEFAULT_TIMEOUT, External, OUTPUT_CAP};
use crate::SetupError;
use crate::text::shell_words;

/// The longest wait between two looks at the interrupt flag and at the child's health.
const LONGEST_NAP: Duration = Duration::from_millis(25);

const SHORTEST_NAP: Duration = Duration::from_micros(50);

/// What a wait gave, or why it gave nothing.
pub(super) type Waited<T> = Result<Result<T, Halt>, SetupError>;

/// What the child's standard output is connected to.
#[derive(Clone, Copy)]
pub(super) enum Stdout {
    /// A raw pseudo-terminal, on which C's stdio flushes each line.
    Terminal,
    Pipe,
}

/// One of the child's outputs, and what has come from it.
struct Stream {
    source: Option<OwnedFd>,
    bytes: Vec<u8>,
}

pub(super) struct Process {
    interrupt: Arc<AtomicBool>,
    child: Child,
    status: Option<ExitStatus>,
    stdin: Option<OwnedFd>,
    unsent: Vec<u8>,
    closing: bool,
    /// Until its first answer is taken, how much processor time it had used when last asked.
    start_ticks: Option<u64>,
    stdout: Stream,
    stderr: Stream,
}

impl Process {
    /// Starts `command` in a process group of its own.
    pub(super) fn start(
        external: &External,
        command: &[OsString],
        stdout: Stdout,
    ) -> Result<Self, SetupError> {
        let (ours, theirs) = match stdout {
            Stdout::Terminal => open_terminal()?,
            Stdout::Pipe => io::pipe().map(|(reader, writer)| (reader.into(), writer.into()))?,
        };
        let mut builder = Command::new(command.first().cloned().unwrap_or_default());
        builder.args(command.iter().skip(1)).envs(rows::environment(external.dialect, command));
        detach(&mut builder)?;
        if matches!(stdout, Stdout::Terminal) {
            builder.env("TERM", "dumb");
        }
        builder.stdin(Stdio::piped()).stdout(theirs).stderr(Stdio::piped());
        if let Some(directory) = &external.directory {
            builder.current_dir(directory);
        }
        let mut child = builder.spawn().map_err(|source| SetupError::Start {
            command: shell_words(&external.command),
            source,
        })?;
        let process = Self {
            interrupt: external.interrupt.clone(),
            status: None,
            stdin: child.stdin.take().map(OwnedFd::from),
            unsent: Vec::new(),
            closing: false,
            start_ticks: Some(0),
            stdout: Stream { source: Some(ours), bytes: Vec::new() },
            stderr: Stream { source: child.stderr.take().map(OwnedFd::from), bytes: Vec::new() },
            child,
        };
        for fd in [&process.stdin, &process.stdout.source, &process.stderr.source] {
            fd.iter()
                .try_for_each(|fd| rustix::io::ioctl_fionbio(fd, true))
                .map_err(io::Error::from)?;
        }
        Ok(process)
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
        self.watch_all(timeout, |process| found(&process.stdout.bytes))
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
            let unread = process.stdin.as_ref().map(rustix::io::ioctl_fionread);
            (process.unsent.is_empty() && !matches!(unread, Some(Ok(1..)))).then_some(())
        };
        // Nothing wakes us when a pipe runs empty.
        self.write();
        let taken = self.pump(timeout, SHORTEST_NAP, is_taken)?;
        self.stdout.drain();
        Ok(taken)
    }

    /// `nap` is the first wait between two looks at `found`, when no output comes.
    fn pump<T>(
        &mut self,
        timeout: Duration,
        mut nap: Duration,
        mut found: impl FnMut(&Self) -> Option<T>,
    ) -> Waited<T> {
        let started = Instant::now();
        let (mut last_nap, mut allowed) = (SHORTEST_NAP, timeout);
        let halt = loop {
            if self.interrupt.load(Ordering::Relaxed) {
                return Err(SetupError::Interrupted);
            }
            if let Some(result) = found(self) {
                return Ok(Ok(result));
            }
            if let Some(status) = self.status {
                break Halt::Died(status);
            }
            if self.stdout.bytes.len() + self.stderr.bytes.len() > OUTPUT_CAP {
                break Halt::Flooded;
            }
            if started.elapsed() > allowed && self.is_still_starting(timeout, allowed) {
                allowed += Duration::from_secs(1);
            } else if started.elapsed() > allowed {
                return Ok(Err(Halt::TimedOut(timeout)));
            }
            self.write();
            // With its outputs closed, the child is about to end, and nothing will wake us then.
            let is_ending = self.stdout.source.is_none() && self.stderr.source.is_none();
            let is_quiet = is_ending || !self.read(nap.min(timeout))?;
            nap = (nap * 2).min(LONGEST_NAP);
            if is_quiet && self.has_exited() {
                self.kill();
                self.stdout.drain();
            } else if is_ending {
                last_nap = (last_nap * 2).min(LONGEST_NAP);
                std::thread::sleep(last_nap);
            }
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
        let status = std::fs::read_to_string(format!("/proc/{}/stat", self.child.id()));
        let fields =
            status.iter().flat_map(|it| it.rsplit(')').next()).flat_map(str::split_whitespace);
        // The processor time of the child, and of the children that it has waited for.
        let ticks: u64 =
            fields.skip(11).take(4).filter_map(|field| field.parse::<u64>().ok()).sum();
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
        self.stdout.source.as_ref().map_or(Ok(()), |ours| pause_terminal(ours, is_paused))
    }

    /// The standard output that has come and has not been taken.
    pub(super) fn stdout(&self) -> &[u8] {
        &self.stdout.bytes
    }

    /// The same of standard error.
    pub(super) fn stderr(&self) -> &[u8] {
        &self.stderr.bytes
    }

    /// Removes and returns the first `length` bytes of standard output, or all if there are fewer.
    pub(super) fn take_stdout(&mut self, length: usize) -> Vec<u8> {
        self.start_ticks = None;
        let rest = self.stdout.bytes.split_off(length.min(self.stdout.bytes.len()));
        std::mem::replace(&mut self.stdout.bytes, rest)
    }

    /// Removes and returns all that the child has written to standard error so far.
    pub(super) fn take_stderr(&mut self) -> String {
        self.stderr.drain();
        let bytes = std::mem::take(&mut self.stderr.bytes);
        without_terminal_codes(&String::from_utf8_lossy(&bytes)).into_owned()
    }

    fn write(&mut self) {
        if let Some(stdin) = self.stdin.as_ref().filter(|_| !self.unsent.is_empty()) {
            match rustix::io::write(stdin, &self.unsent) {
                Ok(count) => drop(self.unsent.drain(..count)),
                Err(Errno::AGAIN | Errno::INTR) => {}
                // The child has stopped reading. Its death or its silence will be reported.
                Err(_) => self.unsent.clear(),
            }
        }
        if self.closing && self.unsent.is_empty() {
            self.stdin = None;
        }
    }

    /// Waits up to `most` for a descriptor to be ready, reads what came, and says whether one was.
    pub(super) fn read(&mut self, most: Duration) -> io::Result<bool> {
        let stdin = self.stdin.as_ref().filter(|_| !self.unsent.is_empty());
        let outputs = [&self.stdout.source, &self.stderr.source].into_iter().flatten();
        let mut watched: Vec<PollFd<'_>> =
            outputs.map(|fd| PollFd::new(fd, PollFlags::IN)).collect();
        watched.extend(stdin.map(|fd| PollFd::new(fd, PollFlags::OUT)));
        match poll(&mut watched, Timespec::try_from(most).ok().as_ref()) {
            Ok(0) | Err(Errno::INTR) => return Ok(false),
            result => result?,
        };
        let ready: Vec<bool> = watched.iter().map(|fd| !fd.revents().is_empty()).collect();
        let open = [&mut self.stdout, &mut self.stderr].into_iter().filter(|s| s.source.is_some());
        open.zip(ready).filter(|(_, ready)| *ready).for_each(|(stream, _)| _ = stream.read());
        Ok(true)
    }

    /// Leaves the child unreaped, so that its id still names the group that is to be killed.
    fn has_exited(&self) -> bool {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        !matches!(
            rustix::process::waitid(WaitId::Pid(Pid::from_child(&self.child)), options),
            Ok(None)
        )
    }

    pub(super) fn kill(&mut self) {
        if self.status.is_none() {
            // Either may fail because the processes are gone already, which is what we want.
            _ = rustix::process::kill_process_group(Pid::from_child(&self.child), Signal::KILL);
            _ = self.child.kill();
            self.status = Some(self.child.wait().unwrap_or_default());
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

impl Stream {
    /// Reads once without waiting, and says whether there may be more.
    fn read(&mut self) -> bool {
        let Some(source) = &self.source else { return false };
        self.bytes.reserve(4096.max(self.bytes.len() / 4));
        match rustix::io::read(source, rustix::buffer::spare_capacity(&mut self.bytes)) {
            Ok(1..) | Err(Errno::INTR) => return true,
            Err(Errno::AGAIN) => {}
            // A pseudo-terminal reports its end as an error.
            Ok(0) | Err(_) => self.source = None,
        }
        false
    }

    fn drain(&mut self) {
        while self.bytes.len() <= OUTPUT_CAP && self.read() {}
    }
}

/// Gives the child a process group of its own, and keeps it from the user's terminal, which some
/// debuggers would rather talk to. A new session makes starting slower, so it is only made for that.
fn detach(builder: &mut Command) -> io::Result<()> {
    static HAS_TERMINAL: LazyLock<bool> = LazyLock::new(|| std::fs::File::open("/dev/tty").is_ok());
    if *HAS_TERMINAL {
        return ProcessSession.pre_spawn(builder, &CommandWrap::from(Command::new("")));
    }
    builder.process_group(0);
    Ok(())
}
