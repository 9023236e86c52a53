//! The terminal that a child writes to, and the codes that it writes for one.

use std::borrow::Cow;
use std::io;
use std::os::fd::OwnedFd;

use rustix::fs::{Mode, OFlags};
use rustix::{pty, termios};

use crate::text::pattern;

const FLAGS: OFlags = OFlags::RDWR.union(OFlags::NOCTTY).union(OFlags::CLOEXEC);

/// Our end and the child's of a terminal that passes bytes unchanged.
pub(super) fn open_terminal() -> io::Result<(OwnedFd, OwnedFd)> {
    let ours = rustix::fs::open("/dev/ptmx", FLAGS, Mode::empty())?;
    pty::grantpt(&ours)?;
    pty::unlockpt(&ours)?;
    let theirs = other_end(&ours)?;
    let mut settings = termios::tcgetattr(&theirs)?;
    settings.make_raw();
    termios::tcsetattr(&theirs, termios::OptionalActions::Now, &settings)?;
    Ok((ours, theirs))
}

/// Stops or resumes what is written to the terminal, as Ctrl-S and Ctrl-Q do.
pub(super) fn pause_terminal(ours: &OwnedFd, is_paused: bool) -> io::Result<()> {
    let action = if is_paused { termios::Action::OOff } else { termios::Action::OOn };
    Ok(termios::tcflow(other_end(ours)?, action)?)
}

fn other_end(ours: &OwnedFd) -> io::Result<OwnedFd> {
    Ok(rustix::fs::open(pty::ptsname(ours, Vec::new())?, FLAGS, Mode::empty())?)
}

/// `text` without colour and cursor codes.
pub(super) fn without_terminal_codes(text: &str) -> Cow<'_, str> {
    if !text.contains('\x1b') {
        return Cow::Borrowed(text);
    }
    pattern!(r"\x1b(\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(\x07|\x1b\\)|[ -/]*[0-~])|[\x01\x02]")
        .replace_all(text, "")
}
