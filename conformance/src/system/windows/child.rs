//! A child in a job object of its own, which ends it when this process ends.
//!
//! Pipes cannot be polled here, so a thread serves each. Standard error goes to a file, so that what was
//! written there before an answer can be read as soon as that answer has come.

use std::fs::File;
use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use tempfile::{NamedTempFile, TempPath};
use win32job::{ExtendedLimitInfo, Job};

use super::console::{Console, Held};
use crate::system::{Death, Received, StartError, Stdout};

/// How long the last output of a child that has ended may take to come through.
const LAST_WORDS: Duration = Duration::from_millis(200);

pub(crate) struct Child {
    process: Box<dyn portable_pty::Child + Send + Sync>,
    job: Option<Job>,
    stdin: Option<Sender<Vec<u8>>>,
    stdout: Option<Receiver<Vec<u8>>>,
    stderr: (File, TempPath),
    /// It is dropped after `stdout`, for a console does not close while its output is held up.
    _console: Option<Held>,
}

impl Child {
    pub(crate) fn start(command: Command, stdout: Stdout) -> Result<Self, StartError> {
        let job = Job::create_with_limit_info(ExtendedLimitInfo::new().limit_kill_on_job_close())
            .map_err(io::Error::other)?;
        let mut child = if stdout == Stdout::Console {
            Self::on_a_console(&command)?
        } else {
            Self::on_pipes(command)?
        };
        // This fails for a child that has ended already.
        _ = child.process.as_raw_handle().map(|handle| job.assign_process(handle as isize));
        child.job = Some(job);
        Ok(child)
    }

    fn on_pipes(mut command: Command) -> Result<Self, StartError> {
        let log = NamedTempFile::new()?;
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(log.as_file().try_clone()?);
        let stderr = (log.reopen()?, log.into_temp_path());
        let mut process = command.spawn().map_err(StartError::Command)?;
        let (stdin, stdout) = (
            process.stdin.take().map(|stdin| feed(|| Ok(stdin))),
            process.stdout.take().map(listen),
        );
        Ok(Self { process: Box::new(process), job: None, _console: None, stdin, stdout, stderr })
    }

    fn on_a_console(command: &Command) -> Result<Self, StartError> {
        let log = NamedTempFile::new()?.into_temp_path();
        let stderr = (File::open(&log)?, log);
        let Console { held, child, input, output } = Console::start(command, &stderr.1)?;
        let (stdin, stdout) = (Some(feed(move || input.accept())), Some(listen(output)));
        Ok(Self { process: child, job: None, _console: Some(held), stdin, stdout, stderr })
    }

    /// If nothing takes them, the child has stopped reading. Its death or its silence will be reported.
    pub(crate) fn write(&mut self, bytes: &[u8]) -> usize {
        _ = self.stdin.as_ref().map(|stdin| stdin.send(bytes.to_vec()));
        bytes.len()
    }

    pub(crate) fn close_input(&mut self) {
        self.stdin = None;
    }

    /// That cannot be seen, so every REPL counts as one that reads ahead.
    pub(crate) fn has_unread_input(&self) -> bool {
        false
    }

    pub(crate) fn read(
        &mut self,
        most: Duration,
        _: bool,
        into: &mut Received,
    ) -> io::Result<bool> {
        let before = into.stderr.len();
        let has_output = self.receive(most, &mut into.stdout);
        self.drain_stderr(&mut into.stderr, before + (1 << 20));
        Ok(has_output || into.stderr.len() > before)
    }

    fn receive(&mut self, most: Duration, bytes: &mut Vec<u8>) -> bool {
        let Some(stdout) = &self.stdout else {
            std::thread::sleep(most);
            return false;
        };
        let result = stdout.recv_timeout(most);
        if result == Err(mpsc::RecvTimeoutError::Disconnected) {
            self.stdout = None;
        }
        result.map(|chunk| bytes.extend(chunk)).is_ok()
    }

    pub(crate) fn drain_stdout(&mut self, bytes: &mut Vec<u8>, most: usize) {
        let patience = if self.job.is_none() { LAST_WORDS } else { Duration::ZERO };
        while bytes.len() <= most && self.stdout.is_some() && self.receive(patience, bytes) {}
    }

    pub(crate) fn drain_stderr(&mut self, bytes: &mut Vec<u8>, most: usize) {
        _ = (&self.stderr.0).take((most + 1).saturating_sub(bytes.len()) as u64).read_to_end(bytes);
    }

    pub(crate) fn has_closed_an_output(&self) -> bool {
        self.stdout.is_none()
    }

    /// Its output cannot be held up.
    pub(crate) fn pause_stdout(&self, _: bool) -> io::Result<()> {
        Ok(())
    }

    /// Its processor time is not looked at.
    pub(crate) fn ticks(&self) -> u64 {
        0
    }

    pub(crate) fn has_exited(&mut self) -> bool {
        !matches!(self.process.try_wait(), Ok(None))
    }

    pub(crate) fn is_stopped(&self) -> bool {
        false
    }

    /// Ends it and all that it has started, unless they have ended.
    pub(crate) fn kill(&mut self) -> Death {
        if !self.has_exited() {
            _ = self.process.kill();
        }
        self.job = None;
        // The two highest bits mark an exception that nothing has caught.
        match self.process.wait().map_or(u32::MAX, |status| status.exit_code()) {
            code @ 0xC000_0000.. => Death::Killed(code.cast_signed()),
            code => Death::Exited(code.cast_signed()),
        }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.kill();
    }
}

fn feed<W: Write>(open: impl FnOnce() -> io::Result<W> + Send + 'static) -> Sender<Vec<u8>> {
    let (sender, receiver) = mpsc::channel::<Vec<u8>>();
    std::thread::spawn(move || {
        let mut input = open()?;
        receiver.iter().try_for_each(|bytes| input.write_all(&bytes))
    });
    sender
}

fn listen(mut output: impl Read + Send + 'static) -> Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::sync_channel(64);
    std::thread::spawn(move || {
        let mut buffer = vec![0; 64 << 10];
        while let Ok(count @ 1..) = output.read(&mut buffer) {
            _ = sender.send(buffer[..count].to_vec());
        }
    });
    receiver
}
