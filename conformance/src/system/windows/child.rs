//! A child in a job object of its own, which ends it when this process ends.
//!
//! Pipes cannot be polled here, so a thread serves each. Standard error goes to a file, so that what was
//! written there before an answer can be read as soon as that answer has come.

use std::fs::File;
use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use process_wrap::std::{ChildWrapper, CommandWrap, JobObject, KillOnDrop};
use tempfile::{NamedTempFile, TempPath};

use super::console::Console;
use crate::system::{Death, Received, StartError, Stdout, is_exception};

/// How long the last output of a child that has ended may take to come through.
const DRAIN_TIMEOUT: Duration = Duration::from_millis(200);

pub(crate) struct Child {
    stdin: Option<Sender<Vec<u8>>>,
    stdout: Option<Receiver<Vec<u8>>>,
    /// It is dropped after `stdout`, for a console does not close while its output is held up.
    process: Process,
    stderr: (File, TempPath),
    is_killed: bool,
}

enum Process {
    OnPipes(Box<dyn ChildWrapper>),
    OnConsole(Console),
}

impl Child {
    pub(crate) fn start(
        mut command: Command,
        stdout: Stdout,
        writable: Option<&[std::path::PathBuf]>,
    ) -> Result<Self, StartError> {
        if writable.is_some() {
            return Err(crate::system::cannot_confine());
        }
        let log = NamedTempFile::new()?.into_temp_path();
        let stderr = (File::open(&log)?, log);
        let (stdin, stdout, process) = if stdout == Stdout::Console {
            let (console, input, output) = Console::start(&command, &stderr.1)?;
            let stdin = feed(move || input.accept().map(drop).and_then(|()| input.accept()));
            (Some(stdin), Some(listen(output)), Process::OnConsole(console))
        } else {
            let log = File::options().write(true).open(&stderr.1)?;
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(log);
            // It is suspended until it is in the job. `KillOnDrop` makes the system end the job with us.
            let spawned = CommandWrap::from(command).wrap(KillOnDrop).wrap(JobObject).spawn();
            let mut child = spawned.map_err(StartError::Command)?;
            let stdin = child.stdin().take().map(|stdin| feed(|| Ok(stdin)));
            (stdin, child.stdout().take().map(listen), Process::OnPipes(child))
        };
        Ok(Self { stdin, stdout, process, stderr, is_killed: false })
    }

    /// If nothing takes them, the child has stopped reading. Its exit or its silence will be reported.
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
        let timeout = if self.is_killed { DRAIN_TIMEOUT } else { Duration::ZERO };
        while bytes.len() <= most && self.stdout.is_some() && self.receive(timeout, bytes) {}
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
        match &mut self.process {
            // The job itself would also wait for all that the child has started.
            Process::OnPipes(job) => !matches!(job.inner_mut().try_wait(), Ok(None)),
            Process::OnConsole(console) => console.has_exited(),
        }
    }

    pub(crate) fn awaits_input(&self) -> bool {
        false
    }

    pub(crate) fn is_stopped(&self) -> bool {
        false
    }

    /// Ends it and all that it has started, unless they have ended.
    pub(crate) fn kill(&mut self) -> Death {
        self.is_killed = true;
        let status = match &mut self.process {
            Process::OnPipes(job) => {
                _ = job.start_kill();
                job.inner_mut().wait().ok().and_then(|status| status.code())
            }
            Process::OnConsole(console) => console.kill(),
        };
        match status {
            Some(code) if !is_exception(code) => Death::Exited(code),
            code => Death::Killed(code.unwrap_or(-1)),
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
