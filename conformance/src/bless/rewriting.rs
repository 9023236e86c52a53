//! Makes the changes to a document that read back as they were meant, and no others.

use std::collections::HashMap;
use std::path::Path;

use super::editor::Editor;
use crate::document::{Document, Example, Reading, Slot, Step};
use crate::implementation::{Errors, Outcome};
use crate::text::file::TextFile;

/// The new `lines` of one result.
pub(super) struct Change<'a> {
    pub(super) example: &'a Example,
    pub(super) step: &'a Step,
    pub(super) slot: &'a Slot,
    pub(super) outcome: &'a Outcome,
    pub(super) lines: Vec<String>,
}

pub(super) struct Rewriting<'a> {
    file: &'a TextFile,
    reading: &'a Reading,
    old: Document,
}

impl<'a> Rewriting<'a> {
    pub(super) fn new(path: &Path, file: &'a TextFile, reading: &'a Reading) -> Self {
        Self {
            file,
            reading,
            old: Document::read(&path.to_string_lossy(), file.content(), reading, false),
        }
    }

    /// The new text, and the lines of the steps whose changes it lacks.
    pub(super) fn apply(&self, changes: &[Change<'_>]) -> (String, Vec<usize>) {
        let (mut made, mut refused) = (Vec::new(), Vec::new());
        // A run of changes that does not read back is halved, until one is to blame.
        let mut pending = vec![changes];
        while let Some(run) = pending.pop() {
            let count = made.len();
            made.extend(run);
            if run.is_empty() || self.reads_back(&made) {
                continue;
            }
            made.truncate(count);
            match (run, run.split_at(run.len() / 2)) {
                ([only], _) => refused.push(only.step.line),
                (_, (first, second)) => pending.extend([second, first]),
            }
        }
        (self.with(&made), refused)
    }

    fn with(&self, changes: &[&Change<'_>]) -> String {
        let mut editor = Editor::new(self.file.content());
        for own in changes.chunk_by(|one, other| std::ptr::eq(one.example, other.example)) {
            own.iter().for_each(|it| editor.replace(it.slot, &it.step.expected.lines, &it.lines));
            let written = Vec::from_iter(own.iter().flat_map(|it| it.lines.iter().cloned()));
            editor.lengthen_fences(own[0].example, &written);
        }
        editor.finish()
    }

    /// Whether the document with `changes` has the same examples and inputs, accepts the new outcomes, and
    /// shows the same for every other step.
    fn reads_back(&self, changes: &[&Change<'_>]) -> bool {
        let (old, text) = (&self.old, self.with(changes));
        let new = Document::read(&old.file, &text, self.reading, false);
        let recorded: HashMap<_, _> =
            changes.iter().map(|it| ((it.step.line, &it.step.input), it.outcome)).collect();
        let holds = |(before, after): (&Step, &Step)| {
            before.input == after.input
                && match recorded.get(&(before.line, &before.input)) {
                    Some(outcome) if before.slot.is_some() => {
                        !after.expected.judge(outcome, Errors::Any).is_failure()
                    }
                    _ => before.expected.lines == after.expected.lines,
                }
        };
        self.file.would_read_back(&text)
            && new.errors.len() == old.errors.len()
            && new.examples.len() == old.examples.len()
            && old.examples.iter().zip(&new.examples).all(|(before, after)| {
                before.role == after.role
                    && before.steps.len() == after.steps.len()
                    && before.steps.iter().zip(&after.steps).all(holds)
            })
    }
}
