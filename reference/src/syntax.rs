//! Finds where forms begin and end without reading them, for REPLs, documents and drivers.

use std::ops::Range;

use crate::source::is_space;

/// As much of a language's notation as it takes to find the end of a form.
///
/// The signs of comments that have two characters count only if the first is one of the `prefixes`.
#[derive(Clone, Copy, Debug)]
pub struct Syntax {
    /// Each opening bracket, followed by its closing one.
    pub brackets: &'static str,
    /// The characters that begin and end a string.
    pub strings: &'static str,
    /// The characters that begin a comment to the end of the line.
    pub comments: &'static str,
    /// The characters that make one form of themselves and the next.
    pub prefixes: &'static str,
    /// The prefixes that are names where no form follows at once.
    pub lone_prefixes: &'static str,
    /// The prefixes and string characters that also end a token.
    pub ends_tokens: &'static str,
    /// Outside a string, `\` hides the next character, and `|` those up to the next `|`.
    pub characters: bool,
    /// The sign that opens a block comment and the one that closes it, or neither.
    pub block_comments: &'static [&'static str],
    /// A block comment may hold others.
    pub nested_comments: bool,
    /// The signs that make a comment of the next form.
    pub datum_comments: &'static [&'static str],
    /// The signs that begin a comment to the end of the line, but not within a list.
    pub top_level_comments: &'static [&'static str],
    /// Leaves room for more fields. `non_exhaustive` would break `Syntax { ..other }`.
    #[doc(hidden)]
    pub _more: (),
}

/// What a stretch of text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// An opening bracket.
    Open,
    /// A closing bracket.
    Close,
    /// A character that belongs to the next form, as those of a datum comment's sign do.
    Prefix,
    /// A string, with its quotes.
    String,
    /// A symbol, a number or a character.
    Atom,
    /// White space, line comments and block comments.
    Gap,
}

impl Syntax {
    /// What most Lisps have in common.
    pub const COMMON: Self = Self {
        brackets: "()[]{}",
        prefixes: "'`,@#",
        lone_prefixes: "#@",
        ends_tokens: "\"",
        characters: true,
        block_comments: &["#|", "|#"],
        nested_comments: true,
        datum_comments: &["#;", "#_"],
        top_level_comments: &["# "],
        ..Self::PLAIN
    };

    /// Lists, strings, comments and the quote mark.
    pub(crate) const PLAIN: Self = Self {
        brackets: "()",
        strings: "\"",
        comments: ";",
        prefixes: "'",
        lone_prefixes: "",
        ends_tokens: "'\"",
        characters: false,
        block_comments: &[],
        nested_comments: false,
        datum_comments: &[],
        top_level_comments: &[],
        _more: (),
    };

    /// A scanner at the start of a text.
    pub fn scanner(self) -> Scanner {
        Scanner { syntax: self, mode: Mode::Between, depth: 0, in_form: false, ignored: 0 }
    }

