//! The repl driver.

use lispec_conformance::dialect::FE;
use lispec_conformance::{
    Check, Document, Driver, Ending, External, Implementation, Outcome, Reading, Suite,
};

use crate::{Cases, awkward_steps, cases, connect, external, impatient, last_ending, refusal};

pub(crate) const CASES: Cases = cases![
    a_longer_answer_fails,
    death_fails_with_the_signal_and_later_examples_run,
    an_exit_is_no_error_and_no_pass,
    a_plain_repl_gives_text_and_errors_to_the_right_steps,
    printed_text_is_no_error_where_errors_go_to_stderr,
    a_long_line_arrives_whole,
    echo_is_not_output,
    banners_and_prompts_are_learnt,
    crlf_gives_the_same_result,
    a_repl_need_not_flush_on_a_pipe,
    errors_are_found_wherever_they_go,
    a_trace_is_dropped_but_going_on_after_an_error_shows,
    a_goodbye_is_no_error,
    late_errors_are_refused,
    a_warning_is_no_error,
    a_limit_is_inconclusive,
    a_grandchild_neither_hangs_us_nor_survives,
    a_hang_that_ignores_sigterm_times_out,
    endless_output_is_capped,
    what_is_no_repl_is_refused,
];

pub(crate) fn verdicts(implementation: &dyn Implementation, blocks: &[&str]) -> Vec<&'static str> {
    let text: String = blocks.iter().map(|block| format!("```\n{block}\n```\n")).collect();
    let mut suite = Suite::load(&[""; 0], &Reading::new(&FE));
    suite.documents.push(Document::parse("test.md", &text, &Reading::new(&FE)));
    let report = Check::default().run(&suite, implementation).unwrap();
    report.results().iter().map(|result| result.verdict.name()).collect()
}

fn assert_exact(quirks: &[&str]) {
    let (inputs, outcomes) = awkward_steps();
    assert_eq!(connect(Driver::Repl, quirks).run(&inputs).unwrap(), outcomes, "{quirks:?}");
}

fn a_longer_answer_fails() {
    let repl = connect(Driver::Repl, &["ones-grow"]);
    assert_eq!(verdicts(&repl, &["> 1\n1", "> 2\n2"]), ["failed", "passed"]);
}

fn death_fails_with_the_signal_and_later_examples_run() {
    let repl = connect(Driver::Repl, &[]);
    let crash = Ending::Crash("killed by signal 9 (SIGKILL)".to_owned());
    assert_eq!(last_ending(&repl, &["1", "segfault", "2"]), crash);
    let blocks = ["> (= x 5)\nnil\n> segfault\nnil\n> 1\n1", "> x\n5"];
    assert_eq!(verdicts(&repl, &blocks), ["failed", "passed"]);
}

fn an_exit_is_no_error_and_no_pass() {
    let repl = connect(Driver::Repl, &[]);
    let crash = "exited with status 3; standard error ends:\n  error: fatal, giving up";
    assert_eq!(last_ending(&repl, &["give-up"]), Ending::Crash(crash.to_owned()));
    let blocks =
        ["> give-up\nerror: fatal", "> vanish", "> vanish\nexit: 0\n> 1\n1", "> vanish\nexit: 0"];
    assert_eq!(verdicts(&repl, &blocks), ["failed", "failed", "failed", "passed"]);
}

fn a_plain_repl_gives_text_and_errors_to_the_right_steps() {
    assert_exact(&[]);
    let block = "> (print \"> x\")\nexactly: \"> x\\nnil\\n\"";
    assert_eq!(verdicts(&connect(Driver::Repl, &[]), &[block]), ["passed"]);
}

fn printed_text_is_no_error_where_errors_go_to_stderr() {
    let outcomes = connect(Driver::Repl, &[]).run(&["(print \"error: x\")"]).unwrap();
    assert_eq!(outcomes, [Outcome::value("error: x\nnil\n")]);
}

fn a_long_line_arrives_whole() {
    for length in [5_000, 300_000] {
        let word = "x".repeat(length);
        let outcomes = connect(Driver::Repl, &[]).run(&[&format!("\"{word}\"")]).unwrap();
        assert_eq!(outcomes, [Outcome::value(word + "\n")]);
    }
}

fn echo_is_not_output() {
    assert_exact(&["echo"]);
    assert_exact(&["echo", "prompt=", "continuation=| "]);
    assert_exact(&["echo-redraws"]);
    assert_exact(&["echo-wraps", "continuation=... "]);
}

fn banners_and_prompts_are_learnt() {
    assert_exact(&["banner", "farewell=\nGoodbye.\n"]);
    assert_exact(&["prompt=\x1b[1;32mλ\x1b[0m "]);
    assert_exact(&["prompt="]);
    assert_exact(&["prompt=%]> "]);
    assert_exact(&["prompt=!> "]);
    assert_exact(&["prompt=\nIn [#]: ", "continuation=...: "]);
    assert_exact(&["prompt-on-stderr", "banner"]);
    assert_exact(&["value-sign==> ", "continuation=> "]);
}

fn crlf_gives_the_same_result() {
    assert_exact(&["crlf"]);
    assert_exact(&["crlf", "echo", "errors-on-stdout"]);
}

