//! Windows.

mod child;
mod console;

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

pub(crate) use child::Child;

pub(crate) const HAS_CONSOLES: bool = true;

/// Makes Ctrl-C and its like raise `flag`.
pub fn raise_on_interrupt(flag: &Arc<AtomicBool>) -> io::Result<()> {
    [SIGINT, SIGTERM]
        .into_iter()
        .try_for_each(|signal| signal_hook::flag::register(signal, flag.clone()).map(drop))
}

/// Nothing suspends a process here, so nothing needs it.
pub(crate) fn thread_time() -> Option<Duration> {
    None
}

pub(crate) fn is_out_of_descriptors(_: &io::Error) -> bool {
    false
}

pub(crate) fn is_a_stream(_: &Path) -> bool {
    false
}

/// A new file would inherit its folder's rights in place of the old one's, and split its links.
pub(crate) fn can_take_the_place_of(_: &File, _: &Metadata) -> bool {
    false
}

pub(crate) fn name_of_death(exception: i32) -> String {
    format!("exception {exception:#010X}")
}
