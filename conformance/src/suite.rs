//! A set of documents: a dialect's specification, or the files that the user named.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use walkdir::WalkDir;

use crate::dialect::{Embedded, Inheritance};
use crate::file::{FileError, TextFile};
use crate::{Dialect, Document, Example, Reading, Rule};

/// The extensions of the files that are taken from a folder.
const EXTENSIONS: [&str; 6] = ["md", "markdown", "mdx", "rst", "rest", "txt"];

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
        let read = |path: Result<PathBuf, FileError>| {
            let path = path?;
            let file = TextFile::read(&path)?;
            Ok(Document::parse(&path.to_string_lossy(), file.content(), reading))
        };
        let documents = find_documents(paths).map(read);
        let documents = documents.map(|document| document.unwrap_or_else(Document::unreadable));
        Self { dialect: reading.dialect, documents: documents.collect() }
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

/// Each document under `paths`, once.
pub(crate) fn find_documents(
    paths: &[impl AsRef<Path>],
) -> impl Iterator<Item = Result<PathBuf, FileError>> {
    let mut seen = HashSet::new();
    let found = paths.iter().flat_map(|path| documents_under(path.as_ref()));
    found.filter(move |path| match path.as_ref().map(std::fs::canonicalize) {
        Ok(Ok(real)) => seen.insert(real),
        _ => true,
    })
}

fn documents_under(root: &Path) -> Vec<Result<PathBuf, FileError>> {
    if !root.is_dir() {
        return vec![Ok(root.to_owned())];
    }
    let is_document = |path: &Path| {
        let extension = path.extension().unwrap_or_default();
        EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) && !path.is_dir()
    };
    let walk = WalkDir::new(root).sort_by(|a, b| a.file_name().cmp(b.file_name())).into_iter();
    walk.filter_entry(|entry| entry.depth() == 0 || !entry.is_hidden())
        .map(|entry| match entry {
            Ok(entry) => Ok(entry.into_path()),
            Err(error) => Err(FileError::new(error.path().unwrap_or(root), &error)),
        })
        .filter(|found| found.as_deref().map_or(true, is_document))
        .collect()
}
