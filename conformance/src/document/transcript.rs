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

/// The steps from the line at `start` on, which begins with a prompt.
pub(super) fn steps(
    block: &Block<'_>,
    start: usize,
    prompts: &[&str],
    syntax: Syntax,
) -> Result<Vec<Step>, Fault> {
    let lines = &block.lines;
    if let Some(index) = lines[..start].iter().position(|line| looks_prompted(line, prompts)) {
        return Err((block.first_line + index, "this prompt lacks its space".to_owned()));
    }
    let notation = match (block.open_ended, &block.rule) {
        (true, _) => Notation::OpenEnded,
        (false, Some(_)) => Notation::Strict,
        (false, None) => Notation::Published,
    };
    let margin = indentation(lines[start]);
    let input_on = |line| prompt_and_input(dedent(line, margin), prompts);

    let mut steps: Vec<Step> = Vec::new();
    let mut next = start;
    while let Some((prompt, first)) = lines.get(next).copied().and_then(input_on) {
        let (line, indent) = (block.first_line + next, indentation(lines[next]));
        let width = dedent(lines[next], indent).len();
        if let Some(last) = steps.last().filter(|last| !syntax.is_complete(&last.input)) {
            let message = "an incomplete input must be the last of its block";
            return Err((last.line, message.to_owned()));
        }
        let more = lines[next + 1..].iter().map(|line| dedent(line, indent));
        let (input, length) = match expected::parse_exactly(first) {
            Some(exact) => (exact.map_err(|message| (line, message))?, 1),
            None => read_input(first, more, prompt, syntax)
                .ok_or_else(|| (line, NEVER_BALANCES.to_owned()))?,
        };
        let start = next + length;
        let shown = lines[start..].iter().take_while(|line| input_on(line).is_none());
        let mut shown: Vec<&str> = shown.map(|line| dedent(line, indent)).collect();
        next = start + shown.len();
        // A pasted transcript may hold a waiting prompt, from which an editor took the space.
        while matches!(shown[..], [_, .., last] if last == prompt.trim_end()) {
            shown.pop();
        }
        let result = block.first_line + start..block.first_line + start + shown.len();
        let expected =
            Expected::parse(&shown, notation).map_err(|message| (result.start, message))?;
        if !input.trim().is_empty() || first.trim_start().starts_with(expected::EXACTLY) {
            steps.push(Step { line, input, expected, result, width });
        }
    }
    Ok(steps)
}

/// The prompt and the start of the input, if one begins on `line`.
fn prompt_and_input<'a, 'p>(line: &'a str, prompts: &[&'p str]) -> Option<(&'p str, &'a str)> {
    prompts.iter().find_map(|&prompt| Some((prompt, after(line, prompt)?))).or_else(|| {
        let prompt = prompt_of_call(line, prompts)?;
        Some((prompt, after(line.trim_start(), prompt.trim_end())?.trim_start()))
    })
}

/// Whether `line` may have been meant as an input.
pub(crate) fn looks_prompted(line: &str, prompts: &[&str]) -> bool {
    // A repeated sign, as in `*** Welcome ***`, is no prompt.
    prompts.iter().map(|prompt| prompt.trim_end()).any(|sign| {
        after(line.trim(), sign).is_some_and(|input| !input.is_empty() && !input.contains(sign))
    })
}

/// An input and the number of lines it takes, if it balances before the next prompt.
fn read_input<'a>(
    first: &str,
    mut more: impl Iterator<Item = &'a str>,
    prompt: &str,
    syntax: Syntax,
) -> Option<(String, usize)> {
    let mut scanner = syntax.scanner();
    let mut input = String::new();
    push_code(&mut input, first, &mut scanner);
    let mut length = 1;
    while !scanner.is_complete() {
        let mut line = more.next()?;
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
