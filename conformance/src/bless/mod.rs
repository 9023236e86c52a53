//! Rewrites the expected results in a document to what an implementation really gives.

mod editor;
mod merge;
mod notation;
mod obstacles;
mod rewriting;

use std::path::{Path, PathBuf};

use similar::TextDiff;

use crate::check::{Check, Report};
use crate::document::{Document, Reading, Suite, search};
use crate::implementation::{Implementation, SetupError};
use crate::text::file::{FileError, TextFile, write_atomically};
use crate::text::{self, printable};
use obstacles::changes;
use rewriting::Rewriting;

/// The change that blessing would make to one document. Nothing is written until it is asked for.
#[derive(Debug)]
#[non_exhaustive]
pub struct Blessing {
    /// The document.
    pub path: PathBuf,
    /// How many steps were judged.
    pub judged: usize,
    /// How many steps were never reached, or not observed. They stay as they are.
    pub unobserved: usize,
    /// The reason for each block that was not run. It stays as it is.
    pub skipped: Vec<String>,
    /// How many results change.
    pub changed: usize,
    /// Failing steps that stay as they are, because a crash or a limit is no result to record, or
    /// because something of the author's would be lost.
    pub unrecorded: Vec<FileError>,
    file: TextFile,
    content: String,
}

impl Check {
    /// A blessing for each document under `paths`, or the reasons why it cannot have one.
    pub fn bless(
        &self,
        paths: &[impl AsRef<Path>],
        reading: &Reading,
        implementation: &dyn Implementation,
    ) -> Result<Vec<Result<Blessing, Vec<FileError>>>, SetupError> {
        let reading = &reading.clone().with_prompts_of(implementation);
        let bless = |(document, source): (Document, Option<(PathBuf, TextFile)>)| {
            if !document.errors.is_empty() {
                return Ok(Err(document.errors));
            }
            let (path, file) =
                source.unwrap_or_else(|| (document.file.as_str().into(), TextFile::empty()));
            let suite = Suite { dialect: reading.dialect, documents: vec![document] };
            let report = self.run(&suite, implementation)?;
            Ok(Blessing::new(path, file, &report, reading).map_err(|error| vec![error]))
        };
        search::load(paths, reading).into_iter().map(bless).collect()
    }
}

impl Blessing {
    fn new(
        path: PathBuf,
        file: TextFile,
        report: &Report,
        reading: &Reading,
    ) -> Result<Self, FileError> {
        let (changes, mut unrecorded) = changes(&path, &file, report.results(), reading)?;
        let rewriting = Rewriting::new(&path, &file, reading);
        let (content, refused) = rewriting.apply(&changes);
        let message =
            "not recorded: the new result would not read back, or would change another example";
        unrecorded.extend(refused.iter().map(|&line| FileError::at(&path, line, message)));
        unrecorded.sort_by_key(|it| it.line);
        let (results, changed) = (report.results(), changes.len() - refused.len());
        let steps = results.iter().flat_map(|result| &result.steps);
        let unobserved = steps.clone().filter(|step| step.verdict.reason().is_some()).count();
        let judged = steps.count() - unobserved;
        let unrun = results.iter().filter(|result| result.steps.is_empty());
        let skipped =
            unrun.filter_map(|result| Some(result.verdict.reason()?.to_owned())).collect();
        Ok(Self { path, judged, unobserved, skipped, changed, unrecorded, file, content })
    }

    /// The change as a unified diff, safe to show on a terminal.
    pub fn diff(&self) -> String {
        let [old, new] = [self.file.content(), &self.content].map(|content| {
            printable(&text::lines(content).flat_map(|(line, _)| [line, "\n"]).collect::<String>())
        });
        let name = printable(&self.path.to_string_lossy());
        TextDiff::from_lines(&old, &new).unified_diff().header(&name, &name).to_string()
    }

    /// The change as a unified diff that `patch` applies, with the file's own bytes and line ends.
    pub fn patch(&self) -> Vec<u8> {
        let mark = if self.file.has_byte_order_mark() { "\u{feff}" } else { "" };
        let [old, new] =
            [self.file.content(), &self.content].map(|content| format!("{mark}{content}"));
        let [old, new] = [&old, &new].map(|content| Vec::from_iter(content.split_inclusive('\n')));
        let diff = TextDiff::configure().newline_terminated(true).diff_slices(&old, &new);
        let hunks = diff.unified_diff().to_string();
        // A tab ends a name that holds spaces.
        let name = printable(&self.path.to_string_lossy());
        let end = if name.contains(' ') { "\t" } else { "" };
        let header = (!hunks.is_empty()).then(|| format!("--- {name}{end}\n+++ {name}{end}\n"));
        [header.unwrap_or_default().into_bytes(), self.file.as_read(&hunks)].concat()
    }

    /// Replaces the document in one step, unless someone has changed it since it was read.
    pub fn write(&self) -> Result<(), FileError> {
        if self.changed == 0 {
            return Ok(());
        }
        if TextFile::read(&self.path)?.content() != self.file.content() {
            let message = "changed while its examples ran; bless it again";
            return Err(FileError::new(&self.path, message));
        }
        write_atomically(&self.path, &self.file.encode(&self.content))
    }
}
