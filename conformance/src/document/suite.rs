//! A set of documents: a dialect's specification, or the files that the user named.

use std::path::Path;
use std::sync::Arc;

use crate::dialect::Dialect;
use crate::document::{Document, Example, Reading, Rule, hold_back, search};
use crate::text::file::FileError;

/// Documents that are checked together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Suite {
    /// The language of the examples.
    pub dialect: &'static Dialect,
    /// The documents, in order. One that could not be read has only an error.
    pub documents: Vec<Document>,
}

impl Suite {
    /// The named files, and the documents in the named folders and below, hidden ones excepted.
    pub fn load(paths: &[impl AsRef<Path>], reading: &Reading) -> Self {
        let documents = search::load(paths, reading).into_iter().map(|(document, _)| document);
        Self { dialect: reading.dialect, documents: documents.collect() }
    }

    /// The suite as one run, which documents that were parsed one by one are not yet.
    pub(crate) fn as_one_run(&self) -> Self {
        let mut suite = self.clone();
        hold_back(&mut suite.documents);
        suite
    }

    /// About `count` of the examples in which every step has a value, from all over it. An error is
    /// what any interpreter makes of a language that it does not know.
    #[doc(hidden)]
    #[must_use]
    pub fn sample(&self, count: usize) -> Self {
        let has_values = |example: &&Arc<Example>| example.has_only_values();
        let stride = (self.examples().filter(has_values).count() / count).max(1);
        let (mut sample, mut index) = (self.clone(), 0..);
        for document in &mut sample.documents {
            document
                .examples
                .retain(|it| has_values(&it) && index.next().is_some_and(|at| at % stride == 0));
        }
        sample
    }

    /// Whether it holds nothing but chapters of its dialect's specification.
    pub(crate) fn is_spec(&self) -> bool {
        self.documents.iter().all(|document| self.dialect.has_chapter(&document.file))
    }

    /// Every example, in order.
    pub fn examples(&self) -> impl Iterator<Item = &Arc<Example>> {
        self.documents.iter().flat_map(|document| &document.examples)
    }

    /// Every rule, in order.
    pub fn rules(&self) -> impl Iterator<Item = &Arc<Rule>> {
        self.documents.iter().flat_map(|document| &document.rules)
    }

    /// What could not be read.
    pub fn errors(&self) -> impl Iterator<Item = &FileError> {
        self.documents.iter().flat_map(|document| &document.errors)
    }
}
