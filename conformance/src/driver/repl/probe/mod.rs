//! Makes a profile, by asking a REPL things whose answers are known. A dialect's folder says what
//! to ask, and adds what cannot be asked.

mod greet;
mod prompts;
mod recovery;
mod signs;
mod values;

use super::frame::Frame;
use super::profile::Profile;
use super::session::{Exchange, Session};
use crate::dialect::rows;
use crate::driver::External;
use crate::driver::errors::ErrorStyle;
use crate::implementation::SetupError;
use crate::system::HAS_CONSOLES;
pub(super) use recovery::{DEBUGGER_ADVICE, late_errors};
pub(super) use values::unquoted;

const ADVICE: &str = "The repl driver needs a command that reads forms from standard input and \
    writes each value on a line.\nGive the arguments that start its REPL. If it only runs files, try \
    `--driver script`.";

pub(in crate::driver) fn probe(external: &External) -> Result<Profile, SetupError> {
    let markers = external.dialect.keys().repl.markers;
    let profile = match learn(external, markers, false) {
        // It may not flush its answers to a pipe, and there are no raw terminals.
        Err(error @ SetupError::Unsuitable { .. }) if HAS_CONSOLES => {
            learn(external, markers, true).map_err(|_| error)?
        }
        profile => profile?,
    };
    match profile.recovery.stuck {
        // Its errors lead somewhere that markers do not come back from.
        Some(_) if markers => learn(external, false, profile.frame.is_on_a_console),
        _ => Ok(profile),
    }
}

fn learn(external: &External, markers: bool, on_a_console: bool) -> Result<Profile, SetupError> {
    let mut prober = Prober { external, session: None };
    let mut frame = prober.greet(markers, on_a_console)?;
    if !markers {
        prober.learn_prompt(&mut frame)?;
    }
    prober.mark(&frame)?;
    let routine = prober.mark(&frame)?.stderr + &prober.mark(&frame)?.stderr;
    prober.learn_signs(&mut frame)?;
    let mut profile = Profile {
        program: rows::program(&external.command).to_owned(),
        row: None,
        frame,
        errors: ErrorStyle::new(external, &routine),
        recovery: Default::default(),
        last_values: Vec::new(),
        quotes_strings: false,
    };
    prober.learn_recovery(&mut profile)?;
    prober.learn_last_values(&mut profile)?;
    profile.quotes_strings = prober.quotes_strings(&profile.frame)?;
    Ok(profile)
}

/// A session for questions of the driver's own, which is started again whenever one ends it.
struct Prober<'a> {
    external: &'a External,
    session: Option<Session>,
}

impl Prober<'_> {
    fn session(&mut self, frame: &Frame) -> Result<&mut Session, SetupError> {
        let open = self.session.take().filter(Session::is_open);
        let session = open.map_or_else(|| Session::open(self.external, frame), Ok)?;
        Ok(self.session.insert(session))
    }

    fn ask(&mut self, frame: &Frame, input: &str) -> Result<Exchange, SetupError> {
        let timeout = self.external.timeout;
        let session = self.session(frame)?;
        session.send_line(input);
        session.await_end(frame, timeout)
    }

    /// The answer to a marker alone.
    fn mark(&mut self, frame: &Frame) -> Result<Exchange, SetupError> {
        if frame.prompt.is_some() {
            return self.ask(frame, frame.marker.input(0).trim_end());
        }
        let timeout = self.external.timeout;
        self.session(frame)?.mark(frame, timeout)
    }
}
