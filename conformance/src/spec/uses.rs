//! What an example asks of an interpreter, as far as its text shows.

use lispec_reference::{Syntax, Token};

use crate::dialect::plan::{Kind, Need};
use crate::document::expected::{Text, Want};
use crate::document::{Example, Step};

/// The most digits of a number that every way of storing and writing numbers gets right.
const SMALL: usize = 6;

/// A word that `is_listed` counts as itself, and any other as its kind.
pub(super) fn needs(
    syntax: Syntax,
    example: &Example,
    is_listed: impl Fn(&str) -> bool,
) -> Vec<Need> {
    let (mut words, mut notation) = (Vec::new(), Vec::new());
    for step in &example.steps {
        let input = step.input.as_str();
        for (token, range) in syntax.tokens(input) {
            match (token, &input[range.clone()]) {
                (Token::Atom | Token::Prefix, word) if is_listed(word) => words.push(word),
                (_, text) => notation.extend(kinds(token, text, &input[range.end..])),
            }
        }
        // A quotient may be a fraction, though no input is.
        for word in result_words(step) {
            match is_listed(word) {
                true => words.push(word),
                false if is_number(word) => notation.extend(number_kinds(word)),
                false => {}
            }
        }
        notation.extend(matches!(step.expected.ending, Want::Error(_)).then_some(Kind::Error));
        notation
            .extend(matches!(step.expected.ending, Want::Unspecified).then_some(Kind::Unspecified));
        notation.extend((!syntax.is_complete(input)).then_some(Kind::Unfinished));
        notation.extend((syntax.spans(input).len() != 1).then_some(Kind::Layout));
    }
    let rules = example.rule.iter().flat_map(|rule| groups(&rule.id));
    (words.into_iter().map(|word| Need::Word(word.to_owned())))
        .chain(notation.into_iter().map(Need::Notation))
        .chain(rules.map(|group| Need::Rule(group.to_owned())))
        .chain([Need::Chapter(example.chapter().to_owned())])
        .collect()
}

/// The rule `id` and the groups that it is in, all without the dialect.
pub(super) fn groups(id: &str) -> impl Iterator<Item = &str> {
    let rule = id.split_once('/').map(|(_, rule)| rule);
    std::iter::successors(rule, |group| Some(group.rsplit_once('/')?.0))
}

fn kinds(token: Token, text: &str, after: &str) -> &'static [Kind] {
    match token {
        Token::Atom if text == "." => &[Kind::Dot],
        Token::Atom if is_number(text) => number_kinds(text),
        Token::Atom if text.starts_with("#\\") => &[Kind::Symbol, Kind::Character],
        Token::Atom => &[Kind::Symbol],
        Token::String if text.contains('\\') => &[Kind::String, Kind::Escape],
        Token::String => &[Kind::String],
        Token::Prefix => &[Kind::Prefix],
        Token::Open if text != "(" => &[Kind::Bracket],
        Token::Open if after.trim_start().starts_with(')') => &[Kind::EmptyList],
        Token::Gap if !text.trim().is_empty() => &[Kind::Comment, Kind::Layout],
        Token::Gap if text.contains(|blank| blank != ' ') => &[Kind::Layout],
        Token::Open | Token::Close | Token::Gap => &[],
    }
}

fn result_words(step: &Step) -> impl Iterator<Item = &str> {
    let lines: Vec<&str> = match &step.expected.text {
        Text::Exact(text) => vec![text],
        _ => step.expected.required_lines().iter().map(String::as_str).collect(),
    };
    lines.into_iter().flat_map(|line| line.split([' ', '\n', '(', ')', '[', ']']))
}

fn is_number(word: &str) -> bool {
    let unsigned = word.strip_prefix(['-', '+']).unwrap_or(word);
    unsigned.strip_prefix('.').unwrap_or(unsigned).starts_with(|c: char| c.is_ascii_digit())
}

fn number_kinds(number: &str) -> &'static [Kind] {
    let digits = number.strip_prefix('-').unwrap_or(number);
    let is_plain = digits.bytes().all(|byte| byte.is_ascii_digit()) && !digits.starts_with('0');
    match digits.len() {
        _ if number == "0" => &[],
        _ if !is_plain => &[Kind::OtherNumber],
        ..=SMALL => &[],
        _ => &[Kind::LargeNumber],
    }
}
