//! A block of code, whatever format it was found in.

use std::sync::Arc;

use super::Rule;
use crate::text::{NO_BREAK_SPACE, pattern, suggestion};

#[derive(Default)]
pub(super) struct Block {
    pub(super) first_line: usize,
    pub(super) lines: Vec<Line>,
    /// The language tag, in lower case.
    pub(super) tag: String,
    pub(super) mark: Option<Mark>,
    pub(super) rule: Option<Arc<Rule>>,
    pub(super) fences: Option<[usize; 2]>,
    /// Nothing shows where a result ends and prose begins.
    pub(super) open_ended: bool,
    /// It is one of mal's files.
    pub(super) is_mal: bool,
    /// If it is a whole program, how many blocks its strings and comments hold.
    pub(super) examples_within: Option<usize>,
    /// It is of a kind that only runs with all notations.
    pub(super) is_optional: bool,
    /// Its format says that it holds the result of the block before it.
    pub(super) result: Option<crate::document::expected::Notation>,
}

/// One line of a block.
#[derive(Clone)]
pub(super) struct Line {
    pub(super) number: usize,
    /// What a reader of the rendered page sees.
    pub(super) text: String,
    /// What a new line must begin with, so that its text starts in the same column.
    pub(super) margin: String,
    /// The document's line, up to where the text ends.
    pub(super) source: String,
    pub(super) markup: Markup,
}

/// How a format writes text in a block.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Markup {
    Plain,
    Html,
    Texinfo,
    Org,
    ParsedLiteral,
}

/// What a comment before a block says about it.
#[derive(PartialEq)]
pub(super) enum Mark {
    Skip(String),
    Setup,
    Fresh,
}

impl Mark {
    /// The mark in the text of a comment, if the comment is addressed to us.
    pub(super) fn parse(comment: &str) -> Option<Result<Self, String>> {
        let words = comment.trim().strip_prefix("lispec:")?.trim();
        let (word, reason) = words.split_once(char::is_whitespace).unwrap_or((words, ""));
        Some(match (word.trim_end_matches([':', ',']), reason.trim()) {
            ("skip", "") => Ok(Self::Skip("it is marked as skipped".to_owned())),
            ("skip", reason) => Ok(Self::Skip(reason.to_owned())),
            ("setup", _) => Ok(Self::Setup),
            ("fresh", _) => Ok(Self::Fresh),
            (word, _) => Err(format!(
                "unknown mark `{word}`; the marks are `skip`, `setup` and `fresh`.{}",
                suggestion(word, &["skip", "setup", "fresh"])
            )),
        })
    }
}

impl Block {
    pub(super) fn texts(&self) -> impl DoubleEndedIterator<Item = &str> + Clone {
        self.lines.iter().map(|line| line.text.as_str())
    }

    /// Its first line that is not blank, trimmed.
    pub(super) fn opening(&self) -> &str {
        self.texts().map(str::trim).find(|line| !line.is_empty()).unwrap_or_default()
    }

    /// Whether it begins with a command to a shell.
    pub(super) fn is_shell(&self) -> bool {
        self.opening().starts_with("$ ")
    }

    /// The block without the indentation that its lines have in common.
    pub(super) fn dedented(mut self) -> Self {
        let margin = self.texts().filter(|line| !is_blank(line)).map(indentation).min();
        for line in &mut self.lines {
            line.text = dedent(&line.text, margin.unwrap_or_default()).to_owned();
        }
        self
    }

    /// Keeps it from running, unless a mark has decided about it.
    pub(super) fn skip(&mut self, reason: &str) {
        self.mark.get_or_insert_with(|| Mark::Skip(reason.to_owned()));
    }
}

impl Line {
    /// The line whose `text` is the end of the document's line `source`, but for its indentation.
    pub(super) fn tail(number: usize, source: &str, text: &str) -> Self {
        let before = source.strip_suffix(text.trim_start()).unwrap_or_default().chars();
        // A list's bullet is indentation on later lines; a quote's mark is repeated.
        let margin = before.map(|c| if c == '>' || c.is_whitespace() { c } else { ' ' }).collect();
        Self { number, text: text.into(), margin, source: source.into(), markup: Markup::Plain }
    }

    /// The line and the byte at which the `tail` of the text begins, unless markup hides that.
    pub(super) fn place_before(&self, tail: &str) -> Option<(usize, usize)> {
        let before = self.source.strip_suffix(tail);
        Some((self.number, before.or(self.source.strip_suffix(&self.markup.encode(tail)))?.len()))
    }
}

impl Markup {
    /// `text` as the format would have to write it.
    pub(crate) fn encode(self, text: &str) -> String {
        match self {
            Self::Html => html_escape::encode_text(text).into_owned(),
            Self::Texinfo => text.replace('@', "@@").replace('{', "@{").replace('}', "@}"),
            Self::Org => pattern!(r"^,*(\*|#\+)").replace(text, ",$0").into_owned(),
            Self::ParsedLiteral => pattern!(r"[\\*`|]").replace_all(text, r"\$0").into_owned(),
            Self::Plain => text.to_owned(),
        }
    }
}

/// What follows `prefix` in `line`, where a no-break space counts as a space.
pub(super) fn after<'a>(line: &'a str, prefix: &str) -> Option<&'a str> {
    let mut rest = line.chars();
    let same =
        |wanted: char, found: char| found == wanted || (wanted, found) == (' ', NO_BREAK_SPACE);
    let matches = prefix.chars().all(|wanted| rest.next().is_some_and(|found| same(wanted, found)));
    matches.then_some(rest.as_str())
}

/// The white space that a line begins with, counted in characters.
pub(super) fn indentation(line: &str) -> usize {
    line.chars().take_while(|character| character.is_whitespace()).count()
}

/// `line` without its first `most` characters of white space.
pub(super) fn dedent(line: &str, most: usize) -> &str {
    let mut rest = line.chars();
    rest.by_ref().take(most.min(indentation(line))).for_each(drop);
    rest.as_str()
}

pub(super) fn is_blank(line: &str) -> bool {
    line.trim().is_empty()
}
