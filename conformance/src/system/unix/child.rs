//! A child in a process group of its own, with streams that never block.

use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;

use process_wrap::std::{CommandWrap, CommandWrapper, ProcessSession};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions};
use rustix::{pty, termios};

use super::{is_out_of_descriptors, reaper, signals};
use crate::system::{Death, Received, StartError, Stdout};

pub(crate) struct Child {
    process: std::process::Child,
    entry: Option<reaper::Entry>,
    is_reaped: bool,
    stdin: Option<OwnedFd>,
    /// A copy of the child's end of `stdin`, for macOS tells only that end how much is unread.
    stdin_reader: io::PipeReader,
    stdout: Option<OwnedFd>,
    stderr: Option<OwnedFd>,
    /// The child's end of its terminal. At its last close, macOS discards what has not been read.
    terminal: Option<OwnedFd>,
}

impl Child {
    /// With `writable`, it is confined to those paths.
    pub(crate) fn start(
        mut command: Command,
        stdout: Stdout,
        writable: Option<&[PathBuf]>,
    ) -> Result<Self, StartError> {
        signals::keep_exit_statuses();
        reaper::prepare();
        let (ours, theirs) = match stdout {
            Stdout::Pipe => io::pipe().map(|(reader, writer)| (reader.into(), writer.into()))?,
            Stdout::Terminal | Stdout::Console => open_terminal().map_err(no_terminal)?,
        };
        let terminal = (stdout != Stdout::Pipe).then(|| theirs.try_clone()).transpose()?;
        let (stdin_reader, stdin) = io::pipe()?;
        detach(&mut command)?;
        command.stdin(stdin_reader.try_clone()?).stdout(theirs).stderr(Stdio::piped());
        let spawned = match writable {
            None => command.spawn(),
            #[cfg(target_os = "linux")]
            Some(paths) => {
                crate::system::landlock::confined(paths, terminal.as_ref(), || command.spawn())
            }
            #[cfg(not(target_os = "linux"))]
            Some(_) => return Err(crate::system::cannot_confine()),
        };
        let mut process = spawned.map_err(StartError::Command)?;
        let child = Self {
            entry: reaper::Entry::new(process.id()),
            stdin: Some(stdin.into()),
            stdin_reader,
            stdout: Some(ours),
            stderr: process.stderr.take().map(OwnedFd::from),
            terminal,
            is_reaped: false,
            process,
        };
        for fd in [&child.stdin, &child.stdout, &child.stderr].into_iter().flatten() {
            rustix::io::ioctl_fionbio(fd, true).map_err(io::Error::from)?;
        }
        Ok(child)
    }

    /// How many of `bytes` it took, without waiting. A child that has closed its input is like one that
    /// does not read: the pipe fills, and its exit or its silence is reported.
    pub(crate) fn write(&mut self, bytes: &[u8]) -> usize {
        match self.stdin.as_ref().map(|stdin| rustix::io::write(stdin, bytes)) {
            Some(Ok(count)) => count,
            Some(Err(Errno::AGAIN | Errno::INTR)) => 0,
            _ => bytes.len(),
        }
    }

    pub(crate) fn close_input(&mut self) {
        self.stdin = None;
    }

    pub(crate) fn has_unread_input(&self) -> bool {
        self.stdin.is_some() && matches!(rustix::io::ioctl_fionread(&self.stdin_reader), Ok(1..))
    }

    /// Waits up to `most` for output, or for room in the input, and says whether either came.
    pub(crate) fn read(
        &mut self,
        most: Duration,
        wants_room: bool,
        into: &mut Received,
    ) -> io::Result<bool> {
        let outputs = [&self.stdout, &self.stderr].into_iter().flatten();
        let mut watched: Vec<PollFd<'_>> =
            outputs.map(|fd| PollFd::new(fd, PollFlags::IN)).collect();
        watched.extend(
            self.stdin.as_ref().filter(|_| wants_room).map(|fd| PollFd::new(fd, PollFlags::OUT)),
        );
        match poll(&mut watched, Timespec::try_from(most).ok().as_ref()) {
            Ok(0) | Err(Errno::INTR) => return Ok(false),
            result => result?,
        };
        let ready: Vec<bool> = watched.iter().map(|fd| !fd.revents().is_empty()).collect();
        let streams = [(&mut self.stdout, &mut into.stdout), (&mut self.stderr, &mut into.stderr)];
        for ((source, bytes), _) in
            streams.into_iter().filter(|it| it.0.is_some()).zip(ready).filter(|it| it.1)
        {
            read_once(source, bytes);
        }
        Ok(true)
    }

    /// Reads what is there already, until `bytes` has `most`.
    pub(crate) fn drain_stdout(&mut self, bytes: &mut Vec<u8>, most: usize) {
        while bytes.len() <= most && read_once(&mut self.stdout, bytes) {}
    }

    pub(crate) fn drain_stderr(&mut self, bytes: &mut Vec<u8>, most: usize) {
        while bytes.len() <= most && read_once(&mut self.stderr, bytes) {}
    }

    /// Whether it may be about to end, after which nothing would wake us.
    pub(crate) fn has_closed_an_output(&self) -> bool {
        self.stdout.is_none() || self.stderr.is_none()
    }

    /// Stops or resumes what is written to its terminal, as Ctrl-S and Ctrl-Q do.
    pub(crate) fn pause_stdout(&self, is_paused: bool) -> io::Result<()> {
        let action = if is_paused { termios::Action::OOff } else { termios::Action::OOn };
        self.terminal.as_ref().map_or(Ok(()), |terminal| Ok(termios::tcflow(terminal, action)?))
    }

