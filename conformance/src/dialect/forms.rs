//! Inputs as forms, lines and words.

use std::ops::Range;

use lispec_reference::{Syntax, Token};

use crate::dialect::Dialect;
use crate::text::pattern;

/// Where the top-level forms of `text` are. In a language that we do not know, whatever may modify
/// the next form stays with it: `#C(1 1)`, `#inst "2020"`, `#+sbcl x`, `^:private f`, `,doc car`.
pub(crate) fn spans(dialect: &Dialect, text: &str) -> Vec<Range<usize>> {
    let spans = dialect.syntax().spans(text);
    if !dialect.is_unknown() {
        return spans;
    }
    let mut forms: Vec<Range<usize>> = Vec::new();
    // How many more forms the last one needs.
    let mut needed = 0;
    for span in spans {
        let (piece, after) = (&text[span.clone()], &text[span.end..]);
        let is_part = forms.last().is_some_and(|form| {
            let (before, gap) = (&text[form.clone()], &text[form.end..span.start]);
            let is_glued = gap.is_empty() && !before.ends_with([')', ']', '}', '"']);
            is_glued || (is_command(before) && !gap.contains('\n'))
        });
        match forms.last_mut() {
            Some(form) if is_part => form.end = span.end,
            Some(form) if needed > 0 => (form.end, needed) = (span.end, needed - 1),
            _ => forms.push(span),
        }
        needed += usize::from(modifies_next(piece, after));
    }
    forms
}

fn is_command(text: &str) -> bool {
    text.strip_prefix([',', ':']).is_some_and(|name| name.starts_with(char::is_alphabetic))
}

/// Whether `piece` is about a form that comes after it and after whatever is glued to it.
fn modifies_next(piece: &str, after: &str) -> bool {
    let is_tag = after.starts_with(' ')
        && pattern!(r"^#[a-z][a-z./-]{2,}$").is_match(piece)
        && !matches!(piece, "#true" | "#false" | "#nil");
    let is_metadata = piece.starts_with('^') && (piece.len() > 1 || after.starts_with('{'));
    is_tag || is_metadata || ["#+", "#-", "#_", "#;"].iter().any(|sign| piece.starts_with(sign))
}

/// `form` on one line and without its comments, unless a string in it holds a line end.
pub(crate) fn on_one_line(syntax: Syntax, form: &str) -> Option<String> {
    let mut scanner = syntax.scanner();
    let mut line = String::with_capacity(form.len());
    for character in form.chars() {
        let was_in_comment = scanner.in_comment();
        scanner.feed(character.encode_utf8(&mut [0; 4]).as_bytes());
        match character {
            '\n' if scanner.in_string() => return None,
            '\n' => line.push(' '),
            // The `#` of `#|` was taken for code.
            '|' if scanner.in_comment() && !was_in_comment => drop(line.pop()),
            _ if scanner.in_comment() || was_in_comment => {}
            _ => line.push(character),
        }
    }
    Some(line)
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

/// Whether `input` names a function for printing.
pub(crate) fn prints(input: &str) -> bool {
    words(input).any(|word| pattern!("prin|display|write|format|^pr$").is_match(word.text))
}

/// Whether `input` may read from standard input.
pub(crate) fn may_read(input: &str) -> bool {
    words(input).any(|word| pattern!("(?i-u)read|input|getc|-or-n").is_match(word.text))
}

/// The function that `input` is sure to call, and that reads from standard input in most Lisps.
pub(crate) fn reader_called(input: &str) -> Option<&str> {
    let call =
        pattern!(r"(?i-u)(?:^|\s)\((read|read-?line|read-char|peek-char)\)").captures(input)?;
    let is_plain =
        pattern!(r"^(define|def!?|set[qv!]?|begin|do|progn|list|cons|display|print[a-z]*)$");
    let mut operators = words(input).filter(|word| word.is_operator).map(|word| word.text);
    let name = call.get(1)?.as_str();
    (!input.contains(['\'', '`'])
        && !input.starts_with("(define (")
        && operators.all(|it| it == name || is_plain.is_match(it)))
    .then_some(name)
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
            "#+(or) (f)",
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
    fn joining_lines_drops_comments_and_spares_strings() {
        let joined = |form| on_one_line(Syntax::COMMON, form);
        assert_eq!(joined("(a ; b\n \";\" #|c|#d)").as_deref(), Some("(a   \";\" d)"));
        assert_eq!(joined("\"a\nb\""), None);
    }
}
