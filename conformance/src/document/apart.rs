//! Code whose result, or whose definitions, stand in another block.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use lispec_reference::Syntax;

use super::block::{Block, Line, indentation, is_blank};
use super::slot::Slot;
use super::{Example, Role, Step, prompts};
use crate::dialect::forms;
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
    let is_result = match &last_cue {
        // Before more code, "the next one prints a list" is no caption.
        Some(found) => {
            let is_last = found.get(0).is_some_and(|word| word.end() == caption.len());
            let is_unlike = second.may_be_a_result() && second.tag != code.tag;
            is_last || (is_unlike && !is_code)
        }
        None => {
            let is_next = prose.is_empty()
                && second.may_be_a_result()
                && second.tag != code.tag
                && !is_code
                && (!second.tag.is_empty() || second.texts().all(is_one_datum));
            second.is_tagged_as_result() && prose.len() <= 2 || is_next
        }
    };
    let is_printed = last_cue.is_some_and(|found| found.get(1).is_some());
    is_result.then_some(Notation::Block { is_printed, is_unquoted: false })
}

/// Makes the forms after the leading definitions one step, which has `result`.
pub(super) fn attach(
    steps: &mut Vec<Step>,
    result: &Block,
    notation: Notation,
) -> Result<(), String> {
    let leading = steps.iter().take_while(|step| is_a_definition(&step.input)).count();
    let rest = steps.split_off(leading.min(steps.len().saturating_sub(1)));
    let Some(line) = rest.first().map(|step| step.line) else { return Ok(()) };
    let input = rest.iter().map(|step| step.input.as_str()).collect::<Vec<_>>().join("\n");
    let lines: &[Line] = &result.lines;
    let lines = &lines[lines.iter().take_while(|line| is_blank(&line.text)).count()..];
    let shown: Vec<&str> = lines.iter().map(|line| line.text.as_str()).collect();
    let outermost =
        lines.iter().filter(|it| !is_blank(&it.text)).min_by_key(|it| indentation(&it.text));
    let slot = outermost.and_then(|it| Slot::from(shown[0], lines, &it.margin, result.markup));
    steps.push(Step { line, expected: Expected::parse(&input, &shown, notation)?, input, slot });
    Ok(())
}

fn is_a_definition(form: &str) -> bool {
    defined_name(form).is_some()
        || pattern!(r"^\((require|import|use|in-package|ns)\s").is_match(form)
}

/// The name that `form` defines or assigns.
fn defined_name(form: &str) -> Option<&str> {
    let mut words = forms::words(form);
    let operator = words.next().filter(|word| word.is_operator)?.text;
    pattern!(r"(?i-u)^(def[a-z!*-]*|de|=|set[qvf!]?|local|var|fn)$")
        .is_match(operator)
        .then_some(words.next()?.text)
}

/// Lets the blocks of definitions run that later optional examples need. Each of `idle` is the place
/// in `examples` of a block with neither prompts nor results, and its steps.
pub(super) fn run_needed(examples: &mut [Example], idle: Vec<(usize, Vec<Step>)>) {
    let mut idle: HashMap<usize, Vec<Step>> = idle.into_iter().collect();
    if idle.is_empty() {
        return;
    }
    let mut needed: HashSet<String> = HashSet::new();
    for (index, example) in examples.iter_mut().enumerate().rev() {
        if let Entry::Occupied(steps) = idle.entry(index)
            && defines_one_of(&needed, steps.get())
        {
            (example.role, example.steps, example.is_optional) = (Role::Test, steps.remove(), true);
        }
        let steps = example.steps.iter().filter(|_| example.is_optional && example.rule.is_none());
        for Step { input, .. } in steps.rev() {
            let name = defined_name(input)
                .filter(|_| !input.starts_with("(set") && !input.starts_with("(="));
            needed.extend(forms::words(input).map(|word| word.text.to_owned()));
            name.into_iter().for_each(|name| _ = needed.remove(name));
        }
    }
    note_what_is_left_out(examples, &idle);
}

/// Whether `steps` are whole definitions and nothing else, and one of them is of a `needed` name.
fn defines_one_of(needed: &HashSet<String>, steps: &[Step]) -> bool {
    let is_whole = |input: &str| !input.contains("...") || input.contains("syntax-rules");
    steps.iter().all(|step| is_a_definition(&step.input) && is_whole(&step.input))
        && steps
            .iter()
            .filter_map(|step| defined_name(&step.input))
            .any(|name| needed.contains(name))
}

/// Tells each optional example of the last block that does not run, and that defines one of its
/// names or may change the value of one.
fn note_what_is_left_out(examples: &mut [Example], idle: &HashMap<usize, Vec<Step>>) {
    let mut defined: HashSet<String> = HashSet::new();
    let mut touched: HashMap<String, usize> = HashMap::new();
    for (index, example) in examples.iter_mut().enumerate() {
        let left_out = idle.get(&index);
        for Step { input, .. } in left_out.unwrap_or(&example.steps) {
            let name = defined_name(input);
            defined.extend(name.map(str::to_owned));
            let operands =
                forms::words(input).filter(|word| !word.is_operator).map(|word| word.text);
            if left_out.is_some() {
                let names = operands.chain(name).filter(|name| defined.contains(*name));
                touched.extend(names.map(|name| (name.to_owned(), example.line)));
            } else if let Some(name) = name {
                touched.remove(name);
            } else if example.is_optional {
                let lines = forms::words(input).filter_map(|word| touched.get(word.text).copied());
                example.may_need = lines.chain(example.may_need).max();
            }
        }
    }
}
