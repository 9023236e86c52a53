//! A program under test.

use std::fmt;

use lispec_conformance::Dialect;

/// Stands between steps while a program is one text.
pub(crate) const END_OF_STEP: &str = "\0";

/// Inputs that run in order from a fresh state, each one top-level form.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Program {
    steps: Vec<String>,
}

impl Program {
    /// A program of these inputs.
    pub fn new(steps: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { steps: steps.into_iter().map(Into::into).collect() }
    }

    /// The top-level forms of a source file.
    pub fn parse(source: &str, dialect: &Dialect) -> Self {
        Self::new(dialect.syntax().forms(source))
    }

    /// The inputs, as an [`Implementation`](lispec_conformance::Implementation) takes them.
    pub fn inputs(&self) -> Vec<&str> {
        self.steps.iter().map(String::as_str).collect()
    }

    /// The steps up to and including that with this `index`.
    pub(crate) fn up_to(&self, index: usize) -> Self {
        Self::new(self.steps.iter().take(index + 1))
    }

    /// The number of characters, with one between each two steps.
    pub fn size(&self) -> usize {
        self.steps.iter().map(|step| step.chars().count() + 1).sum::<usize>().saturating_sub(1)
    }
}

/// One step on each line.
impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.steps.join("\n"))
    }
}

/// The source text, because that is what proptest shows of a failing case.
impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
