//! Many programs in one process on each side.

use crate::Folder;
use crate::references::{repl, tiny};

/// How often `script` starts in a run, which must find nothing.
fn starts(folder: Folder, cases: &str, options: &str) -> usize {
    let folder = folder.with_script("counted", &format!("echo >> starts\n{}", repl(cases)));
    let ran = folder.line(&format!(
        "fuzz --dialect ./tiny --seed 1 {options} --reference ./plain -- ./counted"
    ));
    ran.shows(0, &["0 findings, 0.0% inconclusive"]);
    folder.read("starts").len()
}

#[test]
fn few_processes_run_all_programs_unless_they_are_to_be_fresh() {
    let folder = || tiny(&[("plain", "")]);
    assert!(starts(folder(), "", "--cases 500") < 15);
    assert!(starts(folder(), "", "--cases 40 --fresh") > 40);
}

#[test]
fn a_poisoned_process_gives_no_false_finding() {
    // It is right for its first 100 inputs.
    let tiring = "'(b)') n=$((n + 1)); [ $n -le 100 ] && echo '(b)' || echo tired;;";
    assert!(starts(tiny(&[("plain", "")]), tiring, "--cases 1000") < 40);
}

#[test]
fn a_difference_that_needs_an_earlier_step_keeps_it() {
    let remembers = "'(a)') seen=1; echo '(a)';;\n'(b)') echo \"(b$seen)\";;";
    let folder = tiny(&[("plain", ""), ("odd", remembers)]);
    let ran = folder.line("fuzz --dialect ./tiny --seed 1 --cases 50 --reference ./plain -- ./odd");
    ran.shows(1, &["> (a)\n> (b)\n- (b)\n+ (b1)\n", " 1 finding"]);
}

#[test]
fn the_same_seed_gives_the_same_programs_whatever_jobs_is() {
    let inputs = |jobs: usize, seed: usize| {
        let folder = Folder::new().with("seeds.fe", "(= a (+ 1 2))\n(print (list a (car '(b c))))");
        let fuzz = format!(
            "fuzz seeds.fe --dialect none --seed {seed} --cases 900 --jobs {jobs} --timeout 60"
        );
        folder
            .line(&format!("{fuzz} --trace trace --reference 'lispec repl' -- lispec repl"))
            .shows(0, &[]);
        let trace = folder.read("trace");
        let sent =
            trace.lines().filter_map(|line| line.split_once(" stdin ")).map(|it| it.1.to_owned());
        // The word of a marker is new in each run.
        std::collections::BTreeSet::from_iter(sent.filter(|input| !input.contains("zq")))
    };
    let one = inputs(1, 1);
    assert_eq!(one.symmetric_difference(&inputs(3, 1)).next(), None);
    assert!(one.len() > 1000 && one != inputs(3, 2), "{}", one.len());
}
