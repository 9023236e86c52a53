//! How programs are given to processes.

pub(crate) mod guard;
pub(crate) mod haste;
pub(crate) mod sharing;
