//! Finds code in the files that people have: documents, source files, and strings in any other text.

use std::collections::HashSet;
use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use lispec_conformance::internal::{Format, TextFile};
use lispec_conformance::{Document, Errors, FileError, Outcome, Reading, Suite, Verdict};
use lispec_reference::Syntax;
use walkdir::WalkDir;

use crate::form::{Form, Tree};

/// A larger file is data.
const LARGEST_FILE: u64 = 4 << 20;

/// Code in which a later form may use what an earlier one defines.
pub(super) struct Source {
    pub(super) file: String,
    pub(super) snippets: Vec<Snippet>,
}

/// One or more forms.
pub(super) struct Snippet {
    pub(super) line: usize,
    pub(super) text: String,
    pub(super) shown: Shown,
}

/// What its file says that a form does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shown {
    Nothing,
    Value,
    Error,
    /// It stands in a string among other code, where it may as well be meant to fail.
    Quoted,
}

/// Something that is no seed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// Its file.
    pub file: String,
    /// The line on which it begins, unless it is the whole file.
    pub line: Option<usize>,
    /// Why, in words that are the same for all of its kind.
    pub reason: &'static str,
    /// The name or the message that goes with the reason.
    pub detail: Option<String>,
}

/// The place, and any detail.
impl fmt::Display for LeftOut {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.file)?;
        self.line.iter().try_for_each(|line| write!(out, ":{line}"))?;
        self.detail.iter().try_for_each(|detail| write!(out, " ({detail})"))
    }
}

#[derive(Default)]
pub(crate) struct Sources {
    pub(super) all: Vec<Source>,
    pub(super) left_out: Vec<LeftOut>,
}

impl Sources {
    pub(crate) fn of_suite(suite: &Suite) -> Self {
        let mut sources = Self::default();
        suite.documents.iter().for_each(|document| sources.add_document(document));
        sources
    }

    /// The named files, and all in the named folders and below, hidden ones excepted.
    pub(crate) fn read(paths: &[impl AsRef<Path>], reading: &Reading) -> Result<Self, FileError> {
        let (mut sources, mut seen) = (Self::default(), HashSet::<PathBuf>::new());
        for root in paths.iter().map(AsRef::as_ref) {
            if !root.is_dir() {
                sources.add_file(root, TextFile::read(root)?.content(), reading);
                continue;
            }
            let walk = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
            let visible = walk.filter_entry(|it| {
                it.depth() == 0 || !it.file_name().to_string_lossy().starts_with('.')
            });
            for entry in visible {
                match entry {
                    Ok(entry) if !entry.file_type().is_file() => {}
                    Ok(entry) if !seen.insert(entry.path().canonicalize().unwrap_or_default()) => {}
                    Ok(entry) => match text_of(entry.path()) {
                        Ok(text) => sources.add_file(entry.path(), &text, reading),
                        Err(reason) => sources.leave_out(entry.path(), reason),
                    },
                    Err(error) if error.loop_ancestor().is_some() => {}
                    Err(error) => sources.leave_out(error.path().unwrap_or(root), UNREADABLE),
                }
            }
        }
        Ok(sources)
    }

    fn add_file(&mut self, path: &Path, text: &str, reading: &Reading) {
        let (file, syntax) = (path.to_string_lossy().into_owned(), reading.dialect.syntax());
        let (format, before) = (Format::of(path), (self.all.len(), self.left_out.len()));
        let is_source = match format {
            Some(Format::Source) => true,
            Some(Format::Mal) => !text.contains("\n;=>") && !text.contains("\n;/"),
            Some(Format::Text) | None => is_code(&Tree::parse(text, syntax).forms),
            Some(_) => false,
        };
        if is_source {
            let whole = Snippet { line: 1, text: text.to_owned(), shown: Shown::Nothing };
            self.all.push(Source { file: file.clone(), snippets: vec![whole] });
        } else {
            let mut reading = reading.clone();
            reading.all_notations = true;
            reading.run_unprompted = !matches!(format, None | Some(Format::Text));
            self.add_document(&Document::parse(&file, text, &reading));
        }
        if is_source || self.all.len() == before.0 {
            let shown = if is_source { Shown::Quoted } else { Shown::Nothing };
            let source =
                |it| Source { file: file.clone(), snippets: vec![Snippet { shown, ..it }] };
            self.all.extend(code_in_strings(text, syntax).into_iter().map(source));
        }
        if (self.all.len(), self.left_out.len()) == before {
            self.leave_out(path, "no code was found in the file");
        }
    }

