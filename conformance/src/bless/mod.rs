//! Rewrites the expected results in a document to what an implementation really gives.

mod editor;
mod merge;
mod notation;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use similar::TextDiff;

use crate::check::{Check, Report};
use crate::document::expected::{self, Notation};
use crate::document::{Document, Prompts, Reading, Step, Suite, search};
use crate::implementation::{Ending, Errors, Implementation, Outcome, SetupError};
use crate::text::file::{FileError, TextFile, write_atomically};
use crate::text::remark::{is_remark, split_remark};
use crate::text::{self, pattern, printable};
use editor::Editor;

const HIDDEN: &str = "markup or several kinds of arrow are in the way";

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
        let (mut editor, results) = (Editor::new(file.content()), report.results());
        let lines: Vec<&str> = text::lines(file.content()).map(|(line, _)| line).collect();
        let prompts = Prompts::new(reading, &lines);
        let (mut recorded, mut unrecorded) = (HashMap::new(), Vec::new());
        let mut steps = results.iter().flat_map(|it| it.example.steps.iter().zip(&it.steps));
        let is_unseen = |outcome: &Outcome| matches!(outcome.ending, Ending::Unobserved(_));
        let unseen = steps.find(|(_, it)| it.outcome.iter().any(is_unseen)).map(|(it, _)| it.line);
        for result in results.iter().filter(|result| result.verdict.is_failure()) {
            let mut written = Vec::new();
            for (step, judged) in result.failing_steps() {
                if step.expected.is_inferred() {
                    let message = "in plain text the end of a result is a guess, so it is not \
                        rewritten; put the examples in fenced blocks";
                    return Err(FileError::at(&path, step.line, message));
                }
                let unseen = unseen.filter(|&it| it < step.line && result.example.rule.is_none());
                let unseen = unseen.map(|it| format!("it may need the skipped step at line {it}"));
                let mut record = || {
                    result.example.doubt().or(unseen.clone()).map_or(Ok(()), Err)?;
                    let outcome = judged.outcome.as_ref().ok_or("never reached")?;
                    obstacle(step, outcome, &prompts).map_or(Ok(()), Err)?;
                    let slot = step.slot.as_ref().ok_or(HIDDEN)?;
                    let lines = notation::lines(&step.expected, outcome, &prompts, &file);
                    editor.replace(slot, &step.expected.lines, &lines);
                    written.extend(lines);
                    recorded.insert(step.line, outcome);
                    Ok::<_, String>(())
                };
                let why = record().err().map(|why| format!("not recorded: {why}"));
                unrecorded.extend(why.map(|why| FileError::at(&path, step.line, why)));
            }
            editor.lengthen_fences(&result.example, &written);
        }
        let (content, changed) = (editor.finish(), recorded.len());
        let read = |text| Document::read(&path.to_string_lossy(), text, reading, false);
        if let Some(&line) = recorded.keys().min()
            && !reads_back([file.content(), &content].map(read), &recorded)
        {
            let message = "left as it is, because the new results from here on would not read back";
            return Err(FileError::at(&path, line, message));
        }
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

/// Why `outcome` must not be recorded as the result of `step`.
fn obstacle(step: &Step, outcome: &Outcome, prompts: &Prompts<'_>) -> Option<String> {
    let ending = expected::ending_line(&outcome.ending).unwrap_or_default();
    let has_bad_bytes = |text: &str| text.contains(char::REPLACEMENT_CHARACTER);
    if let Some(line) = at_risk(step, outcome, prompts) {
        let advice = "mend it if it is an input or a remark (which begins with `;;`)";
        Some(format!("`{line}` would be lost; {advice}, and else remove it"))
    } else if (has_bad_bytes(&outcome.text) || has_bad_bytes(&ending))
        && !has_bad_bytes(&step.input)
    {
        Some("what it wrote is not UTF-8, and a document cannot say which bytes it was".to_owned())
    } else if matches!(step.expected.text, expected::Text::Any) && step.slot.is_none() {
        Some(format!("a form without a prompt or a result gave {ending}"))
    } else {
        let is_a_result =
            matches!(outcome.ending, Ending::Value | Ending::Error(_) | Ending::Exit(_));
        (!is_a_result).then_some(ending)
    }
}

/// A line of the old result that is no output, and looks like an input, a comment or a fence.
fn at_risk<'a>(step: &'a Step, outcome: &Outcome, prompts: &Prompts<'_>) -> Option<&'a str> {
    if matches!(step.expected.notation, Notation::Arrow | Notation::Mal) {
        let has_another = |line: &&String| pattern!(r"\(.*\)\s+(;+\s*)?(=>|⇒|->)\s").is_match(line);
        return step.expected.lines.iter().find(has_another).map(String::as_str);
    }
    let lines = step.expected.lines.iter().map(|line| line.trim());
    let is_output = |line: &str| {
        let is_signed = outcome.screen.sign.as_ref().and_then(|sign| sign.find(line));
        is_signed.is_some_and(|sign| sign.start() == 0)
            || outcome.text.lines().any(|output| output.trim() == line)
    };
    let mut suspects = lines.filter(|line| !is_remark(line)).filter(|line| {
        let has_comment = format!(" {}", split_remark(line).0).contains(" ;");
        let is_notation =
            [expected::EXACTLY, expected::ERROR].iter().any(|word| line.starts_with(word));
        let is_fence = line.starts_with("```") || line.starts_with("~~~");
        prompts.may_begin(line) || is_fence || (has_comment && !is_notation)
    });
    suspects.find(|line| !is_output(line))
}

/// The last guard: the `new` document must have the inputs of the `old`, and accept the `recorded`
/// outcomes, which are given by their old lines.
fn reads_back([old, new]: [Document; 2], recorded: &HashMap<usize, &Outcome>) -> bool {
    let [before, after] = [&old, &new].map(|document| {
        Vec::from_iter(document.examples.iter().flat_map(|example| &example.steps))
    });
    let holds = |(before, after): (&&Step, &&Step)| {
        let accepts = |outcome: &&Outcome| !after.expected.judge(outcome, Errors::Any).is_failure();
        before.input == after.input && recorded.get(&before.line).is_none_or(accepts)
    };
    new.errors.len() == old.errors.len()
        && before.len() == after.len()
        && before.iter().zip(&after).all(holds)
}
