//! `--reference`: any command as what an interpreter is compared with.

use crate::Folder;

/// A REPL of a tiny language, in which each form gives itself, but for those in `cases`.
pub(crate) fn repl(cases: &str) -> String {
    format!(
        "while printf '> '; read -r form; do case $form in\n\
         *lispec*) echo 'error: unbound' >&2;;\n{cases}\n*) echo \"$form\";;\nesac; done"
    )
}

/// Every program is `(a)` and then `(b)`.
pub(crate) fn tiny(scripts: &[(&str, &str)]) -> Folder {
    let folder = Folder::new()
        .with("tiny/dialect.toml", "name = 'tiny'")
        .with("tiny/grammar.txt", "program:\n  1 (a){;}(b)\n");
    scripts.iter().fold(folder, |folder, (name, cases)| folder.with_script(name, &repl(cases)))
}

pub(crate) const FUZZ: &str = "fuzz --dialect ./tiny --seed 1 --cases 4";

#[test]
fn a_build_is_compared_with_the_last() {
    let (folder, fuzz) = (Folder::new(), "fuzz --seed 1 --cases 300 --max-findings 1");
    let old = "--reference 'lispec repl --dialect fe-nc'";
    folder
        .line(&format!("{fuzz} --dialect fe-nc {old} -- lispec repl --dialect fe-nc"))
        .shows(0, &[]);
    folder.line(&format!("{fuzz} {old} -- lispec repl")).shows(1, &["finding 1"]);
    let folder = folder.with("a.fe", "(= a 1)\n(print a (- 16777217 16777216))");
    folder.line(&format!("reduce a.fe {old} -- lispec repl")).shows(1, &["reduced from 39"]);
}

#[test]
fn only_what_all_references_agree_on_is_compared() {
    let folder = tiny(&[("plain", ""), ("a", "'(a)') echo 1;;"), ("ab", "'(a)'|'(b)') echo 2;;")]);
    let both = "--reference ./plain --reference ./a";
    folder.line(&format!("{FUZZ} --reference ./plain -- ./a")).shows(1, &["> (a)\n- (a)\n+ 1"]);
    folder.line(&format!("{FUZZ} {both} -- ./a")).shows(0, &["100.0% compared in part"]);
    folder.line(&format!("{FUZZ} {both} -- ./ab")).shows(1, &["> (b)\n- (b)\n+ 2", " 1 finding"]);
}

#[test]
fn an_answer_that_varies_or_never_comes_is_inconclusive() {
    for (trouble, reason) in [
        ("n=$((n + 1)); echo $n", "(the answer varies): 8 steps, such as (a)"),
        ("echo $$", "(the answer varies)"),
        ("kill -SEGV $$", "(a crash of the reference)"),
        ("sleep 60", "(too slow)"),
    ] {
        let folder = tiny(&[("plain", ""), ("odd", &format!("'(a)'|'(b)') {trouble};;"))]);
        let ran = folder.line(&format!("{FUZZ} --reference ./odd -- ./plain"));
        ran.shows(2, &["0 findings", "100.0% inconclusive", "too few programs", reason]);
    }
}

#[test]
fn a_crash_of_the_interpreter_under_test_is_a_finding() {
    let folder = tiny(&[("plain", ""), ("odd", "'(b)') kill -SEGV $$;;")]);
    folder.line(&format!("{FUZZ} --reference ./plain -- ./odd")).shows(1, &["> (b)", "SIGSEGV"]);
}

#[test]
fn a_reference_may_be_an_implementation_in_the_configuration() {
    let config = "[implementations.old]\ncommand = './a'";
    let folder = tiny(&[("plain", ""), ("a", "'(a)') echo 1;;")]).with("lispec.toml", config);
    folder.line(&format!("{FUZZ} --reference old -- ./plain")).shows(1, &["- 1\n+ (a)"]);
    folder.line(&format!("{FUZZ} --reference ./gone -- ./plain")).shows(2, &["./gone"]);
    folder
        .with("a.lisp", "(a)")
        .line("reduce a.lisp --dialect ./tiny -- ./plain")
        .shows(2, &["no reference"]);
}

#[test]
fn a_vote_may_be_kept_to_what_the_language_settles() {
    let wrong = "'(a)') echo 'error: no' >&2;;";
    let folder = tiny(&[
        ("strict", wrong),
        ("lenient", ""),
        ("other", "'(b)') echo '(c)';;"),
        ("fragile", "'(a)') kill -SEGV $$;;"),
    ]);
    // The references read back what they print, so their answers are data.
    let reads = format!("{wrong}\n\\'\\(*) echo \"${{form#?}}\";;");
    let folder = folder.with_script("strict", &repl(&reads));
    let vote = |folder: &Folder, subject: &str| {
        folder.line(&format!("{FUZZ} --reference ./strict --reference ./strict -- ./{subject}"))
    };
    vote(&folder, "lenient").shows(1, &["> (a)\n- error: no\n+ (a)"]);

    let keys = "name = 'tiny'\n[fuzz]\nerrors-unspecified = true\n";
    let folder = folder.with("tiny/dialect.toml", keys);
    vote(&folder, "lenient").shows(0, &["(an error, which the language leaves open): 4 steps"]);
    vote(&folder, "fragile").shows(1, &["> (a)", "SIGSEGV"]);
    vote(&folder, "other").shows(1, &["> (b)\n- (b)\n+ (c)"]);
    // One reference is one interpreter, whose errors are its behaviour.
    folder.line(&format!("{FUZZ} --reference ./strict -- ./lenient")).shows(1, &["> (a)"]);

    let folder = folder.with("tiny/dialect.toml", format!("{keys}unspecified = ['^\\(b\\)']"));
    vote(&folder, "other").shows(0, &["(unspecified): 4 steps, such as (b)"]);
}
