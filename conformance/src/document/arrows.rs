//! Results that follow their forms in comments or after arrows.

use lispec_reference::{Scanner, Syntax};

use super::block::{Line, is_blank};
use super::slot::Slot;
use super::steps::{Steps, push_code};
use super::{Reading, Step};
use crate::document::expected::{ERROR, Expected, Notation, split_value_remark};
use crate::text::pattern;

const LOOSE: &str = "it seems to be a result, but belongs to no whole form or has no arrow";

/// What introduces a result.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    Value,
    Printed,
    Error,
}

/// Which arrows count.
#[derive(Clone, Copy)]
pub(super) struct Signs<'a> {
    /// `->` counts outside a comment too.
    pub(super) may_be_thin: bool,
    /// Those that the user has named.
    pub(super) further: &'a [String],
}

impl<'a> Signs<'a> {
    pub(super) fn of(reading: &'a Reading, may_be_thin: bool) -> Self {
        Self { may_be_thin, further: &reading.arrows }
    }
}

/// The start of a result: where its comment or arrow is, and where its text is.
#[derive(Clone, Copy)]
pub(super) struct Arrow {
    pub(super) start: usize,
    text: usize,
    sign: Sign,
    /// It is a comment with no arrow in it.
    pub(super) is_bare: bool,
}

/// Whether `text` is an arrow and nothing else.
pub(super) fn is_sign(text: &str) -> bool {
    pattern!(r"^(={1,2}>|-{1,2}>|[⇒→⟹])$").is_match(text.trim())
}

/// Whether `line` looks as if it showed a result, to judge by that line alone.
pub(super) fn is_in(line: &str) -> bool {
    pattern!(r"(^|\s|\));+\s*(={1,2}>|-{1,2}>|[⇒→⟹])|(^|\s|\));+=\s|(^\s*|\)\s+)(# ?)?(={1,2}>|[⇒⟹])(\s|$)")
        .is_match(line)
}

/// Whether `comment` begins as a result does in some notation: with an arrow of any kind, or a caption.
fn may_be_a_result(comment: &str) -> bool {
    pattern!(r"(?i)\s(=>|⇒)\s|^;+\s*(<?[-=~]+\w*[-=~]*>|>{1,3}\s|={1,2}\s|[←-⇿⟵-⟿➔-➾⊣]|(prints?|returns?|outputs?|results?|gives|yields|value):)")
        .is_match(comment)
}

/// The arrow at byte `start` of `line`.
fn at(line: &str, start: usize, Signs { may_be_thin, further }: Signs<'_>) -> Option<Arrow> {
    let rest = &line[start..];
    let named = further.iter().find_map(|sign| {
        rest.strip_prefix(sign.as_str()).or(rest
            .trim_start_matches(';')
            .trim_start()
            .strip_prefix(sign.as_str())
            .filter(|_| rest.starts_with(';')))
    });
    let after = named.or(pattern!(r"^;+=\s").find(rest).map(|it| &rest[it.end()..]));
    if let Some(text) = after.map(|it| line.len() - it.trim_start().len()) {
        return Some(Arrow { start, text, sign: Sign::Value, is_bare: false });
    }
    let signs = pattern!(r"^((?:;+|#)\s*|)(={1,2}>|-{1,2}>|[⇒→⟹⊣]|-\||error(?:→|⇒|-->))(\s*)");
    let (whole, [comment, arrow, gap]) = signs.captures(&line[start..])?.extract();
    let text = start + whole.len();
    let is_apart = !gap.is_empty() || text == line.len();
    let is_allowed = may_be_thin || !["->", "-->", "→"].contains(&arrow);
    let counts = match comment {
        "" => is_allowed && (is_apart || !arrow.is_ascii()),
        _ => is_apart || !line[text..].starts_with('>'),
    };
    let sign = match arrow {
        "⊣" | "-|" => Sign::Printed,
        _ if arrow.starts_with("error") => Sign::Error,
        _ => Sign::Value,
    };
    counts.then_some(Arrow { start, text, sign, is_bare: false })
}

/// The arrow that `line` begins with.
pub(super) fn leading(line: &str, signs: Signs<'_>) -> Option<Arrow> {
    at(line, line.len() - line.trim_start().len(), signs)
}

/// Where the text of a comment begins that starts at or after byte `start`.
fn comment_text(line: &str, start: usize) -> Option<usize> {
    Some(start + pattern!(r"^\s*;+\s*").find(&line[start..])?.end())
}

