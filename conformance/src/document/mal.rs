//! The test files of mal, in which each line is an input, and `;/` begins a pattern for its output.

use fancy_regex::Regex;

use super::Step;
use super::block::{Line, is_blank};
use super::slot::Slot;
use super::steps::Steps;
use crate::dialect::Dialect;
use crate::document::expected::{Expected, Notation, Text};
use crate::text::pattern;

pub(crate) const VALUE: &str = ";=>";
pub(crate) const PATTERN: &str = ";/";

pub(super) fn is_result(line: &str) -> bool {
    line.starts_with(VALUE) || line.starts_with(PATTERN)
}

/// Each test by itself.
pub(super) fn read(lines: &[Line], dialect: &'static Dialect) -> Vec<Steps> {
    let (mut tests, mut is_soft) = (Vec::new(), false);
    let is_input = |text: &str| !is_blank(text) && !text.starts_with(';');
    let goes_on = |above: &str| is_input(above) || above.starts_with(PATTERN);
    for test in lines.chunk_by(|above, line| goes_on(&above.text) && is_result(&line.text)) {
        let (line, input) = (test[0].number, test[0].text.clone());
        let mut steps = Steps { is_soft, ..Steps::default() };
        if let Some(setting) = pattern!(r"^;>>> .*\bsoft\s*=\s*(True|False)").captures(&input) {
            is_soft = &setting[1] == "True";
        } else if is_result(&input) {
            steps.fail(line, "this result follows no input");
        } else if is_input(&input) {
            let shown: Vec<&str> = test[1..].iter().map(|line| line.text.as_str()).collect();
            let slot = Slot::below(test, "").filter(|_| !shown.is_empty());
            match expected(dialect, &input, &shown) {
                Ok(expected) => steps.list.push(Step { line, input, expected, slot }),
                Err(error) => steps.fail(line + 1, &format!("this pattern is not usable: {error}")),
            }
        }
        tests.push(steps);
    }
    tests
}

/// The patterns match from the start of any line. A value must then be all the rest. A test without
/// either may fail, as mal's own tests do on purpose, to see that an error changes nothing.
fn expected(dialect: &'static Dialect, input: &str, lines: &[&str]) -> Result<Expected, String> {
    let value = lines.last().and_then(|last| last.strip_prefix(VALUE)).filter(|it| !it.is_empty());
    let patterns = lines.iter().filter_map(|line| line.strip_prefix(PATTERN));
    let mut parts: Vec<String> = patterns.map(from_python).collect();
    let mut regex = None;
    if !parts.is_empty() {
        parts.extend(value.map(|value| regex::escape(value) + r"\n?\z"));
        let source = format!(r"(?s)(?:\A|\n)(?:{})", parts.join("\n"));
        regex = Some(Regex::new(&source).map_err(|error| error.to_string())?.into());
    }
    let mut expected = Expected::as_written(dialect, input, lines, Notation::Mal);
    expected.text = Text::Mal { regex, value: value.map(str::to_owned) };
    Ok(expected)
}

/// In Python's patterns, a brace that is no count stands for itself, as `\<` and `\>` do. A count may lack
/// its least, and a class holds no classes or operators.
fn from_python(source: &str) -> String {
    let tokens = pattern!(r"\\.|\[\^?\]?(\\.|[^\]\\])*\]|\{([0-9]+(,[0-9]*)?|,[0-9]*)\}|[{}]");
    let in_class = pattern!(r"\\.|[\[\]&~]");
    let plain = |found: &regex::Captures<'_>| match &found[0] {
        angle @ ("\\<" | "\\>") => angle[1..].to_owned(),
        sign @ ("{" | "}" | "[" | "]" | "&" | "~") => format!("\\{sign}"),
        other => other.to_owned(),
    };
    let replace = |found: &regex::Captures<'_>| match &found[0] {
        count if count.starts_with("{,") => format!("{{0{}", &count[1..]),
        class if class.starts_with('[') => {
            format!("[{}]", in_class.replace_all(&class[1..class.len() - 1], plain))
        }
        _ => plain(found),
    };
    tokens.replace_all(source, replace).into_owned()
}
