//! A record of all that passes between the drivers and their processes.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use crate::text::file::FileError;

/// A file with every byte that is sent and received, in order. Each line has the number of a
/// process, an event such as `stdin` or `stderr`, and the bytes with C's escapes.
///
/// Its clones write to the same file, so several interpreters can share one.
#[derive(Clone, Debug)]
pub struct Trace(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    path: PathBuf,
    file: File,
    processes: AtomicUsize,
    failure: OnceLock<String>,
}

impl Trace {
    /// Creates the file, or empties it.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref().to_owned();
        let cannot = |error| FileError::new(&path, format!("cannot be written: {error}"));
        let file = File::create(&path).map_err(cannot)?;
        Ok(Self(Shared { path, file, processes: 1.into(), failure: OnceLock::new() }.into()))
    }

    pub(super) fn next_process(&self) -> usize {
        self.0.processes.fetch_add(1, Ordering::Relaxed)
    }

    /// Each line is written at once, so that it is there however the job ends.
    pub(super) fn write(&self, process: usize, event: &str, text: impl Display) {
        let line = format!("{process} {event:6} {text}\n");
        if let Err(error) = (&self.0.file).write_all(line.as_bytes()) {
            _ = self.0.failure.set(error.to_string());
        }
    }

    /// Fails once a line has been lost.
    pub(super) fn verify(&self) -> io::Result<()> {
        self.0.failure.get().map_or(Ok(()), |error| {
            let error = FileError::new(&self.0.path, format!("cannot be written: {error}"));
            Err(io::Error::other(error))
        })
    }
}