/// Moves `scanner` over `line` from byte `from`, up to a result if there is one, be it a bare comment.
/// It also tells whether a comment has an arrow anywhere.
pub(super) fn scan(
    line: &str,
    from: usize,
    scanner: &mut Scanner,
    signs: Signs<'_>,
) -> (Option<Arrow>, bool) {
    for (start, character) in line.char_indices().skip_while(|&(start, _)| start < from) {
        let (was_between, was_comment) = (scanner.is_complete(), scanner.in_comment());
        let is_apart =
            start == from || line[..start].ends_with(|c: char| c.is_whitespace() || c == ')');
        let may_begin = was_between && !was_comment && is_apart && character != ';';
        if may_begin && let Some(arrow) = at(line, start, signs) {
            return (Some(arrow), false);
        }
        push_code(&mut String::new(), character.encode_utf8(&mut [0; 4]), scanner);
        if character == ';' && !was_comment && scanner.in_comment() {
            let text = comment_text(line, start).unwrap_or(start);
            let arrow = at(line, start, signs);
            let has_arrow = arrow.is_some() || may_be_a_result(&line[start..]);
            let bare = Arrow { start, text, sign: Sign::Value, is_bare: true };
            return (was_between.then_some(arrow.unwrap_or(bare)), has_arrow);
        }
    }
    (None, false)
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

/// For each line of the result that begins at `arrow`: where its text begins, and its own sign.
fn extent(lines: &[Line], arrow: Arrow, signs: Signs<'_>) -> Vec<(usize, Option<Sign>)> {
    let first = &lines[0].text;
    let column = first[..arrow.text].chars().count();
    let (is_alone, is_own_line) = (is_blank(&first[arrow.text..]), is_blank(&first[..arrow.start]));
    let paragraph = lines[1..].iter().map(|line| line.text.as_str()).take_while(|it| !is_blank(it));
    // Below an arrow that has its line to itself, the result need not be a comment.
    let is_plain = |line| comment_text(line, 0).is_none() && !is_in(line);
    let is_set_off = is_alone && is_own_line && paragraph.clone().all(is_plain);
    let is_comment = first[arrow.start..].starts_with(';') && !is_set_off;
    let mut parts = vec![(arrow.text, Some(arrow.sign))];
    let mut scanner = Syntax::COMMON.scanner();
    scanner.feed(split_value_remark(&first[arrow.text..]).0.as_bytes());
    // How many of the parts leave nothing open.
    let mut whole = 1;
    for line in paragraph {
        let text = if is_comment {
            comment_text(line, 0)
        } else {
            line.find(|c: char| !c.is_whitespace())
        };
        // An error needs no words, and a line with an arrow after its form is the next example.
        let is_next = !is_comment
            && (is_in(line) || (arrow.sign == Sign::Error && line.trim_start().starts_with('(')));
        let is_below = (is_alone && !is_next && (is_comment || is_set_off || parts.len() == 1))
            || (arrow.is_bare && is_own_line);
        let is_aligned = |text: usize| {
            let may_be_code = !is_comment && line[text..].starts_with([';', '(']);
            line[..text].chars().count() >= column && !arrow.is_bare && !may_be_code
        };
        let part = match (leading(line, Signs { may_be_thin: !is_comment, ..signs }), text) {
            (Some(next), _) if scanner.is_complete() => (next.text, Some(next.sign)),
            (Some(next), _) if is_comment && next.sign == arrow.sign => (next.text, None),
            (_, Some(text)) if !scanner.is_complete() || is_below || is_aligned(text) => {
                (text, None)
            }
            _ => break,
        };
        scanner.feed(format!("\n{}", split_value_remark(&line[part.0..]).0).as_bytes());
        parts.push(part);
        if scanner.is_complete() {
            whole = parts.len();
        }
    }
    parts.truncate(whole);
    parts
}

impl Written {
    /// The result that begins at `arrow`, on the first of `lines`.
    pub(super) fn read(lines: &[Line], arrow: Arrow, signs: Signs<'_>) -> Self {
        let parts = extent(lines, arrow, signs);
        let (length, text) = (parts.len(), |at: usize| &lines[at].text[parts[at].0..]);
        let first = usize::from(is_blank(text(0)) && length > 1);
        // A sentence at the end is more likely a remark than output, unless it is in a string.
        let sentence = pattern!(r"^[a-zA-Z][^()]* [^()]+( [^()]+|\.)$");
        let is_prose = |&at: &usize| parts[at].1.is_none() && sentence.is_match(text(at));
        let prose = (first + 1..length).rev().take_while(is_prose).count();
        let is_outside = lines[length - prose - 1].text.matches('"').count().is_multiple_of(2);
        let prose = if is_outside { prose } else { 0 };
        let shown = (first..length).map(|at| match parts[at].1 {
            Some(Sign::Error) => format!("{ERROR} {}", text(at).trim_end()),
            _ => text(at).trim_end().to_owned(),
        });
        // A further line begins as the author's second does, or else under the first.
        let margin = if length > 1 {
            let lead = lines[1].text[..parts[1].0].trim_start();
            lines[1].margin.clone() + &lines[1].markup.encode(lead)
        } else {
            let (code, sign) = lines[0].text[..arrow.text].split_at(arrow.start);
            let (before, width) = (code.trim_start().chars().count(), sign.chars().count());
            format!("{}{:before$}{:width$}", lines[0].margin, "", sign.replace(|c| c != ';', ""))
        };
        let are_all = |sign| parts.iter().all(|part| part.1.is_none_or(|own| own == sign));
        let slot = Slot::from(text(first), &lines[first..length - prose], &margin);
        let (slot, is_printed) = (slot.filter(|_| are_all(Sign::Value)), are_all(Sign::Printed));
        Self {
            lines: shown.filter(|line| !line.is_empty()).collect(),
            prose,
            is_printed,
            length,
            slot,
        }
    }

    /// Makes it the result of `step`.
    pub(super) fn give_to(self, step: &mut Step) -> Result<(), String> {
        let printed = Notation::Block { is_printed: true, is_unquoted: false };
        let notation = if self.is_printed { printed } else { Notation::Arrow };
        let parse = |lines| Expected::parse(step.expected.dialect, &step.input, lines, notation);
        let mut expected = parse(&self.lines[..self.lines.len() - self.prose])?;
        if self.prose > 0 {
            expected.alternative = Some(parse(&self.lines)?.into());
        }
        (step.expected, step.slot) = (expected, self.slot);
        Ok(())
    }
}

/// The steps of code without prompts. A fault does not keep the rest from being read.
pub(super) fn read(lines: &[Line], reading: &Reading) -> Steps {
    let steps = read_with(lines, reading, false);
    // By itself, `(car list) -> value` is a signature. Among results it is one more.
    let mut steps = if steps.has_arrows { read_with(lines, reading, true) } else { return steps };
    // So is a constant that would be an input to no purpose.
    let is_constant = pattern!(r#"^(-?[0-9]|"|#<|[A-Z*][A-Z0-9*-]*$)"#);
    let is_idle = |step: &mut Step| {
        step.expected.lines.is_empty() && step.slot.is_none() && is_constant.is_match(&step.input)
    };
    let idle = steps.list.extract_if(steps.list.len().min(1).., is_idle);
    steps.uncompared.extend(idle.map(|step| (step.line, LOOSE)));
    steps
}

fn read_with(lines: &[Line], reading: &Reading, may_be_thin: bool) -> Steps {
    let (mut steps, mut scanner) = (Steps::default(), reading.dialect.syntax().scanner());
    // The code since the last result begins at `start`.
    let (mut start, mut next) = (0, 0);
    while let Some(line) = lines.get(next) {
        let is_code = |line: &Line| pattern!(r"^\s*[^\s;]").is_match(&line.text);
        let takes_bare =
            reading.bare_results && lines[start..=next].iter().rev().take(2).any(is_code);
        let (signs, indent) =
            (Signs::of(reading, may_be_thin), line.text.len() - line.text.trim_start().len());
        // The report of an error may stand below its form, with no arrow.
        let is_an_error = next > start
            && scanner.is_complete()
            && !line.text[indent..].starts_with([';', '('])
            && reading.dialect.shows_an_error(&line.text[indent..])
            && line.text.trim().contains([' ', ':']);
        let (arrow, has_arrow) = match is_an_error {
            true => (
                Some(Arrow { start: indent, text: indent, sign: Sign::Value, is_bare: false }),
                false,
            ),
            false => scan(&line.text, 0, &mut scanner, signs),
        };
        // So it may in a comment beside the form. On a line of its own, that may speak of the next.
        let remark = arrow.filter(|it| {
            it.is_bare && !takes_bare && reading.dialect.shows_an_error(line.text[it.text..].trim())
        });
        let is_an_error = is_an_error || remark.is_some_and(|it| it.start > indent);
        let Some(arrow) = arrow.filter(|arrow| takes_bare || is_an_error || !arrow.is_bare) else {
            let may_be_meant = has_arrow || (remark.is_some() && next > start);
            steps.uncompared.extend(may_be_meant.then_some((line.number, LOOSE)));
            scanner.feed(b"\n");
            next += 1;
            continue;
        };
        let (mut code, count) = (lines[start..=next].to_vec(), steps.list.len());
        code[next - start].text.truncate(arrow.start);
        steps.add_forms(&code, reading.dialect);
        let mut written = Written::read(&lines[next..], arrow, signs);
        // A value in its place would be taken for code, or for a remark.
        written.slot.take_if(|_| is_an_error);
        next += written.length;
        (start, scanner) = (next, reading.dialect.syntax().scanner());
        steps.has_arrows |= steps.list.len() > count;
        match steps.list[count..].last_mut().map(|step| written.give_to(step)) {
            Some(Ok(())) => {}
            Some(Err(message)) => steps.fail(line.number, &message),
            None => steps.uncompared.push((line.number, LOOSE)),
        }
    }
    steps.add_forms(&lines[start..], reading.dialect);
    steps
}
