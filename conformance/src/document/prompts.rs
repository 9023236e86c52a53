//! The prompts that may begin an input in a document, and which of them a block uses.

use std::sync::Arc;

use indexmap::IndexSet;
use regex::Regex;

use super::block::{Block, after};
use super::{Reading, arrows};
use crate::implementation::ReplInfo;
use crate::text::{pattern, shape};

/// One prompt, in which any number stands for any other.
#[derive(Clone)]
pub(super) struct Prompt {
    /// Matches it at the start of a text, without the white space that it ends in.
    sign: Arc<Regex>,
    gap: String,
    /// The text that it was given as, if it was.
    literal: Option<String>,
    pub(super) is_debugger: bool,
}

impl Prompt {
    fn from_pattern(pattern: &str) -> Option<Self> {
        let (sign, gap) = pattern.split_at(pattern.trim_end().len());
        let sign = Regex::new(&format!("^(?:{})", sign.replace(' ', "[ \u{a0}]"))).ok()?.into();
        Some(Self { sign, gap: gap.to_owned(), literal: None, is_debugger: false })
    }

    fn from_text(text: &str) -> Option<Self> {
        Some(Self {
            literal: Some(text.to_owned()),
            ..Self::from_pattern(&shape::to_pattern(text))?
        })
    }

    /// What follows it, if `line` begins with it.
    pub(super) fn after<'a>(&self, line: &'a str) -> Option<&'a str> {
        after(&line[self.sign.find(line)?.end()..], &self.gap)
    }

    /// The call that follows it. Such a line is an input however it is indented or spaced.
    pub(super) fn call<'a>(&self, line: &'a str) -> Option<&'a str> {
        let line = line.trim_start();
        Some(line[self.sign.find(line)?.end()..].trim_start()).filter(|rest| rest.starts_with('('))
    }

    /// Whether `line` is the prompt alone, from which an editor may have taken the space.
    pub(super) fn is_all_of(&self, line: &str) -> bool {
        self.sign.find(line).is_some_and(|sign| line[sign.end()..].trim().is_empty())
    }

    fn begins(&self, line: &str) -> bool {
        self.after(line.trim_start()).or_else(|| self.call(line)).is_some()
    }

    /// Whether `line` begins with the very text that was given.
    fn begins_literally(&self, line: &str) -> bool {
        let sign = self.literal.as_deref().map(str::trim_end);
        self.begins(line) && sign.is_some_and(|sign| after(line.trim_start(), sign).is_some())
    }

    /// Whether `line` may have been meant as an input.
    pub(super) fn may_begin(&self, line: &str) -> bool {
        let line = line.trim();
        // A repeated sign, as in `*** Welcome ***`, is no prompt.
        self.sign.find(line).is_some_and(|sign| {
            let input = &line[sign.end()..];
            !input.is_empty() && !input.contains(sign.as_str())
        })
    }
}

/// All prompts that one document may use.
#[derive(Clone)]
pub(crate) struct Prompts {
    /// The one that the user gave, or else the dialect's and the usual ones.
    given: Vec<Prompt>,
    /// Those of the REPL that is to run the examples.
    own: Vec<Prompt>,
    debugger: Vec<Prompt>,
    pub(super) debugger_commands: Option<Arc<Regex>>,
    pub(super) repl: ReplInfo,
}

/// The prompts of one block.
pub(super) struct BlockPrompts<'a> {
    /// The index of the line on which the first input begins.
    pub(super) first: usize,
    pub(super) prompts: Vec<&'a Prompt>,
    /// The block has a prompt that was given, letter for letter.
    pub(super) is_given: bool,
}

impl Prompts {
    pub(crate) fn new(reading: &Reading) -> Self {
        let usual = reading.dialect.keys().documents.prompts.iter().map(String::as_str);
        let given: IndexSet<&str> = match &reading.prompt {
            Some(text) => [text.as_str()].into(),
            None => reading.dialect.prompt().into_iter().chain(usual).collect(),
        };
        let repl = reading.repl.clone();
        let compile = |patterns: &[String], is_debugger| {
            let prompts = patterns.iter().filter_map(|pattern| Prompt::from_pattern(pattern));
            prompts.map(|prompt| Prompt { is_debugger, ..prompt }).collect()
        };
        let commands = repl.debugger_commands.as_ref().map(|start| format!("^(?:{start})"));
        Self {
            given: given.into_iter().filter_map(Prompt::from_text).collect(),
            own: compile(&repl.prompts, false),
            debugger: compile(&repl.debugger_prompts, true),
            debugger_commands: commands.and_then(|it| Some(Regex::new(&it).ok()?.into())),
            repl,
        }
    }

    /// These, and for a REPL that hides its prompt on a pipe, the one that `lines` show most.
    pub(crate) fn with_those_of(&self, lines: &[&str]) -> Self {
        let mut prompts = self.clone();
        if self.repl.hides_prompt {
            let others = lines.iter().filter(|line| !self.is_given(line));
            let seen =
                others.filter_map(|line| any_prompt(line).filter(|it| it.1.starts_with('(')));
            let mut seen: Vec<String> = seen.map(|(prompt, _)| shape::to_pattern(prompt)).collect();
            seen.retain(|prompt| {
                !arrows::is_sign(prompt.replace('\\', "").trim()) || prompt == "=> "
            });
            seen.sort();
            let commonest = seen.chunk_by(String::eq).max_by_key(|same| same.len());
            prompts.own.extend(commonest.and_then(|same| Prompt::from_pattern(&same[0])));
        }
        prompts
    }

