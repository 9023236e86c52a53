//! Makes a profile, by asking a REPL things whose answers are known. A dialect's folder says what
//! to ask, and adds what cannot be asked.

mod greet;
mod prompts;
mod recovery;
mod signs;
mod values;

use super::Repl;
use super::frame::Frame;
use super::profile::Profile;
use super::session::{Exchange, Session};
use crate::dialect::rows;
use crate::driver::External;
use crate::driver::errors::ErrorStyle;
use crate::implementation::{Ending, Implementation, SetupError};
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
    let profile = match profile.recovery.stuck {
        // Its errors lead somewhere that markers do not come back from.
        Some(_) if markers => learn(external, false, profile.frame.is_on_a_console)?,
        _ => profile,
    };
    let repl = Repl::new(external.clone(), profile);
    Ok(Profile { preparation: preparation(&repl)?, ..repl.profile })
}

/// The forms that it needs and accepts. One that it does not need might replace what it has loaded.
fn preparation(repl: &Repl) -> Result<Vec<&'static str>, SetupError> {
    let all = &repl.external.dialect.keys().repl.prepare;
    if all.is_empty() || repl.profile.recovery.hangs || repl.profile.recovery.stuck.is_some() {
        return Ok(Vec::new());
    }
    let have_values = |forms: &[&str]| match repl.run(forms) {
        Ok(outcomes) => Ok(Vec::from_iter(outcomes.iter().map(|it| it.ending == Ending::Value))),
        Err(SetupError::Unsuitable { step: Some(_), .. }) => Ok(Vec::new()),
        Err(error) => Err(error),
    };
    let works = have_values(&Vec::from_iter(all.iter().map(|it| it.unless.as_str())))?;
    let needed =
        Vec::from_iter(all.iter().zip(works).filter(|it| !it.1).map(|it| it.0.send.as_str()));
    let accepted = if needed.is_empty() { Vec::new() } else { have_values(&needed)? };
    Ok(needed.into_iter().zip(accepted).filter(|it| it.1).map(|it| it.0).collect())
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
        preparation: Vec::new(),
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
