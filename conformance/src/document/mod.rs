//! Reading documents: from text to blocks, and from blocks to examples.

mod arrows;
mod block;
mod definitions;
mod examples;
pub(crate) mod expected;
mod format;
mod language;
pub(crate) mod mal;
mod prompts;
mod reading;
mod result_block;
pub(crate) mod search;
mod setup;
mod slot;
mod steps;
mod suite;
mod transcript;
mod write;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use crate::text;
use crate::text::file::FileError;
pub(crate) use definitions::defined_name;
use expected::{Expected, Want};
pub(crate) use prompts::Prompts;
pub use reading::Reading;
pub use setup::Setup;
pub(crate) use slot::Slot;
pub use suite::Suite;
pub use write::write_transcript;

/// Why an example is held back in a run that has others.
const OPTIONAL: &str = "it is in a further notation or format; --all-notations runs it";

/// The line that makes a document a finding, in which every space counts. Users store it.
pub const FINDING: &str = "The results below are the reference's.";

/// Where a rule comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Level {
    /// The language's manual says so.
    Manual,
    /// The manual is silent, and the original does this consistently and sensibly.
    Original,
    /// Neither settles it; the specification says what was chosen and why.
    Assumed,
}

impl Level {
    /// Every level, the best founded first.
    pub const ALL: &[Self] = &[Self::Manual, Self::Original, Self::Assumed];

    /// The word for it in documents and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Manual => "manual",
            Self::Original => "original",
            Self::Assumed => "assumed",
        }
    }

    /// The level that is called so.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|level| level.name() == name)
    }
}

/// One statement of a specification.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// The permanent id, such as `fe/let/top-level`.
    pub id: String,
    /// Where it comes from.
    pub level: Level,
    /// Its heading.
    pub title: String,
    /// The heading above that, such as `(let name value)`.
    pub section: String,
    /// The prose before its first example, as Markdown.
    pub text: String,
}

/// One input, and what it should do.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The line on which the input begins.
    pub line: usize,
    /// The input, without prompts.
    pub input: String,
    /// What the document says it does.
    pub expected: Expected,
    /// Where the result is written, if it has a place that can be rewritten.
    pub(crate) slot: Option<Slot>,
}

/// What an example is for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It is run and judged.
    Test,
    /// It also runs before each later example of its document that starts afresh.
    Setup,
    /// It is not run, for this reason.
    Skip(String),
}

/// One block of steps.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Example {
    /// The rule's id and a count, as in `fe/if/chain#2`; or the place, if there is no rule.
    pub name: String,
    /// The document.
    pub file: String,
    /// The line on which it begins.
    pub line: usize,
    /// The rule that it illustrates. An example that has one starts from a fresh state.
    pub rule: Option<Arc<Rule>>,
    /// What it is for.
    pub role: Role,
    /// Its steps.
    pub steps: Vec<Step>,
    /// The lines of the opening and the closing fence.
    pub(crate) fences: Option<[usize; 2]>,
    /// It runs only with all notations, or where there is no other example.
    pub(crate) is_optional: bool,
    /// It depends on the state of the heap, and so must not share a process.
    #[doc(hidden)]
    pub is_fresh: bool,
    /// Its document says that it may fail.
    pub(crate) is_soft: bool,
    /// The line of a block that does not run, and that has to do with a name which this one uses.
    pub(crate) may_need: Option<usize>,
    /// It shows no result, and runs only because a later one needs its definitions.
    pub(crate) is_context: bool,
    /// It is a block of code that does not run.
    pub(crate) is_unrun_code: bool,
    /// What a reader sees of it, by which a baseline knows it.
    pub(crate) content: String,
}

impl Example {
    pub(crate) fn skipped(file: &str, line: usize, reason: &str) -> Self {
        Self {
            name: format!("{file}:{line}"),
            file: file.to_owned(),
            line,
            rule: None,
            role: Role::Skip(reason.to_owned()),
            steps: Vec::new(),
            fences: None,
            is_optional: false,
            is_fresh: false,
            is_soft: false,
            may_need: None,
            is_context: false,
            is_unrun_code: false,
            content: reason.to_owned(),
        }
    }

    /// Under a rule, the document's name without folder or extension; elsewhere its path.
    pub(crate) fn chapter(&self) -> &str {
        let stem = Path::new(&self.file).file_stem().and_then(|stem| stem.to_str());
        stem.filter(|_| self.rule.is_some()).unwrap_or(&self.file)
    }

