//! The trait, the three drivers and `bless`, with nothing that needs a particular system. This binary is
//! also the interpreter, when its first argument is `--as`.

use std::io::{BufRead, BufWriter, Write};
use std::process::{Command, ExitCode};
use std::time::Duration;

use libtest_mimic::{Arguments, Trial};
use lispec_conformance::dialect::FE;
use lispec_conformance::{
    Check, Driver, Ending, External, Implementation, Outcome, Reading, Suite,
};
use lispec_reference::{Echo, Host, Limits, Source};
use serde_json::{Value, json};

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--as", "repl"] => repl(true),
        ["--as", "buffered"] => repl(would_flush_in_c()),
        ["--as", role @ ("repl" | "buffered"), file] => {
            drop(spawn(&["writer", file]));
            wait_for(file);
            repl(role == "repl" || would_flush_in_c());
        }
        ["--as", "harness", role, file] => hang(role, file),
        ["--as", "script", file] => script(file),
        ["--as", "protocol"] => adapter(),
        ["--as", "writer", file] => (0..1200).for_each(|count| {
            std::fs::write(file, count.to_string()).unwrap();
            std::thread::sleep(Duration::from_millis(50));
        }),
        _ => {
            let tests: [(&str, fn()); 14] = [
                ("the trait", || conforms(&FE.reference().unwrap())),
                ("the repl driver", || judges(Driver::Repl, "repl")),
                ("the script driver", || judges(Driver::Script, "script")),
                ("the protocol driver", || judges(Driver::Protocol, "protocol")),
                ("a REPL that flushes only to a terminal", buffered),
                ("a hang ends with all that it started", || {
                    leaves_no_writer(|file| hang("repl", file));
                }),
                ("an early grandchild ends too", || early_grandchild("repl")),
                ("an early grandchild on a terminal ends too", || early_grandchild("buffered")),
                ("all ends with the harness", || killed("repl")),
                ("all on a terminal ends with the harness", || killed("buffered")),
                ("a negative status is an exit", || statuses("repl")),
                ("a negative status on a terminal is an exit", || statuses("buffered")),
                ("an exit is seen while input waits", unread_input),
                ("bless", bless),
            ];
            let trial = |(name, test): (&str, fn())| {
                Trial::test(name, move || {
                    test();
                    Ok(())
                })
            };
            return libtest_mimic::run(&Arguments::from_args(), tests.map(trial).into())
                .exit_code();
        }
    }
    ExitCode::SUCCESS
}

fn external(driver: Driver, role: &str) -> External {
    let this = std::env::current_exe().unwrap();
    let mut external = External::new(&FE, [this.to_str().unwrap(), "--as", role]);
    external.driver = driver;
    external
}

fn conforms(implementation: &dyn Implementation) {
    let mut check = Check::default();
    check.filters = ["fe/print/", "fe/error/abandons", "fe/read/unclosed"].map(String::from).into();
    let report = check.run(&Suite::spec(&FE), implementation).unwrap();
    assert!(report.conforms() && report.examples().passed > 30, "{report}");
}

fn judges(driver: Driver, role: &str) {
    let mut external = external(driver, role);
    external.timeout = Duration::from_secs(60);
    let implementation = external.connect().unwrap();
    conforms(&implementation);
    let outcomes =
        implementation.run(&["(= a \"é\")", "(list a)", "(do (print 1) (car 1))"]).unwrap();
    let error = Outcome::error("1\n", "expected pair, got number");
    assert_eq!(outcomes, [Outcome::value("nil\n"), Outcome::value("(\"é\")\n"), error]);
}

fn buffered() {
    let implementation = external(Driver::Repl, "buffered").connect().unwrap();
    let outcomes = implementation
        .run(&["(= a 2)", "(do (print 1)\n a)", "(car a)", "(list a \"b\")"])
        .unwrap();
    let error = Outcome::error("", "expected pair, got number");
    assert_eq!(
        outcomes,
        [Outcome::value("nil\n"), Outcome::value("1\n2\n"), error, Outcome::value("(2 \"b\")\n")]
    );
}

/// Gives `test` a file that a grandchild rewrites while it lives, and asserts that it is gone afterwards.
fn leaves_no_writer(test: impl FnOnce(&str)) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("count");
    test(file.to_str().unwrap());
    let read = || {
        std::thread::sleep(Duration::from_millis(500));
        std::fs::read_to_string(&file).unwrap()
    };
    assert_eq!(read(), read());
}

fn hang(role: &str, file: &str) {
    let input = format!("; writer {file}\n(while t)");
    let outcomes = external(Driver::Repl, role).connect().unwrap().run(&[&input]).unwrap();
    assert!(matches!(outcomes[0].ending, Ending::Timeout(_)), "{outcomes:?}");
}

