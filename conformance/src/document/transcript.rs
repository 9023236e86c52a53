//! The lines of a block that has prompts, as steps.

use std::ops::Range;

use super::Step;
use super::arrows::{self, Signs, Written};
use super::block::{Block, Line, after, dedent, indentation, is_blank};
use super::expected::{self, EXACTLY, Expected, Notation, Want, is_filler};
use super::prompts::{Prompt, Prompts};
use super::slot::Slot;
use super::steps::{NEVER_BALANCES, Steps, push_code};
use crate::dialect::names::Names;
use crate::dialect::{Dialect, forms};
use crate::implementation::ReplInfo;
use crate::text::pattern;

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

pub(super) struct Transcript<'a> {
    pub(super) block: &'a Block,
    /// The index of the line on which the first input begins.
    pub(super) first: usize,
    pub(super) used: Vec<&'a Prompt>,
    /// It has a prompt that was given, letter for letter.
    pub(super) is_given: bool,
    pub(super) prompts: &'a Prompts<'a>,
    pub(super) dialect: &'static Dialect,
    pub(super) repl: &'a ReplInfo,
}

impl<'a> Transcript<'a> {
    /// Adds its steps to `steps`, up to the first fault.
    pub(super) fn read(&self, steps: &mut Steps) -> Result<(), (usize, String)> {
        let lines = &self.block.lines;
        let lacks_space = |it: &&Line| self.is_given && self.prompts.lacks_its_space(&it.text);
        if let Some(line) = lines[..self.first].iter().find(lacks_space) {
            return Err((line.number, "this prompt lacks its space".to_owned()));
        }
        let mut next = self.entry_at(self.first);
        while let Some(entry) = next {
            let (line, last) = (lines[entry.index].number, steps.list.last());
            if let Some(last) = last.filter(|it| !self.dialect.syntax().is_complete(&it.input)) {
                let message = "an incomplete input must be the last of its block";
                return Err((last.line, message.to_owned()));
            }
            let (input, length) = match expected::parse_exactly(entry.input) {
                Some(exact) => (exact.map_err(|message| (line, message))?, 1),
                None => self.input(entry).ok_or_else(|| (line, NEVER_BALANCES.to_owned()))?,
            };
            let start = entry.index + length;
            next = (start..lines.len())
                .find_map(|at| self.entry_at(at).or_else(|| self.glued(at, entry, &input)));
            let is_command = self.prompts.commands.as_ref().is_some_and(|it| it.is_match(&input));
            // A number picks one of the debugger's restarts.
            let may_leave = input.bytes().all(|byte| byte.is_ascii_digit())
                || self.dialect.lists(Names::DebuggerExits, &input);
            let leaves = (is_command && may_leave) || self.repl.leave.as_ref() == Some(&input);
            if (entry.prompt.is_debugger && leaves) || input.trim() == "^D" {
                continue;
            } else if entry.prompt.is_debugger && is_command {
                steps.uncompared.push((line, "it is a command to the debugger"));
            } else if !is_blank(&input) || entry.input.starts_with(EXACTLY) {
                let added = self.add(steps, entry, input, start, next);
                added.map_err(|message| (lines[start - 1].number + 1, message))?;
            }
        }
        Ok(())
    }