    /// Whether `text` leaves no list, string, quote or comment open.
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
        let (mut forms, mut scanner, mut start) = (Vec::new(), self.scanner(), None);
        for (token, range) in self.tokens(text) {
            scanner.feed(text[range.clone()].as_bytes());
            if token == Token::Gap {
                continue;
            }
            let first = *start.get_or_insert(range.start);
            if token != Token::Prefix && scanner.depth == 0 && scanner.is_complete() {
                let is_comment = matches!(text.as_bytes()[first..], [prefix, next, ..]
                    if has(self.prefixes, prefix) && is_among(self.datum_comments, [prefix, next]));
                forms.extend((!is_comment).then_some(first..range.end));
                start = None;
            }
        }
        forms.extend(start.map(|start| start..text.len()));
        forms
    }

    /// All of `text`, piece by piece.
    pub fn tokens(self, text: &str) -> Vec<(Token, Range<usize>)> {
        let mut scanner = self.scanner();
        let mut tokens: Vec<(Token, Range<usize>)> = Vec::new();
        for (index, byte) in text.bytes().enumerate() {
            let mut before = scanner.mode;
            if scanner.ends_token(byte) {
                before = Mode::Between;
            }
            scanner.advance(byte);
            let token = match (before, scanner.mode) {
                (Mode::String(_) | Mode::StringEscape(_), _) | (_, Mode::String(_)) => {
                    Token::String
                }
                (Mode::BlockComment { .. }, _) | (_, Mode::Comment | Mode::BlockComment { .. }) => {
                    Token::Gap
                }
                (_, Mode::Between) if is_space(byte) => Token::Gap,
                (_, Mode::Between) if self.opens(byte) => Token::Open,
                (_, Mode::Between) if self.closes(byte) => Token::Close,
                (_, Mode::Between) => Token::Prefix,
                (_, Mode::Prefix(_)) if !has(self.lone_prefixes, byte) => Token::Prefix,
                _ => Token::Atom,
            };
            let mut goes_on = match token {
                Token::Atom | Token::String => before != Mode::Between,
                _ => token == Token::Gap,
            };
            // Only the character after a prefix shows what the prefix was.
            if let (Mode::Prefix(prefix), Some((last, _))) = (before, tokens.last_mut()) {
                goes_on = match scanner.mode {
                    Mode::Prefix(_) => false,
                    _ if token == Token::Atom => self.begins_a_sign(prefix),
                    _ => token == Token::Gap && self.is_sign([prefix, byte]),
                };
                *last = if goes_on { token } else { Token::Prefix };
            }
            match tokens.last_mut().filter(|(last, _)| goes_on && *last == token) {
                Some((_, range)) => range.end += 1,
                None => tokens.push((token, index..index + 1)),
            }
        }
        tokens
    }

    /// Whether `byte` opens a list or vector.
    pub fn opens(self, byte: u8) -> bool {
        self.brackets.bytes().step_by(2).any(|bracket| bracket == byte)
    }

    /// Whether `byte` closes a list or vector.
    pub fn closes(self, byte: u8) -> bool {
        self.brackets.bytes().skip(1).step_by(2).any(|bracket| bracket == byte)
    }

    /// Whether `byte` cannot continue a symbol or number.
    pub fn delimits(self, byte: u8) -> bool {
        is_space(byte)
            || [self.brackets, self.comments, self.ends_tokens].iter().any(|it| has(it, byte))
    }

    /// The signs that begin with a prefix, and make a comment.
    fn signs(self) -> impl Iterator<Item = &'static [u8]> {
        let opening = self.block_comments.first().into_iter();
        opening.chain(self.datum_comments).chain(self.top_level_comments).map(|it| it.as_bytes())
    }

    fn is_sign(self, pair: [u8; 2]) -> bool {
        self.signs().any(|sign| sign == pair)
    }

    /// Such a prefix is part of the token after it, as in `#t`.
    fn begins_a_sign(self, prefix: u8) -> bool {
        self.signs().any(|sign| sign.starts_with(&[prefix]))
    }
}

fn has(characters: &str, byte: u8) -> bool {
    characters.bytes().any(|own| own == byte)
}

fn is_among(signs: &[&str], pair: [u8; 2]) -> bool {
    signs.iter().any(|sign| sign.as_bytes() == pair)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Between,
    Token,
    TokenEscape,
    /// After this prefix, which may turn out to be a name or the start of a comment.
    Prefix(u8),
    /// After a `|` that begins a token.
    Bar,
    BetweenBars,
    /// In a string that this character ends.
    String(u8),
    StringEscape(u8),
    Comment,
    /// In so many block comments, after a character that may be the first of a sign.
    BlockComment {
        levels: usize,
        last: u8,
    },
}

