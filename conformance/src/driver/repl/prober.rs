//! A session for questions of the driver's own, which is started again whenever one ends it.

use super::frame::Frame;
use super::greet::ADVICE;
use super::session::{Exchange, Session, Trust};
use crate::driver::External;
use crate::implementation::SetupError;
use crate::text::printable;

pub(super) struct Prober<'a> {
    pub(super) external: &'a External,
    pub(super) session: Option<Session>,
}

impl<'a> Prober<'a> {
    pub(super) fn new(external: &'a External) -> Self {
        Self { external, session: None }
    }

    pub(super) fn session(&mut self, frame: &Frame) -> Result<&mut Session, SetupError> {
        if let Some(session) = self.session.take().filter(Session::is_open) {
            return Ok(self.session.insert(session));
        }
        let mut session = Session::start(self.external, frame)?;
        let banner = session.await_end(frame, self.external.start_timeout())?;
        if let Some(halt) = banner.halt {
            let fate = halt.describe(&banner.stderr);
            let problem = format!("answers only when more input follows: it {fate}");
            return Err(self.external.unsuitable(printable(&problem), ADVICE));
        }
        Ok(self.session.insert(session))
    }

    pub(super) fn ask(&mut self, frame: &Frame, input: &str) -> Result<Exchange, SetupError> {
        let timeout = self.external.timeout;
        self.session(frame)?.exchange(frame, input, Trust::Full, timeout)
    }

    /// The answer to a marker alone.
    pub(super) fn mark(&mut self, frame: &Frame) -> Result<Exchange, SetupError> {
        if frame.prompt.is_some() {
            return self.ask(frame, frame.marker.input(0).trim_end());
        }
        let timeout = self.external.timeout;
        self.session(frame)?.mark(frame, timeout)
    }

    /// Sends `input` and the end of the file.
    pub(super) fn finish(&mut self, frame: &Frame, input: &str) -> Result<Exchange, SetupError> {
        let most = std::time::Duration::from_secs(if input.is_empty() { 1 } else { u64::MAX });
        let timeout = self.external.timeout.min(most);
        self.session(frame)?.finish(frame, input, timeout)
    }
}
