//! Decides what each block is for, so that whatever looks like an example is run or is counted.

use std::collections::HashSet;

use super::block::{Block, Mark};
use super::language::Relevance;
use super::prompts::{self, Prompts, any_prompt};
use super::steps::Steps;
use super::{Document, Example, Role, arrows, definitions, format, mal, result_block};
use crate::text::pattern;

const NO_PROMPT: &str = "it has no prompt; --run-unprompted runs it";
const NOT_LISP: &str = "it is not in a block of Lisp";

/// The examples in the `lines` of `document`, and a skipped one for whatever else looks like one.
pub(super) fn read(document: &mut Document, lines: &[&str], prompts: &Prompts<'_>) -> Vec<Example> {
    let blocks = format::blocks(document, lines, prompts);
    let covered: HashSet<_> = blocks.iter().flat_map(|it| &it.lines).map(|it| it.number).collect();
    let mut classifier = Classifier { document, lines, prompts, examples: Vec::new() };
    let (mut rest, mut follows_code) = (blocks.into_iter().peekable(), false);
    while let Some(mut block) = rest.next() {
        let has_taken_next = classifier.classify(&mut block, rest.peek(), follows_code);
        follows_code = !rest.next_if(|_| has_taken_next).unwrap_or(block).may_be_a_result();
    }
    definitions::run_needed(prompts.reading.dialect, &mut classifier.examples);
    definitions::count_values(prompts.reading.dialect, &mut classifier.examples);
    for (number, line) in (1..).zip(lines) {
        if !covered.contains(&number) && is_stray(line, prompts) {
            classifier.skip_line(number, NOT_LISP);
        }
    }
    classifier.examples.sort_by_key(|example| example.line);
    classifier.examples
}

struct Classifier<'a> {
    document: &'a mut Document,
    lines: &'a [&'a str],
    prompts: &'a Prompts<'a>,
    examples: Vec<Example>,
}