    /// Why it may fail through no fault of the interpreter's.
    pub(crate) fn doubt(&self) -> Option<String> {
        let advice = "mark it `lispec: setup`, or give --run-unprompted";
        let line = self.may_need?;
        Some(format!("it may need the block at line {line}, which did not run; {advice}"))
    }

    /// Whether each of its steps should give a value, and nothing else will do.
    #[doc(hidden)]
    pub fn has_only_values(&self) -> bool {
        self.steps
            .iter()
            .all(|it| matches!(it.expected.ending, Want::Value) && !it.expected.allows_limit)
    }

    /// The inputs of its steps.
    pub fn inputs(&self) -> impl Iterator<Item = &str> {
        self.steps.iter().map(|step| step.input.as_str())
    }
}

/// The examples of one file, and the faults that kept others from being read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Document {
    /// The file, as the user named it.
    pub file: String,
    /// Its rules, in order.
    pub rules: Vec<Arc<Rule>>,
    /// Its examples, in order.
    pub examples: Vec<Arc<Example>>,
    /// Its faults. Each costs at most one block.
    pub errors: Vec<FileError>,
    /// Those of them that are in optional examples.
    optional_errors: Vec<FileError>,
    /// The text of each line that has one of them.
    pub(crate) faulty_lines: HashMap<usize, String>,
}

impl Document {
    /// Reads a document in the format that its name and its content suggest.
    ///
    /// ```
    /// use lispec_conformance::{Document, Reading, dialect::FE};
    ///
    /// let document = Document::parse("sums.md", "```\n> (+ 1 2)\n3\n```\n", &Reading::new(&FE));
    /// assert_eq!(document.examples[0].steps[0].input, "(+ 1 2)");
    /// ```
    pub fn parse(file: &str, text: &str, reading: &Reading) -> Self {
        let mut document = Self::read(file, text, reading, false);
        hold_back(std::slice::from_mut(&mut document));
        document
    }

    /// Reads all that can be read, and holds nothing back yet. With `is_optional`, all of it is so.
    pub(crate) fn read(file: &str, text: &str, reading: &Reading, is_optional: bool) -> Self {
        let mut document = Self { file: file.to_owned(), ..Self::default() };
        let lines: Vec<&str> = text::lines(text).map(|(line, _)| line).collect();
        let is_a_finding = lines.contains(&FINDING);
        let mut counts: HashMap<String, usize> = HashMap::new();
        for mut example in examples::read(&mut document, &lines, &Prompts::new(reading, &lines)) {
            if let Some(rule) = &example.rule {
                let count = counts.entry(rule.id.clone()).or_default();
                *count += 1;
                example.name = format!("{}#{count}", rule.id);
            }
            example.steps.iter_mut().for_each(|it| it.expected.counts_spaces |= is_a_finding);
            example.is_optional = (example.is_optional || is_optional) && !reading.takes_all();
            document.examples.push(Arc::new(example));
        }
        document.errors.sort_by_key(|error| error.line);
        let text_of =
            |number: usize| Some((number, (*lines.get(number.checked_sub(1)?)?).to_owned()));
        document.faulty_lines = document.errors.iter().filter_map(|it| text_of(it.line?)).collect();
        if reading.takes_all() {
            document.optional_errors.clear();
        } else if is_optional {
            document.optional_errors = document.errors.clone();
        }
        document
    }

    fn fault(&mut self, line: usize, message: impl std::fmt::Display) {
        self.errors.push(FileError::at(&self.file, line, message));
    }
}

/// Skips the optional examples of a run that has others, so that a notation which lispec has learnt
/// to read does not fail a run that passed without it.
pub(crate) fn hold_back(documents: &mut [Document]) {
    let is_certain = |example: &Arc<Example>| !example.is_optional && !example.steps.is_empty();
    if !documents.iter().flat_map(|document| &document.examples).any(is_certain) {
        return;
    }
    for document in documents {
        let optional = document.examples.iter_mut().filter(|it| it.is_optional);
        for example in optional.filter(|it| !it.steps.is_empty()) {
            let example = Arc::make_mut(example);
            (example.role, example.steps) = (Role::Skip(OPTIONAL.to_owned()), Vec::new());
            example.is_unrun_code = true;
        }
        for error in std::mem::take(&mut document.optional_errors) {
            document.errors.retain(|other| *other != error);
            let skipped = Example::skipped(&error.file, error.line.unwrap_or(1), OPTIONAL);
            let place = document.examples.partition_point(|other| other.line < skipped.line);
            document.examples.insert(place, Arc::new(skipped));
        }
    }
}
