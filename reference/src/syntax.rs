//! Finds where forms begin and end without reading them, for REPLs, documents and drivers.

use std::ops::Range;

use crate::source::is_space;

/// As much of a language's notation as it takes to find the end of a form.
#[derive(Clone, Copy, Debug)]
pub struct Syntax {
    /// Each opening bracket, followed by its closing one.
    #[doc(hidden)]
    pub brackets: &'static str,
    /// The characters that begin and end a string.
    #[doc(hidden)]
    pub strings: &'static str,
    /// The characters that begin a comment to the end of the line.
    #[doc(hidden)]
    pub comments: &'static str,
    /// The characters that make one form of themselves and the next. With `#`, `#|` opens a comment.
    #[doc(hidden)]
    pub prefixes: &'static str,
    /// The prefixes and string characters that also end a token.
    #[doc(hidden)]
    pub ends_tokens: &'static str,
    /// Outside a string, `\` hides the next character, and `|` those up to the next `|`.
    #[doc(hidden)]
    pub characters: bool,
}

/// What a stretch of text is.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Open,
    Close,
    Prefix,
    String,
    /// A symbol, a number or a character.
    Atom,
    /// White space and comments.
    Gap,
}

impl Syntax {
    /// What Common Lisp, Scheme, Clojure and their like have in common.
    pub const COMMON: Self = Self {
        brackets: "()[]{}",
        prefixes: "'`,@#",
        ends_tokens: "\"",
        characters: true,
        ..Self::PLAIN
    };

    /// Lists, strings, comments and the quote mark.
    pub(crate) const PLAIN: Self = Self {
        brackets: "()",
        strings: "\"",
        comments: ";",
        prefixes: "'",
        ends_tokens: "'\"",
        characters: false,
    };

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
        let (mut forms, mut depth, mut start) = (Vec::new(), 0_usize, None);
        for (token, range) in self.tokens(text) {
            match token {
                Token::Gap => continue,
                Token::Open => depth += 1,
                Token::Close => depth = depth.saturating_sub(1),
                _ => {}
            }
            let first = *start.get_or_insert(range.start);
            if depth == 0 && token != Token::Prefix {
                forms.push(first..range.end);
                start = None;
            }
        }
        forms.extend(start.map(|start| start..text.len()));
        forms
    }

    /// All of `text`, piece by piece.
    #[doc(hidden)]
    pub fn tokens(self, text: &str) -> Vec<(Token, Range<usize>)> {
        let mut scanner = self.scanner();
        let mut tokens: Vec<(Token, Range<usize>)> = Vec::new();
        for (index, byte) in text.bytes().enumerate() {
            // `#` and `@` turn out to be a name, the start of one, or the start of a comment.
            let was_sign = matches!(scanner.mode, Mode::Hash | Mode::At);
            let was_hash = scanner.mode == Mode::Hash;
            let has_ended = scanner.ends_token(byte);
            let before = scanner.mode;
            scanner.advance(byte);
            let token = match (before, scanner.mode) {
                (Mode::String(_) | Mode::StringEscape(_), _) | (_, Mode::String(_)) => {
                    Token::String
                }
                (Mode::Comment | Mode::BlockComment | Mode::BlockCommentBar, _) => Token::Gap,
                (_, Mode::Comment | Mode::BlockComment) => Token::Gap,
                (_, Mode::Token | Mode::TokenEscape | Mode::Bar | Mode::BetweenBars) => Token::Atom,
                _ if is_space(byte) => Token::Gap,
                _ if self.opens(byte) => Token::Open,
                _ if self.closes(byte) => Token::Close,
                _ => Token::Prefix,
            };
            let mut goes_on = match token {
                Token::Gap => true,
                Token::Atom | Token::String => {
                    !matches!(before, Mode::Between | Mode::Hash | Mode::At)
                }
                _ => false,
            };
            if let Some((last, _)) = tokens.last_mut().filter(|_| was_sign) {
                if has_ended
                    || matches!(token, Token::Close)
                    || (token == Token::Gap && !scanner.in_comment())
                {
                    *last = Token::Atom;
                } else if was_hash && matches!(token, Token::Atom | Token::Gap) {
                    (*last, goes_on) = (token, true);
                }
            }
            match tokens.last_mut().filter(|(last, _)| goes_on && *last == token) {
                Some((_, range)) => range.end += 1,
                None => tokens.push((token, index..index + 1)),
            }
        }
        if let Some((last, _)) =
            tokens.last_mut().filter(|_| matches!(scanner.mode, Mode::Hash | Mode::At))
        {
            *last = Token::Atom;
        }
        tokens
    }

    /// Whether `byte` opens a list or vector.
    #[doc(hidden)]
    pub fn opens(self, byte: u8) -> bool {
        self.brackets.bytes().step_by(2).any(|bracket| bracket == byte)
    }

    /// Whether `byte` closes a list or vector.
    #[doc(hidden)]
    pub fn closes(self, byte: u8) -> bool {
        self.brackets.bytes().skip(1).step_by(2).any(|bracket| bracket == byte)
    }

    /// Whether `byte` cannot continue a symbol or number.
    #[doc(hidden)]
    pub fn delimits(self, byte: u8) -> bool {
        is_space(byte)
            || [self.brackets, self.comments, self.ends_tokens].iter().any(|it| has(it, byte))
    }
}

fn has(characters: &str, byte: u8) -> bool {
    characters.bytes().any(|own| own == byte)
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
    /// In a string that this character ends.
    String(u8),
    StringEscape(u8),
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
        matches!(self.mode, Mode::String(_) | Mode::StringEscape(_))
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
            (Mode::String(end), _) if byte == end => self.end_datum(),
            (Mode::String(end), b'\\') => Mode::StringEscape(end),
            (Mode::String(end) | Mode::StringEscape(end), _) => Mode::String(end),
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
            (Mode::Token, b'\\') if self.syntax.characters => Mode::TokenEscape,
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
            _ if has(self.syntax.comments, byte) => return Mode::Comment,
            _ => self.in_form = true,
        }
        match byte {
            _ if has(self.syntax.strings, byte) => Mode::String(byte),
            b'#' if has(self.syntax.prefixes, byte) => Mode::Hash,
            b'@' if has(self.syntax.prefixes, byte) => Mode::At,
            _ if has(self.syntax.prefixes, byte) => Mode::Between,
            b'|' if self.syntax.characters => Mode::Bar,
            b'\\' if self.syntax.characters => Mode::TokenEscape,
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
