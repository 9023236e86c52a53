//! Kills the children that are still running when this process ends, however it ends.
//!
//! A shell waits for the end of a pipe that only this process holds. It then reads a file in which each
//! running child has a line with its process group.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::{LazyLock, Mutex, PoisonError};

const SCRIPT: &str = r#"trap '' HUP INT QUIT TERM; read -r nothing
while read -r group; do [ -z "$group" ] || kill -s KILL -- "-$group"; done <&1"#;

const LINE_LENGTH: usize = 12;

struct Reaper {
    list: File,
    is_taken: Vec<bool>,
    _shell: Child,
}

/// Without a shell or a temporary folder there is none, and children are killed only on the usual ways out.
static REAPER: LazyLock<Option<Mutex<Reaper>>> =
    LazyLock::new(|| Reaper::start().ok().map(Mutex::new));

impl Reaper {
    fn start() -> io::Result<Self> {
        let (list, mut shell) = (tempfile::tempfile()?, Command::new("/bin/sh"));
        shell.args(["-c", SCRIPT]).current_dir("/").process_group(0);
        shell.stdin(Stdio::piped()).stdout(list.try_clone()?).stderr(Stdio::null());
        Ok(Self { list, is_taken: Vec::new(), _shell: shell.spawn()? })
    }

    fn write(&mut self, line: usize, group: &str) {
        self.is_taken[line] = !group.is_empty();
        let text = format!("{group:0$}\n", LINE_LENGTH - 1);
        _ = self.list.write_all_at(text.as_bytes(), (line * LINE_LENGTH) as u64);
    }
}

/// A line of the list, which is wiped when this is dropped.
pub(super) struct Entry(usize);

pub(super) fn prepare() {
    LazyLock::force(&REAPER);
}

impl Entry {
    pub(super) fn new(group: u32) -> Option<Self> {
        let mut reaper = REAPER.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner);
        let line = reaper.is_taken.iter().position(|is_taken| !is_taken).unwrap_or_else(|| {
            reaper.is_taken.push(true);
            reaper.is_taken.len() - 1
        });
        reaper.write(line, &group.to_string());
        Some(Self(line))
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        if let Some(reaper) = &*REAPER {
            reaper.lock().unwrap_or_else(PoisonError::into_inner).write(self.0, "");
        }
    }
}
