//! Rewrites the expected results in a document to what an implementation really gives.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use similar::TextDiff;

use crate::expected::{self, Expected, is_remark, line_matches, split_remark};
use crate::suite::find_documents;
use crate::text::{self, FileError, TextFile, printable, write_atomically};
use crate::{
    Check, Document, Ending, Example, ExampleResult, Implementation, Outcome, Reading, SetupError,
    Step, Suite, Verdict,
};

/// The change that blessing would make to one document. Nothing is written until it is asked for.
#[derive(Debug)]
#[non_exhaustive]
pub struct Blessing {
    /// The document.
    pub path: PathBuf,
    /// How many steps were judged.
    pub judged: usize,
    /// How many results change.
    pub changed: usize,
    /// Failing steps that stay as they are, because a crash or a limit is no result to record.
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
        let bless = |found: Result<PathBuf, FileError>| {
            let (file, path) = match found.and_then(|path| Ok((TextFile::read(&path)?, path))) {
                Ok(read) => read,
                Err(error) => return Ok(Err(vec![error])),
            };
            let document = Document::parse(&path.to_string_lossy(), file.content(), reading);
            if !document.errors.is_empty() {
                return Ok(Err(document.errors));
            }
            let suite = Suite { dialect: reading.dialect, documents: vec![document] };
            let report = self.run(&suite, implementation)?;
            Ok(Blessing::new(path, file, report.results(), reading).map_err(|error| vec![error]))
        };
        find_documents(paths).map(bless).collect()
    }
}

impl Blessing {
    fn new(
        path: PathBuf,
        file: TextFile,
        results: &[ExampleResult],
        reading: &Reading,
    ) -> Result<Self, FileError> {
        let mut editor =
            Editor { lines: text::lines(file.content()).collect(), edits: BTreeMap::new() };
        let mut unrecorded = Vec::new();
        let mut changed = 0;
        for result in results.iter().filter(|result| result.verdict.is_failure()) {
            let mut written = Vec::new();
            for (step, judged) in result.culprits() {
                if step.expected.is_inferred() {
                    let message = "in plain text the end of a result is a guess, so it is not \
                        rewritten; put the examples in fenced blocks";
                    return Err(FileError::at(&path, step.line, message));
                }
                match recordable(step, judged.outcome.as_ref()) {
                    Ok(outcome) => {
                        let can_hold = |text: &str| file.can_hold(text);
                        let fresh = expected::write_outcome(outcome, &reading.prompts(), can_hold);
                        let lines = merge(&step.expected, fresh, outcome);
                        editor.replace_result(step, &lines);
                        written.extend(lines);
                        changed += 1;
                    }
                    Err(why) => unrecorded.push(FileError::at(&path, step.line, why)),
                }
            }
            editor.lengthen_fences(&result.example, &written);
        }
        let content = editor.finish();
        let steps = results.iter().flat_map(|result| &result.steps);
        let judged = steps.filter(|step| step.outcome.is_some()).count();
        Ok(Self { path, judged, changed, unrecorded, file, content })
    }

    /// The change as a unified diff, safe to show on a terminal.
    pub fn diff(&self) -> String {
        let [old, new] = [self.file.content(), &self.content].map(|content| {
            printable(&text::lines(content).flat_map(|(line, _)| [line, "\n"]).collect::<String>())
        });
        let name = printable(&self.path.to_string_lossy());
        TextDiff::from_lines(&old, &new).unified_diff().header(&name, &name).to_string()
    }

    /// Replaces the document in one step, unless someone has changed it since it was read.
    pub fn write(&self) -> Result<(), FileError> {
        if self.changed == 0 {
            return Ok(());
        }
        if TextFile::read(&self.path)?.content() != self.file.content() {
            return Err(FileError::new(
                &self.path,
                "changed while its examples ran; bless it again",
            ));
        }
        write_atomically(&self.path, &self.file.encode(&self.content))
    }
}

fn recordable<'a>(step: &Step, outcome: Option<&'a Outcome>) -> Result<&'a Outcome, String> {
    let Some(outcome) = outcome else { return Err("not recorded: never reached".to_owned()) };
    let ending = expected::ending_line(&outcome.ending).unwrap_or_default();
    match outcome.ending {
        _ if step.width == 0 => Err(format!("not recorded: a form without a prompt gave {ending}")),
        Ending::Value | Ending::Error(_) | Ending::Exit(_) => Ok(outcome),
        _ => Err(format!("not recorded: {ending}")),
    }
}

