//! The lines of a block as steps, and steps as the lines of a block.

use std::ops::Range;

use lispec_reference::{Scanner, Syntax};

use super::block::{Block, after, dedent, indentation, prompt_of_call};
use super::{Reading, Step};
use crate::expected::{self, Expected, Notation};
use crate::text::{NO_BREAK_SPACE, is_invisible};
use crate::{Dialect, Outcome};

/// A line number and what is wrong there.
type Fault = (usize, String);

const NEVER_BALANCES: &str = "this input never balances: a bracket or a string is still open";

/// The steps from the line at `start` on, which begins with `prompt`.
pub(super) fn steps(
    block: &Block<'_>,
    (start, prompt): (usize, &str),
    prompts: &[&str],
    syntax: Syntax,
) -> Result<Vec<Step>, Fault> {
    let margin = indentation(block.lines[start]);
    let lines: Vec<&str> = block.lines.iter().map(|line| dedent(line, margin)).collect();
    let notation = match (block.open_ended, &block.rule) {
        (true, _) => Notation::OpenEnded,
        (false, Some(_)) => Notation::Strict,
        (false, None) => Notation::Published,
    };

    let mut steps: Vec<Step> = Vec::new();
    let mut next = start;
    while let Some(first) = lines.get(next).and_then(|line| input_on(line, prompt, prompts)) {
        let (line, indent) = (block.first_line + next, indentation(lines[next]));
        let width = dedent(lines[next], indent).len();
        if let Some(last) = steps.last().filter(|last| !syntax.is_complete(&last.input)) {
            return Err((
                last.line,
                "an incomplete input must be the last of its block".to_owned(),
            ));
        }
        let (input, length) = match expected::parse_exactly(first) {
            Some(exact) => (exact.map_err(|message| (line, message))?, 1),
            None => read_input(first, &lines[next + 1..], prompt, syntax)
                .ok_or_else(|| (line, NEVER_BALANCES.to_owned()))?,
        };
        let start = next + length;
        let results =
            lines[start..].iter().take_while(|line| input_on(line, prompt, prompts).is_none());
        let results: Vec<&str> = results.map(|line| dedent(line, indent)).collect();
        next = start + results.len();

        let mut shown = results.as_slice();
        // A pasted session often ends in a waiting prompt, from which an editor took the space.
        if let [before @ .., last] = shown
            && (next == lines.len() && !before.is_empty() && *last == prompt.trim_end())
        {
            shown = before;
        }
        let result = block.first_line + start..block.first_line + start + shown.len();
        let expected =
            Expected::parse(shown, notation).map_err(|message| (result.start, message))?;
        if !input.trim().is_empty() || first.trim_start().starts_with(expected::EXACTLY) {
            steps.push(Step { line, input, expected, result, width });
        }
    }
    Ok(steps)
}

/// The start of the input on `line`, if one begins there.
fn input_on<'a>(line: &'a str, prompt: &str, prompts: &[&str]) -> Option<&'a str> {
    after(line, prompt).or_else(|| {
        let prompt = prompt_of_call(line, prompts)?;
        after(line.trim_start(), prompt.trim_end()).map(str::trim_start)
    })
}

/// An input and the number of lines it takes, if it balances before the next prompt.
fn read_input(first: &str, more: &[&str], prompt: &str, syntax: Syntax) -> Option<(String, usize)> {
    let mut scanner = syntax.scanner();
    let mut input = String::new();
    push_code(&mut input, first, &mut scanner);
    let mut length = 1;
    while !scanner.is_complete() {
        let mut line = *more.get(length - 1)?;
        if !scanner.in_string() {
            if after(line, prompt).is_some() {
                return None;
            }
            let barred = after(line, "| ").or((line == "|").then_some(""));
            line = barred.unwrap_or_else(|| dedent(line, prompt.chars().count()));
        }
        push_code(&mut input, "\n", &mut scanner);
        push_code(&mut input, line, &mut scanner);
        length += 1;
    }
    Some((input, length))
}

/// Outside strings, a no-break space in a document stands for the space that it looks like.
fn push_code(code: &mut String, text: &str, scanner: &mut Scanner) {
    for found in text.chars() {
        let meant = if found == NO_BREAK_SPACE && !scanner.in_string() { ' ' } else { found };
        scanner.feed(meant.encode_utf8(&mut [0; 4]).as_bytes());
        code.push(meant);
    }
}

/// Each form in the first `count` lines, which have no prompts, as a step that must give some value.
pub(super) fn unprompted_steps(
    block: &Block<'_>,
    count: usize,
    syntax: Syntax,
) -> Result<Vec<Step>, Fault> {
    let mut code = String::new();
    push_code(&mut code, &block.lines[..count].join("\n"), &mut syntax.scanner());
    let (mut line, mut counted) = (block.first_line, 0);
    let step = |span: Range<usize>| {
        let (start, form) = (span.start, &code[span]);
        line += code[counted..start].matches('\n').count();
        counted = start;
        if !syntax.is_complete(form) {
            return Err((line, NEVER_BALANCES.to_owned()));
        }
        let (input, expected) = (form.to_owned(), Expected::any_value());
        Ok(Step { line, input, expected, result: line..line, width: 0 })
    };
    syntax.spans(&code).into_iter().map(step).collect()
}

/// A fenced Markdown block that shows `steps`, and that reads back as exactly those.
///
/// ```
/// use lispec_conformance::{Outcome, dialect::FE, write_transcript};
///
/// let block = write_transcript(&FE, [("(+ 1 2)", &Outcome::value("3\n"))]);
/// assert_eq!(block, "```fe\n> (+ 1 2)\n3\n```\n");
/// ```
pub fn write_transcript<'a>(
    dialect: &'static Dialect,
    steps: impl IntoIterator<Item = (&'a str, &'a Outcome)>,
) -> String {
    let mut lines = Vec::new();
    for (input, outcome) in steps {
        let is_plain = dialect.syntax().is_complete(input)
            && !input.is_empty()
            && input.trim() == input
            && !input.starts_with(expected::EXACTLY)
            && !input.chars().any(is_invisible);
        let shown = if is_plain { input } else { &expected::write_exactly(input, |_| true) };
        lines.push(format!("> {shown}"));
        lines.extend(expected::write_outcome(outcome, &Reading::new(dialect).prompts(), |_| true));
    }
    let fence = "`".repeat(expected::fence_length(&lines, '`'));
    format!("{fence}{}\n{}\n{fence}\n", dialect.name(), lines.join("\n"))
}
