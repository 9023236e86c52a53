//! Inputs as forms, lines and words.

use std::ops::Range;

use lispec_reference::Syntax;

use crate::Dialect;
use crate::text::pattern;

/// Where the top-level forms of `text` are. In a language that we do not know, whatever may modify
/// the next form stays with it: `#C(1 1)`, `#inst "2020"`, `#+sbcl x`, `^:private f`, `,doc car`.
pub(crate) fn spans(dialect: &Dialect, text: &str) -> Vec<Range<usize>> {
    let spans = dialect.syntax().spans(text);
    if !dialect.is_unknown() {
        return spans;
    }
    let mut forms: Vec<Range<usize>> = Vec::new();
    let mut previous = 0..0;
    // How many more forms the one before needs.
    let mut needed = 0;
    for span in spans {
        let (before, gap) = (&text[previous.clone()], &text[previous.end..span.start]);
        let is_glued = gap.is_empty() && !before.ends_with([')', ']', '}', '"']);
        let follows_command =
            !gap.contains('\n') && forms.last().is_some_and(|form| is_command(&text[form.start..]));
        match forms.last_mut() {
            Some(form) if is_glued || follows_command => form.end = span.end,
            Some(form) if needed > 0 => (form.end, needed) = (span.end, needed - 1),
            _ => forms.push(span.clone()),
        }
        if !is_glued && !text[span.end..].starts_with(['(', '[', '"']) {
            needed += usize::from(modifies_next(&text[span.clone()], &text[span.end..]));
        } else if text[span.clone()].starts_with("#+") || text[span.clone()].starts_with("#-") {
            needed += 1;
        }
        if matches!(&text[span.clone()], "^") {
            needed = 1;
        }
        previous = span;
    }
    forms
}

fn is_command(text: &str) -> bool {
    text.strip_prefix([',', ':']).is_some_and(|name| name.starts_with(char::is_alphabetic))
}

fn modifies_next(form: &str, after: &str) -> bool {
    let is_tag = pattern!(r"^#[a-z][a-z./-]{2,}$").is_match(form)
        && !matches!(form, "#true" | "#false" | "#nil")
        && after.starts_with(' ');
    is_tag || ["#+", "#-", "#_", "#;", "^"].iter().any(|sign| form.starts_with(sign))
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
    let tokens = pattern!(r#""(?s:[^"\\]|\\.)*"|;.*|[^\s()\[\]{}"';`,]+"#).find_iter(input);
    tokens.filter(|token| !token.as_str().starts_with(['"', ';'])).map(|token| Word {
        text: token.as_str(),
        is_operator: input[..token.start()].ends_with('('),
    })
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
