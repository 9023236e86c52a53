//! Where an interpreter runs, and what it may write, while it is given mutants of real code.

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use lispec_conformance::internal::{Confinement, confinement, shell_words};
use lispec_conformance::{External, FileError, Implementation, SetupError};
use tempfile::TempDir;

use crate::output::{self, Failure};

type Connected = Result<Box<dyn Implementation + Send>, SetupError>;

#[derive(Clone, Debug)]
pub(crate) struct Scratch {
    folder: Arc<TempDir>,
    /// The further paths under which it may write.
    allowed: Vec<PathBuf>,
    /// The commands that run with all the user's rights.
    unconfined: Arc<Mutex<Vec<String>>>,
}

impl Scratch {
    pub(crate) fn new(allowed: &[PathBuf]) -> Result<Self, Failure> {
        let find = |path: &PathBuf| {
            path.canonicalize().map_err(|error| {
                FileError::new(path, format!("cannot allow writing there: {error}"))
            })
        };
        let allowed = allowed.iter().map(find).collect::<Result<_, _>>()?;
        let folder = Arc::new(tempfile::tempdir().map_err(SetupError::Io)?);
        Ok(Self { folder, allowed, unconfined: Arc::default() })
    }

    /// Starts a command confined, or if it does not start so, in the empty folder. `connect` is given
    /// what to change.
    pub(super) fn connect(
        &self,
        connect: &impl Fn(&dyn Fn(&mut External)) -> Connected,
    ) -> Connected {
        let (folder, mut refusal) = (self.folder.path().to_owned(), None);
        if confinement() != Confinement::None {
            let writable = Vec::from_iter([&folder].into_iter().chain(&self.allowed).cloned());
            match connect(&|external| external.writable = Some(writable.clone())) {
                Err(error @ (SetupError::Start { .. } | SetupError::Unsuitable { .. })) => {
                    refusal = Some(error);
                }
                other => return other,
            }
        }
        let command = RefCell::default();
        let connected = connect(&|external| {
            *command.borrow_mut() = shell_words(&external.command);
            move_to(external, folder.clone());
        });
        let (command, why) = match (connected.is_ok(), refusal) {
            (false, Some(refusal)) => return Err(refusal),
            (false, None) => return connected,
            (true, None) => (command.take(), "this system has no Landlock"),
            (true, Some(_)) => {
                (command.take(), "it does not start under Landlock (--allow-write may help)")
            }
        };
        output::note(format_args!(
            "note: `{command}` is not confined, and runs in an empty folder with your rights: {why}"
        ));
        self.unconfined.lock().unwrap_or_else(PoisonError::into_inner).push(command);
        connected
    }

    pub(crate) fn unconfined(&self) -> Vec<String> {
        self.unconfined.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// Runs it in `folder`, wherever its command was found.
fn move_to(external: &mut External, folder: PathBuf) {
    let home = external.directory.replace(folder).unwrap_or_default();
    for (index, word) in external.command.iter_mut().enumerate() {
        // `python3` is not the folder of that name, and neither is `repl`.
        let is_a_path =
            word.as_encoded_bytes().contains(&b'/') || (index > 0 && home.join(&word).is_file());
        if let Some(path) =
            std::path::absolute(home.join(&word)).ok().filter(|it| is_a_path && it.exists())
        {
            *word = path.into();
        }
    }
}
