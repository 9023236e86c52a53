//! The signals that reach this process, and those that end a child.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Once};

use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGTERM};

/// Makes Ctrl-C and its like raise `flag`. A signal that was inherited as ignored stays so.
pub fn raise_on_interrupt(flag: &Arc<AtomicBool>) -> io::Result<()> {
    // A shell cannot catch a signal that it inherits as ignored, and so survives it.
    let spares_a_shell = |signal: i32| {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", &format!("kill -{signal} $$")]).stdin(Stdio::null());
        shell.status().is_ok_and(|status| status.success())
    };
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        if !is_ignored(signal).unwrap_or_else(|| spares_a_shell(signal)) {
            signal_hook::flag::register(signal, flag.clone())?;
        }
    }
    Ok(())
}

/// While `SIGCHLD` is ignored, the system forgets how a child has ended.
pub(super) fn keep_exit_statuses() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        if is_ignored(SIGCHLD) != Some(false) {
            _ = signal_hook::flag::register(SIGCHLD, Arc::default());
        }
    });
}

/// `None` where the system does not tell.
fn is_ignored(signal: i32) -> Option<bool> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    Some(u64::from_str_radix(mask.trim(), 16).ok()? >> (signal - 1) & 1 == 1)
}

pub(crate) fn name_of_death(signal: i32) -> String {
    // The standard library knows the names: it writes `signal: 11 (SIGSEGV)`.
    ExitStatus::from_raw(signal).to_string().replace(':', "")
}