fn a_repl_need_not_flush_on_a_pipe() {
    assert_exact(&["silent-on-a-pipe"]);
}

fn errors_are_found_wherever_they_go() {
    assert_exact(&["errors-on-stdout"]);
    assert_exact(&["errors-on-stdout", "error-prefix=TypeError: "]);
    assert_exact(&["errors-on-stdout", "error-prefix=\x1b[31merror:\x1b[0m "]);
    assert_exact(&["joins-outputs"]);
    assert_exact(&["error-prefix="]);
    assert_exact(&["error-prefix=", "prompt-on-stderr"]);

    let mut unusual = external(Driver::Repl, &["errors-on-stdout", "error-prefix=*** "]);
    unusual.error_pattern = Some(r"\*\*\*".parse().unwrap());
    let (inputs, outcomes) = awkward_steps();
    assert_eq!(unusual.connect().unwrap().run(&inputs).unwrap(), outcomes);
}

fn a_trace_is_dropped_but_going_on_after_an_error_shows() {
    for trace in ["=> (f)\n", "  at f\n\n", "Backtrace:\n#0 in f\n"] {
        assert_exact(&["errors-on-stdout", &format!("after-error={trace}")]);
    }
    let goes_on = connect(Driver::Repl, &["errors-on-stdout", "after-error=nil\n"]);
    let blocks = ["> (car 1)\nerror: any", "> '(\"no error: fine\")\n(\"no error: fine\")"];
    assert_eq!(verdicts(&goes_on, &blocks), ["failed", "passed"]);
}

fn a_goodbye_is_no_error() {
    let quirks = ["error-prefix=", "stderr-farewell=Bye!\n", "overlooks-the-end"];
    assert_exact(&quirks[..2]);
    assert_eq!(last_ending(&connect(Driver::Repl, &quirks), &["(1 2"]), Ending::Value);
}

fn late_errors_are_refused() {
    assert!(refusal(external(Driver::Repl, &["errors-come-late"])).contains("2>&1"));
    // No probe shows this one. On a busy machine the error may be in time, or later than any wait.
    let repl = connect(Driver::Repl, &["some-errors-come-late"]);
    let refusal = (0..8).find_map(|_| repl.run(&["(car 1)"]).err()).unwrap();
    assert!(refusal.to_string().contains("2>&1"), "{refusal}");
}

fn a_warning_is_no_error() {
    assert_eq!(connect(Driver::Repl, &[]).run(&["'warn"]).unwrap(), [Outcome::value("warn\n")]);
}

fn a_limit_is_inconclusive() {
    let blocks = ["> overflow\nerror: any", "> overflow\n1"];
    assert_eq!(verdicts(&connect(Driver::Repl, &[]), &blocks), ["inconclusive", "inconclusive"]);
}

fn a_grandchild_neither_hangs_us_nor_survives() {
    let list = tempfile::NamedTempFile::new().unwrap();
    let repl = connect(Driver::Repl, &[&format!("grandchild={}", list.path().display())]);
    assert_eq!(last_ending(&repl, &["1"]), Ending::Value);
    assert_eq!(last_ending(&repl, &["vanish"]), Ending::Exit(0));

    let pids = std::fs::read_to_string(list.path()).unwrap();
    assert!(pids.lines().count() >= 3);
    for pid in pids.lines() {
        // A killed orphan stays a zombie until the system's first process gets to it.
        let is_gone = || {
            std::thread::sleep(std::time::Duration::from_millis(10));
            let state = std::fs::read_to_string(format!("/proc/{pid}/stat"));
            state.ok().is_none_or(|state| state.contains(") Z "))
        };
        assert!((0..1000).any(|_| is_gone()), "process {pid} is still there");
    }
}

fn a_hang_that_ignores_sigterm_times_out() {
    let mut stubborn = external(Driver::Repl, &[]);
    stubborn.command.splice(0..0, ["sh", "-c", "trap '' TERM; exec \"$@\"", "sh"].map(Into::into));
    let repl = impatient(stubborn);
    assert_eq!(last_ending(&repl, &["hang"]), Ending::Timeout("no answer in 2 s".to_owned()));
    assert_eq!(last_ending(&repl, &["1"]), Ending::Value);
}

fn endless_output_is_capped() {
    let outcome = connect(Driver::Repl, &[]).run(&["flood"]).unwrap().remove(0);
    assert_eq!(outcome.ending, Ending::Crash("wrote more than 4 MiB".to_owned()));
    assert!(outcome.text.starts_with("flood flood") && outcome.text.len() < 1000);
}

fn what_is_no_repl_is_refused() {
    let message = |command: &[&str]| refusal(External::new(&FE, command));
    assert!(message(&["./no-such-fe"]).starts_with("cannot start `./no-such-fe`"));
    for (command, problem) in [
        (&["true"][..], "exited with status 0"),
        (&["cat"], "only repeats its input"),
        (&["yes"], "wrote more than"),
        (&["sleep", "600"], "gave no answer in 5 s"),
    ] {
        let message = message(command);
        assert!(message.contains(problem) && message.contains("--driver script"), "{message}");
    }
}
