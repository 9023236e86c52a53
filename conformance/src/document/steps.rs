//! What the reader of any notation makes of a block.

use lispec_reference::Scanner;

use super::Step;
use super::block::Line;
use super::expected::Expected;
use crate::dialect::{Dialect, forms};
use crate::text::NO_BREAK_SPACE;

pub(super) const NEVER_BALANCES: &str =
    "this input never balances: a bracket or a string is still open";

#[derive(Default)]
pub(super) struct Steps {
    pub(super) list: Vec<Step>,
    /// Some of them have a result after an arrow.
    pub(super) has_arrows: bool,
    /// The lines of what is shown and not compared, each with the reason.
    pub(super) uncompared: Vec<(usize, &'static str)>,
    /// The line of the first fault, and what is wrong there.
    pub(super) fault: Option<(usize, String)>,
    /// The document says that they may fail.
    pub(super) is_soft: bool,
}

impl Steps {
    pub(super) fn fail(&mut self, line: usize, message: &str) {
        self.fault.get_or_insert((line, message.to_owned()));
    }

    /// Adds each form in `lines`, which have no prompts, as a step that must give some value.
    pub(super) fn add_forms(&mut self, lines: &[Line], dialect: &'static Dialect) {
        let (mut code, mut scanner) = (String::new(), dialect.syntax().scanner());
        let mut starts = Vec::new();
        for line in lines {
            push_code(&mut code, if starts.is_empty() { "" } else { "\n" }, &mut scanner);
            starts.push(code.len());
            push_code(&mut code, &line.text, &mut scanner);
        }
        let steps = Vec::from_iter(forms::spans(dialect, &code).into_iter().map(|span| {
            let line = lines[starts.partition_point(|&start| start <= span.start) - 1].number;
            Step {
                line,
                input: code[span].into(),
                expected: Expected::any_value(dialect),
                slot: None,
            }
        }));
        if let Some(open) = steps.iter().find(|step| !dialect.syntax().is_complete(&step.input)) {
            self.fail(open.line, NEVER_BALANCES);
        } else if let Some(last) = lines.last().filter(|_| !dialect.syntax().is_complete(&code)) {
            self.fail(last.number, "a comment is still open here");
        } else {
            self.list.extend(steps);
        }
    }
}

/// Outside strings, a no-break space in a document stands for the space that it looks like.
pub(super) fn push_code(code: &mut String, text: &str, scanner: &mut Scanner) {
    for found in text.chars() {
        let meant = if found == NO_BREAK_SPACE && !scanner.in_string() { ' ' } else { found };
        scanner.feed(meant.encode_utf8(&mut [0; 4]).as_bytes());
        code.push(meant);
    }
}
