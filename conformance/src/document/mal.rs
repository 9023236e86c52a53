//! The test files of mal, in which each line is an input, and `;/` begins a pattern for its output.

use fancy_regex::Regex;

use super::Step;
use super::block::{Block, Markup, is_blank};
use super::slot::Slot;
use super::transcript::Fault;
use crate::dialect::Dialect;
use crate::document::expected::{Expected, Notation, Text};
use crate::text::pattern;

pub(crate) const VALUE: &str = ";=>";
pub(crate) const PATTERN: &str = ";/";

/// Whether the block is a test, and not only a program.
pub(super) fn has_results(block: &Block) -> bool {
    block.texts().any(|line| line.starts_with(VALUE) || line.starts_with(PATTERN))
}

/// Each step, and whether the file calls its failure soft.
pub(super) fn steps(block: &Block, dialect: &'static Dialect) -> Vec<Result<(Step, bool), Fault>> {
    let lines = &block.lines;
    let (mut steps, mut is_soft, mut next) = (Vec::new(), false, 0);
    while let Some(line) = lines.get(next) {
        let start = next;
        next += 1;
        if let Some(setting) = pattern!(r"^;>>> .*\bsoft\s*=\s*(True|False)").captures(&line.text) {
            is_soft = &setting[1] == "True";
        } else if line.text.starts_with(VALUE) || line.text.starts_with(PATTERN) {
            steps.push(Err((line.number, "this result follows no input".to_owned())));
        } else if !is_blank(&line.text) && !line.text.starts_with(';') {
            next += lines[next..].iter().take_while(|line| line.text.starts_with(PATTERN)).count();
            next += usize::from(lines.get(next).is_some_and(|line| line.text.starts_with(VALUE)));
            let shown: Vec<&str> =
                lines[start + 1..next].iter().map(|it| it.text.as_str()).collect();
            let slot =
                Slot::below(&lines[start..next], "", Markup::Plain).filter(|_| !shown.is_empty());
            let step =
                |expected| Step { line: line.number, input: line.text.clone(), expected, slot };
            let expected =
                expected(dialect, &line.text, &shown).map_err(|why| (line.number + 1, why));
            steps.push(expected.map(|expected| (step(expected), is_soft)));
        }
    }
    steps
}

/// The patterns match from the start of any line. A value must then be all the rest. A test without
/// either may fail, as mal's own tests do on purpose, to see that an error changes nothing.
fn expected(dialect: &'static Dialect, input: &str, lines: &[&str]) -> Result<Expected, String> {
    let value = lines.last().and_then(|last| last.strip_prefix(VALUE)).filter(|it| !it.is_empty());
    let patterns = lines.iter().filter_map(|line| line.strip_prefix(PATTERN));
    let mut expected = Expected::as_written(dialect, input, lines, Notation::Mal);
    let parts: Vec<String> = patterns.map(from_python).collect();
    if parts.is_empty() {
        expected.text = Text::Mal { regex: None, value: value.map(str::to_owned) };
        return Ok(expected);
    }
    let parts = [parts, Vec::from_iter(value.map(|it| regex::escape(it) + r"\n?\z"))].concat();
    let regex = Regex::new(&format!(r"(?s)(?:\A|\n)(?:{})", parts.join("\n")));
    let regex = regex.map_err(|error| format!("this pattern is not usable: {error}"))?;
    expected.text = Text::Mal { regex: Some(regex.into()), value: value.map(str::to_owned) };
    Ok(expected)
}

/// In Python's patterns, a brace that is no count stands for itself, as `\<` and `\>` do.
fn from_python(source: &str) -> String {
    let tokens = pattern!(r"\\[<>]|\\.|\{[0-9]+(,[0-9]*)?\}|[{}]");
    let replace = |found: &regex::Captures<'_>| match &found[0] {
        brace @ ("{" | "}") => format!("\\{brace}"),
        angle @ ("\\<" | "\\>") => angle[1..].to_owned(),
        other => other.to_owned(),
    };
    tokens.replace_all(source, replace).into_owned()
}
