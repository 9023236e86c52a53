//! Decides what each block is for, so that whatever looks like an example is run or is counted.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::block::{Block, Mark};
use super::language::Relevance;
use super::prompts::{self, BlockPrompts, Prompts, any_prompt};
use super::transcript::{self, Fault, Reader};
use super::{Document, Example, Reading, Role, Step, arrows, definitions, mal, result_block};
use crate::document::expected::Notation;
use crate::text::format::Format;
use crate::text::pattern;

const NO_PROMPT: &str = "it has no prompt; --run-unprompted runs it";
const NOT_LISP: &str = "it is not in a block of Lisp";

pub(super) struct Classifier<'a> {
    pub(super) document: &'a mut Document,
    pub(super) lines: &'a [&'a str],
    pub(super) prompts: &'a Prompts,
    pub(super) reading: &'a Reading,
    pub(super) examples: Vec<Example>,
    /// Blocks with neither prompts nor results, by their places in `examples`, with their steps.
    pub(super) idle: HashMap<usize, Vec<Step>>,
}

impl Classifier<'_> {
    /// The examples in `blocks`, and a skipped one for whatever else looks like one.
    pub(super) fn classify(mut self, blocks: &[Block], format: Format) -> Vec<Example> {
        let mut covered: HashSet<usize> = HashSet::new();
        let mut rest = blocks.iter().enumerate().peekable();
        while let Some((index, block)) = rest.next() {
            let used = self.prompts.used_by(block);
            let relevance = block.relevance(self.reading.dialect, self.prompts, used.as_ref());
            covered.extend(block.lines.iter().map(|line| line.number));
            let is_optional = block.is_optional || relevance == Relevance::Optional;
            let skip = match (&block.mark, block.other_dialect(self.reading.dialect)) {
                (Some(Mark::Skip(reason)), _) => Some(reason.clone()),
                (_, Some(name)) => Some(format!("it needs --dialect {name}")),
                _ => None,
            };
            if relevance == Relevance::Foreign {
                self.count_foreign(block);
            } else if let Some(reason) = skip {
                self.skip_block(block, reason);
                // Its result is no code.
                rest.next_if(|(_, next)| next.result.is_some());
            } else if format == Format::Mal && mal::has_results(block) {
                self.add_mal(block);
            } else if let Some(used) = used {
                self.add_transcript(block, &used, is_optional || !used.is_given);
            } else {
                let result = rest.peek().and_then(|&(_, next)| {
                    Some((next, result_block::notation(block, next, self.lines)?))
                });
                let follows_code =
                    index > 0 && !blocks[index - 1].may_be_a_result() && block.may_be_a_result();
                if self.add_code(block, result, is_optional, follows_code) {
                    covered.extend(
                        rest.next().iter().flat_map(|(_, it)| &it.lines).map(|it| it.number),
                    );
                }
            }
        }
        definitions::run_needed(
            self.reading.dialect,
            &mut self.examples,
            std::mem::take(&mut self.idle),
        );
        definitions::count_values(self.reading.dialect, &mut self.examples);
        for (number, line) in (1..).zip(self.lines) {
            if !covered.contains(&number) && is_stray(line, self.prompts) {
                self.skip_line(number, NOT_LISP);
            }
        }
        self.examples.sort_by_key(|example| example.line);
        self.examples
    }

    fn count_foreign(&mut self, block: &Block) {
        let is_shell = block.opening().starts_with("$ ");
        let is_example = |text: &str| {
            let has_input = any_prompt(text).is_some_and(|(prompt, input)| {
                input.starts_with(['(', '\'', '[', '{']) || (is_shell && prompt.contains('>'))
            });
            has_input || is_stray(text, self.prompts)
        };
        if let Some(line) = block.lines.iter().find(|line| is_example(&line.text)) {
            self.skip_line(line.number, NOT_LISP);
        }
    }

    fn add_mal(&mut self, block: &Block) {
        for found in mal::steps(block, self.reading.dialect) {
            match found {
                Ok((step, is_soft)) => {
                    self.add(block, Ok(vec![step]), true);
                    self.examples.last_mut().into_iter().for_each(|last| last.is_soft = is_soft);
                }
                Err(fault) => self.add(block, Err(fault), true),
            }
        }
    }

    fn add_transcript(&mut self, block: &Block, used: &BlockPrompts<'_>, is_optional: bool) {
        // What precedes the first prompt is a banner, unless it is code and such code is to run.
        let before = &block.lines[..used.first];
        let is_code = before.first().is_some_and(|it| it.text.trim_start().starts_with(['(', ';']));
        let mut code = arrows::read(if is_code { before } else { &[] }, block.markup, self.reading);
        if !self.reading.run_unprompted && !matches!(block.mark, Some(Mark::Setup)) {
            if code.results > 0 {
                self.skip_line(block.first_line, NO_PROMPT);
            }
            code = arrows::Annotated::default();
        }
        let reader = Reader { block, used, prompts: self.prompts, reading: self.reading };
        let steps = code.fault.map_or(Ok(()), Err).and_then(|()| reader.read()).map(|transcript| {
            transcript.uncompared.iter().for_each(|&(line, reason)| self.skip_line(line, reason));
            code.steps.into_iter().chain(transcript.steps).collect()
        });
        self.add(block, steps, is_optional);
    }

    /// Adds a block without prompts, and says whether the block of its `result` went into it.
    fn add_code(
        &mut self,
        block: &Block,
        result: Option<(&Block, Notation)>,
        is_optional: bool,
        follows_code: bool,
    ) -> bool {
        let is_setup = matches!(block.mark, Some(Mark::Setup));
        let other = block.texts().filter_map(any_prompt).find(|(prompt, input)| {
            let is_first = block.opening().starts_with(prompt) || block.opening().starts_with("$ ");
            let is_plain = !block.opening().starts_with(['(', ';']);
            is_plain
                && (input.starts_with('(') || prompt.contains('>'))
                && (is_first || !arrows::is_sign(prompt.trim()))
        });
        if let Some((prompt, _)) = other.filter(|_| !is_setup) {
            self.skip_block(block, format!("it has another prompt; --prompt '{prompt}' runs it"));
            return false;
        }
        let mut code = arrows::read(&block.lines, block.markup, self.reading);
        if is_setup && !self.reading.takes_all() {
            if code.results > 0 {
                self.skip_line(
                    block.first_line,
                    "the results in a setup block are compared with --all-notations",
                );
            }
            self.add(
                block,
                transcript::unprompted_steps(&block.lines, self.reading.dialect),
                is_optional,
            );
            return false;
        }
        let has_a_call = code.steps.iter().any(|step| step.input.starts_with('('));
        let result =
            result.filter(|(next, _)| code.results == 0 && (has_a_call || next.result.is_some()));
        if let Some((next, notation)) = result {
            if let Some(Mark::Skip(reason)) = &next.mark {
                self.skip_block(block, reason.clone());
                return true;
            }
            let attached =
                result_block::attach(self.reading.dialect, &mut code.steps, next, notation);
            code.fault = code.fault.or(attached.err().map(|message| (next.first_line, message)));
        }
        let has_results = code.results > 0 || result.is_some();
        let is_unclaimed =
            block.result.is_some() || (follows_code && !has_a_call && !has_results && !is_setup);
        if is_unclaimed {
            self.skip_block(
                block,
                "it may be the result of the block before it, and was not compared".to_owned(),
            );
        } else if has_results || is_setup || self.reading.run_unprompted {
            for line in std::mem::take(&mut code.loose) {
                self.skip_line(
                    line,
                    "it seems to be a result, but belongs to no whole form or has no arrow",
                );
            }
            let count = self.examples.len();
            self.add(block, code.fault.map_or(Ok(code.steps), Err), is_optional || has_results);
            if let (Some(example), Some((result, _))) = (self.examples.get_mut(count), result) {
                example.fences = result.fences;
            }
        } else {
            self.idle.extend(code.fault.is_none().then_some((self.examples.len(), code.steps)));
            self.skip_block(block, NO_PROMPT.to_owned());
        }
        result.is_some()
    }

    fn add(&mut self, block: &Block, steps: Result<Vec<Step>, Fault>, is_optional: bool) {
        let steps = match steps {
            Ok(steps) => steps,
            Err((line, message)) => {
                self.document.fault(line, message);
                let fault = self.document.errors.last().filter(|_| is_optional).cloned();
                return self.document.optional_errors.extend(fault);
            }
        };
        let Some(line) = steps.first().map(|step| step.line) else { return };
        let role = if matches!(block.mark, Some(Mark::Setup)) { Role::Setup } else { Role::Test };
        let plain = Example::skipped(&self.document.file, line, "");
        let (rule, fences) = (block.rule.as_ref().map(Arc::clone), block.fences);
        let is_fresh = matches!(block.mark, Some(Mark::Fresh));
        self.examples.push(Example { rule, role, steps, fences, is_optional, is_fresh, ..plain });
    }

    fn skip_block(&mut self, block: &Block, reason: String) {
        let skipped = Example::skipped(&self.document.file, block.first_line, &reason);
        self.examples.push(Example { rule: block.rule.clone(), ..skipped });
    }

    fn skip_line(&mut self, line: usize, reason: &str) {
        self.examples.push(Example::skipped(&self.document.file, line, reason));
    }
}

/// Whether a line outside the blocks that we read looks like an input, or like a form with its result.
pub(super) fn is_stray(line: &str, prompts: &Prompts) -> bool {
    let inner = line.trim_start_matches(['|', ' ', '\t']).replace("&gt;", ">");
    let is_call = any_prompt(&inner).is_some_and(|(prompt, input)| {
        prompt.contains('>') && input.starts_with('(') && !arrows::is_sign(prompt.trim())
    });
    let has_result = inner.starts_with(['(', ';']) && prompts::is_likely(&inner);
    let is_inline =
        pattern!(r"`\(.*\)`\s*(=>|⇒)|\(.*\).*(@result\{|\{\{\{results\()").is_match(line);
    prompts.is_given_call(line) || is_call || has_result || is_inline
}
