//! The lines of a block that has prompts, as steps.

use std::ops::Range;

use lispec_reference::Scanner;

use super::arrows::{self, Beside, Written};
use super::block::{Block, Line, after, dedent, indentation, is_blank};
use super::prompts::{BlockPrompts, Prompt, Prompts};
use super::slot::{Position, Slot};
use super::{Reading, Step};
use crate::dialect::names::Names;
use crate::dialect::{Dialect, forms};
use crate::document::expected::{self, Expected, Notation, Want};
use crate::text::NO_BREAK_SPACE;
use crate::text::remark::is_remark;

/// A line number and what is wrong there.
pub(super) type Fault = (usize, String);

const NEVER_BALANCES: &str = "this input never balances: a bracket or a string is still open";

/// The steps of a transcript, and what else it shows that is not compared.
#[derive(Default)]
pub(super) struct Transcript {
    pub(super) steps: Vec<Step>,
    /// Lines, each with the reason.
    pub(super) uncompared: Vec<(usize, &'static str)>,
}

/// A prompt, and the start of the input after it.
#[derive(Clone, Copy)]
struct Entry<'a> {
    index: usize,
    prompt: &'a Prompt,
    /// Output without a line end, which stands before the prompt.
    output: &'a str,
    input: &'a str,
    /// The line whose margin and indentation hold for it.
    anchor: usize,
}

pub(super) struct Reader<'a> {
    pub(super) block: &'a Block,
    pub(super) used: &'a BlockPrompts<'a>,
    pub(super) prompts: &'a Prompts,
    pub(super) reading: &'a Reading,
}

impl<'a> Reader<'a> {
    pub(super) fn read(&self) -> Result<Transcript, Fault> {
        let (lines, syntax) = (&self.block.lines, self.reading.dialect.syntax());
        let lacks_space =
            |line: &&Line| self.used.is_given && self.prompts.lacks_its_space(&line.text);
        if let Some(line) = lines[..self.used.first].iter().find(lacks_space) {
            return Err((line.number, "this prompt lacks its space".to_owned()));
        }
        let mut transcript = Transcript::default();
        let mut next = self.entry_at(self.used.first);
        while let Some(entry) = next {
            let line = lines[entry.index].number;
            if let Some(last) = transcript.steps.last().filter(|it| !syntax.is_complete(&it.input))
            {
                let message = "an incomplete input must be the last of its block";
                return Err((last.line, message.to_owned()));
            }
            let (input, length) = match expected::parse_exactly(entry.input) {
                Some(exact) => (exact.map_err(|message| (line, message))?, 1),
                None => self.input(entry).ok_or_else(|| (line, NEVER_BALANCES.to_owned()))?,
            };
            let start = entry.index + length;
            // `* one` is no input after `(format t "* one")`.
            let is_printed = |at: usize| {
                let line = lines[at].text.trim();
                let is_answered = lines.get(at + 1).is_some_and(|it| {
                    !is_blank(&it.text)
                        && !it.text.starts_with('$')
                        && self.entry_at(at + 1).is_none()
                });
                !self.used.is_given && input.contains(line) && (line.contains(' ') || is_answered)
            };
            next = (start..lines.len()).find_map(|at| {
                self.entry_at(at)
                    .filter(|_| !is_printed(at))
                    .or_else(|| self.glued(at, entry, &input))
            });
            let is_command = entry.prompt.is_debugger
                && self.prompts.debugger_commands.as_ref().is_some_and(|it| it.is_match(&input));
            // A number picks one of the debugger's restarts.
            let may_leave = input.bytes().all(|byte| byte.is_ascii_digit())
                || self.reading.dialect.lists(Names::DebuggerExits, &input);
            let is_the_way_out = (is_command && may_leave)
                || (entry.prompt.is_debugger && self.prompts.repl.leave.as_ref() == Some(&input));
            if is_the_way_out || input.trim() == "^D" {
                continue;
            } else if is_command {
                transcript.uncompared.push((line, "it is a command to the debugger"));
            } else if !input.trim().is_empty()
                || entry.input.trim_start().starts_with(expected::EXACTLY)
            {
                let step = self.step(entry, input, start, next, &mut transcript);
                transcript
                    .steps
                    .push(step.map_err(|message| (lines[start - 1].number + 1, message))?);
            }
        }
        Ok(transcript)
    }

