//! Learns how an interpreter reports errors, from what it wrote for forms that fail.

use super::{Context, ErrorStyle, OtherLines, first_line, first_word, is_warning, line_around};
use crate::dialect::rows::{Row, compiled};
use crate::document::expected::begins_an_error;
use crate::driver::External;
use crate::driver::terminal::without_terminal_codes;
use crate::implementation::SetupError;
use crate::text::{pattern, printable, shape, shortened};

const PATTERN_ADVICE: &str = "Give a pattern that matches the start of that, or leave out \
    `--error-pattern`: errors are learnt without it.";

/// What an interpreter wrote for a form that is meant to fail.
pub(in crate::driver) struct Sample {
    pub(in crate::driver) form: &'static str,
    pub(in crate::driver) text: String,
    pub(in crate::driver) stderr: String,
}

impl ErrorStyle {
    /// Learns from `samples`, and says whether any showed an error.
    pub(in crate::driver) fn learn(&mut self, external: &External, samples: &[Sample]) -> bool {
        let (is_unknown, is_given) =
            (external.dialect.is_unknown(), external.error_pattern.is_some());
        let (mut heads, mut is_pattern_on_stdout, mut seen) = (Vec::new(), false, false);
        // The first lines of the reports that lack the pattern.
        let (mut stderr_lines, mut stdout_lines) = (Vec::new(), Vec::new());
        for sample in samples {
            let text = without_terminal_codes(&sample.text);
            let on_stderr = first_line(self.whole_lines(&sample.stderr));
            if self.pattern.is_match(&sample.stderr) {
                if !is_given && self.other_stderr == OtherLines::None {
                    self.other_stderr = OtherLines::Likely;
                }
            } else if let Some(found) = self.pattern.find(&text) {
                is_pattern_on_stdout = true;
                let label = line_around(&text, &found);
                if !is_given && (is_unknown || label != found.as_str()) {
                    let is_constant = !label.contains("lispec-");
                    heads.extend(is_constant.then(|| format!("{} ", shape::to_pattern(label))));
                    heads.extend(first_line(&text).and_then(|line| head(line, sample.form)));
                }
            } else if let Some(line) = on_stderr.filter(|line| !is_warning(line)) {
                stderr_lines.push(line);
            } else if let Some(line) = first_line(&text).filter(|line| is_a_report(line)) {
                heads.extend(head(line, sample.form));
                stdout_lines.push(line.to_owned());
            } else {
                continue;
            }
            seen = true;
        }
        if !stderr_lines.is_empty() {
            self.other_stderr = match shared_word(&stderr_lines, false) {
                _ if !is_unknown => OtherLines::All,
                _ if stderr_lines.iter().all(|line| begins_an_error(line)) => OtherLines::Usual,
                Some(start) => OtherLines::Signed(format!("{start} ")),
                None => OtherLines::All,
            };
        }
        let stdout_lines: Vec<&str> = stdout_lines.iter().map(String::as_str).collect();
        let end = shared_word(&stdout_lines, true);
        self.is_formless = end.is_none()
            && heads.iter().any(|head| *head != heads[0])
            && !is_pattern_on_stdout
            && !is_given;
        heads.extend(
            end.filter(|it| it.starts_with(['[', '(', '<', '!']))
                .map(|end| format!("^.+ {}$", regex::escape(&end))),
        );
        // Of two that match in one place the first counts, and the longer leaves the bare message.
        heads.sort_by_key(|head| (std::cmp::Reverse(head.len()), head.clone()));
        heads.dedup();
        if !heads.is_empty() {
            self.on_stdout.extend(compiled(Some(&heads.join("|"))));
        }
        if is_unknown && !is_given && is_pattern_on_stdout {
            self.on_stdout.push(pattern!(r"(?im-u)^\w*error:").clone());
        } else if is_pattern_on_stdout || (!seen && !samples.is_empty()) || (is_unknown && is_given)
        {
            self.on_stdout.push(self.pattern.clone());
        }
        samples.iter().for_each(|sample| self.learn_trace(&sample.text));
        seen
    }

    /// Takes in what the interpreter wrote as it entered its debugger or exited.
    pub(in crate::driver) fn learn_report(&mut self, sample: &Sample) {
        self.report_lines = sample.text.lines().count();
        let start = first_line(&sample.text).and_then(|line| head(line, sample.form));
        self.report_start = compiled(start.as_deref());
    }

