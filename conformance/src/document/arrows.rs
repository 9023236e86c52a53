//! Results that follow their forms in comments or after arrows.

use lispec_reference::{Scanner, Syntax};

use super::block::{Line, Markup, indentation, is_blank};
use super::slot::Slot;
use super::transcript::{Fault, push_code, unprompted_steps};
use super::{Reading, Step};
use crate::dialect::Dialect;
use crate::document::expected::{ERROR, Expected, Notation, split_value_remark};
use crate::text::pattern;

/// What introduces a result.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    Value,
    Printed,
    Error,
}

/// The start of a result: where its comment or arrow is, and where its text is.
#[derive(Clone, Copy)]
pub(super) struct Arrow {
    pub(super) start: usize,
    text: usize,
    sign: Sign,
    /// It is a comment with no arrow in it.
    is_bare: bool,
}

/// Whether `text` is an arrow and nothing else.
pub(super) fn is_sign(text: &str) -> bool {
    pattern!(r"^(={1,2}>|-{1,2}>|[⇒→⟹])$").is_match(text)
}

/// Whether `line` looks as if it showed a result, to judge by that line alone.
pub(super) fn is_in(line: &str) -> bool {
    pattern!(r"(^|\s|\));+\s*(={1,2}>|-{1,2}>|[⇒→⟹])|(^\s*|\)\s+)(# ?)?(={1,2}>|[⇒⟹])\s")
        .is_match(line)
}

/// The arrow at byte `start` of `line`. A thin one counts only in a comment, or if `may_be_thin`.
pub(super) fn at(line: &str, start: usize, may_be_thin: bool) -> Option<Arrow> {
    let signs = pattern!(r"^(;+\s*|#\s*)?(={1,2}>|-{1,2}>|[⇒→⟹]|(⊣|-\|)|(error(?:→|⇒|-->)))(\s*)");
    let found = signs.captures(&line[start..])?;
    let (is_comment, text) = (found.get(1).is_some(), start + found[0].len());
    let is_apart = !found[5].is_empty() || text == line.len();
    let is_thin = found[2].starts_with(['-', '→']) && found.get(3).is_none();
    let counts = match is_comment {
        true => is_apart || !line[text..].starts_with('>'),
        false => (is_apart || !found[2].is_ascii()) && (may_be_thin || !is_thin),
    };
    let sign = match (found.get(3), found.get(4)) {
        (Some(_), _) => Sign::Printed,
        (_, Some(_)) => Sign::Error,
        _ => Sign::Value,
    };
    counts.then_some(Arrow { start, text, sign, is_bare: false })
}

/// Where the text of a comment begins that starts at byte `start`.
fn comment_text(line: &str, start: usize) -> Option<usize> {
    Some(start + pattern!(r"^;+\s*").find(&line[start..])?.end())
}

