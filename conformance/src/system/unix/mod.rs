//! Linux, macOS and their like.

mod child;
mod reaper;
mod signals;

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::Duration;

use rustix::io::Errno;
use rustix::time::{ClockId, clock_gettime};

pub(crate) use child::Child;
pub(crate) use signals::name_of_death;
pub use signals::raise_on_interrupt;

pub(crate) const HAS_CONSOLES: bool = false;

/// The processor time that this thread has used.
pub(crate) fn thread_time() -> Option<Duration> {
    clock_gettime(ClockId::ThreadCPUTime).try_into().ok()
}

pub(crate) fn is_out_of_descriptors(error: &io::Error) -> bool {
    matches!(Errno::from_io_error(error), Some(Errno::MFILE | Errno::NFILE))
}

/// Whether `path` leads to one of our own descriptors, as `/dev/stdout` does, whatever that is open on.
pub(crate) fn is_a_stream(path: &Path) -> bool {
    let follow = |link: &std::path::PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let mut chain = std::iter::successors(std::path::absolute(path).ok(), follow).take(40);
    chain.any(|path| {
        path.parent().is_some_and(|folder| {
            folder.ends_with("fd") && (folder.starts_with("/dev") || folder.starts_with("/proc"))
        }) || path == Path::new("/dev/stdout")
            || path == Path::new("/dev/stderr")
    })
}

/// Gives `new` the owner of `old`, and says whether renaming it then loses nothing.
pub(crate) fn can_take_the_place_of(new: &File, old: &Metadata) -> bool {
    old.nlink() == 1 && std::os::unix::fs::fchown(new, Some(old.uid()), Some(old.gid())).is_ok()
}