/// The `fresh` lines, with what the author wrote kept wherever it still holds: lines that match
/// through a wildcard, remarks, and blank lines before the next step.
fn merge(old: &Expected, fresh: Vec<String>, outcome: &Outcome) -> Vec<String> {
    let (written, separators) = old.lines.split_at(old.lines.len() - old.separators());
    let results: Vec<usize> = (0..written.len()).filter(|&at| !is_remark(&written[at])).collect();
    let holds = |&(&at, line): &(&usize, &String)| line_matches(&written[at], line);
    let same_start = results.iter().zip(&fresh).take_while(holds).count();
    let later = results[same_start..].iter().rev().zip(fresh[same_start..].iter().rev());
    // The last lines are paired whether or not they match, so that a value keeps its remark.
    let same_end = later.enumerate().take_while(|(back, pair)| *back == 0 || holds(pair)).count();

    let mut lines = Vec::new();
    let mut next = 0;
    let mut results_left = results.len();
    for line in written {
        if is_remark(line) {
            lines.push(line.clone());
            continue;
        }
        if results_left == same_end {
            lines.extend_from_slice(&fresh[next..fresh.len() - same_end]);
            next = fresh.len() - same_end;
        }
        let remark = split_remark(line).1;
        if results_left > same_end && next >= fresh.len() - same_end {
            lines.extend((!remark.is_empty()).then(|| remark.trim_start().to_owned()));
        } else {
            let kept = line_matches(line, &fresh[next]);
            lines.push(if kept { line.clone() } else { format!("{}{remark}", fresh[next]) });
            next += 1;
        }
        results_left -= 1;
    }
    lines.extend_from_slice(&fresh[next..]);

    let reads_back = |lines: &[String]| {
        let expected = old.with_lines(lines);
        expected.is_ok_and(|new| new.judge(outcome, crate::Errors::Exact) == Verdict::Passed)
    };
    if !reads_back(&lines) {
        lines = fresh;
    }
    if lines.is_empty() {
        lines.push(expected::write_exactly("", |_| true));
    }
    lines.extend_from_slice(separators);
    lines
}

/// Replaces whole lines of a document, and keeps every other byte.
struct Editor<'a> {
    /// Each line with its ending.
    lines: Vec<(&'a str, &'a str)>,
    /// New lines, by the range of line numbers that they replace.
    edits: BTreeMap<(usize, usize), Vec<String>>,
}

impl Editor<'_> {
    fn replace_result(&mut self, step: &Step, lines: &[String]) {
        let prompt_line = self.lines[step.line - 1].0;
        let before_prompt = prompt_line[..prompt_line.len() - step.width].chars();
        // A list's bullet is indentation on later lines; a quote's mark is repeated.
        let margin: String =
            before_prompt.map(|c| if c == '>' || c.is_whitespace() { c } else { ' ' }).collect();
        let old = &self.lines[step.result.start - 1..step.result.end - 1];
        let place = |line: &String| match step.expected.lines.iter().position(|was| was == line) {
            Some(index) => old[index].0.to_owned(),
            None if line.is_empty() => margin.trim_end().to_owned(),
            None => format!("{margin}{line}"),
        };
        self.edits.insert((step.result.start, step.result.end), lines.iter().map(place).collect());
    }

    fn lengthen_fences(&mut self, example: &Example, content: &[String]) {
        for number in example.fences.into_iter().flatten() {
            let line = self.lines[number - 1].0;
            let (margin, fence) = line.split_at(line.find(['`', '~']).unwrap_or(0));
            let sign = if fence.starts_with('~') { '~' } else { '`' };
            let length = fence.len() - fence.trim_start_matches(sign).len();
            let more = sign
                .to_string()
                .repeat(expected::fence_length(content, sign).saturating_sub(length));
            self.edits.insert((number, number + 1), vec![format!("{margin}{more}{fence}")]);
        }
    }

    fn finish(self) -> String {
        let usual =
            self.lines.iter().map(|line| line.1).find(|end| !end.is_empty()).unwrap_or("\n");
        let mut new: Vec<(&str, &str)> = Vec::new();
        let mut copied = 0;
        for ((start, end), lines) in &self.edits {
            new.extend(&self.lines[copied..start - 1]);
            copied = end - 1;
            let ending = self.lines[copied - 1].1;
            new.extend(lines.iter().map(|line| (line.as_str(), ending)));
        }
        new.extend(&self.lines[copied..]);
        // Only the last line may go without an ending.
        let last = new.len().saturating_sub(1);
        let ended = |(index, (line, end)): (usize, (_, &'_ str))| {
            [line, if end.is_empty() && index < last { usual } else { end }].concat()
        };
        new.into_iter().enumerate().map(ended).collect()
    }
}
