//! Drives an unmodified REPL.
//!
//! Probing a first process gives a [`Profile`]. Each run is then a [`Conversation`] with a fresh
//! process, which goes by that profile and by nothing else.

mod conversation;
mod describe;
mod end_of_input;
mod frame;
mod probe;
mod profile;
mod prompt;
mod session;

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;

use super::External;
use crate::implementation::{Implementation, Instance, Outcome, ReplInfo, SetupError, Wait};
use conversation::Conversation;
use end_of_input::Goodbye;
pub(super) use probe::probe;
pub use profile::Profile;

pub(super) struct Repl {
    external: External,
    profile: Profile,
    /// Learning it takes two processes, so that waits until an incomplete input needs it.
    goodbye: OnceLock<Goodbye>,
    /// How often it may yet wait for a late error. Some REPLs have many steps without a value.
    waits_left: AtomicUsize,
}

impl Repl {
    pub(super) fn new(external: External, profile: Profile) -> Self {
        Self { external, profile, goodbye: OnceLock::new(), waits_left: 8.into() }
    }
}

impl Implementation for Repl {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        self.run_waiting(inputs, Wait::Full)
    }

    fn run_waiting(&self, inputs: &[&str], wait: Wait) -> Result<Vec<Outcome>, SetupError> {
        let mut conversation = Conversation::open(self)?;
        let outcomes = conversation.go_on(inputs, wait)?;
        conversation.close().map(|()| outcomes)
    }

    fn start_instance(&self) -> Result<Option<Box<dyn Instance + '_>>, SetupError> {
        Ok(Some(Box::new(Conversation::open(self)?)))
    }

    fn repl_info(&self) -> ReplInfo {
        ReplInfo { command: self.external.command.clone(), ..self.profile.info() }
    }
}
