//! Code whose result stands in another block.

use lispec_reference::Syntax;

use super::block::{Block, indentation, is_blank};
use super::definitions::is_a_definition;
use super::slot::Slot;
use super::steps::Steps;
use super::{Step, prompts};
use crate::dialect::Dialect;
use crate::document::expected::{Expected, Notation};
use crate::text::pattern;

/// How `second` shows the result of `code`, if it does. `lines` are the document's.
pub(super) fn notation(code: &Block, second: &Block, lines: &[&str]) -> Option<Notation> {
    if second.result.is_some() {
        return second.result;
    }
    if second.mark.is_some() || second.texts().any(prompts::is_likely) || second.tag == "comment" {
        return None;
    }
    let between = lines.get(code.lines.last()?.number..second.lines.first()?.number - 1)?;
    let is_markup = pattern!(
        r"^(```|~~~|----|\.\.\.\.|\.\. \S+::|:\w+:|::$|\[source|@(end|example|lisp|noindent|group|small)|#\+|</?(pre|code|p)\b[^>]*>$)"
    );
    let prose = between.iter().map(|line| line.trim_start_matches(['>', ' ', '\t']).trim_end());
    let prose: Vec<&str> =
        prose.filter(|line| !line.is_empty() && !is_markup.is_match(line)).collect();
    let caption = prose.join(" ").to_lowercase();
    let caption = caption.trim_matches(['*', '_', ':', '.', '…', ' ']);
    let cue = pattern!(
        r"\b(?:(outputs?|prints?|displays?|writes?)|results?( i[sn])?|returns?|gives?|yields?|produces?|evaluates to|get|see)\b|^(=>|⇒|→)$"
    );
    let last_cue =
        cue.captures_iter(caption).last().filter(|_| prose.len() <= 2 && !caption.starts_with('#'));
    let is_code = pattern!(r#"^(\([^\s()"0-9:#]|\$ )"#).is_match(second.opening());
    let is_one_datum = |line: &str| Syntax::COMMON.forms(line).len() <= 1;
    let is_unlike = second.may_be_a_result() && second.tag != code.tag && !is_code;
    let is_result = match last_cue.as_ref().and_then(|found| found.get(0)) {
        // Before more code, "the next one prints a list" is no caption.
        Some(cue) => cue.end() == caption.len() || is_unlike,
        None if second.is_tagged_as_result() => prose.len() <= 2,
        None if second.tag.is_empty() && !second.texts().all(is_one_datum) => false,
        None => prose.is_empty() && is_unlike,
    };
    let is_printed = last_cue.is_some_and(|found| found.get(1).is_some());
    is_result.then_some(Notation::Block { is_printed, is_unquoted: false })
}

/// Makes the forms after the leading definitions one step, which has `result`.
pub(super) fn attach(dialect: &'static Dialect, code: &mut Steps, result: &Block, how: Notation) {
    let leading = code.list.iter().take_while(|it| is_a_definition(dialect, &it.input)).count();
    let rest = code.list.split_off(leading.min(code.list.len().saturating_sub(1)));
    let Some(line) = rest.first().map(|step| step.line) else { return };
    let input = rest.iter().map(|step| step.input.as_str()).collect::<Vec<_>>().join("\n");
    let lines = &result.lines[result.texts().take_while(|line| is_blank(line)).count()..];
    let shown: Vec<&str> = lines.iter().map(|line| line.text.as_str()).collect();
    let outermost =
        lines.iter().filter(|it| !is_blank(&it.text)).min_by_key(|it| indentation(&it.text));
    let slot = outermost.and_then(|it| Slot::from(shown[0], lines, &it.margin));
    match Expected::parse(dialect, &input, &shown, how) {
        Ok(expected) => code.list.push(Step { line, input, expected, slot }),
        Err(message) => code.fail(result.first_line, &message),
    }
}
