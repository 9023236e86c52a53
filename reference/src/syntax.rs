//! Finds where forms begin and end without reading them, for REPLs, documents and drivers.

use std::ops::Range;

use crate::source::is_space;

/// As much of a language's notation as it takes to find the end of a form.
#[derive(Clone, Copy, Debug)]
pub struct Syntax {
    /// `[` and `]` nest as parentheses do.
    pub(crate) square_brackets: bool,
    /// `'` and `"` are ordinary inside a token.
    pub(crate) quotes_in_tokens: bool,
    /// Braces nest, `\` and `|` hide brackets, `#|` opens a comment, and `` ` `` `,` `@` `#` prefix
    /// a form.
    pub(crate) reader_macros: bool,
}

impl Syntax {
    /// What Common Lisp, Scheme, Clojure and their like have in common.
    pub const COMMON: Self =
        Self { square_brackets: true, quotes_in_tokens: false, reader_macros: true };

    /// A scanner at the start of a text.
    #[doc(hidden)]
    pub fn scanner(self) -> Scanner {
        Scanner { syntax: self, mode: Mode::Between, depth: 0, in_form: false }
    }

    /// Whether `text` leaves no list, string or quote open.
    ///
    /// ```
    /// let syntax = lispec_reference::FE.syntax;
    /// assert!(syntax.is_complete("(print \"(\") ; ("));
    /// assert!(!syntax.is_complete("(print 1"));
    /// ```
    pub fn is_complete(self, text: &str) -> bool {
        let mut scanner = self.scanner();
        scanner.feed(text.as_bytes());
        scanner.is_complete()
    }

    /// The top-level forms of `text`, without the blanks between them. The last may be incomplete.
    pub fn forms(self, text: &str) -> Vec<&str> {
        self.spans(text).into_iter().map(|span| &text[span]).collect()
    }

    /// Where those forms are.
    pub fn spans(self, text: &str) -> Vec<Range<usize>> {
        let mut scanner = self.scanner();
        let mut forms = Vec::new();
        let mut start = 0;
        for (index, byte) in text.bytes().enumerate() {
            if scanner.ends_token(byte) && scanner.depth == 0 && !scanner.in_form {
                forms.push(start..index);
            }
            let was_in_form = scanner.in_form;
            let was_between = scanner.mode == Mode::Between;
            scanner.advance(byte);
            let is_blank = is_space(byte) || byte == b';';
            let starts = was_between && !was_in_form && !is_blank;
            if starts {
                start = index;
            }
            if (starts || was_in_form) && !scanner.in_form && !scanner.in_comment() {
                forms.push(start..index + 1);
            }
        }
        if scanner.in_form {
            forms.push(start..text.len());
        }
        forms
    }

    /// Whether `byte` opens a list or vector.
    #[doc(hidden)]
    pub fn opens(self, byte: u8) -> bool {
        byte == b'('
            || (self.square_brackets && byte == b'[')
            || (self.reader_macros && byte == b'{')
    }

    /// Whether `byte` closes a list or vector.
    #[doc(hidden)]
    pub fn closes(self, byte: u8) -> bool {
        byte == b')'
            || (self.square_brackets && byte == b']')
            || (self.reader_macros && byte == b'}')
    }

