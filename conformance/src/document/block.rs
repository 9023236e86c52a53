//! A block of code, whatever format it was found in, and whether it is meant for us.

use std::ops::Range;
use std::sync::Arc;

use super::Rule;
use crate::dialect::Dialect;
use crate::text::{NO_BREAK_SPACE, suggestion};

/// Tags that Lisp transcripts are published under, besides those that contain `lisp`.
const LISP_TAGS: &str =
    "clojure clj scheme scm racket cl el fennel janet text txt plain plaintext none repl";

/// Tags whose blocks may well hold `> (`, and are still not Lisp.
const OTHER_TAGS: &str = "sh bash shell zsh fish powershell c cpp c++ diff patch markdown md rst \
    js javascript ts typescript node python py r lua haskell rust ruby sql html xml";

#[derive(Default)]
pub(super) struct Block<'a> {
    pub(super) first_line: usize,
    /// The lines, each the tail of a line of the document.
    pub(super) lines: Vec<&'a str>,
    /// The language tag, in lower case.
    pub(super) tag: String,
    pub(super) mark: Option<Mark>,
    pub(super) rule: Option<Arc<Rule>>,
    pub(super) fences: Option<[usize; 2]>,
    /// Nothing shows where a result ends and prose begins.
    pub(super) open_ended: bool,
}

/// What a comment before a block says about it.
pub(super) enum Mark {
    Skip(String),
    Setup,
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
            (word, _) => Err(format!(
                "unknown mark `{word}`; the marks are `skip` and `setup`.{}",
                suggestion(word, &["skip", "setup"])
            )),
        })
    }
}

impl Block<'_> {
    /// The index of the first line that begins an input.
    pub(super) fn first_input(&self, prompts: &[&str]) -> Option<usize> {
        let prompt = |line| prompt_of(line, prompts).or_else(|| prompt_of_call(line, prompts));
        self.lines.iter().position(|line| prompt(line).is_some())
    }

    /// The numbers of its lines.
    pub(super) fn extent(&self) -> Range<usize> {
        self.first_line..self.first_line + self.lines.len()
    }

    /// A tag that we have never heard of may name the author's own Lisp, so the content decides.
    pub(super) fn is_lisp(&self, prompts: &[&str]) -> bool {
        let tag = self.tag.as_str();
        let is_in = |tags: &str| tags.split(' ').any(|listed| listed == tag);
        let starts_a_call = |line: &&str| prompt_of_call(line, prompts).is_some();
        tag.is_empty()
            || tag.contains("lisp")
            || is_in(LISP_TAGS)
            || Dialect::named(tag).is_some()
            || (!is_in(OTHER_TAGS) && self.lines.iter().any(starts_a_call))
    }

    /// The dialect in the tag, if `ours` is neither it nor a fork of it.
    pub(super) fn other_dialect(&self, ours: &Dialect) -> Option<&'static str> {
        let named = Dialect::named(&self.tag)?.language?.name;
        (!ours.language?.name.starts_with(named)).then_some(named)
    }
}

fn prompt_of<'p>(line: &str, prompts: &[&'p str]) -> Option<&'p str> {
    prompts.iter().copied().find(|prompt| after(line.trim_start(), prompt).is_some())
}

/// The prompt before a call. Such a line is an input however it is indented or spaced.
pub(crate) fn prompt_of_call<'p>(line: &str, prompts: &[&'p str]) -> Option<&'p str> {
    let is_before_call = |prompt: &&str| {
        after(line.trim_start(), prompt.trim_end())
            .is_some_and(|rest| rest.trim_start().starts_with('('))
    };
    prompts.iter().copied().find(is_before_call)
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

/// Plain text has no blocks, so each prompt begins one, which runs on to the next prompt.
pub(super) fn in_plain_text<'a>(lines: &[&'a str], prompts: &[&str]) -> Vec<Block<'a>> {
    let mut blocks: Vec<Block<'a>> = Vec::new();
    for (first_line, line) in (1..).zip(lines) {
        if prompt_of(line, prompts).is_some() {
            blocks.push(Block { first_line, open_ended: true, ..Block::default() });
        }
        if let Some(block) = blocks.last_mut() {
            block.lines.push(line);
        }
    }
    blocks
}
