//! Shared processes and short limits save time, and change no verdict.

use crate::LISPEC;
use crate::known::forks;

#[test]
fn a_slow_starter_shares_processes_and_each_failure_is_repeated_alone() {
    let slow = |name| format!("echo >> starts; sleep 0.2; exec ./{name}");
    let folder = forks(&[("right", ""), ("wrong", "(= atom not)")])
        .with_script("slow", &slow("right"))
        .with_script("slow-wrong", &slow("wrong"))
        // It goes wrong from its fortieth line on, and so only in a shared process.
        .with_script("tiring", "sleep 0.2; n=0; while IFS= read -r line; do printf '%s\\n' \"$line\"; n=$((n+1)); [ $n = 40 ] && echo '(= + nil)'; done | ./right");
    let starts = || folder.read("starts").len();
    let check = "check --filter fe/atom/ --filter fe/set/";
    folder.line(&format!("{check} -- ./slow")).shows(0, &["passed in shared processes"]);
    let shared = starts();
    let fresh = folder.line(&format!("{check} --fresh -- ./slow"));
    assert!(!fresh.shows(0, &[]).stdout.contains("shared") && starts() - shared > 3 * shared);

    let failed = |command| {
        folder.line(&format!("{check} --format json -- {command}")).json()["summary"]["examples"]
            .clone()
    };
    assert_eq!(failed("./slow-wrong"), failed("./wrong"));
    assert_ne!(failed("./wrong")["failed"], 0);
    assert_eq!(failed("./tiring")["failed"], 0);
}

#[test]
fn generated_programs_share_processes_unless_that_is_refused() {
    let folder = forks(&[]).with_script("fe", &format!("echo >> starts; exec '{LISPEC}' repl"));
    let shared = |option| {
        folder
            .line(&format!("fuzz --seed 1 --cases 100 --format json {option} -- ./fe"))
            .shows(0, &[])
            .json()["shared"]
            .as_u64()
            .unwrap()
    };
    assert!(shared("") > 60 && folder.read("starts").len() < 60);
    assert_eq!(shared("--fresh"), 0);
}

#[test]
fn a_step_that_is_slow_but_right_gets_the_full_timeout() {
    let pause = "while IFS= read -r line; do case $line in *'(while'*) sleep 1;; esac; printf '%s\\n' \"$line\"; done | ./right";
    let folder = forks(&[("right", "")]).with_script("pausing", pause);
    folder.line("check --timeout 60 --filter fe/if/ --filter fe/while/result --filter fe/while/repeats -- ./pausing").shows(0, &[" 0 failed"]);
}

#[test]
fn only_the_first_hangs_of_one_cause_get_the_full_timeout() {
    let folder = forks(&[("fork", "(= or (do (let loop while) (mac all (list loop t))))")]);
    let ran = folder.line(
        "check --jobs 2 --timeout 8 --all-failures --filter fe/eval/ --filter fe/or/ -- ./fork",
    );
    ran.shows(
        1,
        &[
            "no answer in 8 s",
            "which is long at its pace",
            "with `or` got less than the full timeout",
        ],
    );
}