    /// The input that begins the line at `index`, if one does.
    fn entry_at(&self, index: usize) -> Option<Entry<'a>> {
        let margin = indentation(&self.block.lines[self.used.first].text);
        let line = dedent(&self.block.lines[index].text, margin);
        let find = |input: fn(&Prompt, &'a str) -> Option<&'a str>| {
            self.used.prompts.iter().find_map(|&prompt| Some((prompt, input(prompt, line)?)))
        };
        let (prompt, input) = find(Prompt::after).or_else(|| find(Prompt::call))?;
        Some(Entry { index, prompt, output: "", input, anchor: index })
    }

    /// The input on the line at `index` whose prompt follows the output of `input`, as in `hi> 1`.
    fn glued(&self, index: usize, before: Entry<'a>, input: &str) -> Option<Entry<'a>> {
        let lines = &self.block.lines;
        let line = dedent(&lines[index].text, indentation(&lines[before.anchor].text));
        let has_open_lines = self.reading.dialect.keys().documents.open_lines;
        let can_print = has_open_lines || !self.prompts.repl.program.is_empty();
        if !can_print
            || self.block.open_ended
            || self.block.rule.is_some()
            || input.contains(line.trim())
        {
            return None;
        }
        let syntax = self.reading.dialect.syntax();
        let split = |(start, _): (usize, char)| {
            let (output, rest) = line.split_at(start);
            let is_printed = input.contains(&format!("{output}\""));
            self.used.prompts.iter().find_map(|&prompt| {
                let next = prompt.after(rest).or(prompt.is_all_of(rest).then_some(""))?;
                let sign = rest[..rest.len() - next.len()].trim_end();
                // `->` and `#<a>` end as prompts do.
                let may_be_prompt = sign.ends_with('>')
                    && !output.ends_with(['-', '=', ' '])
                    && !output.contains(['<', '('])
                    && !output.starts_with(' ');
                let is_call = next.starts_with('(') && syntax.forms(next).len() == 1;
                let is_telling =
                    (sign.len() > 3 && !next.is_empty()) || (is_call && has_open_lines);
                ((may_be_prompt && is_telling) || (is_printed && sign.ends_with('>')))
                    .then_some(Entry { index, prompt, output, input: next, anchor: before.anchor })
            })
        };
        line.char_indices().skip(1).take(500).filter(|_| line.contains('>')).find_map(split)
    }

    /// An input and the number of lines it takes, if it balances before the next prompt.
    fn input(&self, entry: Entry<'a>) -> Option<(String, usize)> {
        let (lines, dialect) = (&self.block.lines, self.reading.dialect);
        let indent = indentation(&lines[entry.anchor].text);
        let width = lines[entry.index].text.chars().count() - entry.input.chars().count() - indent;
        let more = lines[entry.index + 1..].iter().map(|line| dedent(&line.text, indent));
        let learnt = self.prompts.repl.continuations.iter();
        let usual = dialect.keys().documents.continuations.iter();
        // A further line may begin with `...` of its own, but then not every one does.
        let signs = learnt.chain(usual).map(|sign| Some(sign.as_str())).chain([None]);
        signs.into_iter().find_map(|sign| {
            let mut scanner = dialect.syntax().scanner();
            let (mut input, mut length, mut more) = (String::new(), 1, more.clone());
            push_code(&mut input, entry.input, &mut scanner);
            // A comment has no result, and a REPL need not prompt again for the call below it.
            let is_only_a_comment = |input: &str, next: Option<&str>| {
                next.is_some_and(|line| line.trim_start().starts_with('('))
                    && !is_blank(input)
                    && forms::spans(dialect, input).is_empty()
            };
            while !scanner.is_complete() || is_only_a_comment(&input, more.clone().next()) {
                let mut line = more.next()?;
                if let Some(sign) = sign {
                    line = after(line, sign).or((line == sign.trim_end()).then_some(""))?;
                } else if !scanner.in_string() {
                    if entry.prompt.after(line).is_some() {
                        return None;
                    }
                    let barred = after(line, "| ").or((line == "|").then_some(""));
                    line = barred.unwrap_or_else(|| dedent(line, width));
                }
                push_code(&mut input, "\n", &mut scanner);
                push_code(&mut input, line, &mut scanner);
                length += 1;
            }
            // A bare `...` is how a REPL of Python's kind is told that the input is over.
            let closes = sign.is_some_and(|sign| {
                length > 1
                    && more.next() == Some(sign.trim_end())
                    && self.prompts.repl.continuations.iter().any(|it| it == sign)
            });
            Some((input, length + usize::from(closes)))
        })
    }

    /// The step whose result begins on the line at `start`, and goes on up to `next`.
    fn step(
        &self,
        entry: Entry<'a>,
        input: String,
        start: usize,
        next: Option<Entry<'a>>,
        transcript: &mut Transcript,
    ) -> Result<Step, String> {
        let (lines, markup) = (&self.block.lines, self.block.markup);
        let notation = match (self.block.open_ended, &self.block.rule) {
            (true, _) => Notation::OpenEnded,
            (false, Some(_)) => Notation::Strict,
            (false, None) => Notation::Published,
        };
        let indent = indentation(&lines[entry.anchor].text);
        let below = &lines[start..next.map_or(lines.len(), |next| next.index)];
        let mut shown: Vec<&str> = below.iter().map(|line| dedent(&line.text, indent)).collect();
        let mut glued = next.filter(|next| !next.output.is_empty());
        if self.block.opening().starts_with("$ ")
            && let Some(shell) = shown.iter().position(|line| format!("{line} ").starts_with("$ "))
        {
            shown.truncate(shell);
            glued = None;
        }
        let before_prompt = &self.prompts.repl.lines_before_prompt;
        let rest = shown.len().saturating_sub(before_prompt.len());
        if next.is_some() && shown[rest..] == before_prompt[..] {
            shown.truncate(rest);
        }
        let written = shown.clone();
        // A pasted transcript may hold a waiting prompt, from which an editor took the space.
        let least = usize::from(notation != Notation::Published || glued.is_some());
        while let Some(last) =
            shown.iter().rposition(|line| !is_blank(line)).filter(|&at| at >= least)
            && self.used.prompts.iter().any(|prompt| prompt.is_all_of(shown[last]))
        {
            shown.truncate(last);
        }
        let mut slot = Slot::below(
            &lines[start - 1..start + shown.len()],
            &lines[entry.anchor].margin,
            markup,
        );
        if let (Some(next), Some(slot)) = (glued, &mut slot) {
            let line = &lines[next.index];
            slot.end = Position::before(&dedent(&line.text, indent)[next.output.len()..], line);
            slot.is_glued = true;
        }
        shown.extend(glued.map(|next| next.output));
        let parse = |lines| Expected::parse(self.reading.dialect, &input, lines, notation);
        let mut expected = parse(&shown)?;
        if shown.is_empty() && !written.is_empty() {
            expected.alternative = Some(parse(&written)?.into());
        }
        if entry.prompt.is_debugger && shown.first().is_some_and(|first| is_blank(first)) {
            // It runs at the top level, where the REPL may not begin with a line end.
            expected.alternative = Some(parse(&shown[1..])?.into());
        }
        let mut step = Step { line: lines[entry.index].number, input, expected, slot };
        if notation != Notation::OpenEnded
            && glued.is_none()
            && matches!(step.expected.ending, Want::Value)
        {
            self.read_arrows(&mut step, entry, start..start + shown.len(), transcript)?;
        }
        if !entry.input.starts_with(expected::EXACTLY) {
            drop_last_comments(&mut step.input, self.reading.dialect);
        }
        Ok(step)
    }

    /// Takes for the result an arrow after the input, or one in a comment below it.
    fn read_arrows(
        &self,
        step: &mut Step,
        entry: Entry<'a>,
        below: Range<usize>,
        transcript: &mut Transcript,
    ) -> Result<(), String> {
        let lines = &self.block.lines[..below.end];
        let leading = |index: usize| {
            let text = &lines[index].text;
            let arrow = arrows::at(text, text.len() - text.trim_start().len(), true);
            arrow.filter(|_| expected::value_sign(text).is_none())
        };
        let last = &lines[below.start - 1].text;
        let beside = step
            .input
            .rsplit('\n')
            .next()
            .filter(|tail| tail.contains(['>', '⇒', '→']) && last.ends_with(tail))
            .and_then(|tail| {
                let mut scanner = self.reading.dialect.syntax().scanner();
                scanner.feed(&step.input.as_bytes()[..step.input.len() - tail.len()]);
                let Beside::Result(arrow) = arrows::scan(tail, &mut scanner, false, false) else {
                    return None;
                };
                let arrow = arrows::at(last, last.len() - tail.len() + arrow.start, false)?;
                let code = &step.input[..step.input.len() - (last.len() - arrow.start)];
                (!is_blank(code)).then(|| (below.start - 1, arrow, code.len()))
            });
        let first =
            below.clone().find_map(|index| Some((index, leading(index)?, step.input.len())));
        let Some((index, arrow, code)) = beside.or(first) else { return Ok(()) };
        let written = Written::read(&lines[index..], arrow, self.block.markup);
        let is_filler = |line: &Line| is_blank(&line.text) || is_remark(&line.text);
        if !lines[index + written.length..].iter().all(is_filler) {
            let reason = "it has a result in a comment, and another below";
            transcript.uncompared.extend(beside.map(|_| (lines[entry.index].number, reason)));
            return Ok(());
        }
        // The result is no part of the input, which blessing must leave as it is.
        step.input.truncate(step.input[..code].trim_end().len());
        let printed = &step.expected.lines[..index.saturating_sub(below.start)];
        if !printed.iter().all(|line| is_blank(line)) {
            let lines = [printed, &written.lines].concat();
            step.expected.alternative = Some(step.expected.with_lines(&lines)?.into());
            return Ok(());
        }
        let literal = std::mem::replace(
            &mut step.expected,
            written.expected(self.reading.dialect, &step.input)?,
        );
        step.slot = written.slot;
        if beside.is_none() && !literal.lines.iter().all(|it| is_blank(it) || is_remark(it)) {
            step.expected.alternative = Some(literal.into());
        } else if !self.reading.takes_all() && self.used.is_given {
            step.expected.unless_silent =
                Some("it gives no value to compare with its comment; --all-notations fails it");
        }
        Ok(())
    }
}

/// Past a block or datum comment a reader looks for one more form, and its REPL does not prompt.
fn drop_last_comments(input: &mut String, dialect: &Dialect) {
    let end = forms::spans(dialect, input).last().map_or(input.len(), |form| form.end);
    if input[end..].trim_start().starts_with(|sign| dialect.syntax().prefixes.contains(sign)) {
        input.truncate(end);
    }
}

/// Outside strings, a no-break space in a document stands for the space that it looks like.
pub(super) fn push_code(code: &mut String, text: &str, scanner: &mut Scanner) {
    for found in text.chars() {
        let meant = if found == NO_BREAK_SPACE && !scanner.in_string() { ' ' } else { found };
        scanner.feed(meant.encode_utf8(&mut [0; 4]).as_bytes());
        code.push(meant);
    }
}

/// Each form in `lines`, which have no prompts, as a step that must give some value.
pub(super) fn unprompted_steps(
    lines: &[Line],
    dialect: &'static Dialect,
) -> Result<Vec<Step>, Fault> {
    let mut code = String::new();
    let texts: Vec<&str> = lines.iter().map(|line| line.text.as_str()).collect();
    push_code(&mut code, &texts.join("\n"), &mut dialect.syntax().scanner());
    let (mut index, mut counted) = (0, 0);
    let step = |span: Range<usize>| {
        let (start, form) = (span.start, &code[span]);
        index += code[counted..start].matches('\n').count();
        counted = start;
        // An entity may stand for a line end.
        let line = lines[index.min(lines.len() - 1)].number;
        if !dialect.syntax().is_complete(form) {
            return Err((line, NEVER_BALANCES.to_owned()));
        }
        Ok(Step {
            line,
            input: form.to_owned(),
            expected: Expected::any_value(dialect),
            slot: None,
        })
    };
    let steps = forms::spans(dialect, &code).into_iter().map(step).collect::<Result<_, _>>()?;
    match lines.last().filter(|_| !dialect.syntax().is_complete(&code)) {
        Some(last) => Err((last.number, "a comment is still open here".to_owned())),
        None => Ok(steps),
    }
}