    /// The line at `index`, without the indentation of that at `anchor`.
    fn text(&self, index: usize, anchor: usize) -> &'a str {
        dedent(&self.block.lines[index].text, indentation(&self.block.lines[anchor].text))
    }

    /// The input that begins the line at `index`, if one does.
    fn entry_at(&self, index: usize) -> Option<Entry<'a>> {
        let line = self.text(index, self.first);
        let find = |input: fn(&Prompt, &'a str) -> Option<&'a str>| {
            self.used.iter().find_map(|&prompt| Some((prompt, input(prompt, line)?)))
        };
        let (prompt, input) = find(Prompt::after).or_else(|| find(Prompt::call))?;
        Some(Entry { index, prompt, output: "", input, anchor: index })
    }

    /// The input on the line at `index` whose prompt follows the output of `input`, as in `hi> 1`.
    fn glued(&self, index: usize, before: Entry<'a>, input: &str) -> Option<Entry<'a>> {
        let line = self.text(index, before.anchor);
        let has_open_lines = self.dialect.keys().documents.open_lines;
        let can_print = has_open_lines || !self.repl.program.is_empty();
        if !can_print || self.notation() != Notation::Published || input.contains(line.trim()) {
            return None;
        }
        let split = |(start, _): (usize, char)| {
            let (output, rest) = line.split_at(start);
            let is_printed = input.contains(&format!("{output}\""));
            self.used.iter().find_map(|&prompt| {
                let next = prompt.after(rest).or(prompt.is_all_of(rest).then_some(""))?;
                let sign = rest[..rest.len() - next.len()].trim_end();
                // `->` and `#<a>` end as prompts do.
                let may_be_output = pattern!(r"[-= ]$|[<(]|^ ").is_match(output);
                let is_call = next.starts_with('(') && self.dialect.syntax().forms(next).len() == 1;
                let is_telling =
                    (sign.len() > 3 && !next.is_empty()) || (is_call && has_open_lines);
                (sign.ends_with('>') && (is_printed || (is_telling && !may_be_output)))
                    .then_some(Entry { index, prompt, output, input: next, anchor: before.anchor })
            })
        };
        line.char_indices().skip(1).take(500).filter(|_| line.contains('>')).find_map(split)
    }

    fn notation(&self) -> Notation {
        match self.block.rule {
            _ if self.block.open_ended => Notation::OpenEnded,
            Some(_) => Notation::Strict,
            None => Notation::Published,
        }
    }

    /// An input and the number of lines it takes, if it balances before the next prompt.
    fn input(&self, entry: Entry<'a>) -> Option<(String, usize)> {
        let (dialect, text) = (self.dialect, |at| self.text(at, entry.anchor));
        let width = text(entry.index).chars().count() - entry.input.chars().count();
        let more = (entry.index + 1..self.block.lines.len()).map(text);
        let signs = self.repl.continuations.iter().chain(&dialect.keys().documents.continuations);
        // A further line may begin with `...` of its own, but then not every one does.
        signs.map(Some).chain([None]).find_map(|sign| {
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
            let own = sign.filter(|sign| self.repl.continuations.contains(sign));
            let closes = length > 1 && own.is_some_and(|own| more.next() == Some(own.trim_end()));
            Some((input, length + usize::from(closes)))
        })
    }

    /// Adds the step whose result begins on the line at `start`, and goes on up to `next`.
    fn add(
        &self,
        steps: &mut Steps,
        entry: Entry<'a>,
        input: String,
        start: usize,
        next: Option<Entry<'a>>,
    ) -> Result<(), String> {
        let (lines, notation) = (&self.block.lines, self.notation());
        let end = next.map_or(lines.len(), |next| next.index);
        let below: Vec<&str> = (start..end).map(|at| self.text(at, entry.anchor)).collect();
        let is_shell = |it: &&str| self.block.is_shell() && (*it == "$" || it.starts_with("$ "));
        let shell = below.iter().position(is_shell);
        let glued = next.filter(|next| !next.output.is_empty() && shell.is_none());
        let mut written = &below[..shell.unwrap_or(below.len())];
        let rest = written.len().saturating_sub(self.repl.lines_before_prompt.len());
        if next.is_some() && written[rest..] == self.repl.lines_before_prompt[..] {
            written = &written[..rest];
        }
        // A pasted transcript may hold a waiting prompt, from which an editor took the space.
        let least = usize::from(notation != Notation::Published || glued.is_some());
        let mut shown = written.to_vec();
        while let Some(last) = (least..shown.len()).rfind(|&at| !is_blank(shown[at]))
            && self.used.iter().any(|prompt| prompt.is_all_of(shown[last]))
        {
            shown.truncate(last);
        }
        let end = start + shown.len();
        let mut slot = Slot::below(&lines[start - 1..end], &lines[entry.anchor].margin);
        if let Some(next) = glued {
            let tail = &self.text(next.index, entry.anchor)[next.output.len()..];
            let end = lines[next.index].place_before(tail);
            slot = slot.zip(end).map(|(slot, end)| Slot { end, is_glued: true, ..slot });
        }
        shown.extend(glued.map(|next| next.output));
        let parse = |lines| Expected::parse(self.dialect, &input, lines, notation);
        let mut expected = parse(&shown)?;
        match &shown[..] {
            [] if !written.is_empty() => expected.alternative = Some(parse(written)?.into()),
            // It runs at the top level, where the REPL may not begin with a line end.
            [first, rest @ ..] if entry.prompt.is_debugger && is_blank(first) => {
                expected.alternative = Some(parse(rest)?.into());
            }
            _ => {}
        }
        let mut step = Step { line: lines[entry.index].number, input, expected, slot };
        let gives_a_value = matches!(step.expected.ending, Want::Value);
        if gives_a_value && !self.block.open_ended && glued.is_none() {
            self.read_arrows(&mut step, start..end, steps)?;
        }
        // Past a block or datum comment a reader looks for one more form, and its REPL does not prompt.
        if let Some(last) = forms::spans(self.dialect, &step.input).last()
            && let Some(sign) = step.input[last.end..].trim_start().chars().next()
            && self.dialect.syntax().prefixes.contains(sign)
            && !entry.input.starts_with(EXACTLY)
        {
            step.input.truncate(last.end);
        }
        steps.list.push(step);
        Ok(())
    }

    /// Takes for the result an arrow after the input, or one in a comment `below` it.
    fn read_arrows(
        &self,
        step: &mut Step,
        below: Range<usize>,
        steps: &mut Steps,
    ) -> Result<(), String> {
        let (lines, signs) =
            (&self.block.lines[..below.end], |thin| Signs::of(self.prompts.reading, thin));
        let (head, tail) = step.input.split_at(step.input.rfind('\n').map_or(0, |at| at + 1));
        let (last, mut scanner) = (&lines[below.start - 1].text, self.dialect.syntax().scanner());
        scanner.feed(head.as_bytes());
        let beside = last.strip_suffix(tail).and_then(|prompt| {
            let (arrow, _) = arrows::scan(last, prompt.len(), &mut scanner, signs(false));
            let arrow = arrow.filter(|arrow| !arrow.is_bare)?;
            let code = step.input[..head.len() + arrow.start - prompt.len()].trim_end();
            (!code.is_empty()).then_some((below.start - 1, arrow, code.len()))
        });
        let mut unsigned =
            below.clone().filter(|&at| expected::value_sign(&lines[at].text).is_none());
        let code = step.input.trim_end().len();
        let first = unsigned
            .find_map(|at| Some((at, arrows::leading(&lines[at].text, signs(true))?, code)));
        let Some((index, arrow, code)) = beside.or(first) else { return Ok(()) };
        let written = Written::read(&lines[index..], arrow, signs(false));
        if !lines[index + written.length..].iter().all(|line| is_filler(&line.text)) {
            let reason = "it has a result in a comment, and another below";
            steps.uncompared.extend(beside.map(|_| (step.line, reason)));
            return Ok(());
        }
        // The result is no part of the input, which blessing must leave as it is.
        step.input.truncate(code);
        let literal = step.expected.clone();
        let printed = &literal.lines[..index.saturating_sub(below.start)];
        if !printed.iter().all(|line| is_blank(line)) {
            let lines = [printed, &written.lines].concat();
            step.expected.alternative = Some(literal.with_lines(&lines)?.into());
            return Ok(());
        }
        written.give_to(step)?;
        if beside.is_none() && !literal.lines.iter().all(|line| is_filler(line)) {
            step.expected.alternative = Some(literal.into());
        } else if !self.prompts.reading.takes_all() && self.is_given {
            step.expected.unless_silent =
                Some("it gives no value to compare with its comment; --all-notations fails it");
        }
        Ok(())
    }
}
