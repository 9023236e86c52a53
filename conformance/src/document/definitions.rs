//! What follows from the definitions in a document: which blocks have to run, and which names are no
//! longer the language's.

use std::collections::{HashMap, HashSet};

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
fn defined_name<'a>(dialect: &Dialect, form: &'a str) -> Option<&'a str> {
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
        let [span] = &forms::spans(dialect, input)[..] else { continue };
        let call = input[span.clone()].strip_prefix('(').and_then(|it| it.strip_suffix(')'));
        let Some((items, operator)) = call.zip(forms::operator(input)) else { continue };
        expected.allow_values(match counts.iter().find(|it| it.0.eq_ignore_ascii_case(operator)) {
            Some((_, ValueCount::Fixed(count))) => *count,
            Some((_, ValueCount::Operands)) => forms::spans(dialect, items).len().saturating_sub(1),
            Some((_, ValueCount::Any)) => usize::MAX,
            None => 1,
        });
    }
}

/// Lets the blocks of definitions run that later optional examples need. A block with neither prompts
/// nor results comes as a skipped example that still has its steps.
pub(super) fn run_needed(dialect: &Dialect, examples: &mut [Example]) {
    if !examples.iter().any(|example| matches!(example.role, Role::Skip(_))) {
        return;
    }
    let mut needed: HashSet<String> = HashSet::new();
    for example in examples.iter_mut().rev() {
        if matches!(example.role, Role::Skip(_)) && defines_one_of(dialect, &needed, example) {
            (example.role, example.is_optional) = (Role::Test, true);
        }
        let steps = example.steps.iter().filter(|_| example.is_optional && example.rule.is_none());
        for Step { input, .. } in steps.rev() {
            let name =
                defined_name(dialect, input).filter(|_| !calls(dialect, Names::Setters, input));
            needed.extend(forms::words(input).map(|word| word.text.to_owned()));
            name.into_iter().for_each(|name| _ = needed.remove(name));
        }
    }
    note_what_is_left_out(dialect, examples);
}

/// Whether `example` is whole definitions and nothing else, and one of them is of a `needed` name.
fn defines_one_of(dialect: &Dialect, needed: &HashSet<String>, example: &Example) -> bool {
    let is_whole =
        |input: &str| !input.contains("...") || dialect.lists_any(Names::Templates, input);
    example.inputs().all(|input| is_a_definition(dialect, input) && is_whole(input))
        && example.inputs().filter_map(|it| defined_name(dialect, it)).any(|it| needed.contains(it))
}

/// Tells each optional example of the last block that does not run, and that defines one of its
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
            } else if example.is_optional {
                let lines = forms::words(input).filter_map(|word| touched.get(word.text).copied());
                example.may_need = lines.chain(example.may_need).max();
            }
        }
        example.steps.retain(|_| !is_left_out);
    }
}