impl Classifier<'_> {
    /// Adds the examples of `block`, and says whether the `next` one was its result.
    fn classify(&mut self, block: &mut Block, next: Option<&Block>, follows_code: bool) -> bool {
        let dialect = self.prompts.reading.dialect;
        let relevance = block.relevance(self.prompts);
        block.is_optional |= relevance == Relevance::Optional;
        if let Some(name) = block.other_dialect(dialect)
            && !matches!(block.mark, Some(Mark::Skip(_)))
        {
            block.mark = Some(Mark::Skip(format!("it needs --dialect {name}")));
        }
        if relevance == Relevance::Foreign {
            self.count_foreign(block);
        } else if let Some(Mark::Skip(reason)) = &block.mark {
            self.skip_block(block, reason);
            return next.is_some_and(|next| next.result.is_some());
        } else if let Some(count) = block.examples_within {
            self.add_program(block, count);
        } else if block.is_mal && block.texts().any(mal::is_result) {
            mal::read(&block.lines, dialect).into_iter().for_each(|it| self.add(block, it, true));
        } else if let Some(transcript) = self.prompts.transcript(block) {
            let mut steps = self.before_prompts(block, transcript.first);
            transcript.read(&mut steps).unwrap_or_else(|(line, why)| steps.fail(line, &why));
            self.add(block, steps, !transcript.is_given);
        } else {
            return self.add_code(block, next, follows_code);
        }
        false
    }

    /// A program runs before the examples in its strings and comments, if it has any.
    fn add_program(&mut self, block: &mut Block, examples_within: usize) {
        let code = arrows::read(&block.lines, self.prompts.reading);
        if examples_within == 0 || code.has_arrows || self.prompts.reading.run_unprompted {
            self.add_code(block, None, false);
            return;
        }
        self.add(block, code, true);
        self.examples.iter_mut().for_each(|it| it.is_context = it.role == Role::Test);
    }

    fn count_foreign(&mut self, block: &Block) {
        let is_example = |text: &str| {
            let has_input = any_prompt(text).is_some_and(|(prompt, input)| {
                input.starts_with(['(', '\'', '[', '{'])
                    || (block.is_shell() && prompt.contains('>'))
            });
            has_input || is_stray(text, self.prompts)
        };
        if let Some(line) = block.lines.iter().find(|line| is_example(&line.text)) {
            self.skip_line(line.number, NOT_LISP);
        }
    }

    /// What precedes the `first` prompt is a banner, or else code like that of a block without prompts.
    fn before_prompts(&mut self, block: &Block, first: usize) -> Steps {
        let is_code = block.lines[0].text.trim_start().starts_with(['(', ';']);
        let code =
            arrows::read(&block.lines[..if is_code { first } else { 0 }], self.prompts.reading);
        if self.prompts.reading.run_unprompted || block.mark == Some(Mark::Setup) {
            return code;
        } else if code.has_arrows {
            self.skip_line(block.first_line, NO_PROMPT);
        } else if code.fault.is_none() && code.list.iter().any(|it| it.input.starts_with('(')) {
            // It keeps its steps until it is known whether a later example needs them.
            self.skip_block(block, NO_PROMPT).steps = code.list;
        }
        Steps::default()
    }

    /// Adds a block without prompts, and says whether the `next` one went into it as its result.
    fn add_code(&mut self, block: &mut Block, next: Option<&Block>, follows_code: bool) -> bool {
        let (reading, is_setup) = (self.prompts.reading, block.mark == Some(Mark::Setup));
        if let Some(prompt) = unknown_prompt(block).filter(|_| !is_setup) {
            self.skip_block(block, &format!("it has another prompt; --prompt '{prompt}' runs it"));
            return false;
        }
        let mut code = arrows::read(&block.lines, reading);
        if is_setup && !reading.takes_all() {
            let mut forms = Steps::default();
            forms.add_forms(&block.lines, reading.dialect);
            let reason = "the results in a setup block are compared with --all-notations";
            forms.uncompared.extend(code.has_arrows.then_some((block.first_line, reason)));
            self.add(block, forms, false);
            return false;
        }
        let has_a_call = code.list.iter().any(|step| step.input.starts_with('('));
        let next = next.filter(|next| !code.has_arrows && (has_a_call || next.result.is_some()));
        let result = next.and_then(|next| result_block::notation(block, next, self.lines));
        if let Some((next, notation)) = next.zip(result) {
            if let Some(Mark::Skip(reason)) = &next.mark {
                self.skip_block(block, reason);
                return true;
            }
            result_block::attach(reading.dialect, &mut code, next, notation);
            block.fences = next.fences;
        }
        let has_results = code.has_arrows || result.is_some();
        let is_data = !has_a_call && !has_results && !is_setup && block.may_be_a_result();
        let is_broken = code.fault.is_some() && !code.uncompared.is_empty();
        if block.result.is_some() || (follows_code && is_data) {
            let reason = "it may be the result of the block before it, and was not compared";
            self.skip_block(block, reason).is_unrun_code = false;
        } else if has_results || is_broken || is_setup || reading.run_unprompted {
            self.add(block, code, has_results || is_broken);
        } else {
            // It keeps its steps until it is known whether a later example needs them.
            self.skip_block(block, NO_PROMPT).steps = code.fault.map_or(code.list, |_| Vec::new());
        }
        result.is_some()
    }

    fn add(&mut self, block: &Block, steps: Steps, is_optional: bool) {
        let is_optional = is_optional || block.is_optional;
        steps.uncompared.iter().for_each(|&(line, reason)| self.skip_line(line, reason));
        if let Some((line, message)) = steps.fault {
            self.document.fault(line, message);
            let fault = self.document.errors.last().filter(|_| is_optional).cloned();
            self.document.optional_errors.extend(fault);
        } else if let Some(line) = steps.list.first().map(|step| step.line) {
            // A program comes before the examples in a comment at its top.
            let line = if block.examples_within > Some(0) { block.first_line } else { line };
            let shown =
                steps.list.iter().flat_map(|it| [&it.input].into_iter().chain(&it.expected.lines));
            self.examples.push(Example {
                content: Vec::from_iter(shown.map(String::as_str)).join("\n"),
                rule: block.rule.clone(),
                role: if block.mark == Some(Mark::Setup) { Role::Setup } else { Role::Test },
                steps: steps.list,
                fences: block.fences,
                is_optional,
                is_fresh: block.mark == Some(Mark::Fresh),
                is_soft: steps.is_soft,
                ..Example::skipped(&self.document.file, line, "")
            });
        }
    }

    fn skip_block(&mut self, block: &Block, reason: &str) -> &mut Example {
        let index = self.examples.len();
        self.skip_line(block.first_line, reason);
        let example = &mut self.examples[index];
        example.rule.clone_from(&block.rule);
        (example.content, example.is_unrun_code) = (Vec::from_iter(block.texts()).join("\n"), true);
        example
    }

    fn skip_line(&mut self, line: usize, reason: &str) {
        let content = self.lines.get(line.wrapping_sub(1)).copied().unwrap_or_default().to_owned();
        self.examples
            .push(Example { content, ..Example::skipped(&self.document.file, line, reason) });
    }
}

/// The prompt of a block that looks like a transcript, and has none that we know.
fn unknown_prompt(block: &Block) -> Option<&str> {
    let is_input = |(prompt, input): &(&str, &str)| {
        (input.starts_with('(') || prompt.contains('>'))
            && (block.opening().starts_with(prompt) || block.is_shell() || !arrows::is_sign(prompt))
    };
    let (prompt, _) = block.texts().filter_map(any_prompt).find(is_input)?;
    (!block.opening().starts_with(['(', ';'])).then_some(prompt)
}

/// Whether a line outside the blocks that we read looks like an input, or like a form with its result.
pub(super) fn is_stray(line: &str, prompts: &Prompts<'_>) -> bool {
    let inner = line.trim_start_matches(['|', ' ', '\t']).replace("&gt;", ">");
    let is_call = prompts::any_input(&inner).is_some_and(|input| input.starts_with('('));
    let has_result = inner.starts_with(['(', ';']) && arrows::is_in(&inner);
    let is_inline =
        pattern!(r"`\(.*\)`\s*(=>|⇒)|\(.*\).*(@result\{|\{\{\{results\()").is_match(line);
    prompts.is_given_call(line) || is_call || has_result || is_inline
}
