//! All that is particular to an operating system. Each has the same items, and no other module asks
//! which it is.

mod drawing;
#[cfg(unix)]
#[path = "unix/mod.rs"]
mod own;
#[cfg(windows)]
#[path = "windows/mod.rs"]
mod own;

pub(crate) use drawing::is_drawn_exactly;
pub use own::raise_on_interrupt;
pub(crate) use own::{
    Child, HAS_CONSOLES, can_take_the_place_of, is_a_stream, is_out_of_descriptors, name_of_death,
    thread_time,
};

/// What a child's standard output is connected to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stdout {
    /// A raw pseudo-terminal, on which C's stdio flushes each line. Where there is none, a pipe.
    Terminal,
    /// A console of Windows. It draws what is written, and the text is read back from that.
    Console,
    Pipe,
}

/// How a child ended.
#[derive(Clone, Copy)]
pub(crate) enum Death {
    Exited(i32),
    /// By this signal or exception.
    Killed(i32),
}

/// What has come from a child's outputs, and has not been taken.
#[derive(Default)]
pub(crate) struct Received {
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: Vec<u8>,
}

/// Why a child could not be started.
pub(crate) enum StartError {
    Command(std::io::Error),
    /// The system lacks something that any command would need.
    System(std::io::Error),
}

impl From<std::io::Error> for StartError {
    fn from(error: std::io::Error) -> Self {
        Self::System(error)
    }
}
