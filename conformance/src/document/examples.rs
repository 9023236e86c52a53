//! Decides what each block is for, and makes an example of it.

use std::collections::HashSet;

use super::block::{Block, Mark, prompt_of_call};
use super::{Example, Reading, Role, transcript};
use crate::FileError;

/// A skipped block for each line outside `blocks` that looks like an input, so that it is counted.
pub(super) fn strays<'a>(
    lines: &[&'a str],
    blocks: &[Block<'a>],
    prompts: &[&str],
) -> Vec<Block<'a>> {
    let covered: HashSet<usize> = blocks.iter().flat_map(Block::extent).collect();
    let is_stray = |(number, line): &(usize, &&str)| {
        prompt_of_call(line, prompts).is_some() && !covered.contains(number)
    };
    let skipped = |(first_line, _)| {
        let mark = Some(Mark::Skip("it is not in a block of Lisp".to_owned()));
        Block { first_line, mark, ..Block::default() }
    };
    (1..).zip(lines).filter(is_stray).map(skipped).collect()
}

/// The example in a block, unless it has no step.
pub(super) fn example(
    file: &str,
    block: Block<'_>,
    prompts: &[&str],
    reading: &Reading,
) -> Result<Option<Example>, FileError> {
    let first = block.first_input(prompts);
    let role = match (&block.mark, block.other_dialect(reading.dialect)) {
        (Some(Mark::Skip(reason)), _) => Role::Skip(reason.clone()),
        (_, Some(name)) => Role::Skip(format!("it needs --dialect {name}")),
        (Some(Mark::Setup), _) => Role::Setup,
        _ if first.is_none() && !reading.run_unprompted => {
            Role::Skip("it has no prompt; --run-unprompted runs it".to_owned())
        }
        _ => Role::Test,
    };
    let syntax = reading.dialect.syntax();
    let read = || {
        let unprompted = match first {
            None => block.lines.len(),
            // What precedes the first prompt is a banner, unless it is code and such code is to run.
            Some(count) if reading.run_unprompted || role == Role::Setup => {
                if block.lines[0].trim_start().starts_with(['(', ';']) { count } else { 0 }
            }
            Some(_) => 0,
        };
        let mut steps = transcript::unprompted_steps(&block, unprompted, syntax)?;
        if let Some(first) = first {
            steps.extend(transcript::steps(&block, first, prompts, syntax)?);
        }
        Ok(steps)
    };
    let steps = if matches!(role, Role::Skip(_)) { Ok(Vec::new()) } else { read() }
        .map_err(|(line, message)| FileError::at(file, line, message))?;
    if steps.is_empty() && !matches!(role, Role::Skip(_)) {
        return Ok(None);
    }
    let line = steps.first().map_or(block.first_line, |step| step.line);
    let (name, file) = (format!("{file}:{line}"), file.to_owned());
    Ok(Some(Example { name, file, line, rule: block.rule, role, steps, fences: block.fences }))
}