    fn add_document(&mut self, document: &Document) {
        let mut snippets = Vec::new();
        for step in document.examples.iter().flat_map(|example| &example.steps) {
            let allows = |outcome| step.expected.judge(&outcome, Errors::Any) == Verdict::Passed;
            let fails = allows(Outcome::error("", "")) && !allows(Outcome::value(""));
            let shown = if fails { Shown::Error } else { Shown::Value };
            snippets.push(Snippet { line: step.line, text: step.input.clone(), shown });
        }
        if !snippets.is_empty() {
            self.all.push(Source { file: document.file.clone(), snippets });
        }
        self.left_out.extend(document.errors.iter().map(|error| LeftOut {
            file: error.file.clone(),
            line: error.line,
            reason: "the block cannot be read",
            detail: Some(error.message.clone()),
        }));
    }

    fn leave_out(&mut self, path: &Path, reason: &'static str) {
        let file = path.to_string_lossy().into_owned();
        self.left_out.push(LeftOut { file, line: None, reason, detail: None });
    }
}

const UNREADABLE: &str = "the file cannot be read as text";

fn text_of(path: &Path) -> Result<String, &'static str> {
    let (file, mut start) = (std::fs::File::open(path).map_err(|_| UNREADABLE)?, Vec::new());
    if file.metadata().is_ok_and(|it| it.len() > LARGEST_FILE) {
        return Err("the file is very large");
    }
    // Text in UTF-16 has single zero bytes.
    _ = file.take(4096).read_to_end(&mut start);
    let is_binary = start.windows(4).any(|bytes| bytes == [0; 4]);
    let text = TextFile::read(path).ok().filter(|_| !is_binary).ok_or(UNREADABLE)?;
    Ok(text.content().to_owned())
}

/// Prose and other languages, read as Lisp, are mostly bare words.
fn is_code(forms: &[Form]) -> bool {
    2 * forms.iter().filter(|form| form.token == "(").count() > forms.len()
}

/// The strings in `text` that begin with a bracket and hold whole forms, as tests in a shell script or in
/// another language have them. Each quote mark is tried by itself, so that one in a comment does no harm.
fn code_in_strings(text: &str, syntax: Syntax) -> Vec<Snippet> {
    const QUOTES: [(&str, &str); 5] =
        [("\"\"\"", "\"\"\""), ("\"", "\""), ("'", "'"), ("`", "`"), ("[[", "]]")];
    const LONGEST: usize = 10_000;
    let (mut snippets, mut line, mut end) = (Vec::new(), 1, 0);
    for (at, character) in text.char_indices() {
        line += usize::from(character == '\n');
        let rest = &text[at..text.floor_char_boundary(at + LONGEST)];
        if at >= end
            && let Some((opening, closing)) = QUOTES.iter().find(|it| rest.starts_with(it.0))
            && let inside = &rest[opening.len()..]
            && inside.trim_start().trim_start_matches(['\'', '`']).starts_with(['(', '[', '{'])
            && let Some((code, length)) = unescaped(inside, closing)
            && let forms = Tree::parse(&code, syntax).forms
            && !forms.is_empty()
            && syntax.is_complete(&code)
            && forms.iter().filter(|it| it.is_leaf()).count() * 2 <= forms.len()
            && syntax.forms(&code).len() == forms.len()
        {
            snippets.push(Snippet { line, text: code, shown: Shown::Nothing });
            end = at + opening.len() + length;
        }
    }
    snippets
}

/// The content of a string that `text` goes on with, and how many bytes it takes with its `closing`.
fn unescaped(text: &str, closing: &str) -> Option<(String, usize)> {
    let (mut content, mut characters) = (String::new(), text.char_indices());
    while let Some((at, character)) = characters.next() {
        if text[at..].starts_with(closing) {
            return Some((content, at + closing.len()));
        } else if character != '\\' || closing != "\"" {
            content.push(character);
            continue;
        }
        match characters.next()?.1 {
            'n' => content.push('\n'),
            't' => content.push('\t'),
            own @ ('"' | '\\' | '`' | '$') => content.push(own),
            other => content.extend(['\\', other]),
        }
    }
    None
}

#[test]
fn code_is_found_in_the_strings_of_any_language() {
    let script = "# it's a test\nrun a 3 '(+ 1 2)'\nrun b x \"(car '(x \\\"y\\\"))\"\n\
        echo \"(see the words in here) is prose\"; printf '('\nlua = [[\n  (f) (g)]]";
    let found = code_in_strings(script, Syntax::COMMON).into_iter().map(|it| (it.line, it.text));
    let wanted = [(2, "(+ 1 2)"), (3, "(car '(x \"y\"))"), (5, "\n  (f) (g)")];
    assert_eq!(Vec::from_iter(found), wanted.map(|(line, text)| (line, text.to_owned())));
}
