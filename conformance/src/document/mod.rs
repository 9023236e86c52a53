//! Reading documents: from text to blocks, and from blocks to examples.

mod block;
mod containers;
mod examples;
mod markdown;
mod rst;
mod transcript;

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::dialect::{self, Dialect};
use crate::expected::Expected;
use crate::{FileError, text};
use block::Block;
pub(crate) use block::prompt_of_call;
use examples::{example, strays};
pub(crate) use markdown::fence;
pub(crate) use transcript::looks_prompted;
pub use transcript::write_transcript;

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
    /// The lines that hold the expected result.
    pub(crate) result: Range<usize>,
    /// The bytes from the prompt to the end of its line. What precedes them is the margin.
    pub(crate) width: usize,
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
}

impl Example {
    /// Under a rule, the document's name without folder or extension; elsewhere its path.
    pub(crate) fn chapter(&self) -> &str {
        let stem = Path::new(&self.file).file_stem().and_then(|stem| stem.to_str());
        stem.filter(|_| self.rule.is_some()).unwrap_or(&self.file)
    }

    /// The inputs of its steps.
    pub fn inputs(&self) -> impl Iterator<Item = &str> {
        self.steps.iter().map(|step| step.input.as_str())
    }
}

/// How documents are to be read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The language of the examples.
    pub dialect: &'static Dialect,
    /// The only prompt to look for. Without one, the prompts of all dialects are recognised.
    pub prompt: Option<String>,
    /// Run the blocks that have no prompt, and require a value from each of their forms.
    pub run_unprompted: bool,
}

impl Reading {
    /// The usual way to read documents in `dialect`.
    pub fn new(dialect: &'static Dialect) -> Self {
        Self { dialect, prompt: None, run_unprompted: false }
    }

    pub(crate) fn prompts(&self) -> Vec<&str> {
        let usual = dialect::ALL.iter().filter_map(|dialect| Some(dialect.language?.prompt));
        self.prompt.as_deref().map_or_else(|| usual.collect(), |prompt| vec![prompt])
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
}

impl Document {
    /// Reads Markdown, reStructuredText or plain text, as the name and the content suggest.
    ///
    /// ```
    /// use lispec_conformance::{Document, Reading, dialect::FE};
    ///
    /// let document = Document::parse("sums.md", "```\n> (+ 1 2)\n3\n```\n", &Reading::new(&FE));
    /// assert_eq!(document.examples[0].steps[0].input, "(+ 1 2)");
    /// ```
    pub fn parse(file: &str, text: &str, reading: &Reading) -> Self {
        let mut document = Self { file: file.to_owned(), ..Self::default() };
        let lines: Vec<&str> = text::lines(text).map(|(line, _)| line).collect();
        let prompts = reading.prompts();
        let blocks = document.blocks(&lines, &prompts);
        let strays = strays(&lines, &blocks, &prompts);
        let mut blocks: Vec<Block<'_>> = blocks.into_iter().chain(strays).collect();
        blocks.sort_by_key(|block| block.first_line);
        let mut counts: HashMap<String, usize> = HashMap::new();
        for block in blocks {
            match example(file, block, &prompts, reading) {
                Ok(Some(mut example)) => {
                    if let Some(rule) = &example.rule {
                        let count = counts.entry(rule.id.clone()).or_default();
                        *count += 1;
                        example.name = format!("{}#{count}", rule.id);
                    }
                    document.examples.push(Arc::new(example));
                }
                Ok(None) => {}
                Err(error) => document.errors.push(error),
            }
        }
        document.errors.sort_by_key(|error| error.line);
        document
    }

    /// The blocks that are meant for us.
    fn blocks<'a>(&mut self, lines: &[&'a str], prompts: &[&str]) -> Vec<Block<'a>> {
        let has_fence = |line: &&str| line.trim_start().starts_with("```");
        let extension = Path::new(&self.file).extension().unwrap_or_default().to_ascii_lowercase();
        let mut blocks = match extension.to_str() {
            Some("md" | "markdown" | "mdx") => markdown::blocks(lines, self),
            Some("rst" | "rest") => rst::blocks(lines, self),
            _ if rst::has_code_directive(lines) => rst::blocks(lines, self),
            _ if lines.iter().any(has_fence) => markdown::blocks(lines, self),
            _ => block::in_plain_text(lines, prompts),
        };
        blocks.retain(|block| block.mark.is_some() || block.is_lisp(prompts));
        blocks
    }

    pub(crate) fn unreadable(error: FileError) -> Self {
        Self { file: error.file.clone(), errors: vec![error], ..Self::default() }
    }

    fn fault(&mut self, line: usize, message: impl std::fmt::Display) {
        self.errors.push(FileError::at(&self.file, line, message));
    }
}