/// Follows a text piece by piece, and knows at each point what is open.
#[derive(Clone, Debug)]
pub struct Scanner {
    syntax: Syntax,
    mode: Mode,
    depth: usize,
    in_form: bool,
    /// How many datum comments at the top level still wait for the end of their form.
    ignored: usize,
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
        let mut end = self.clone();
        end.ends_token(b'\n');
        matches!(end.mode, Mode::Between | Mode::Comment) && !end.in_form && end.ignored == 0
    }

    /// Whether a string is open.
    pub fn in_string(&self) -> bool {
        matches!(self.mode, Mode::String(_) | Mode::StringEscape(_))
    }

    /// Whether a line comment or a block comment is open.
    pub fn in_comment(&self) -> bool {
        matches!(self.mode, Mode::Comment | Mode::BlockComment { .. })
    }

    /// Closes the open token if `next` delimits it, and says so.
    fn ends_token(&mut self, next: u8) -> bool {
        let ends = match self.mode {
            Mode::Token | Mode::Bar => self.syntax.delimits(next),
            Mode::BetweenBars => next == b'\n',
            Mode::Prefix(prefix) => {
                has(self.syntax.lone_prefixes, prefix)
                    && (is_space(next) || self.syntax.closes(next))
                    && !self.begins_a_line_comment([prefix, next])
            }
            _ => false,
        };
        if ends {
            self.mode = self.end_datum();
        }
        ends
    }

    /// Within a list, a lone `#` may as well be a name as PicoLisp's or Janet's comment.
    fn begins_a_line_comment(&self, pair: [u8; 2]) -> bool {
        self.depth == 0 && is_among(self.syntax.top_level_comments, pair)
    }

    fn end_datum(&mut self) -> Mode {
        match (self.depth, self.ignored) {
            (0, 0) => self.in_form = false,
            (0, _) => self.ignored -= 1,
            _ => {}
        }
        Mode::Between
    }

    fn advance(&mut self, byte: u8) {
        self.mode = match (self.mode, byte) {
            (Mode::Comment, b'\n') => Mode::Between,
            (Mode::Comment, _) => Mode::Comment,
            (Mode::BlockComment { levels, last }, _) => self.in_block_comment(levels, [last, byte]),
            (Mode::String(end), _) if byte == end => self.end_datum(),
            (Mode::String(end), b'\\') => Mode::StringEscape(end),
            (Mode::String(end) | Mode::StringEscape(end), _) => Mode::String(end),
            (Mode::Token, b'\\') if self.syntax.characters => Mode::TokenEscape,
            (Mode::BetweenBars, b'|') => Mode::Token,
            (Mode::BetweenBars, _) => Mode::BetweenBars,
            (Mode::Bar, _) if byte.is_ascii_alphanumeric() => Mode::BetweenBars,
            (Mode::Token | Mode::TokenEscape | Mode::Bar, _) => Mode::Token,
            (Mode::Prefix(prefix), _) => self.after_prefix([prefix, byte]),
            (Mode::Between, _) => self.begin(byte),
        };
    }

    fn in_block_comment(&self, levels: usize, pair: [u8; 2]) -> Mode {
        let is_sign = |at: usize| self.syntax.block_comments[at].as_bytes() == pair;
        // No character is part of two signs, so `#|#` opens and does not close.
        match (is_sign(0) && self.syntax.nested_comments, is_sign(1)) {
            (_, true) if levels == 1 => Mode::Between,
            (_, true) => Mode::BlockComment { levels: levels - 1, last: 0 },
            (true, _) => Mode::BlockComment { levels: levels + 1, last: 0 },
            _ => Mode::BlockComment { levels, last: pair[1] },
        }
    }

    fn after_prefix(&mut self, pair: [u8; 2]) -> Mode {
        if matches!(self.syntax.block_comments, [opening, _] if opening.as_bytes() == pair) {
            Mode::BlockComment { levels: 1, last: 0 }
        } else if self.begins_a_line_comment(pair) {
            Mode::Comment
        } else if is_among(self.syntax.datum_comments, pair) {
            self.ignored += usize::from(self.depth == 0);
            Mode::Between
        } else {
            self.in_form |= self.ignored == 0;
            self.begin(pair[1])
        }
    }

    fn begin(&mut self, byte: u8) -> Mode {
        let is_string = has(self.syntax.strings, byte);
        match byte {
            _ if is_space(byte) => return Mode::Between,
            _ if has(self.syntax.comments, byte) => return Mode::Comment,
            _ if has(self.syntax.prefixes, byte) && !is_string => return Mode::Prefix(byte),
            _ => self.in_form |= self.ignored == 0,
        }
        match byte {
            _ if is_string => Mode::String(byte),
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

    #[test]
    fn comments_nest_and_stack_and_are_no_forms() {
        let blocks = ["#| a #| b |# c |#", "#|#|\"|#(\n|#", "#||#", "#|# |#", "#| ; |#"];
        let data = ["#;a", "#;#;a (b)", "#_ #_ 'a \"(\"", "#;(a #;b)", "#; #|c|# ; d\n'#;a b"];
        for comment in blocks.into_iter().chain(data) {
            assert!(Syntax::COMMON.is_complete(comment), "{comment}");
            let text = format!("{comment} 1 {comment} '{comment} x {comment}");
            assert_eq!(Syntax::COMMON.forms(&text), ["1", &format!("'{comment} x")]);
        }
        for open in ["#| #| |#", "#|#", "#;", "#;#;a", "#_(a", "' #|a|#", "'#;a"] {
            assert!(!Syntax::COMMON.is_complete(open), "{open}");
        }
    }
}
