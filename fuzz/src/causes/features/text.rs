//! The features of how a step is written, and of what it writes.

use std::collections::HashSet;

use super::{Features, Kind, number_traits};
use crate::form::{Form, Shape, Tree};
use crate::generator::Generator;
use crate::program::Program;

/// So much of an output is looked at.
const LONGEST_OUTPUT: usize = 2_000;

pub(super) fn of_code(features: &mut Features, generator: &Generator, input: &str) {
    let syntax = generator.syntax();
    let tree = Tree::parse(input, syntax);
    tree.forms.iter().for_each(|form| of_form(features, generator, form, "code", 1));
    if !syntax.is_complete(input) {
        features.add(format_args!("incomplete"));
    }
    let ends_of_atoms: HashSet<usize> = tree.leaves().map(|atom| atom.span.end).collect();
    for gap in &tree.gaps {
        for line in input[gap.clone()].split('\n') {
            let (blank, comment) =
                line.split_at(line.find(|c| syntax.comments.contains(c)).unwrap_or(line.len()));
            for character in blank.chars().filter(|&it| it != ' ') {
                features.add(format_args!("blank {character:?}"));
            }
            for character in comment.chars().filter(|it| !it.is_ascii_alphanumeric() && *it != ' ')
            {
                features.add_as(Kind::Spelling, format_args!("comment with {character:?}"));
            }
        }
        if ends_of_atoms.contains(&gap.start)
            && !input[gap.start..].starts_with(char::is_whitespace)
        {
            features.add(format_args!("comment touches atom"));
        }
        if input[..gap.start].ends_with(|c| syntax.prefixes.contains(c)) {
            features.add(format_args!("gap after prefix"));
        }
    }
    for list in tree.all().filter(|form| form.is_list()) {
        if let [head, operands @ ..] = &list.items[..] {
            of_call(features, generator, &head.token, operands);
        }
    }
}

fn of_call(features: &mut Features, generator: &Generator, head: &str, operands: &[Form]) {
    for name in operands.iter().filter(|it| generator.is_built_in(&it.token)) {
        features.add(format_args!("built-in name as operand"));
        features.add(format_args!("{name} as operand"));
    }
    // Only the first operand is often not evaluated, and so unseen by the reference.
    let Some(first) = operands.first().filter(|_| generator.is_built_in(head)) else { return };
    features.add(format_args!("{head} is written with {}", shape(generator, first)));
    for inner in first.items.iter().filter(|_| first.is_list()) {
        let shape = shape(generator, inner);
        features.add(format_args!("{head} is written with a list of {shape}"));
        if !shape.ends_with("name") && inner.span.start == first.span.start + 1 {
            features.add(format_args!("{head} is written with a list that begins with no name"));
        }
    }
    for surplus in operands.iter().skip(generator.operand_count(head).unwrap_or(usize::MAX)) {
        features.add(format_args!("a surplus operand is {}", shape(generator, surplus)));
    }
}

pub(super) fn of_output(features: &mut Features, generator: &Generator, output: &str) {
    let output = &output[..output.floor_char_boundary(LONGEST_OUTPUT)];
    // A string that is written bare may hold a quotation mark.
    let syntax = generator.syntax();
    let lists = output
        .lines()
        .filter_map(|line| Some(&line[line.bytes().position(|it| syntax.opens(it))?..]));
    let parts = std::iter::once(output).chain(lists.filter(|_| !syntax.is_complete(output)));
    let tree = Tree::new(&Program::new(parts), syntax);
    tree.forms.iter().for_each(|form| of_form(features, generator, form, "output", 1));
    let mut lists = HashSet::new();
    for list in tree.all().filter(|form| form.is_list()) {
        if !lists.insert(tree.source(list)) {
            features.add(format_args!("output repeats a list"));
        }
        for item in &list.items {
            features.add(format_args!("output lists {}", shape(generator, item)));
            if generator.is_built_in(&item.token) {
                features.add(format_args!("output lists {item}"));
            }
        }
    }
    for character in output.trim_end_matches('\n').chars().filter(|it| it.is_control()) {
        features.add(format_args!("output with {character:?}"));
    }
    for line in output.lines().filter(|line| line.is_empty() || line.trim() != *line) {
        let what = if line.is_empty() { "empty line" } else { "outer space" };
        features.add(format_args!("output with {what}"));
    }
}