    /// Whether `byte` cannot continue a symbol or number.
    #[doc(hidden)]
    pub fn delimits(self, byte: u8) -> bool {
        is_space(byte)
            || byte == b';'
            || self.opens(byte)
            || self.closes(byte)
            || (!self.quotes_in_tokens && (byte == b'"' || (byte == b'\'' && !self.reader_macros)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Between,
    Token,
    TokenEscape,
    /// After `#` or `@`, which are prefixes before a form and names before a space.
    Hash,
    At,
    /// After a `|` that begins a token.
    Bar,
    BetweenBars,
    String,
    StringEscape,
    Comment,
    BlockComment,
    BlockCommentBar,
}

/// Follows a text piece by piece, and knows at each point what is open.
#[derive(Clone, Debug)]
pub struct Scanner {
    syntax: Syntax,
    mode: Mode,
    depth: usize,
    in_form: bool,
}

impl Scanner {
    /// Moves past `text`.
    pub fn feed(&mut self, text: &[u8]) {
        for &byte in text {
            self.ends_token(byte);
            self.advance(byte);
        }
    }

    /// Whether the text could end here.
    pub fn is_complete(&self) -> bool {
        match self.mode {
            Mode::Token | Mode::Hash | Mode::At | Mode::Bar | Mode::BetweenBars => self.depth == 0,
            Mode::BlockComment | Mode::BlockCommentBar => false,
            _ => !self.in_form,
        }
    }

    /// Whether a string is open.
    pub fn in_string(&self) -> bool {
        matches!(self.mode, Mode::String | Mode::StringEscape)
    }

    /// Whether a comment is open.
    pub fn in_comment(&self) -> bool {
        matches!(self.mode, Mode::Comment | Mode::BlockComment | Mode::BlockCommentBar)
    }

    /// Closes the open token if `next` delimits it, and says so.
    fn ends_token(&mut self, next: u8) -> bool {
        let ends = match self.mode {
            Mode::Token | Mode::Bar => self.syntax.delimits(next),
            Mode::Hash | Mode::BetweenBars => next == b'\n',
            Mode::At => is_space(next),
            _ => false,
        };
        if ends {
            self.mode = self.end_datum();
        }
        ends
    }

    fn end_datum(&mut self) -> Mode {
        self.in_form = self.depth > 0;
        Mode::Between
    }

    fn advance(&mut self, byte: u8) {
        self.mode = match (self.mode, byte) {
            (Mode::Comment, b'\n') | (Mode::BlockCommentBar, b'#') => Mode::Between,
            (Mode::Comment, _) => Mode::Comment,
            (Mode::BlockComment | Mode::BlockCommentBar, b'|') => Mode::BlockCommentBar,
            (Mode::BlockComment | Mode::BlockCommentBar, _) => Mode::BlockComment,
            (Mode::String, b'"') => self.end_datum(),
            (Mode::String, b'\\') => Mode::StringEscape,
            (Mode::String | Mode::StringEscape, _) => Mode::String,
            (Mode::Hash, b'|') => {
                self.end_datum();
                Mode::BlockComment
            }
            // Within a list, a lone `#` may as well be a name as PicoLisp's or Janet's comment.
            (Mode::Hash, b' ') if self.depth == 0 => {
                self.end_datum();
                Mode::Comment
            }
            (Mode::Hash, b';') => Mode::Between,
            (Mode::Token, b'\\') if self.syntax.reader_macros => Mode::TokenEscape,
            (Mode::BetweenBars, b'|') => Mode::Token,
            (Mode::BetweenBars, _) => Mode::BetweenBars,
            (Mode::Bar, _) if byte.is_ascii_alphanumeric() => Mode::BetweenBars,
            (Mode::Token | Mode::TokenEscape | Mode::Bar, _) => Mode::Token,
            (Mode::Between | Mode::Hash | Mode::At, _) => self.begin(byte),
        };
    }

    fn begin(&mut self, byte: u8) -> Mode {
        match byte {
            _ if is_space(byte) => return Mode::Between,
            b';' => return Mode::Comment,
            _ => self.in_form = true,
        }
        match byte {
            b'"' => Mode::String,
            b'\'' => Mode::Between,
            b'`' | b',' if self.syntax.reader_macros => Mode::Between,
            b'@' if self.syntax.reader_macros => Mode::At,
            b'|' if self.syntax.reader_macros => Mode::Bar,
            b'\\' if self.syntax.reader_macros => Mode::TokenEscape,
            b'#' if self.syntax.reader_macros => Mode::Hash,
            _ if self.syntax.opens(byte) => {
                self.depth += 1;
                Mode::Between
            }
            _ if self.syntax.closes(byte) => {
                self.depth = self.depth.saturating_sub(1);
                self.end_datum()
            }
            _ => Mode::Token,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Syntax;
    use crate::FE;

    #[test]
    fn splits_forms_of_every_kind() {
        let text = "a(b \")\" ; )\n c)\"s\\\"\"' 'x ) é ; done";
        let expected = ["a", "(b \")\" ; )\n c)", "\"s\\\"\"", "' 'x", ")", "é"];
        assert_eq!(FE.syntax.forms(text), expected);
    }

    #[test]
    fn an_incomplete_form_comes_last() {
        assert_eq!(FE.syntax.forms("1 (2 "), ["1", "(2 "]);
        for open in ["(", "\"a", "\"a\\", "'", "' ; c\n", "(a ; )"] {
            assert!(!FE.syntax.is_complete(open), "{open}");
        }
    }

    #[test]
    fn a_quote_inside_a_token_depends_on_the_language() {
        assert!(FE.syntax.is_complete("a\"b"));
        assert!(!Syntax::COMMON.is_complete("a\"b"));
    }

    #[test]
    fn reader_macros_hide_brackets() {
        let found = Syntax::COMMON.forms("(list #\\( #| ( |#) #(1 2) #'car `(,@x)");
        assert_eq!(found, ["(list #\\( #| ( |#)", "#(1 2)", "#'car", "`(,@x)"]);
        let forms =
            ["{:a 1}", "(str \\( \\\")", "'|a (b|", "(| 1 2)", "(a #;b c)", "inc'", "@", "#"];
        assert_eq!(Syntax::COMMON.forms(&forms.join("\n")), forms);
        assert!(forms.iter().all(|form| Syntax::COMMON.is_complete(form)));
        assert_eq!(Syntax::COMMON.forms("#| a |# 1 # it's (one"), ["1"]);
    }
}
