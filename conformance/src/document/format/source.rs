//! Finds the examples in the strings and comments of a program, and the program around them.

use lispec_reference::Token;

use super::Finder;
use crate::document::arrows;
use crate::document::block::{Block, Line, Markup, is_blank};
use crate::document::prompts::{Prompts, any_input};
use crate::text::pattern;

/// Says whether the file is a program. If it has a prompt among its forms, it is a transcript.
pub(super) fn read(finder: &mut Finder<'_>, prompts: &Prompts<'_>) -> bool {
    let text = finder.lines.join("\n");
    let mut program = finder.block(0..finder.lines.len(), "lisp");
    let (mut number, mut line_start, mut depth, mut found) = (1, 0, 0_usize, Vec::new());
    let mut is_first_on_its_line = true;
    for (token, range) in prompts.reading.dialect.syntax().tokens(&text) {
        let (margin, piece) = (&text[line_start..range.start], &text[range.clone()]);
        match token {
            Token::Open => depth += 1,
            Token::Close => depth = depth.saturating_sub(1),
            Token::String => found.extend(in_string(number, margin, piece, prompts)),
            Token::Gap => {
                let lines = comment_lines(number, piece, range.start == 0);
                // A comment right below a whole form may show what that prints.
                let is_output = |it: &&Line| it.margin.contains(';') && !is_input(it, prompts);
                let below = lines.iter().take_while(is_output).count();
                let start = if depth == 0 && range.start > 0 { below } else { 0 };
                for block in examples(&lines[start..], prompts) {
                    // Its results are not those of the form above it.
                    for line in block.lines.iter().filter(|it| it.margin.contains(';')) {
                        program.lines[line.number - 1].text.clear();
                    }
                    found.push(block);
                }
            }
            _ if is_first_on_its_line
                && prompts.is_given(finder.lines[number - 1])
                && depth == 0 =>
            {
                return false;
            }
            _ => {}
        }
        is_first_on_its_line = token == Token::Gap && (range.start == 0 || piece.contains('\n'));
        number += piece.matches('\n').count();
        line_start = piece.rfind('\n').map_or(line_start, |at| range.start + at + 1);
    }
    program.examples_within = Some(found.len());
    finder.blocks.push(program);
    finder.blocks.extend(found);
    true
}

/// The examples in a `string` that begins on line `first`, after `margin`.
fn in_string(first: usize, margin: &str, string: &str, prompts: &Prompts<'_>) -> Vec<Block> {
    let escape = pattern!(r#"\\(["\\(])"#);
    let mut inside = string.chars();
    let quote = inside.next();
    let inside = quote.and_then(|it| inside.as_str().strip_suffix(it)).unwrap_or_default();
    let line = |(number, source): (usize, &str)| {
        let indent = if number == first && inside.contains('\n') { margin.len() + 1 } else { 0 };
        let text = " ".repeat(indent) + &escape.replace_all(source, "$1");
        Line { number, text, margin: String::new(), source: source.into(), markup: Markup::Plain }
    };
    let lines = Vec::from_iter((first..).zip(inside.split('\n')).map(line));
    let mut blocks = examples(&lines, prompts);
    for block in &mut blocks {
        if block.lines.iter().any(|it| escape.replace_all(&it.source, "").contains('\\')) {
            block.skip("it is in a string, and has an escape that is not read");
        } else if lines.len() == 1 && !is_blank(margin) {
            block.skip("it is in a string within a line of code, which may be data");
        }
    }
    let is_read =
        |line: &Line| blocks.iter().flat_map(|it| &it.lines).any(|it| it.number == line.number);
    let loose = lines.iter().filter(|it| arrows::is_in(&it.text) && !is_read(it));
    let mut loose = Vec::from_iter(loose.map(|it| block(vec![it.clone()])));
    loose.iter_mut().for_each(|it| it.skip("it is in a string, and does not begin its line"));
    blocks.extend(loose);
    blocks
}

/// The lines of `gap` that hold nothing but a comment, without its semicolons.
fn comment_lines(first: usize, gap: &str, begins_the_file: bool) -> Vec<Line> {
    let line = |(number, source): (usize, &str)| {
        let start = pattern!(r"^\s*;+").find(source).map_or(0, |it| it.end());
        let (text, margin) = (&source[start..], source.trim_start_matches([';', ' ', '\t']));
        let margin = source[..source.len() - margin.len()].to_owned();
        Line { number, text: text.into(), margin, source: source.into(), markup: Markup::Plain }
    };
    (first..).zip(gap.split('\n')).skip(usize::from(!begins_the_file)).map(line).collect()
}

/// Each paragraph from its first call or prompt on, if it shows a result.
fn examples(lines: &[Line], prompts: &Prompts<'_>) -> Vec<Block> {
    let is_a_break =
        |line: &Line| is_blank(&line.text) || line.text.trim_start().starts_with("```");
    let example = |paragraph: &[Line]| {
        let begins = |it: &Line| is_input(it, prompts) || it.text.trim_start().starts_with('(');
        let lines = &paragraph[paragraph.iter().position(begins)?..];
        let has_results = lines.iter().any(|it| is_input(it, prompts) || arrows::is_in(&it.text));
        has_results.then(|| block(lines.to_vec()))
    };
    lines.split(is_a_break).filter_map(example).collect()
}

fn is_input(Line { text, .. }: &Line, prompts: &Prompts<'_>) -> bool {
    prompts.is_given_call(text)
        || prompts.is_own_call(text)
        || any_input(text).is_some_and(|input| input.starts_with('('))
}

fn block(lines: Vec<Line>) -> Block {
    let (first_line, tag) = (lines[0].number, "lisp".to_owned());
    Block { first_line, lines, tag, is_optional: true, ..Block::default() }.dedented()
}
