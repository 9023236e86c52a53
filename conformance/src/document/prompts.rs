//! The prompts that may begin an input in a document, and which of them a block uses.

use regex::Regex;

use super::block::{Block, after};
use super::transcript::Transcript;
use super::{Reading, arrows};
use crate::text::{pattern, shape};

/// One prompt, in which any number stands for any other.
pub(super) struct Prompt {
    /// Matches it at the start of a text, without the white space that it ends in.
    sign: Regex,
    gap: String,
    pub(super) is_debugger: bool,
}

impl Prompt {
    fn new(pattern: &str, is_debugger: bool) -> Option<Self> {
        let (sign, gap) = pattern.split_at(pattern.trim_end().len());
        let sign = Regex::new(&format!("^(?:{})", sign.replace(' ', "[ \u{a0}]"))).ok()?;
        Some(Self { sign, gap: gap.to_owned(), is_debugger })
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
}

/// All prompts that one document may use.
pub(crate) struct Prompts<'a> {
    pub(crate) reading: &'a Reading,
    /// The one that the user gave, or else the dialect's and the usual ones.
    texts: Vec<&'a str>,
    given: Vec<Prompt>,
    /// Those of the REPL that is to run the examples.
    own: Vec<Prompt>,
    debugger: Vec<Prompt>,
    /// What a command to the debugger begins with.
    pub(super) commands: Option<Regex>,
}

impl<'a> Prompts<'a> {
    /// For a REPL that hides its prompt on a pipe, it is the one that `lines` show most.
    pub(crate) fn new(reading: &'a Reading, lines: &[&str]) -> Self {
        let usual = reading.dialect.keys().documents.prompts.iter().map(String::as_str);
        let texts: Vec<&str> = match &reading.prompt {
            Some(text) => vec![text],
            None => reading.dialect.prompt().into_iter().chain(usual).collect(),
        };
        let repl = &reading.repl;
        let commands = repl.debugger_commands.as_ref();
        let commands = commands.and_then(|start| Regex::new(&format!("^(?:{start})")).ok());
        let given =
            texts.iter().flat_map(|it| Prompt::new(&shape::to_pattern(it), false)).collect();
        let own = repl.prompts.iter().flat_map(|it| Prompt::new(it, false)).collect();
        let debugger = repl.debugger_prompts.iter().flat_map(|it| Prompt::new(it, true)).collect();
        let mut prompts = Self { reading, texts, given, own, debugger, commands };
        let others = lines.iter().filter(|line| repl.hides_prompt && !prompts.is_given(line));
        let calls = others.filter_map(|line| any_prompt(line)).filter(|it| it.1.starts_with('('));
        let seen = calls.filter(|&(prompt, _)| !arrows::is_sign(prompt) || prompt == "=> ");
        let mut seen: Vec<String> = seen.map(|(prompt, _)| shape::to_pattern(prompt)).collect();
        seen.sort();
        let commonest = seen.chunk_by(String::eq).max_by_key(|same| same.len());
        prompts.own.extend(commonest.and_then(|same| Prompt::new(&same[0], false)));
        prompts
    }

    pub(super) fn is_given(&self, line: &str) -> bool {
        self.given.iter().any(|prompt| prompt.after(line.trim_start()).is_some())
    }

    pub(super) fn is_given_call(&self, line: &str) -> bool {
        self.given.iter().any(|prompt| prompt.call(line).is_some())
    }

    pub(super) fn is_own_call(&self, line: &str) -> bool {
        self.own.iter().any(|it| it.call(line).is_some() && it.after(line.trim_start()).is_some())
    }

    fn all(&self) -> impl Iterator<Item = &Prompt> {
        self.debugger.iter().chain(&self.given).chain(&self.own)
    }

    /// Whether a line of output would be read as an input or as a prompt, or as holding one.
    pub(crate) fn would_misread(&self, line: &str) -> bool {
        self.all().any(|prompt| prompt.begins(line) || prompt.is_all_of(line.trim_start()))
            || pattern!(r"[^-= ]> \(|^\$( |$)").is_match(line)
    }

    /// Whether `line` has a given prompt, perhaps without the space that would make it one.
    pub(super) fn lacks_its_space(&self, line: &str) -> bool {
        let line = line.trim();
        let mut signs = self.given.iter().filter_map(|prompt| prompt.sign.find(line));
        // A repeated sign, as in `*** Welcome ***`, is no prompt.
        signs.any(|sign| sign.end() < line.len() && !line[sign.end()..].contains(sign.as_str()))
    }

    /// Whether `line` may have been meant as an input.
    pub(crate) fn may_begin(&self, line: &str) -> bool {
        self.lacks_its_space(line)
            || self.all().any(|prompt| prompt.call(line).is_some())
            || any_input(line).is_some()
    }

    /// `block` with the prompts that it uses, if it is a transcript.
    pub(super) fn transcript(&'a self, block: &'a Block) -> Option<Transcript<'a>> {
        let is_given = |line: &str| self.given.iter().any(|prompt| prompt.begins(line));
        let is_own = |line: &str| self.own.iter().any(|prompt| prompt.begins(line));
        let line = |index: usize| block.texts().nth(index).unwrap_or_default();
        let own_call = block.texts().position(|line| self.is_own_call(line));
        let given = block.texts().position(is_given);
        let given = given.filter(|&given| own_call.is_none_or(|call| given <= call));
        let first = given.or_else(|| block.texts().position(is_own))?;
        let (text, next) = (line(first).trim(), line(first + 1));
        // A list's bullet is no prompt.
        let is_answered =
            text.split(' ').count() == 2 && pattern!("^[^ ]").is_match(next) && !is_own(next);
        let is_bullet = !text.contains('>') && block.tag.is_empty() && !is_answered;
        // Hy's prompt is an arrow. After code and before more code, it is the arrow.
        let is_arrow = pattern!(r"^={1,2}>\s").is_match(text)
            && block.opening().starts_with('(')
            && pattern!(r"^\s*(\(|$)").is_match(next);
        // In a table of signs, `> - greater than` is no input.
        let is_prose = first > 2
            && pattern!(r"^\S+ (- )?([a-zA-Z]+ ){2,}[a-zA-Z]+\.?$").is_match(text)
            && !block.texts().skip(first + 1).any(|line| is_given(line) || is_own(line));
        if is_arrow || is_prose || (is_bullet && given.or(own_call).is_none()) {
            return None;
        }
        let mut used = Vec::from_iter(&self.debugger);
        used.extend(self.given.iter().filter(|_| given.is_some()));
        used.extend(self.own.iter().filter(|_| is_own(line(first))));
        let mut inputs = block.texts().filter(|line| is_given(line)).map(str::trim_start);
        let is_given =
            inputs.any(|line| self.texts.iter().any(|it| after(line, it.trim_end()).is_some()));
        let (dialect, repl) = (self.reading.dialect, &self.reading.repl);
        Some(Transcript { block, first, used, is_given, prompts: self, dialect, repl })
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

/// The input, if `line` has what can hardly be anything but a prompt.
pub(super) fn any_input(line: &str) -> Option<&str> {
    let (prompt, input) = any_prompt(line)?;
    (prompt.contains('>') && !arrows::is_sign(prompt)).then_some(input)
}

/// Whether `line` looks like an input or a result.
pub(super) fn is_likely(line: &str) -> bool {
    any_prompt(line).is_some_and(|(prompt, input)| prompt.contains('>') || input.starts_with('('))
        || arrows::is_in(line)
}
