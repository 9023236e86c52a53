//! Signals, files and the limits of the system.

use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command};
use std::time::Duration;

use crate::{Folder, LISPEC, Ran, kill};

const WRONG: &str = "```\n> (+ 1 1)\n3\n```\n";
const ENDLESS: &str = "```\n> (while t)\n```\n";

impl Folder {
    /// Starts a shell command, in which `lispec` is the binary.
    fn spawn(&self, line: &str) -> Child {
        self.prepare(&mut shell(line)).spawn().unwrap()
    }

    fn shell(&self, line: &str) -> Ran {
        Ran::of(self.prepare(&mut shell(line)), "")
    }

    fn wait_for_line(&self, name: &str) -> String {
        let read = || std::fs::read_to_string(self.0.path().join(name)).unwrap_or_default();
        eventually(|| read().ends_with('\n'));
        read().trim().to_owned()
    }

    /// `./fe` writes its process id to `pid` when it is given a loop.
    fn with_telling_repl(self) -> Self {
        let relay = "while IFS= read -r line; do case $line in *while*) echo $$ > pid;; esac; printf '%s\\n' \"$line\"; done";
        self.with_script("fe", &format!("{relay} | '{LISPEC}' repl"))
    }
}

fn shell(line: &str) -> Command {
    let mut shell = Command::new("bash");
    shell.args(["-c", &line.replace("lispec ", &format!("'{LISPEC}' "))]);
    shell
}

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    assert!((0..1200).any(|_| holds() || {
        std::thread::sleep(Duration::from_millis(50));
        false
    }));
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::new().with("a.md", ENDLESS).with_telling_repl();
    let child = folder.spawn("trap '' HUP; exec lispec check a.md --timeout 2 -- ./fe");
    folder.wait_for_line("pid");
    assert!(kill("-HUP", &child.id().to_string()));
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(1));
}

#[test]
fn no_child_outlives_a_kill() {
    for signal in ["-KILL", "-ABRT"] {
        let folder = Folder::new().with("a.md", ENDLESS).with_telling_repl();
        let mut child = folder.spawn("ulimit -c 0; exec lispec check a.md --timeout 600 -- ./fe");
        let interpreter = folder.wait_for_line("pid");
        assert!(kill(signal, &child.id().to_string()));
        child.wait().unwrap();
        // In a container, nothing may reap it.
        let is_dead = || {
            std::fs::read_to_string(format!("/proc/{interpreter}/stat"))
                .is_ok_and(|it| it.contains(") Z "))
        };
        eventually(|| !kill("-0", &interpreter) || is_dead());
    }
}

#[test]
fn a_crash_is_seen_although_sigchld_was_ignored() {
    let crashing = format!(
        "'{LISPEC}' repl --prompt '' | while IFS= read -r line; do [ \"$line\" = 77 ] && kill -SEGV 0; echo \"$line\"; done"
    );
    let folder = Folder::new()
        .with("a.md", "```\n> 77\nunspecified: anything\n```")
        .with_script("fe", &crashing);
    folder
        .shell("ulimit -c 0; trap '' CHLD; exec lispec check a.md -- ./fe")
        .shows(1, &["SIGSEGV"]);
}

#[test]
fn the_time_of_a_suspension_is_not_the_interpreters() {
    let stopping = "while IFS= read -r line; do case $line in *while*) kill -STOP $PPID; sleep 4; kill -CONT $PPID; sleep 0.1;; esac; printf '%s\\n' \"$line\"; done";
    let folder = Folder::new()
        .with("a.md", "```\n> (while nil)\nnil\n```")
        .with_script("fe", &format!("{stopping} | '{LISPEC}' repl"));
    folder.line("check a.md --timeout 3 -- ./fe").shows(0, &["1 passed"]);
}

