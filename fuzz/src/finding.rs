//! A reduced difference, and the transcript that keeps it as a regression test.

use std::path::{Path, PathBuf};

use lispec_conformance::internal::{FINDING, outcome_diff, stable_hash, write_atomically};
use lispec_conformance::{Dialect, Ending, FileError, Outcome, write_transcript};

use crate::compare::Difference;
use crate::program::Program;

/// One way in which an implementation differs from the reference.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The smallest program that was found to show it.
    pub difference: Difference,
    /// The index of the first generated program that showed it.
    pub case: u64,
    /// How many differences seem to have the same cause. A program from seeds may have several.
    pub count: u64,
    /// The same program with other operators, on which the same goes wrong.
    pub twins: Vec<Program>,
    /// A few other calls of its operators, which differ in another way. They are neither reduced, nor
    /// confirmed in fresh processes.
    pub variants: Vec<Program>,
    /// Running the program again did not always give a difference.
    pub flaky: bool,
    /// The rule that it breaks, if an example of the specification shows the same cause.
    pub rule: Option<String>,
    /// It was found in an example of that rule, and not in a generated program. `case` is then 0.
    pub is_from_example: bool,
}

impl Difference {
    /// A Markdown document whose one example is the program, with the reference's results. Where that
    /// crashes, the document allows anything but a crash.
    pub fn transcript(&self, dialect: &'static Dialect, title: &str) -> String {
        let mut results = self.expected.clone();
        if let Some(last) = results.last_mut().filter(|_| !self.is_failure()) {
            *last = Outcome::new("", Ending::Unobserved("the reference crashes here".to_owned()));
        }
        let example = write_transcript(dialect, self.program.inputs().into_iter().zip(&results));
        let diff = self.expected.last().map(|last| outcome_diff(last, &self.actual, false));
        format!(
            "# {title}\n\n{FINDING}\n\n{example}\n\
             In the last step, the reference (`-`) and the implementation (`+`) differed so:\n\n\
             ~~~~diff\n{}~~~~\n",
            diff.unwrap_or_default().replace("  ~~~~", "      ~~~~"),
        )
    }
}

impl Finding {
    pub(crate) fn new(difference: Difference, case: u64) -> Self {
        Self {
            difference,
            case,
            count: 1,
            twins: Vec::new(),
            variants: Vec::new(),
            flaky: false,
            rule: None,
            is_from_example: false,
        }
    }

    /// Writes the transcript into `folder`, under a name that depends on the program alone, so
    /// that no other finding is ever overwritten.
    pub fn save(&self, dialect: &'static Dialect, folder: &Path) -> Result<PathBuf, FileError> {
        let hash = stable_hash(&self.difference.program.to_string());
        let path = folder.join(format!("{}-{hash:016x}.md", dialect.name()));
        let title =
            if self.flaky { "A flaky finding: it does not show on every run" } else { "A finding" };
        // The user may have added notes to a transcript from an earlier run.
        if !path.exists() {
            write_atomically(&path, self.difference.transcript(dialect, title).as_bytes())?;
        }
        Ok(path)
    }
}
