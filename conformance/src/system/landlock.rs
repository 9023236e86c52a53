//! Keeps a child from writing outside some folders, and from TCP, with Linux's Landlock.

use std::io;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};

use landlock::{
    ABI, Access, AccessFs, AccessNet, LandlockStatus, PathBeneath, RestrictionStatus, Ruleset,
    RulesetAttr, RulesetCreatedAttr, RulesetError, Scope, path_beneath_rules,
};

use super::Confinement;

/// How far this kernel can confine a child.
pub fn confinement() -> Confinement {
    match on_a_thread(|| restrict(&[], None).map_err(io::Error::other)).map(|it| it.landlock) {
        Ok(LandlockStatus::Available { effective_abi, .. }) => match effective_abi {
            // These let any file be emptied.
            ABI::Unsupported | ABI::V1 | ABI::V2 => Confinement::None,
            ABI::V3 => Confinement::Files,
            _ => Confinement::FilesAndTcp,
        },
        _ => Confinement::None,
    }
}

/// What `start` starts can write only under `writable`, and to its `terminal`.
pub(super) fn confined<T: Send>(
    writable: &[PathBuf],
    terminal: Option<&OwnedFd>,
    start: impl FnOnce() -> io::Result<T> + Send,
) -> io::Result<T> {
    on_a_thread(|| match restrict(writable, terminal).map_err(io::Error::other)?.landlock {
        LandlockStatus::Available { .. } => start(),
        _ => Err(io::Error::other("this system has no Landlock to confine it")),
    })
}

/// A restriction binds the thread that makes it, for good, and all that the thread starts.
fn on_a_thread<T: Send>(work: impl FnOnce() -> io::Result<T> + Send) -> io::Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, work)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn restrict(
    writable: &[PathBuf],
    terminal: Option<&OwnedFd>,
) -> Result<RestrictionStatus, RulesetError> {
    let writing = AccessFs::from_write(ABI::V3);
    let sinks = ["/dev/null", "/dev/zero", "/dev/full"].map(Path::new);
    let paths = writable.iter().map(PathBuf::as_path).chain(sinks);
    // A program may open its standard output again, by name.
    let terminal =
        terminal.map(|it| Ok(PathBeneath::new(it, writing & AccessFs::from_file(ABI::V3))));
    Ruleset::default()
        .handle_access(writing)?
        .handle_access(AccessNet::from_all(ABI::V4))?
        .scope(Scope::Signal)?
        .create()?
        .add_rules(path_beneath_rules(paths, writing))?
        .add_rules::<_, _, _, RulesetError>(terminal)?
        .restrict_self()
}