    /// The processor time of the child, and of the children that it has waited for.
    pub(crate) fn ticks(&self) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/stat", self.process.id()));
        let fields =
            status.iter().flat_map(|it| it.rsplit(')').next()).flat_map(str::split_whitespace);
        fields.skip(11).take(4).filter_map(|field| field.parse::<u64>().ok()).sum()
    }

    /// Whether it is known to do nothing but wait for its standard input, which is empty. Only Linux tells,
    /// and only of a process with one thread and no children.
    pub(crate) fn awaits_input(&self) -> bool {
        let read = match std::env::consts::ARCH {
            "x86_64" => "0 0x0 ",
            "aarch64" => "63 0x0 ",
            _ => return false,
        };
        let id = self.process.id();
        let file = |name: &str| std::fs::read_to_string(format!("/proc/{id}/task/{id}/{name}"));
        !self.has_unread_input()
            && file("syscall").is_ok_and(|it| it.starts_with(read))
            && file("children").is_ok_and(|it| it.is_empty())
            && file("status").is_ok_and(|it| it.contains("\nThreads:\t1\n"))
    }

    pub(crate) fn has_exited(&mut self) -> bool {
        self.has(WaitIdOptions::EXITED).unwrap_or(true)
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.has(WaitIdOptions::STOPPED).unwrap_or(false)
    }

    /// Leaves the child unreaped, so that its id still names the group that is to be killed.
    fn has(&self, change: WaitIdOptions) -> rustix::io::Result<bool> {
        let options = change | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(rustix::process::waitid(WaitId::Pid(Pid::from_child(&self.process)), options)?.is_some())
    }

    /// Ends it and all that it has started, unless they have ended.
    pub(crate) fn kill(&mut self) -> Death {
        if !std::mem::replace(&mut self.is_reaped, true) {
            // Either may fail because the processes are gone already, which is what we want.
            _ = rustix::process::kill_process_group(Pid::from_child(&self.process), Signal::KILL);
            _ = self.process.kill();
            self.entry = None;
        }
        let status = self.process.wait().ok();
        let killed =
            Death::Killed(status.and_then(|it| it.signal()).unwrap_or(Signal::KILL.as_raw()));
        status.and_then(|it| it.code()).map_or(killed, Death::Exited)
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.kill();
    }
}

/// Reads once without waiting, and says whether there may be more.
fn read_once(source: &mut Option<OwnedFd>, bytes: &mut Vec<u8>) -> bool {
    let Some(fd) = source else { return false };
    bytes.reserve(4096.max(bytes.len() / 4));
    match rustix::io::read(fd, rustix::buffer::spare_capacity(bytes)) {
        Ok(1..) | Err(Errno::INTR) => return true,
        Err(Errno::AGAIN) => {}
        Ok(0) | Err(_) => *source = None,
    }
    false
}

/// Our end and the child's of a terminal that passes bytes unchanged.
fn open_terminal() -> io::Result<(OwnedFd, OwnedFd)> {
    const FLAGS: OFlags = OFlags::RDWR.union(OFlags::NOCTTY).union(OFlags::CLOEXEC);
    let ours = rustix::fs::open("/dev/ptmx", FLAGS, Mode::empty())?;
    pty::grantpt(&ours)?;
    pty::unlockpt(&ours)?;
    let theirs = rustix::fs::open(pty::ptsname(&ours, Vec::new())?, FLAGS, Mode::empty())?;
    let mut settings = termios::tcgetattr(&theirs)?;
    settings.make_raw();
    termios::tcsetattr(&theirs, termios::OptionalActions::Now, &settings)?;
    Ok((ours, theirs))
}

fn no_terminal(error: io::Error) -> io::Error {
    if is_out_of_descriptors(&error) {
        return error;
    }
    io::Error::other(format!(
        "cannot open a pseudo-terminal through /dev/ptmx: {error}\n\
        A program flushes its output only on one. Mount devpts on /dev/pts, or use `--driver protocol`."
    ))
}

/// Gives the child a process group of its own, and keeps it from the user's terminal, which some
/// debuggers would rather talk to. A new session makes starting slower, so it is only made for that.
fn detach(command: &mut Command) -> io::Result<()> {
    static HAS_TERMINAL: LazyLock<bool> = LazyLock::new(|| std::fs::File::open("/dev/tty").is_ok());
    if *HAS_TERMINAL {
        return ProcessSession.pre_spawn(command, &CommandWrap::from(Command::new("")));
    }
    command.process_group(0);
    Ok(())
}

#[test]
fn input_stays_unread_once_the_child_has_closed_it() {
    let mut command = Command::new("sh");
    command.args(["-c", "read line; exec <&-; echo; exec sleep 600"]);
    let Ok(mut child) = Child::start(command, Stdout::Pipe, None) else { panic!("no shell") };
    let flags = rustix::io::fcntl_getfd(&child.stdin_reader).unwrap();
    assert_eq!((flags, child.write(b"line\n")), (rustix::io::FdFlags::CLOEXEC, 5));
    let received = &mut Received::default();
    assert!(child.read(Duration::from_secs(60), false, received).unwrap());
    assert!(!child.has_unread_input() && (0..10_000).any(|_| child.write(&[0; 4096]) == 0));
    assert!(child.has_unread_input() && !child.read(Duration::ZERO, true, received).unwrap());
}
