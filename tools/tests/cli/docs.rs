//! The commands in the manual run, and print what it shows.
//!
//! A `console` block holds commands after `$ `, each with all that it writes. One that does not succeed is
//! followed by `echo $?`. `<!-- file: NAME -->` makes the next block a file for them, and `<!-- from: PATH -->`
//! requires the next block to be part of that file of the project.

use std::path::Path;
use std::process::Command;

use crate::known::forks;
use crate::{Folder, LISPEC, ROOT};

const STATUS: &str = "\nstatus: ";

#[test]
fn the_manual_is_true() {
    let pages =
        std::fs::read_dir(format!("{ROOT}/docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| page.extension().is_some_and(|extension| extension == "md"));
    let commands: usize = std::thread::scope(|scope| {
        let threads = Vec::from_iter(pages.map(|page| scope.spawn(move || run_page(&page))));
        threads.into_iter().map(|thread| thread.join().unwrap()).sum()
    });
    assert!(commands > 10);
}

/// A folder with `lispec`, a right interpreter `my-fe`, the unfinished `half-done`, and the forks
/// `my-fork` and `build/my-lisp`.
fn workplace() -> Folder {
    let script = |dialect: &str| {
        format!(
            "[ $# = 0 ] && mode=repl || mode=run\nexec '{LISPEC}' $mode --dialect '{dialect}' \"$@\""
        )
    };
    forks(&[("half-done", "(= atom nil)")])
        .with_script("my-fe", &script("fe"))
        .with_script("my-fork", &script("fe-nc"))
        .with_script("build/my-lisp", &script(&format!("{ROOT}/examples/my-lisp")))
}

fn run_page(page: &Path) -> usize {
    let text = std::fs::read_to_string(page).unwrap();
    let (mut folder, mut lines, mut previous, mut count) = (workplace(), text.lines(), "", 0);
    if !text.contains("$ lispec init") {
        // The machine may be loaded.
        folder = folder.with("lispec.toml", "timeout = 30");
    }
    while let Some(line) = lines.next() {
        let mark =
            |name: &str| previous.strip_prefix(&format!("<!-- {name}: "))?.strip_suffix(" -->");
        if line.starts_with("```") {
            let fence = line.trim_end_matches(|c| c != '`');
            let block: String = lines
                .by_ref()
                .take_while(|line| *line != fence)
                .flat_map(|line| [line, "\n"])
                .collect();
            if let Some(name) = mark("file") {
                folder = folder.with(name, block);
            } else if let Some(path) = mark("from") {
                assert!(
                    std::fs::read_to_string(format!("{ROOT}/{path}")).unwrap().contains(&block),
                    "{path}"
                );
            } else if line == "```console" {
                let block = format!("\n{}", block.replace("\n$ echo $?\n", STATUS));
                count += block.split("\n$ ").skip(1).map(|session| run(&folder, session)).count();
            }
        }
        previous = line;
    }
    count
}

fn run(folder: &Folder, session: &str) {
    let (session, status) = session.split_once(STATUS).unwrap_or((session, "0"));
    let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
    let path = format!(
        "{}:{}",
        Path::new(LISPEC).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let mut shell = Command::new("sh");
    let output = folder
        .prepare(shell.args(["-c", &format!("exec 2>&1; {command}")]))
        .env("PATH", path)
        .output()
        .unwrap();
    let written = String::from_utf8(output.stdout).unwrap();
    assert_eq!(steady(&written), steady(shown), "{command}");
    assert_eq!(output.status.code(), status.trim().parse().ok(), "{command}");
}

/// `text` without what depends on the machine's speed, or on its kernel.
fn steady(text: &str) -> String {
    let timed = regex::Regex::new(
        r"in [\d.]+ s \((\d+/s|one in [\d.]+ s)\)|.*this system has no Landlock\n",
    )
    .unwrap();
    timed.replace_all(text, "").trim_end().to_owned()
}
