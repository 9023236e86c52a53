//! The options for reading documents.

use crate::dialect::Dialect;
use crate::implementation::{Implementation, ReplInfo};

/// How documents are to be read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The language of the examples.
    pub dialect: &'static Dialect,
    /// The prompt to look for, with any number in place of one that it has. Without one, those
    /// in the dialect's folder are recognised.
    pub prompt: Option<String>,
    /// Run the blocks that have no prompt, and require a value from each of their forms. It implies
    /// `all_notations`.
    pub run_unprompted: bool,
    /// Run the examples in further notations and formats, such as `; => 3`, Org, and a REPL's own
    /// prompts. Otherwise they run only where there is no other example, and count as skipped.
    pub all_notations: bool,
    /// Take any comment after a form for its result, as in `(+ 1 2) ; 3`. It implies
    /// `all_notations`.
    pub bare_results: bool,
    /// Further signs that introduce a result, in a comment or outside one. They imply `all_notations`.
    pub arrows: Vec<String>,
    pub(crate) repl: ReplInfo,
}

impl Reading {
    /// The usual way to read documents in `dialect`.
    pub fn new(dialect: &'static Dialect) -> Self {
        Self {
            dialect,
            prompt: None,
            run_unprompted: false,
            all_notations: false,
            bare_results: false,
            arrows: Vec::new(),
            repl: ReplInfo::default(),
        }
    }

    /// Recognises the prompts of `implementation` too, if it is a REPL.
    #[must_use]
    pub fn with_prompts_of(self, implementation: &dyn Implementation) -> Self {
        Self { repl: implementation.repl_info(), ..self }
    }

    pub(super) fn takes_all(&self) -> bool {
        self.all_notations || self.run_unprompted || self.bare_results || !self.arrows.is_empty()
    }
}
