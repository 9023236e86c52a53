//! All that is particular to an operating system. Each has the same items, and no other module asks
//! which it is.

mod drawing;
#[cfg(target_os = "linux")]
mod landlock;
#[cfg(unix)]
#[path = "unix/mod.rs"]
mod own;
#[cfg(windows)]
#[path = "windows/mod.rs"]
mod own;

pub(crate) use drawing::is_drawn_exactly;
#[cfg(target_os = "linux")]
pub use landlock::confinement;
pub use own::raise_on_interrupt;
pub(crate) use own::{
    Child, HAS_CONSOLES, can_take_the_place_of, is_a_stream, is_out_of_descriptors, name_of_death,
    thread_time,
};

/// What the system can keep a child from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Confinement {
    /// Nothing.
    None,
    /// Writing outside the folders that it is given.
    Files,
    /// That, and making or taking TCP connections.
    FilesAndTcp,
}

/// How far this system can confine a child.
#[cfg(not(target_os = "linux"))]
pub fn confinement() -> Confinement {
    Confinement::None
}

#[cfg(not(target_os = "linux"))]
fn cannot_confine() -> StartError {
    StartError::Command(std::io::Error::other("only Linux can confine it"))
}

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

/// Whether a status of Windows is the code of an exception, and not one that a program gave to `exit`.
#[cfg(any(windows, test))]
fn is_exception(status: i32) -> bool {
    match status.cast_unsigned() {
        // An NTSTATUS of the severity "error", with the customer's bit and the reserved bit clear.
        0xC000_0000..=0xCFFF_FFFF => true,
        // A guard page, a misalignment, a breakpoint, a single step; what C++ and .NET throw.
        0x8000_0001..=0x8000_0004 | 0xE06D_7363 | 0xE043_4352 => true,
        _ => false,
    }
}

#[test]
fn a_negative_status_is_an_exit_unless_it_names_an_exception() {
    let exceptions = [0xC000_0005, 0xC000_00FD, 0xC000_0409, 0x8000_0003, 0xE06D_7363];
    assert_eq!(exceptions.map(u32::cast_signed).map(is_exception), [true; 5]);
    assert_eq!([0, 3, 255, -1, -2, -1000, i32::MIN].map(is_exception), [false; 7]);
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
