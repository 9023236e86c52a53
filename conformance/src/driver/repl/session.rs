//! One running REPL, taken from marker to marker.

use std::time::Duration;

use crate::driver::halt::Halt;
use crate::driver::marker::Marker;
use crate::driver::process::{Process, Stdout};
use crate::{External, SetupError};

/// What the REPL wrote in answer to one input.
pub(super) struct Exchange {
    /// Everything up to the first sight of the marker's word, prompts included.
    pub(super) stdout: String,
    pub(super) stderr: String,
    /// Why the marker did not come back, if it did not.
    pub(super) halt: Option<Halt>,
}

pub(super) struct Session<'a> {
    external: &'a External,
    marker: &'a Marker,
    process: Process,
    is_open: bool,
}

impl<'a> Session<'a> {
    /// Starts the REPL, and passes over its banner.
    pub(super) fn open(
        external: &'a External,
        marker: &'a Marker,
    ) -> Result<Result<Self, (Exchange, Halt)>, SetupError> {
        let process = Process::start(external, &external.command, Stdout::Terminal)?;
        let mut session = Self { external, marker, process, is_open: true };
        let banner = session.mark(external.start_timeout())?;
        Ok(banner.halt.map_or(Ok(session), |halt| Err((banner, halt))))
    }

    pub(super) fn is_open(&self) -> bool {
        self.is_open
    }

    pub(super) fn exchange(&mut self, input: &str) -> Result<Exchange, SetupError> {
        self.process.send(input);
        self.process.send("\n");
        self.mark(self.external.timeout)
    }

    /// Sends a marker, and takes what comes before its value.
    pub(super) fn mark(&mut self, timeout: Duration) -> Result<Exchange, SetupError> {
        self.process.send(&self.marker.input());
        match self.process.wait_for(timeout, self.marker.finder())? {
            Ok((start, end)) => {
                let stdout =
                    String::from_utf8_lossy(&self.process.take_stdout(end)[..start]).into();
                Ok(Exchange { stdout, stderr: self.process.take_stderr(), halt: None })
            }
            Err(halt) => Ok(self.remains(halt)),
        }
    }

    /// Sends `input` and then the end of the file, because it would swallow a marker.
    pub(super) fn finish(&mut self, input: &str) -> Result<Exchange, SetupError> {
        self.process.send(input);
        self.process.close_input();
        let halt = self.process.wait_for_end(self.external.timeout)?;
        Ok(self.remains(halt))
    }

    /// What comes on standard error within a moment.
    pub(super) fn await_stderr(&mut self) -> Result<String, SetupError> {
        self.process.read(Duration::from_millis(50))?;
        Ok(self.process.take_stderr())
    }

    /// Ends the input between two forms, and returns what then comes on standard error.
    pub(super) fn leave(&mut self) -> Result<String, SetupError> {
        self.process.close_input();
        let halt = self.process.wait_for_end(self.external.timeout.min(Duration::from_secs(1)))?;
        Ok(self.remains(halt).stderr)
    }

    fn remains(&mut self, halt: Halt) -> Exchange {
        self.is_open = false;
        let stdout = String::from_utf8_lossy(&self.process.take_stdout(usize::MAX)).into();
        Exchange { stdout, stderr: self.process.take_stderr(), halt: Some(halt) }
    }
}
