//! The values of each type at which implementations tend to differ.

use crate::form::{Form, Shape};
use crate::generator::choices::Choices;

const WHOLE: &str = "0 0 0 1 -1 -1 2 -0 7 10 100 -100 255 256 65536 1000000 1234567 9999999 10000000 \
    16777217 123456789 2147483647 2147483648 -2147483648 4294967297 9007199254740993 100000000000000000000";

const OTHER: &str = "0.0 -0.0 0.1 0.3 0.5 -1.5 2.5 0.0001 0.00001 0.00009999999 1.0000001 1.00000001 \
    1234567.5 1234566.5 9999999.5 0.12345678 3.14159265358979 1e3 1e7 1e10 1e20 1e38 -1e38 1e39 1e-7 1e-38 \
    1e-40 1e-45 1e308 1E2 .5 5. +1 010 09 0x10 0x1.8 1/2 1e 1x 1.2.3 - inf -inf nan 1.00000005960464478";

const STRINGS: [&str; 16] = [
    "", "", " ", "a", "A", "ab", "%d %s", "a\\nb", "\\t\\r", "\\\"", "a\\\\b", "\\q", "é", "(;)",
    "nil", "1",
];

const SYMBOLS: &str = "a A ab a.b a'b .a a-b a:b -a +a a1 é NIL T nil? #a a#";

fn word(choices: &mut Choices<'_>, words: &str) -> Form {
    let words: Vec<&str> = words.split_whitespace().collect();
    Form::atom(words[choices.index(words.len())])
}

/// A length that is small, or next to where a buffer may end.
pub(super) fn length(choices: &mut Choices<'_>) -> usize {
    let most = [4, 20, 70, 300][choices.index(4)];
    choices.size(0, most) as usize
}

pub(super) fn number(choices: &mut Choices<'_>) -> Form {
    match choices.below(8) {
        0..4 => word(choices, WHOLE),
        4..7 => word(choices, OTHER),
        _ => Form::atom(format!("{}.{}", choices.below(100), choices.below(1_000_000_000))),
    }
}

pub(super) fn string(choices: &mut Choices<'_>) -> Form {
    let content = match choices.percent(20) {
        true => &"a".repeat(length(choices)),
        false => STRINGS[choices.index(STRINGS.len())],
    };
    Form::string(content)
}

pub(super) fn symbol(choices: &mut Choices<'_>) -> Form {
    match choices.percent(30) {
        true => Form::atom(
            ["a", "a", "é"][choices.index(3)].repeat([31, 32, 40, 62, 63, 64][choices.index(6)]),
        ),
        false => word(choices, SYMBOLS),
    }
}

/// A value of the same type as the atom `old`.
pub(super) fn like(choices: &mut Choices<'_>, old: &Form) -> Form {
    match old {
        _ if old.is_number() => number(choices),
        _ if old.shape == Shape::String => string(choices),
        _ => symbol(choices),
    }
}

/// Something to be quoted.
pub(super) fn datum(choices: &mut Choices<'_>, depth: u32) -> Form {
    match choices.below(if depth == 0 { 5 } else { 11 }) {
        0 => number(choices),
        1 => string(choices),
        2 => symbol(choices),
        3 => Form::list([]),
        4 => Form::atom("nil"),
        5 => datum(choices, depth - 1).quoted(),
        6 => Form::list([datum(choices, depth - 1), Form::atom("."), datum(choices, depth - 1)]),
        7 if choices.percent(50) => Form::list(vec![Form::atom("1"); length(choices)]),
        7 => (0..length(choices).min(100)).fold(Form::atom("1"), |inner, _| Form::list([inner])),
        _ => Form::list((0..=choices.below(3)).map(|_| datum(choices, depth - 1))),
    }
}

/// `form` with a small change at its end, so that a careless comparison takes the two for one.
pub(super) fn nearly_equal(choices: &mut Choices<'_>, form: &Form) -> Form {
    let (mut new, text) = (form.clone(), &form.token);
    match form.shape {
        Shape::String => new.token.insert(text.floor_char_boundary(text.len() - 1), 'b'),
        Shape::Atom if form.is_number() && text.starts_with('-') => _ = new.token.remove(0),
        Shape::Atom if form.is_number() && !text.contains('.') => new.token += ".000001",
        Shape::Atom if choices.percent(30) => new.token = text.to_uppercase(),
        Shape::Atom if text.len() > 8 => new.token = text.chars().skip(1).chain(['b']).collect(),
        Shape::Atom => new = Form::string(text),
        Shape::Prefixed | Shape::List => {
            let changed = if form.is_list() { choices.index(form.items.len()) } else { 0 };
            if let Some(item) = new.items.get_mut(changed) {
                *item = nearly_equal(choices, item);
            }
        }
    }
    new
}
