//! The features of how a step is written, and of what it writes.

use std::collections::HashSet;

use super::{Features, number_traits};
use crate::reduce::tree::{Node, Shape, Tree};
use crate::{Generator, Program};

/// So much of an output is looked at.
const LONGEST_OUTPUT: usize = 2_000;

pub(super) fn of_code(features: &mut Features, generator: &Generator, input: &str) {
    let (syntax, tree) =
        (generator.syntax(), Tree::new(&Program::new([input]), generator.syntax()));
    of_tree(features, generator, &tree, "code");
    if !syntax.is_complete(input) {
        features.add(format_args!("incomplete"));
    }
    for gap in &tree.gaps {
        for line in input[gap.clone()].split('\n') {
            let (blank, comment) =
                line.split_at(line.find(|c| syntax.comments.contains(c)).unwrap_or(line.len()));
            for character in blank.chars().filter(|&it| it != ' ') {
                features.add(format_args!("blank {character:?}"));
            }
            for character in comment.chars().filter(|it| !it.is_ascii_alphanumeric() && *it != ' ')
            {
                features.add_spelling(format_args!("comment with {character:?}"));
            }
        }
        if tree.atoms().any(|atom| atom.span.end == gap.start)
            && !input[gap.start..].starts_with(char::is_whitespace)
        {
            features.add(format_args!("comment touches atom"));
        }
        if input[..gap.start].ends_with(|c| syntax.prefixes.contains(c)) {
            features.add(format_args!("gap after prefix"));
        }
    }
    for list in tree.nodes.iter().filter(|node| node.shape == Shape::List) {
        let mut items = tree.children(list);
        let head =
            items.next().map(|head| tree.source(head)).filter(|it| generator.is_built_in(it));
        let wanted = head.and_then(|head| generator.operand_count(head));
        for surplus in tree.children(list).skip(wanted.map_or(usize::MAX, |count| 1 + count)) {
            features.add(format_args!("a surplus operand is {}", shape(generator, &tree, surplus)));
        }
        for (place, item) in (1..).zip(items) {
            let shape = shape(generator, &tree, item);
            if shape == "built-in name" {
                features.add(format_args!("built-in name as operand"));
                features.add(format_args!("{} as operand", tree.source(item)));
            }
            // Only the first operand is often not evaluated, and so unseen by the reference.
            let Some(head) = head.filter(|_| place == 1) else { continue };
            features.add(format_args!("{head} is written with {shape}"));
            for inner in tree.children(item).filter(|_| item.shape == Shape::List) {
                let shape = self::shape(generator, &tree, inner);
                features.add(format_args!("{head} is written with a list of {shape}"));
                if !shape.ends_with("name") && inner.span.start == item.span.start + 1 {
                    features.add(format_args!(
                        "{head} is written with a list that begins with no name"
                    ));
                }
            }
        }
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
    of_tree(features, generator, &tree, "output");
    let mut lists = HashSet::new();
    for list in tree.nodes.iter().filter(|node| node.shape == Shape::List) {
        if !lists.insert(tree.source(list)) {
            features.add(format_args!("output repeats a list"));
        }
        for item in tree.children(list) {
            features.add(format_args!("output lists {}", shape(generator, &tree, item)));
            if let Some(name) = Some(tree.source(item)).filter(|it| generator.is_built_in(it)) {
                features.add(format_args!("output lists {name}"));
            }
        }
    }
    for character in output.trim_end_matches('\n').chars().filter(|it| it.is_control()) {
        features.add(format_args!("output with {character:?}"));
    }
    for line in output.lines().filter(|line| line.is_empty() || line.trim() != *line) {
        features.add(format_args!(
            "output with {}",
            if line.is_empty() { "empty line" } else { "outer space" }
        ));
    }
}

/// What code and output have in common. `side` says which this is.
fn of_tree(features: &mut Features, generator: &Generator, tree: &Tree, side: &str) {
    let mut depths = vec![1; tree.nodes.len()];
    for (index, node) in tree.nodes.iter().enumerate() {
        let (text, depth) = (tree.source(node), depths[index]);
        node.children.iter().for_each(|&child| depths[child] = depth + 1);
        features.add(format_args!("{side} with {}", shape(generator, tree, node)));
        match node.shape {
            Shape::Token if generator.is_built_in(text) || text == "." => {}
            Shape::Token => of_token(features, text, side),
            Shape::String => of_string(features, text, side),
            Shape::List | Shape::Quoted => {
                features.add_size(format_args!("{side} with items"), node.children.len());
                features.add_size(format_args!("{side} with depth"), depth);
            }
        }
    }
}

fn shape(generator: &Generator, tree: &Tree, node: &Node) -> &'static str {
    let text = tree.source(node);
    match node.shape {
        Shape::Token if text == "." => "dot",
        Shape::Token if generator.is_built_in(text) => "built-in name",
        Shape::Token if looks_like_a_number(text) => "number",
        Shape::Token if generator.dialect().fuzzing().simplest.iter().any(|it| it == text) => {
            "constant"
        }
        Shape::Token => "name",
        Shape::String => "string",
        Shape::Quoted => "prefix",
        Shape::List if node.children.is_empty() => "empty list",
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
    for sign in token
        .chars()
        .skip(1)
        .filter(|it| it.is_ascii() && !it.is_alphanumeric() && !"+-.".contains(*it))
    {
        features.add_spelling(format_args!("{side} with a token with {sign}"));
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
        add(if character.is_ascii() {
            character.encode_utf8(&mut [0]).to_owned()
        } else {
            class(character)
        }
        .as_str());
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
    let mut add = |what: &str| features.add_spelling(format_args!("{side} with a string: {what}"));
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
