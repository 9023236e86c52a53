//! Steps as the lines of a block.

use super::Reading;
use super::prompts::Prompts;
use crate::dialect::Dialect;
use crate::document::expected::{self, UNSPECIFIED};
use crate::implementation::{Ending, Outcome};
use crate::text::{is_invisible, one_line};

/// A fenced Markdown block that shows `steps`, and that reads back as exactly those. A step that was
/// not observed may do anything but crash.
///
/// ```
/// use lispec_conformance::{Outcome, dialect::FE, write_transcript};
///
/// let block = write_transcript(&FE, [("(+ 1 2)", &Outcome::value("3\n"))]);
/// assert_eq!(block, "```fe\n> (+ 1 2)\n3\n```\n");
/// ```
pub fn write_transcript<'a>(
    dialect: &'static Dialect,
    steps: impl IntoIterator<Item = (&'a str, &'a Outcome)>,
) -> String {
    let reading = Reading::new(dialect);
    let prompts = Prompts::new(&reading, &[]);
    let is_input = |line: &str| prompts.would_misread(line);
    let mut lines = Vec::new();
    for (input, outcome) in steps {
        let is_plain = dialect.syntax().is_complete(input)
            && !input.is_empty()
            && input.trim() == input
            && !input.starts_with(expected::EXACTLY)
            && !input.chars().any(is_invisible);
        let shown = if is_plain { input } else { &expected::write_exactly(input, |_| true) };
        lines.push(format!("> {shown}"));
        match &outcome.ending {
            Ending::Unobserved(why) => lines.push(format!("{UNSPECIFIED} {}", one_line(why))),
            _ => lines.extend(expected::write_outcome(outcome, is_input, |_| true)),
        }
    }
    let fence = "`".repeat(expected::fence_length(&lines, '`'));
    format!("{fence}{}\n{}\n{fence}\n", dialect.name(), lines.join("\n"))
}