#[test]
fn a_signal_ends_a_write_that_nobody_reads() {
    let folder = Folder::new().with("a.md", WRONG.repeat(3000));
    let mut child = folder.spawn("exec lispec check a.md --all-failures");
    let mut first = [0];
    std::io::Read::read_exact(child.stdout.as_mut().unwrap(), &mut first).unwrap();
    assert!(kill("-TERM", &child.id().to_string()));
    eventually(|| child.try_wait().unwrap().is_some());
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[test]
fn a_stopped_child_and_a_lack_of_descriptors_are_named() {
    let folder = Folder::new().with("a.md", WRONG).with_script("stopped", "kill -STOP $$");
    folder.line("check a.md -- ./stopped").shows(2, &["a signal has stopped it"]);
    folder.shell("ulimit -n 10; exec lispec check a.md -- lispec repl").shows(2, &["ulimit -n"]);
}

#[test]
fn bless_keeps_links_and_the_owner() {
    let folder = Folder::new().with("a.md", WRONG).with("b.md", WRONG);
    let path = |name| folder.0.path().join(name);
    std::fs::hard_link(path("a.md"), path("link.md")).unwrap();
    // Only root can give a file away.
    _ = std::os::unix::fs::chown(path("b.md"), Some(12345), Some(12345));
    let owner = || path("b.md").metadata().map(|it| (it.uid(), it.gid())).unwrap();
    let before = owner();
    folder.line("bless a.md b.md").shows(0, &["2 of 2 results changed"]);
    assert_eq!(
        [folder.read("link.md"), folder.read("b.md")],
        [WRONG.replace('3', "2"), WRONG.replace('3', "2")]
    );
    assert_eq!(owner(), before);
}

#[test]
fn a_redirected_stream_is_added_to() {
    let folder = Folder::new().with("a.md", WRONG).with("summary.md", "earlier\n");
    for stream in ["/dev/stdout", "/dev/fd/1"] {
        folder.shell(&format!("lispec matrix a.md --format markdown --out {stream} --with a=\"lispec repl\" >> summary.md")).shows(1, &[]);
    }
    let summary = folder.read("summary.md");
    assert!(
        summary.starts_with("earlier\n") && summary.matches("# Conformance matrix").count() == 2
    );
}

#[test]
fn bytes_that_are_not_utf8_are_passed_on_and_never_recorded() {
    let folder = Folder::new()
        .with("a.md", "```\n> 77\nx\n```")
        .with("a.fe", b"; caf\xe9\n(print \"\xce\xbb\")")
        .with("b.fe", b"(print \"\xe9\")");
    let latin = format!(
        "'{LISPEC}' repl --prompt '' | while IFS= read -r line; do [ \"$line\" = 77 ] && printf '\\351'; echo \"$line\"; done"
    );
    let folder = folder.with_script("latin", &latin);
    folder.line("bless a.md -- ./latin").shows(1, &["not UTF-8"]);
    assert_eq!(folder.read("a.md"), "```\n> 77\nx\n```");
    assert_eq!(folder.line("run a.fe").stdout, "λ\n");
    assert_eq!(
        folder.spawn("lispec repl --prompt '' < b.fe").wait_with_output().unwrap().stdout,
        b"\xe9\nnil\n"
    );
}

#[test]
fn a_dry_run_gives_the_lines_of_the_file_as_they_are() {
    let folder = Folder::new().with("a.md", "a\tb\r\n```\r\n> (+ 1\t1)\r\n3\r\n```");
    let hunk = "@@ -1,5 +1,5 @@\n a\tb\r\n ```\r\n > (+ 1\t1)\r\n-3\r\n+2\r\n ```\n\\ No newline at end of file\n";
    assert_eq!(folder.line("bless --dry-run a.md").stdout, format!("--- a.md\n+++ a.md\n{hunk}"));
}

#[test]
fn an_adapter_may_log_much_and_write_any_json() {
    let adapter = r#"n=0; while read -r line; do n=$((n+1)); case $line in
        *reset*) echo "{\"id\": $n.0, \"version\": 1e0}";;
        *log*) head -c 6000000 /dev/zero | tr '\0' x >&2; printf '{"id": %s, "ending": "value", "text": "\\udce9\\ud83d\\ude00\\\\ud800\\n"}\n' $n;;
        *crash*) echo 'last words' >&2; echo "{\"id\": $n, \"text\": \"\", \"ending\": \"crash\", \"message\": \"broken\"}";;
        *) echo "{\"id\": $n, \"text\": \"\", \"ending\": \"exit\", \"status\": 3.0}";; esac; done"#;
    let folder = Folder::new()
        .with_script("adapter", adapter)
        .with("a.md", "```\n> log\n\u{fffd}😀\\ud800\n> leave\nexit: 3\n```")
        .with("b.md", "```\n> crash\n1\n```");
    folder
        .line("check a.md --timeout 60 --driver protocol -- ./adapter")
        .shows(0, &["steps: 2 passed"]);
    folder
        .line("check b.md --driver protocol -- ./adapter")
        .shows(1, &["crash: broken", "last words"]);
}

