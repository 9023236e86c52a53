//! What follows from the definitions in a document: which blocks have to run, and which names are no
//! longer the language's.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{Example, Role, Step};
use crate::dialect::manifest::ValueCount;
use crate::dialect::names::Names;
use crate::dialect::{Dialect, forms};

fn calls(dialect: &Dialect, key: Names, form: &str) -> bool {
    forms::operator(form).is_some_and(|operator| dialect.lists(key, operator))
}

pub(super) fn is_a_definition(dialect: &Dialect, form: &str) -> bool {
    defined_name(dialect, form).is_some() || calls(dialect, Names::Imports, form)
}

/// The name that `form` defines or assigns.
pub(crate) fn defined_name<'a>(dialect: &Dialect, form: &'a str) -> Option<&'a str> {
    let binds = calls(dialect, Names::Definers, form) || calls(dialect, Names::Setters, form);
    forms::words(form).nth(1).filter(|_| binds).map(|word| word.text)
}

/// Tells each step how many values it gives, if the dialect says so of its operator, and the document
/// has not made that name its own.
pub(super) fn count_values(dialect: &Dialect, examples: &mut [Example]) {
    let mut counts = dialect.keys().documents.several_values.clone();
    for Step { input, expected, .. } in examples.iter_mut().flat_map(|it| &mut it.steps) {
        if counts.is_empty() {
            return;
        }
        let words: Vec<_> = forms::words(input).collect();
        for (binder, name) in words.iter().zip(words.iter().skip(1)).filter(|it| it.0.is_operator) {
            // `(setf (gethash key table) 1)` does not assign `gethash`.
            let is_assigned = dialect.lists(Names::Setters, binder.text) && !name.is_operator;
            if is_assigned || dialect.lists(Names::Definers, binder.text) {
                counts.retain(|known, _| !known.eq_ignore_ascii_case(name.text));
            }
        }
        let count = values_of(dialect, &counts, input);
        expected.allow_values(count);
        // A function gives as many as its last form.
        if let (Some(name), [_, _, .., last]) =
            (defined_name(dialect, input), &items(dialect, input)[..])
            && calls(dialect, Names::Definers, input)
            && let count @ 2.. = values_of(dialect, &counts, last)
        {
            counts.insert(name.to_owned(), ValueCount::Fixed(count));
        }
    }
}

/// The forms in `call`, if it is one list.
fn items<'a>(dialect: &Dialect, call: &'a str) -> Vec<&'a str> {
    let [span] = &forms::spans(dialect, call)[..] else { return Vec::new() };
    let inside = call[span.clone()]
        .strip_prefix('(')
        .and_then(|it| it.strip_suffix(')'))
        .unwrap_or_default();
    forms::spans(dialect, inside).into_iter().map(|span| &inside[span]).collect()
}

fn values_of(dialect: &Dialect, counts: &BTreeMap<String, ValueCount>, mut form: &str) -> usize {
    /// Each level scans all that is inside it again.
    const DEEPEST: usize = 20;
    for _ in 0..DEEPEST {
        let [operator, operands @ ..] = &items(dialect, form)[..] else { break };
        match counts.iter().find(|it| it.0.eq_ignore_ascii_case(operator)).map(|it| it.1) {
            Some(ValueCount::Fixed(count)) => return *count,
            Some(ValueCount::Operands) => return operands.len(),
            Some(ValueCount::Any) => return usize::MAX,
            Some(ValueCount::Last) => form = operands.last().unwrap_or(&""),
            None => break,
        }
    }
    1
}

/// Lets the definitions run that later examples need. A block with neither prompts nor results comes as
/// a skipped example that still has its steps, and stays one for its other forms.
pub(super) fn run_needed(dialect: &Dialect, examples: &mut Vec<Example>) {
    if !examples.iter().any(|example| matches!(example.role, Role::Skip(_))) {
        return;
    }
    // Each name, and whether only optional examples need it.
    let mut needed: HashMap<String, bool> = HashMap::new();
    let mut all = Vec::new();
    for mut example in examples.drain(..).rev() {
        if matches!(example.role, Role::Skip(_)) {
            let Some(context) = take_context(dialect, &needed, &mut example) else {
                all.push(example);
                continue;
            };
            let rest = std::mem::replace(&mut example, context);
            all.extend((!rest.steps.is_empty()).then_some(rest));
        }
        for Step { input, .. } in example.steps.iter().filter(|_| example.rule.is_none()).rev() {
            let name =
                defined_name(dialect, input).filter(|_| !calls(dialect, Names::Setters, input));
            for word in forms::words(input) {
                *needed.entry(word.text.to_owned()).or_insert(true) &= example.is_optional;
            }
            name.into_iter().for_each(|name| _ = needed.remove(name));
        }
        all.push(example);
    }
    examples.extend(all.into_iter().rev());
    note_what_is_left_out(dialect, examples);
}

/// The whole definitions that `block` begins with, if one of them is of a `needed` name or imports any.
fn take_context(
    dialect: &Dialect,
    needed: &HashMap<String, bool>,
    block: &mut Example,
) -> Option<Example> {
    let is_whole =
        |input: &str| !input.contains("...") || dialect.lists_any(Names::Templates, input);
    let count =
        block.inputs().take_while(|it| is_a_definition(dialect, it) && is_whole(it)).count();
    let need = |input: &str| match defined_name(dialect, input) {
        Some(name) => needed.get(name).copied(),
        // Nothing tells which names it brings.
        None => (!needed.is_empty() && count == block.steps.len()).then_some(true),
    };
    let is_optional = block.inputs().take(count).filter_map(need).min()?;
    let rest = block.steps.split_off(count);
    let context = Example { role: Role::Test, is_optional, is_context: true, ..block.clone() };
    if let Some(first) = rest.first() {
        (block.name, block.line) = (format!("{}:{}", block.file, first.line), first.line);
    }
    block.steps = rest;
    Some(context)
}

/// Tells each example outside a rule of the last block that does not run, and that defines one of its
/// names or may change the value of one.
fn note_what_is_left_out(dialect: &Dialect, examples: &mut [Example]) {
    let mut defined: HashSet<String> = HashSet::new();
    let mut touched: HashMap<String, usize> = HashMap::new();
    for example in examples {
        let is_left_out = matches!(example.role, Role::Skip(_));
        for Step { input, .. } in &example.steps {
            let name = defined_name(dialect, input);
            defined.extend(name.map(str::to_owned));
            let operands =
                forms::words(input).filter(|word| !word.is_operator).map(|word| word.text);
            if is_left_out {
                let names = operands.chain(name).filter(|name| defined.contains(*name));
                touched.extend(names.map(|name| (name.to_owned(), example.line)));
            } else if let Some(name) = name {
                touched.remove(name);
            } else if example.rule.is_none() {
                let lines = forms::words(input).filter_map(|word| touched.get(word.text).copied());
                example.may_need = lines.chain(example.may_need).max();
            }
        }
        example.steps.retain(|_| !is_left_out);
    }
}
