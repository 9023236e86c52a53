//! Replaces whole lines of a document, and keeps every other byte.

use std::collections::BTreeMap;

use crate::{Example, Step, expected, text};

pub(super) struct Editor<'a> {
    /// Each line with its ending.
    lines: Vec<(&'a str, &'a str)>,
    /// New lines, by the range of line numbers that they replace.
    edits: BTreeMap<(usize, usize), Vec<String>>,
}

impl<'a> Editor<'a> {
    pub(super) fn new(content: &'a str) -> Self {
        Self { lines: text::lines(content).collect(), edits: BTreeMap::new() }
    }

    pub(super) fn replace_result(&mut self, step: &Step, lines: &[String]) {
        let prompt_line = self.lines[step.line - 1].0;
        let before_prompt = prompt_line[..prompt_line.len() - step.width].chars();
        // A list's bullet is indentation on later lines; a quote's mark is repeated.
        let margin: String =
            before_prompt.map(|c| if c == '>' || c.is_whitespace() { c } else { ' ' }).collect();
        let old = &self.lines[step.result.start - 1..step.result.end - 1];
        let place = |line: &String| match step.expected.lines.iter().position(|was| was == line) {
            Some(index) => old[index].0.to_owned(),
            None if line.is_empty() => margin.trim_end().to_owned(),
            None => format!("{margin}{line}"),
        };
        self.edits.insert((step.result.start, step.result.end), lines.iter().map(place).collect());
    }

    pub(super) fn lengthen_fences(&mut self, example: &Example, content: &[String]) {
        for number in example.fences.into_iter().flatten() {
            let line = self.lines[number - 1].0;
            let (margin, fence) = line.split_at(line.find(['`', '~']).unwrap_or(0));
            let sign = if fence.starts_with('~') { '~' } else { '`' };
            let length = fence.len() - fence.trim_start_matches(sign).len();
            let more = sign
                .to_string()
                .repeat(expected::fence_length(content, sign).saturating_sub(length));
            self.edits.insert((number, number + 1), vec![format!("{margin}{more}{fence}")]);
        }
    }

    pub(super) fn finish(self) -> String {
        let usual =
            self.lines.iter().map(|line| line.1).find(|end| !end.is_empty()).unwrap_or("\n");
        let mut new: Vec<(&str, &str)> = Vec::new();
        let mut copied = 0;
        for ((start, end), lines) in &self.edits {
            new.extend(&self.lines[copied..start - 1]);
            copied = end - 1;
            let ending = self.lines[copied - 1].1;
            new.extend(lines.iter().map(|line| (line.as_str(), ending)));
        }
        new.extend(&self.lines[copied..]);
        // Only the last line may go without an ending.
        let last = new.len().saturating_sub(1);
        let ended = |(index, (line, end)): (usize, (_, &'_ str))| {
            [line, if end.is_empty() && index < last { usual } else { end }].concat()
        };
        new.into_iter().enumerate().map(ended).collect()
    }
}