#[test]
fn under_github_actions_output_is_no_command_and_no_built_in_path_is_named() {
    let page = "```\n> (print \"::warning::a\\n  ::warning::b ##[warning]c\")\n1\n```";
    let folder = Folder::new().with("a.md", page).with("::warning::d.md", WRONG);
    for format in ["pretty", "json", "junit", "tap"] {
        let ran = folder.shell(&format!(
            "GITHUB_ACTIONS=true lispec check a.md ::warning::d.md --format {format} 2>&1"
        ));
        let is_command =
            |line: &str| line.trim_start().starts_with("::warning") || line.contains("##[");
        assert!(
            !ran.shows(1, &["::error file=a.md"]).stdout.lines().any(is_command),
            "{}",
            ran.stdout
        );
    }
    let json = folder.shell("GITHUB_ACTIONS=true lispec check a.md --format json").json();
    assert!(json.to_string().contains("##[warning]c"));

    let ran = folder.shell("GITHUB_ACTIONS=true lispec check --filter fe/macro/failed --format junit -- lispec repl --dialect fe-nc 2>&1");
    assert!(!ran.shows(1, &["::error title=", "::failed: fe/macro/"]).stdout.contains("spec/fe"));
}

#[test]
fn a_run_in_which_every_block_is_skipped_fails_in_every_format() {
    let folder = Folder::new().with("a.md", format!("<!-- lispec: skip -->\n{WRONG}"));
    folder.line("check a.md --format tap").shows(2, &["# SKIP", "not ok 2"]);
    folder.line("check a.md --format junit").shows(2, &["<skipped", "<failure"]);
}

#[test]
fn a_tap_diagnostic_is_bounded() {
    let step = format!("> \"{}\"\nwrong\n", "a".repeat(300));
    let ran = Folder::new()
        .with("a.md", format!("```\n{}```", step.repeat(200)))
        .line("check a.md --format tap");
    assert!(ran.shows(1, &["not ok 1"]).stdout.len() < 10_000);
}

#[test]
fn lines_that_are_pasted_into_the_repl_all_run() {
    use std::io::{Read, Write};

    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

    let ours = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&ours).and_then(|()| unlockpt(&ours)).unwrap();
    let name = ptsname(&ours, Vec::new()).unwrap().into_string().unwrap();
    let folder = Folder::new();
    let mut repl =
        folder.spawn(&format!("TERM=xterm XDG_STATE_HOME=. exec lispec repl <> {name} >&0 2>&0"));
    let (mut terminal, mut screen) = (std::fs::File::from(ours), String::new());
    let mut read_until = |terminal: &mut std::fs::File, text: &str| {
        eventually(|| {
            let mut buffer = [0; 4096];
            let count = terminal.read(&mut buffer).unwrap_or(0);
            screen += &String::from_utf8_lossy(&buffer[..count]);
            screen.contains(text)
        });
    };
    rustix::io::ioctl_fionbio(&terminal, true).unwrap();
    read_until(&mut terminal, "> ");
    terminal.write_all(b"(= a 100)\r(= a (+ a 20))\r(+ a 3)\r").unwrap();
    read_until(&mut terminal, "123");
    repl.kill().and_then(|()| repl.wait()).unwrap();
}
