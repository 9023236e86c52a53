//! The `lispec` binary, used as a user would use it. These tests need a shell.

#![cfg(unix)]

mod baseline;
mod causes;
mod check;
mod config;
mod confinement;
mod dialects;
mod docs;
mod explain;
mod files;
mod findings;
mod folders;
mod fuzz;
mod init;
mod known;
mod live;
mod pace;
mod probe;
mod references;
mod release;
mod reports;
mod run;
mod seeds;
mod stages;
mod stored;
mod system;

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};
use std::sync::{Arc, Once};

use signal_hook::consts::{SIGINT, SIGTERM};
use tempfile::TempDir;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
const LISPEC: &str = env!("CARGO_BIN_EXE_lispec");

/// Whether the signal could be sent. The shell has `kill` built in, and a bare system has no other.
fn kill(signal: &str, process: &str) -> bool {
    let line = format!("kill {signal} {process}");
    Command::new("sh").args(["-c", &line]).output().unwrap().status.success()
}

/// A background job inherits Ctrl-C as ignored, and would hand that on to `lispec`. A signal that is
/// caught here, to do what it does by default, is the default again in a child.
fn hand_on_default_signals() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register_conditional_default(signal, Arc::new(true.into())).unwrap();
        }
    });
}

/// A folder to run commands in.
struct Folder(TempDir);

#[derive(Debug)]
struct Ran {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    /// With an executable shell script.
    fn with_script(self, name: &str, lines: &str) -> Self {
        let folder = self.with(name, format!("#!/bin/sh\n{lines}\n"));
        std::fs::set_permissions(folder.0.path().join(name), PermissionsExt::from_mode(0o755))
            .unwrap();
        folder
    }

    /// Runs a command line, whose words are split as a shell would. `lispec` in it is the binary.
    fn line(&self, line: &str) -> Ran {
        let words = shlex::split(&line.replace("lispec ", &format!("{LISPEC} "))).unwrap();
        self.run(&words.iter().map(String::as_str).collect::<Vec<_>>())
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(LISPEC);
        self.prepare(command.args(arguments));
        command
    }

    fn prepare<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        hand_on_default_signals();
        for name in ["GITHUB_ACTIONS", "NO_COLOR", "CLICOLOR_FORCE"] {
            command.env_remove(name);
        }
        command
            .current_dir(&self.0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
    }

    fn run(&self, arguments: &[&str]) -> Ran {
        Ran::of(&mut self.command(arguments), "")
    }
}

impl Ran {
    fn of(command: &mut Command, input: &str) -> Self {
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code().unwrap(), stdout, stderr }
    }

    /// Asserts the status, and that each of `parts` is in one of the outputs.
    #[track_caller]
    fn shows(&self, status: i32, parts: &[&str]) -> &Self {
        let all = format!("{}{}", self.stdout, self.stderr);
        assert_eq!(self.status, status, "{all}");
        for part in parts {
            assert!(all.contains(part), "{part:?} is not in:\n{all}");
        }
        self
    }

    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}