    pub(super) fn is_given(&self, line: &str) -> bool {
        self.given.iter().any(|prompt| prompt.after(line.trim_start()).is_some())
    }

    pub(super) fn is_given_call(&self, line: &str) -> bool {
        self.given.iter().any(|prompt| prompt.call(line).is_some())
    }

    pub(super) fn is_own_call(&self, line: &str) -> bool {
        self.own
            .iter()
            .any(|prompt| prompt.call(line).is_some() && prompt.after(line.trim_start()).is_some())
    }

    fn all(&self) -> impl Iterator<Item = &Prompt> {
        self.debugger.iter().chain(&self.given).chain(&self.own)
    }

    /// Whether a line of output would be read as an input or as a prompt, or as holding one.
    pub(crate) fn would_misread(&self, line: &str) -> bool {
        let is_prompt =
            |prompt: &Prompt| prompt.begins(line) || prompt.is_all_of(line.trim_start());
        self.all().any(is_prompt)
            || pattern!(r"[^-= ]> \(").is_match(line)
            || line.starts_with("$ ")
            || line == "$"
    }

    /// Whether `line` has a given prompt, perhaps without the space that would make it one.
    pub(super) fn lacks_its_space(&self, line: &str) -> bool {
        self.given.iter().any(|prompt| prompt.may_begin(line))
    }

    /// Whether `line` may have been meant as an input.
    pub(crate) fn may_begin(&self, line: &str) -> bool {
        self.lacks_its_space(line)
            || self.all().any(|prompt| prompt.call(line).is_some())
            || any_prompt(line)
                .is_some_and(|(prompt, _)| prompt.contains('>') && !arrows::is_sign(prompt.trim()))
    }

    /// The prompts that `block` uses, if it is a transcript.
    pub(super) fn used_by(&self, block: &Block) -> Option<BlockPrompts<'_>> {
        let find = |prompts: &[Prompt], test: fn(&Prompt, &str) -> bool| {
            block.texts().position(|line| prompts.iter().any(|prompt| test(prompt, line)))
        };
        let (given, own) = (find(&self.given, Prompt::begins), find(&self.own, Prompt::begins));
        let own_call = block.texts().position(|line| self.is_own_call(line));
        // A list's bullet is no prompt.
        let is_bullet = |at: &usize| {
            let (line, next) =
                (block.lines[*at].text.trim(), block.texts().nth(at + 1).unwrap_or_default());
            let is_answered = line.split(' ').count() == 2
                && !next.is_empty()
                && !next.starts_with(' ')
                && !self.own.iter().any(|prompt| prompt.begins(next));
            !line.contains('>') && block.tag.is_empty() && !is_answered
        };
        let own = own.filter(|at| own_call.is_some() || !is_bullet(at));
        let (first, mut prompts): (_, Vec<&Prompt>) = match (given, own) {
            (Some(given), Some(own)) if own_call.is_some_and(|call| call < given) => {
                (own, self.own.iter().collect())
            }
            (Some(given), _) => {
                let is_own = self.own.iter().any(|prompt| prompt.begins(&block.lines[given].text));
                (given, self.given.iter().chain(self.own.iter().filter(|_| is_own)).collect())
            }
            (None, own) => (own?, self.own.iter().collect()),
        };
        prompts.splice(0..0, &self.debugger);
        // Hy's prompt is an arrow. After code and before more code, it is the arrow.
        let next = block.texts().nth(first + 1).unwrap_or_default().trim();
        let is_arrow = arrows::is_in(&block.lines[first].text)
            && block.lines[first].text.trim_start().starts_with('=')
            && block.opening().starts_with('(')
            && (next.is_empty() || next.starts_with('('));
        // In a table of signs, `> - greater than` is no input.
        let inputs = block.texts().filter_map(|line| prompts.iter().find_map(|it| it.after(line)));
        let is_prose = first > 2
            && inputs.clone().count() == 1
            && inputs
                .clone()
                .all(|input| pattern!(r"^(- )?([a-zA-Z]+ ){2,}[a-zA-Z]+\.?$").is_match(input));
        let is_given = find(&self.given, Prompt::begins_literally).is_some();
        (!is_arrow && !is_prose).then_some(BlockPrompts { first, prompts, is_given })
    }
}

/// The prompt and the input, if `line` looks like an input to some REPL or other.
pub(super) fn any_prompt(line: &str) -> Option<(&str, &str)> {
    let line = line.trim_start();
    let prompt = pattern!(
        r"^([0-9]+ |Break [0-9]+ )?([^\s<(;\x22'][^\s<]{0,40})?>[ \u{a0}]|^[*:?][ \u{a0}]"
    )
    .find(line)?;
    Some(line.split_at(prompt.end())).filter(|(_, input)| !input.trim().is_empty())
}

/// Whether `line` looks like an input or a result.
pub(super) fn is_likely(line: &str) -> bool {
    any_prompt(line).is_some_and(|(prompt, input)| prompt.contains('>') || input.starts_with('('))
        || arrows::is_in(line)
}