fn first_byte(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// What a line holds besides code.
pub(super) enum Beside {
    Nothing,
    Result(Arrow),
    /// A result in the middle of a form or of a comment.
    Inner,
}

/// Moves `scanner` over `line`, up to a result if there is one.
pub(super) fn scan(
    line: &str,
    scanner: &mut Scanner,
    takes_bare: bool,
    may_be_thin: bool,
) -> Beside {
    let mut previous = ' ';
    for (offset, character) in line.char_indices() {
        let (was_between, was_comment) = (scanner.is_complete(), scanner.in_comment());
        let is_apart = previous.is_whitespace() || previous == ')';
        if was_between
            && !was_comment
            && is_apart
            && matches!(character, '=' | '-' | '#' | 'e' | '⇒' | '⟹' | '⊣' | '→')
            && let Some(arrow) = at(line, offset, may_be_thin)
        {
            return Beside::Result(arrow);
        }
        push_code(&mut String::new(), character.encode_utf8(&mut [0; 4]), scanner);
        if character == ';' && !was_comment && scanner.in_comment() {
            let text = comment_text(line, offset).filter(|_| takes_bare && was_between);
            let bare =
                text.map(|text| Arrow { start: offset, text, sign: Sign::Value, is_bare: true });
            return match at(line, offset, true).or(bare) {
                Some(arrow) if was_between => Beside::Result(arrow),
                Some(_) => Beside::Inner,
                None if pattern!(r"\s(=>|⇒)\s").is_match(&line[offset..]) => Beside::Inner,
                None => Beside::Nothing,
            };
        }
        previous = character;
    }
    Beside::Nothing
}

/// A result as it is written.
pub(super) struct Written {
    pub(super) lines: Vec<String>,
    /// How many of the last lines may be a remark.
    prose: usize,
    /// It shows output, and no value.
    is_printed: bool,
    /// How many lines of the block it takes.
    pub(super) length: usize,
    pub(super) slot: Option<Slot>,
}

impl Written {
    /// The result that begins at `arrow`, on the first of `lines`.
    pub(super) fn read(lines: &[Line], arrow: Arrow, markup: Markup) -> Self {
        let first = &lines[0].text;
        let column = first[..arrow.text].chars().count();
        let is_alone = is_blank(&first[arrow.text..]);
        let is_own_line = is_blank(&first[..arrow.start]);
        // Below an arrow that has its line to itself, the result need not be a comment.
        let paragraph = lines[1..].iter().take_while(|line| !is_blank(&line.text));
        let is_set_off = is_alone
            && is_own_line
            && paragraph
                .clone()
                .all(|it| !it.text.trim_start().starts_with(';') && !is_in(&it.text));
        let is_comment = first[arrow.start..].starts_with(';') && !is_set_off;
        // For each line: where its text begins, and what its arrow says of it.
        let mut parts = vec![(arrow.text, Some(arrow.sign))];
        let mut scanner = Syntax::COMMON.scanner();
        scanner.feed(split_value_remark(&first[arrow.text..]).0.as_bytes());
        // How many of the parts leave nothing open.
        let mut whole = 1;
        for line in lines[1..].iter().map(|line| line.text.as_str()).take_while(|it| !is_blank(it))
        {
            let start = first_byte(line);
            let text = if is_comment { comment_text(line, start) } else { Some(start) };
            let goes_on = |&text: &usize| {
                let is_aligned = line[..text].chars().count() >= column && !arrow.is_bare;
                let is_below = (is_alone && (is_comment || is_set_off || parts.len() == 1))
                    || (arrow.is_bare && is_own_line);
                !scanner.is_complete()
                    || is_below
                    || (is_aligned && (is_comment || !line[text..].starts_with([';', '('])))
            };
            let next = at(line, start, !is_comment).filter(|_| scanner.is_complete());
            let Some(part) = next
                .map(|it| (it.text, Some(it.sign)))
                .or(text.filter(goes_on).map(|it| (it, None)))
            else {
                break;
            };
            scanner.feed(b"\n");
            scanner.feed(split_value_remark(&line[part.0..]).0.as_bytes());
            parts.push(part);
            if scanner.is_complete() {
                whole = parts.len();
            }
        }
        parts.truncate(whole);
        // A sentence at the end is more likely a remark than output.
        let is_prose = |index: usize| {
            let (text, sign) = parts[index];
            sign.is_none()
                && pattern!(r#"^[a-zA-Z][^()]* [^()]+( [^()]+|\.)$"#)
                    .is_match(&lines[index].text[text..])
        };
        let least = 1 + usize::from(is_alone);
        let kept = (least..whole)
            .rev()
            .find(|&index| !is_prose(index))
            .map_or(least.min(whole), |it| it + 1);
        let is_cut = kept < whole && lines[kept - 1].text.matches('"').count().is_multiple_of(2);
        let kept = if is_cut { kept } else { whole };
        let skipped = usize::from(is_alone && whole > 1);
        let shown = parts.iter().zip(lines).skip(skipped).map(|(&(text, sign), line)| match sign {
            Some(Sign::Error) => format!("{ERROR} {}", line.text[text..].trim_end()),
            _ => line.text[text..].trim_end().to_owned(),
        });

        // A further line begins as the author's second does, or else under the first.
        let lead = |index: usize| lines[index].text[..parts[index].0].trim_start().to_owned();
        let margin = match parts.get(1) {
            Some(_) => lines[1].margin.clone() + &markup.encode(&lead(1)),
            None => {
                let comment = first[arrow.start..].chars().take_while(|&c| c == ';').count();
                let before =
                    first[..arrow.start].chars().count() - indentation(first).min(arrow.start);
                let after = first[arrow.start..arrow.text].chars().count() - comment;
                format!("{}{:before$}{}{:after$}", lines[0].margin, "", ";".repeat(comment), "")
            }
        };
        let is_plain = parts.iter().all(|part| matches!(part.1, None | Some(Sign::Value)));
        let tail = &lines[skipped].text[parts[skipped].0..];
        let slot = Slot::from(tail, &lines[skipped..kept], &margin, markup).filter(|_| is_plain);
        let is_printed = parts.iter().all(|part| matches!(part.1, None | Some(Sign::Printed)));
        let lines = shown.filter(|line| !line.is_empty()).collect();
        Self { lines, prose: whole - kept, is_printed, length: whole, slot }
    }

    pub(super) fn expected(
        &self,
        dialect: &'static Dialect,
        input: &str,
    ) -> Result<Expected, String> {
        let lines: Vec<&str> = self.lines.iter().map(String::as_str).collect();
        let printed = Notation::Block { is_printed: true, is_unquoted: false };
        let notation = if self.is_printed { printed } else { Notation::Arrow };
        let mut expected = Expected::parse(
            dialect,
            input,
            &lines[..lines.len().saturating_sub(self.prose)],
            notation,
        )?;
        if self.prose > 0 {
            expected.alternative = Some(Expected::parse(dialect, input, &lines, notation)?.into());
        }
        Ok(expected)
    }
}

/// The steps of code without prompts.
#[derive(Default)]
pub(super) struct Annotated {
    pub(super) steps: Vec<Step>,
    /// How many of them have a result.
    pub(super) results: usize,
    /// The lines of results that belong to no whole form.
    pub(super) loose: Vec<usize>,
    /// The first fault. The rest of the code is read all the same.
    pub(super) fault: Option<Fault>,
}

pub(super) fn read(lines: &[Line], markup: Markup, reading: &Reading) -> Annotated {
    let found = read_with(lines, markup, reading, false);
    // By itself, `(car list) -> value` is a signature. Among results it is one more.
    let mut found =
        if found.results > 0 { read_with(lines, markup, reading, true) } else { return found };
    // So is a constant that would be an input to no purpose.
    let is_constant = pattern!(r#"^(-?[0-9]|"|#<|[A-Z*][A-Z0-9*-]*$)"#);
    let is_idle = |step: &mut Step| {
        step.expected.lines.is_empty() && step.slot.is_none() && is_constant.is_match(&step.input)
    };
    found
        .loose
        .extend(found.steps.extract_if(found.steps.len().min(1).., is_idle).map(|step| step.line));
    found
}

fn read_with(lines: &[Line], markup: Markup, reading: &Reading, may_be_thin: bool) -> Annotated {
    let syntax = reading.dialect.syntax();
    let mut found = Annotated::default();
    let mut scanner = syntax.scanner();
    // The code since the last result.
    let mut code: Vec<Line> = Vec::new();
    let mut next = 0;
    while let Some(line) = lines.get(next) {
        let follows_code =
            |it: &Line| !is_blank(&it.text) && !it.text.trim_start().starts_with(';');
        let takes_bare =
            reading.bare_results && (follows_code(line) || code.last().is_some_and(follows_code));
        let beside = scan(&line.text, &mut scanner, takes_bare, may_be_thin);
        scanner.feed(b"\n");
        let Beside::Result(arrow) = beside else {
            found.loose.extend(matches!(beside, Beside::Inner).then_some(line.number));
            code.push(line.clone());
            next += 1;
            continue;
        };
        code.push(Line { text: line.text[..arrow.start].to_owned(), ..line.clone() });
        let written = Written::read(&lines[next..], arrow, markup);
        next += written.length;
        scanner = syntax.scanner();
        let count = found.steps.len();
        found.add(&std::mem::take(&mut code), reading);
        let Some(step) = found.steps[count..].last_mut() else {
            found.loose.push(line.number);
            continue;
        };
        match written.expected(reading.dialect, &step.input) {
            Ok(expected) => (step.expected, step.slot) = (expected, written.slot),
            Err(message) => drop(found.fault.get_or_insert((line.number, message))),
        }
        found.results += 1;
    }
    found.add(&code, reading);
    found
}

impl Annotated {
    fn add(&mut self, code: &[Line], reading: &Reading) {
        match unprompted_steps(code, reading.dialect) {
            Ok(steps) => self.steps.extend(steps),
            Err(fault) => drop(self.fault.get_or_insert(fault)),
        }
    }
}
