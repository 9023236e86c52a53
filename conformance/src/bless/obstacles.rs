//! Decides which failing results may be rewritten.

use std::path::Path;

use lispec_reference::Syntax;

use super::notation;
use super::rewriting::Change;
use crate::check::ExampleResult;
use crate::document::expected::{self, Notation, Want};
use crate::document::{Prompts, Reading, Step};
use crate::implementation::{Ending, Outcome};
use crate::text::file::{FileError, TextFile};
use crate::text::remark::{is_remark, split_remark};
use crate::text::{self, pattern};

const HIDDEN: &str = "markup or several kinds of arrow are in the way";

/// A change for each failing step that may have one, and why each other may not.
pub(super) fn changes<'a>(
    path: &Path,
    file: &TextFile,
    results: &'a [ExampleResult],
    reading: &Reading,
) -> Result<(Vec<Change<'a>>, Vec<FileError>), FileError> {
    let lines: Vec<&str> = text::lines(file.content()).map(|(line, _)| line).collect();
    let prompts = Prompts::new(reading, &lines);
    let (mut changes, mut unrecorded) = (Vec::new(), Vec::new());
    let mut steps = results.iter().flat_map(|it| it.example.steps.iter().zip(&it.steps));
    let is_unseen = |outcome: &Outcome| matches!(outcome.ending, Ending::Unobserved(_));
    let unseen = steps.find(|(_, it)| it.outcome.iter().any(is_unseen)).map(|(it, _)| it.line);
    let mut unrun = None;
    for result in results {
        let example = &*result.example;
        if example.is_unrun_code || (example.is_context && result.verdict.reason().is_some()) {
            unrun = Some(example.line);
        }
        for (step, judged) in
            result.failing_steps().into_iter().filter(|_| result.verdict.is_failure())
        {
            if step.expected.is_inferred() {
                let message = "in plain text the end of a result is a guess, so it is not \
                    rewritten; put the examples in fenced blocks";
                return Err(FileError::at(path, step.line, message));
            }
            let unseen = unseen.filter(|&it| it < step.line && example.rule.is_none());
            let unseen = unseen.map(|it| format!("it may need the skipped step at line {it}"));
            let change = || {
                example.doubt().or(unseen).map_or(Ok(()), Err)?;
                let outcome = judged.outcome.as_ref().ok_or("never reached")?;
                obstacle(step, outcome, &prompts).map_or(Ok(()), Err)?;
                // Any block may have loaded or defined what is missing.
                if let (Some(line), None, Ending::Error(_), Want::Value) =
                    (unrun, &example.rule, &outcome.ending, &step.expected.ending)
                {
                    return Err(format!(
                        "it raises an error, and may need the block at line {line}, which did not run"
                    ));
                }
                let slot = step.slot.as_ref().ok_or(HIDDEN)?;
                let lines = notation::lines(&step.expected, outcome, &prompts, file);
                Ok::<_, String>(Change { example, step, slot, outcome, lines })
            };
            match change() {
                Ok(change) => changes.push(change),
                Err(why) => {
                    unrecorded.push(FileError::at(path, step.line, format!("not recorded: {why}")));
                }
            }
        }
    }
    Ok((changes, unrecorded))
}

/// Why `outcome` must not be recorded as the result of `step`.
fn obstacle(step: &Step, outcome: &Outcome, prompts: &Prompts<'_>) -> Option<String> {
    let ending = expected::ending_line(&outcome.ending).unwrap_or_default();
    let has_bad_bytes = |text: &str| text.contains(char::REPLACEMENT_CHARACTER);
    if let Some(line) = at_risk(step, outcome, prompts) {
        let advice = "mend it if it is an input or a remark (which begins with `;;`)";
        Some(format!("`{line}` would be lost; {advice}, and else remove it"))
    } else if step.expected.may_be_an_earlier_value(outcome) {
        Some("the old result is one of the lines that it wrote, and may be the first of several values".to_owned())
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
        // A call after a whole datum may be the next example.
        let lines = &step.expected.lines;
        let is_a_call = |&at: &usize| {
            lines[at].starts_with('(')
                && Syntax::COMMON.is_complete(&lines[..at].join("\n"))
                && !outcome.text.contains(&lines[at])
        };
        let call =
            (1..lines.len()).find(is_a_call).filter(|_| step.expected.notation == Notation::Arrow);
        return lines.iter().find(has_another).or(call.map(|at| &lines[at])).map(String::as_str);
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
