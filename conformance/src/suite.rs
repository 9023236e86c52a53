//! A set of documents: a dialect's specification, or the files that the user named.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use crate::dialect::{Embedded, Inheritance};
use crate::document::hold_back;
use crate::{Dialect, Document, Example, FileError, Reading, Rule, search};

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
    /// The specification that is built in.
    pub fn spec(dialect: &'static Dialect) -> Self {
        let reading = Reading::new(dialect);
        let parse = |chapter: &Embedded| Document::parse(chapter.name, chapter.text, &reading);
        let own: Vec<Document> = dialect.chapters.iter().map(parse).collect();
        let Some(Inheritance { parent, except, renames }) = &dialect.inherits else {
            return Self { dialect, documents: own };
        };

        let own_rules = own.iter().flat_map(|document| &document.rules);
        let replaced: HashSet<&str> = own_rules.map(|rule| rule.id.as_str()).collect();
        let holds = |rule: &Arc<Rule>| {
            let is_excepted =
                rule.id.split_once('/').is_some_and(|(_, name)| except.contains(&name));
            !is_excepted && !replaced.contains(rule.id.as_str())
        };
        let inherit = |chapter: &Embedded| {
            let [theirs, ours] = [parent, &dialect].map(|each| format!("`{}/", each.name()));
            let text = renames.iter().fold(chapter.text.replace(&theirs, &ours), replace_words);
            let mut document = Document::parse(chapter.name, &text, &reading);
            document.rules.retain(holds);
            document.examples.retain(|example| example.rule.iter().all(holds));
            document
        };
        let mut documents: Vec<Document> = parent.chapters.iter().map(inherit).collect();
        documents.extend(own);
        Self { dialect, documents }
    }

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

fn replace_words(text: String, &(old, new): &(&str, &str)) -> String {
    let in_word = |character: char| character.is_alphanumeric() || matches!(character, '-' | '/');
    let (mut replaced, mut copied) = (String::new(), 0);
    for (start, _) in text.match_indices(old) {
        if !text[..start].ends_with(in_word) && !text[start + old.len()..].starts_with(in_word) {
            replaced.extend([&text[copied..start], new]);
            copied = start + old.len();
        }
    }
    replaced + &text[copied..]
}
