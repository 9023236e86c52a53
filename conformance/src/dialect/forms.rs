//! Inputs as forms, lines and words.

use std::ops::Range;

use fancy_regex::Regex;
use lispec_reference::{Syntax, Token};

use super::Dialect;
use super::syntax::SyntaxKeys;

/// Where the top-level forms of `text` are, each with whatever the dialect joins to it. A datum comment
/// is no form, however much it takes.
pub(crate) fn spans(dialect: &Dialect, text: &str) -> Vec<Range<usize>> {
    let (syntax, joining) = (dialect.syntax(), &dialect.keys().syntax);
    let mut tokens = syntax.tokens(text).into_iter().filter(|it| it.0 != Token::Gap).peekable();
    let (mut forms, mut depth, mut ignored) = (Vec::new(), 0_usize, 0);
    // Where the form begins, and the piece of it after its last modifier or comment.
    let (mut start, mut piece_start) = (None, None);
    while let Some((token, range)) = tokens.next() {
        depth += usize::from(token == Token::Open);
        depth = depth.saturating_sub(usize::from(token == Token::Close));
        let form = *start.get_or_insert(range.start)..range.end;
        let piece = &text[*piece_start.get_or_insert(range.start)..range.end];
        let gap = tokens.peek().map(|(_, next)| &text[range.end..next.start]);
        let is_prefixed = |sign: &&&str| sign.starts_with(|first| syntax.prefixes.contains(first));
        let mut signs = syntax.datum_comments.iter().filter(is_prefixed);
        if depth > 0 {
            continue;
        } else if signs
            .clone()
            .any(|it| piece == *it || token == Token::Prefix && piece.ends_with(it))
        {
            ignored += 1;
        } else if gap.is_some_and(|gap| joining.modifies_next(piece, gap)) {
            // It ends a piece, and neither a form nor a comment.
        } else if token == Token::Prefix
            || gap.is_some_and(|gap| joining.goes_on(piece, token, gap))
        {
            continue;
        } else if ignored == 0 {
            forms.push(form);
            start = None;
        } else {
            ignored -= 1;
            start.take_if(|_| ignored == 0 && signs.any(|it| text[form.clone()].starts_with(it)));
        }
        piece_start = None;
    }
    forms.extend(start.map(|start| start..text.len()));
    forms
}

impl SyntaxKeys {
    /// Whether `piece` is about the form that comes after the `gap`.
    fn modifies_next(&self, piece: &str, gap: &str) -> bool {
        let is_tag = |tags: &Regex| gap.starts_with(' ') && tags.is_match(piece).unwrap_or(false);
        self.modifiers.iter().any(|sign| piece.starts_with(sign) && piece != sign)
            || self.tags.as_ref().is_some_and(is_tag)
    }

    /// Whether what comes after the `gap` is more of `piece`, whose `last` token is no prefix.
    fn goes_on(&self, piece: &str, last: Token, gap: &str) -> bool {
        let name = piece.strip_prefix(|sign| self.commands.contains(sign));
        let is_command = name.is_some_and(|name| name.starts_with(char::is_alphabetic));
        (self.joins_adjacent && last == Token::Atom && gap.is_empty())
            || (is_command && !gap.contains('\n'))
    }
}

/// `form` on one line and without its comments, unless a string in it holds a line end.
pub(crate) fn on_one_line(syntax: Syntax, form: &str) -> Option<String> {
    let piece = |(token, range): (Token, Range<usize>)| match token {
        Token::Gap => Some(" "),
        _ => Some(&form[range]).filter(|text| !text.contains('\n')),
    };
    syntax.tokens(form).into_iter().map(piece).collect()
}

/// A symbol or number in an input.
pub(crate) struct Word<'a> {
    pub(crate) text: &'a str,
    /// It comes first in a list.
    pub(crate) is_operator: bool,
}

/// The words of `input`, outside its strings and comments.
pub(crate) fn words(input: &str) -> impl Iterator<Item = Word<'_>> {
    let atoms = Syntax::COMMON.tokens(input).into_iter().filter(|(token, _)| *token == Token::Atom);
    atoms.map(|(_, range)| Word {
        is_operator: input[..range.start].ends_with('('),
        text: &input[range],
    })
}

/// The first word of `input`, if that begins a list.
pub(crate) fn operator(input: &str) -> Option<&str> {
    words(input).next().filter(|word| word.is_operator).map(|word| word.text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::NONE;

    #[test]
    fn what_modifies_a_form_stays_with_it() {
        let forms = [
            "#C(1 1)",
            "#2A((1) (2))",
            "#P\"a b\"",
            "#inst \"2020\"",
            "#+sbcl\n(f)",
            "#+(and) (f)",
            "^:a [1]",
            "^{:a 1} [1]",
            "#t",
            "#true",
            "(f)",
            ",doc car",
            "~@(a)",
            "x",
        ];
        let text = forms.join("\n");
        let found: Vec<&str> = spans(&NONE, &text).into_iter().map(|span| &text[span]).collect();
        assert_eq!(found, forms);
        assert_eq!(spans(&NONE, "(a)(b) #t 1").len(), 4);
    }

    #[test]
    fn a_datum_comment_takes_all_that_belongs_to_its_form() {
        for comment in
            ["#;#u8(1 2)", "#_^:a [1]", "#_#_#inst \"1\" x", "#+(or) (f)", "#+nil\n#+a b"]
        {
            let text = format!("{comment} 1 {comment}");
            let start = comment.len() + 1;
            assert_eq!(spans(&NONE, &text), vec![start..start + 1], "{comment}");
        }
    }

    #[test]
    fn joining_lines_drops_comments_and_spares_strings() {
        let joined = |form| on_one_line(Syntax::COMMON, form);
        assert_eq!(joined("(a ; b\n \";\" #|c|#d)").as_deref(), Some("(a \";\"  d)"));
        assert_eq!(joined("\"a\nb\""), None);
    }
}