    /// Takes in what is known of a REPL whose errors lead to a debugger or end it.
    pub(in crate::driver) fn adopt(&mut self, external: &External, row: &Row) {
        self.report_start = compiled(row.report.as_deref());
        self.message = compiled(row.message.as_deref());
        self.on_stdout.extend(compiled(row.errors.as_deref()));
        if external.error_pattern.is_none() {
            // What else it writes to standard error is a warning, even if it speaks of an error.
            self.pattern = pattern!(r"[^\s\S]").clone();
        }
    }

    fn learn_trace(&mut self, text: &str) {
        let text = without_terminal_codes(text);
        let report = self.find_in_text(Context::default(), &text);
        if let (Some(report), Some(words)) = (report, &mut self.trace_words) {
            // A word alone is more likely the value of a form that went on after its error.
            let is_phrase = |line: &&str| line.trim().contains([' ', ':']);
            words.extend(text[report.end..].lines().filter(is_phrase).map(first_word));
        }
    }

    /// Refuses a pattern of the user's that matches none of the errors that were seen.
    pub(in crate::driver) fn verify_pattern(
        &self,
        external: &External,
        samples: &[Sample],
    ) -> Result<(), SetupError> {
        let Some(pattern) = &external.error_pattern else { return Ok(()) };
        let outputs = |sample: &Sample| {
            [
                self.whole_lines(&sample.stderr).to_owned(),
                without_terminal_codes(&sample.text).into(),
            ]
        };
        if samples.iter().flat_map(outputs).any(|output| pattern.0.is_match(&output)) {
            return Ok(());
        }
        let Some(sample) = samples.first() else { return Ok(()) };
        let seen = match outputs(sample).concat().trim() {
            "" => "nothing".to_owned(),
            seen => shortened(seen, 600).replace('\n', "\n  "),
        };
        let problem = format!(
            "reports an error that the pattern `{pattern}` does not match\nFor `{}` it wrote:\n  {seen}",
            sample.form
        );
        Err(external.unsuitable(printable(&problem), PATTERN_ADVICE))
    }
}

/// The first word, or the last, if `lines` have it in common and go on in different ways.
fn shared_word(lines: &[&str], from_end: bool) -> Option<String> {
    let two = |line: &&str| {
        let words: Vec<String> = line.split(' ').map(str::to_owned).collect();
        let mut words =
            if from_end { words.into_iter().rev().collect() } else { words }.into_iter();
        Some((words.next()?, words.next()?))
    };
    let pairs: Vec<(String, String)> = lines.iter().map(two).collect::<Option<_>>()?;
    let (first, second) = pairs.first()?;
    let is_shared = pairs.iter().all(|it| it.0 == *first) && pairs.iter().any(|it| it.1 != *second);
    is_shared.then(|| first.clone())
}

/// Whether a failing form's first line of output tells of an error, and is not some value after all.
fn is_a_report(line: &str) -> bool {
    let is_datum = line.starts_with(['(', '[', '"']) || line.starts_with("#<");
    let is_phrase = line.contains(' ') && !is_datum;
    is_phrase
        || pattern!(r"(?i)^[?!*]+$|^\W*(err|exception|oops|undefined.|unbound)").is_match(line)
}

/// A pattern for the part of a report's first `line` that other reports are likely to share.
fn head(line: &str, form: &str) -> Option<String> {
    let name = pattern!(r"(?i-u)lispec-\w+").find(line);
    let name = name.map(|name| name.range()).or_else(|| {
        let operator = format!("{}:", form.trim_start_matches('(').split([' ', ')']).next()?);
        line.starts_with(&operator).then_some(0..operator.len() - 1)
    });
    let first = line.split(' ').next()?;
    if let Some(name) = name.filter(|name| name.start < first.len()) {
        // `x: undefined`, or `'x' not found`: what follows the name is all there is to go by.
        let rest: String = line[name.end..].split_inclusive(' ').take(2).collect();
        let [before, rest] = [&line[..name.start], rest.trim_end()].map(shape::to_pattern);
        return (!(before.is_empty() && rest.is_empty())).then(|| format!(r"^{before}\S+{rest}"));
    }
    let is_label = first.ends_with([':', '!']) && first.len() > 2;
    Some(match shape::to_pattern(first) {
        // A label may follow output that did not end its line.
        label if is_label && first != line => format!("{label} "),
        _ if first == ";" => {
            format!(
                "^{}",
                shape::to_pattern(&line.split_inclusive(' ').take(2).collect::<String>())
            )
        }
        word if first == line => format!("^{word}$"),
        word => format!("^{word}[ :]"),
    })
}