/// What code and output have in common. `side` says which this is.
fn of_form(features: &mut Features, generator: &Generator, form: &Form, side: &str, depth: usize) {
    features.add(format_args!("{side} with {}", shape(generator, form)));
    match form.shape {
        Shape::Atom if generator.is_built_in(&form.token) || form.token == "." => {}
        Shape::Atom => of_token(features, &form.token, side),
        Shape::String => of_string(features, &form.token, side),
        Shape::List | Shape::Prefixed => {
            features.add_size(format_args!("{side} with items"), form.items.len());
            features.add_size(format_args!("{side} with depth"), depth);
            form.items.iter().for_each(|it| of_form(features, generator, it, side, depth + 1));
        }
    }
}

fn shape(generator: &Generator, form: &Form) -> &'static str {
    match form.shape {
        Shape::Atom if form.token == "." => "dot",
        Shape::Atom if generator.is_built_in(&form.token) => "built-in name",
        Shape::Atom if looks_like_a_number(&form.token) => "number",
        Shape::Atom if generator.fuzzing().simplest.contains(&form.token) => "constant",
        Shape::Atom => "name",
        Shape::String => "string",
        Shape::Prefixed => "prefix",
        Shape::List if form.items.is_empty() => "empty list",
        Shape::List => "list",
    }
}

fn looks_like_a_number(token: &str) -> bool {
    let start = token.trim_start_matches(['+', '-', '.']);
    start.starts_with(|c: char| c.is_ascii_digit())
        || start.get(..3).is_some_and(|it| it.parse::<f64>().is_ok())
}

fn of_token(features: &mut Features, token: &str, side: &str) {
    features.add_size(format_args!("{side} with a token of bytes"), token.len() + 1);
    let is_sign = |it: &char| it.is_ascii() && !it.is_alphanumeric() && !"+-.".contains(*it);
    for sign in token.chars().skip(1).filter(is_sign) {
        features.add_as(Kind::Spelling, format_args!("{side} with a token with {sign}"));
    }
    if !looks_like_a_number(token) {
        for character in token.chars().filter(|it| !it.is_ascii_lowercase()) {
            features.add(format_args!("{side} with a name with {}", class(character)));
        }
        return;
    }
    let unsigned = token.trim_start_matches(['+', '-']);
    let mut add = |what: &str| features.add(format_args!("{side} with a numeral: {what}"));
    for character in unsigned.chars().filter(|it| !it.is_ascii_digit()) {
        add(&if character.is_ascii() { character.to_string() } else { class(character) });
    }
    let is_decimal =
        token.parse::<f64>().inspect(|&it| number_traits(it).for_each(&mut add)).is_ok();
    let has_leading_zero =
        unsigned.starts_with('0') && unsigned[1..].starts_with(|c: char| c.is_ascii_digit());
    let digits = unsigned.split(['e', 'E']).next().unwrap_or_default().replace('.', "");
    for (holds, what) in [
        (!is_decimal, "not decimal"),
        (token.starts_with('+'), "plus sign"),
        (token.starts_with('-'), "minus sign"),
        (unsigned.starts_with('.'), "leading point"),
        (unsigned.ends_with('.'), "trailing point"),
        (unsigned.starts_with(char::is_alphabetic), "word"),
        (has_leading_zero, "leading zero"),
        (digits.trim_start_matches('0').len() >= 7, "many digits"),
    ] {
        holds.then(|| add(what));
    }
    if side == "code" && token.parse().is_ok_and(|it| number_traits(it).any(|it| it == "inexact")) {
        features.add(format_args!("a number is inexact"));
    }
}

fn of_string(features: &mut Features, string: &str, side: &str) {
    features.add_size(format_args!("{side} with a string of bytes"), string.len());
    let mut add =
        |what: &str| features.add_as(Kind::Spelling, format_args!("{side} with a string: {what}"));
    let mut characters =
        string.chars().skip(1).take(string.chars().count().saturating_sub(2)).peekable();
    if characters.peek().is_none() {
        add("empty");
    }
    while let Some(character) = characters.next() {
        if character == '\\' {
            add("escape");
            let escaped = characters.next().unwrap_or('\\');
            add(&format!("escaped {escaped:?}"));
            if !"nrt\\\"".contains(escaped) {
                add("rare escape");
            }
        } else if !character.is_ascii_alphanumeric() {
            add(&class(character));
        }
    }
}

fn class(character: char) -> String {
    match character {
        '0'..='9' => "digit".to_owned(),
        'A'..='Z' => "capital".to_owned(),
        _ if character.is_ascii() => format!("{character:?}"),
        _ => "beyond ASCII".to_owned(),
    }
}