fn early_grandchild(role: &str) {
    leaves_no_writer(|file| {
        let mut external = external(Driver::Repl, role);
        external.command.push(file.into());
        assert_eq!(external.connect().unwrap().run(&["7"]).unwrap(), [Outcome::value("7\n")]);
    });
}

fn killed(role: &str) {
    leaves_no_writer(|file| {
        let mut harness = spawn(&["harness", role, file]);
        wait_for(file);
        harness.kill().and_then(|()| harness.wait()).unwrap();
    });
}

fn statuses(role: &str) {
    let implementation = external(Driver::Repl, role).connect().unwrap();
    let ending = |input| implementation.run(&[input]).unwrap().remove(0).ending;
    assert_eq!(ending("; exit -1\n1"), Ending::Exit(if cfg!(windows) { -1 } else { 255 }));
    if cfg!(windows) {
        let crash = Ending::Crash("killed by exception 0xC0000005".to_owned());
        assert_eq!(ending("; exit -1073741819\n1"), crash);
    }
}

fn unread_input() {
    let input = format!("; exit 7\n{}1", "; more than a pipe holds\n".repeat(20_000));
    let outcomes = external(Driver::Repl, "repl").connect().unwrap().run(&[&input]).unwrap();
    assert_eq!(outcomes[0].ending, Ending::Exit(7));
}

fn spawn(arguments: &[&str]) -> std::process::Child {
    Command::new(std::env::current_exe().unwrap()).arg("--as").args(arguments).spawn().unwrap()
}

fn wait_for(file: &str) {
    let mut tries = (0..1200).inspect(|_| std::thread::sleep(Duration::from_millis(50)));
    assert!(tries.any(|_| std::fs::exists(file).unwrap()), "{file} was never written");
}

fn bless() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a page.md");
    std::fs::write(&path, "```\r\n> (+ 1 2)\r\n40000\r\n```\r\n").unwrap();
    let implementation = external(Driver::Repl, "repl").connect().unwrap();
    let blessings = Check::default().bless(&[&path], &Reading::new(&FE), &implementation).unwrap();
    blessings[0].as_ref().unwrap().write().unwrap();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "```\r\n> (+ 1 2)\r\n3\r\n```\r\n");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
fn would_flush_in_c() -> bool {
    std::io::IsTerminal::is_terminal(&std::io::stdout())
}

#[cfg(windows)]
fn would_flush_in_c() -> bool {
    winapi_util::file::typ(winapi_util::HandleRef::stdout()).unwrap().is_char()
}

fn start() -> Box<dyn lispec_reference::Interpreter> {
    lispec_reference::FE.start(Host::capturing(Limits::default()))
}

fn repl(flushes: bool) {
    let (mut fe, mut out, mut pending) =
        (start(), BufWriter::new(std::io::stdout()), String::new());
    let mut lines = std::io::stdin().lock().lines();
    loop {
        let line = lines.next().map(Result::unwrap);
        match line.as_ref().and_then(|line| line.strip_prefix("; ")?.split_once(' ')) {
            Some(("writer", file)) => drop(spawn(&["writer", file])),
            Some(("exit", status)) => std::process::exit(status.parse().unwrap()),
            _ => {}
        }
        pending.extend(line.iter().flat_map(|line| [line, "\n"]));
        if line.is_none() || FE.syntax().is_complete(&pending) {
            let result = fe.answer(std::mem::take(&mut pending).as_bytes());
            out.write_all(&fe.host().take_output()).unwrap();
            flushes.then(|| out.flush());
            result.unwrap_or_else(|stop| eprintln!("error: {stop}"));
        }
        if line.is_none() {
            return;
        }
    }
}

fn script(file: &str) {
    let mut fe = start();
    let result = fe.run(&mut Source::new(&std::fs::read(file).unwrap()), Echo::Nothing);
    std::io::stdout()
        .write_all(&fe.host().take_output())
        .and_then(|()| std::io::stdout().flush())
        .unwrap();
    if let Err(stop) = result {
        eprintln!("error: {stop}");
        std::process::exit(1);
    }
}

fn adapter() {
    let mut fe = start();
    for line in std::io::stdin().lines() {
        let request: Value = serde_json::from_str(&line.unwrap()).unwrap();
        let mut reply = json!({ "id": request["id"], "version": 1, "ending": "value" });
        match request["input"].as_str().map(|input| fe.answer(input.as_bytes())) {
            None => fe = start(),
            Some(Err(stop)) => {
                (reply["ending"], reply["message"]) = (json!("error"), json!(stop.to_string()));
            }
            Some(Ok(())) => {}
        }
        reply["text"] = json!(String::from_utf8(fe.host().take_output()).unwrap());
        println!("{reply}");
    }
}
