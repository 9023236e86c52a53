//! Learns how an interpreter reports errors, from what it wrote for forms that fail.

use super::{
    Context, ErrorStyle, Source, Start, Unlabelled, first_line, first_word, line_around, matches,
};
use crate::dialect::rows::{Row, compiled};
use crate::driver::External;
use crate::driver::terminal::without_terminal_codes;
use crate::text::{pattern, shape};

/// The label of an error in lispec's own notation, and in most REPLs.
const LABEL: &str = r"(?i-u)\w*error:";

/// What an interpreter wrote for a form that is meant to fail.
#[derive(Clone)]
pub(in crate::driver) struct Sample {
    pub(in crate::driver) form: &'static str,
    /// The form fails in any Lisp. Others may have a value.
    pub(in crate::driver) must_fail: bool,
    pub(in crate::driver) text: String,
    pub(in crate::driver) stderr: String,
}

/// The first lines of the reports on one output.
#[derive(Default)]
struct Seen {
    has_label: bool,
    has_told_pattern: bool,
    /// Those that have neither.
    others: Vec<String>,
}

impl ErrorStyle {
    /// A style that knows no error yet. Each of two steps has written half of `routine`.
    pub(in crate::driver) fn new(external: &External, routine: &str) -> Self {
        let told = &external.dialect.keys().repl;
        Self {
            told,
            samples: Vec::new(),
            stdout: Vec::new(),
            stderr: Vec::new(),
            unlabelled: Unlabelled::Never,
            may_be_printed: told.prints_to_stderr,
            is_formless: false,
            routine: shortest_period(routine).to_owned(),
            trace_words: Vec::new(),
            report_start: None,
            report_lines: 0,
            message: None,
        }
    }

    /// Takes in what the interpreter wrote as it entered its debugger or exited, and what its `row` says of that.
    pub(in crate::driver) fn learn_evident(&mut self, sample: &Sample, row: Option<&Row>) {
        let start = first_line(&sample.text).and_then(|line| head(line, sample.form));
        self.report_start = compiled(row.map_or(start, |row| row.report.clone()).as_deref());
        self.report_lines = sample.text.lines().count();
        self.message = row.and_then(|row| compiled(row.message.as_deref()));
        self.samples.push(sample.clone());
    }

    /// Learns from `samples` after which the interpreter went on, and adds what it is told.
    pub(in crate::driver) fn learn(
        &mut self,
        external: &External,
        samples: Vec<Sample>,
        row: Option<&Row>,
    ) {
        let (told, label) = (&external.error_pattern, pattern!(LABEL));
        let (mut stdout, mut stderr, mut heads) = (Seen::default(), Seen::default(), Vec::new());
        for sample in samples {
            let text = without_terminal_codes(&sample.text);
            let on_stderr = first_line(self.whole_lines(&sample.stderr));
            let is_a_report = sample.is_a_report(external, &text);
            if matches(told, &sample.stderr) {
                stderr.has_told_pattern = true;
            } else if matches(told, &text) {
                stdout.has_told_pattern = true;
            } else if label.is_match(&sample.stderr) {
                stderr.has_label = true;
            } else if let Some(found) = label.find(&text).filter(|_| is_a_report) {
                stdout.has_label = true;
                heads.extend(labels(&text, &found, sample.form));
            } else if let Some(line) = on_stderr.filter(|it| !matches(&self.told.warnings, it)) {
                stderr.others.push(line.to_owned());
            } else if let Some(line) = first_line(&text).filter(|_| is_a_report) {
                heads.extend(head(line, sample.form));
                stdout.others.push(line.to_owned());
            } else {
                continue;
            }
            self.samples.push(sample);
        }

        let is_on_stdout = !heads.is_empty() || stdout.has_told_pattern || !stderr.has_told_pattern;
        let start = |pattern: &regex::Regex| Start::new(pattern.as_str(), Source::Told, true);
        self.stderr.extend(told.iter().filter_map(|told| start(&told.0)));
        self.stdout.extend(told.iter().filter(|_| is_on_stdout).filter_map(|told| start(&told.0)));
        let of_row = row.and_then(|row| row.errors.as_deref());
        self.stdout.extend(of_row.and_then(|it| Start::new(it, Source::Told, true)));
        // With a row for its reports, what else it writes there is a warning, whatever it speaks of.
        if stderr.has_label || (told.is_none() && self.message.is_none()) {
            self.stderr.extend(Start::new(LABEL, Source::Learnt, true));
        }
        self.learn_stderr(&stderr.others);
        self.learn_stdout(&stdout, heads);
        self.is_formless &= told.is_none();
    }

    /// Learns from the first `lines` of the reports on standard error that have no label.
    fn learn_stderr(&mut self, lines: &[String]) {
        if lines.is_empty() {
            return;
        }
        let usual = self.told.usual_errors.as_ref().map(|it| it.0.as_str());
        let sign = shared_word(lines, false).map(|word| format!("^{} ", regex::escape(&word)));
        self.unlabelled = match &sign {
            _ if !self.may_be_printed => Unlabelled::Always,
            _ if lines.iter().all(|it| matches(&self.told.usual_errors, it)) => Unlabelled::Never,
            Some(_) => Unlabelled::WithoutValue,
            None => Unlabelled::Always,
        };
        if !matches!(self.unlabelled, Unlabelled::Always) {
            let starts = sign.as_deref().into_iter().chain(usual);
            self.stderr.extend(starts.filter_map(|it| Start::new(it, Source::Learnt, false)));
        }
    }

    /// Learns from the reports on standard output, which have begun with these `heads`.
    fn learn_stdout(&mut self, seen: &Seen, mut heads: Vec<String>) {
        let end = shared_word(&seen.others, true);
        self.is_formless =
            end.is_none() && !seen.has_label && heads.iter().any(|it| *it != heads[0]);
        let end = end.filter(|it| it.starts_with(['[', '(', '<', '!']));
        heads.extend(end.map(|end| format!("^.+ {}$", regex::escape(&end))));
        // Of two that match in one place the first counts, and the longer leaves the bare message.
        heads.sort_by_key(|head| (std::cmp::Reverse(head.len()), head.clone()));
        heads.dedup();
        let learnt = (!heads.is_empty()).then(|| heads.join("|"));
        let usual = seen.has_label.then(|| format!("^{LABEL}"));
        let usual = usual.or(self.samples.is_empty().then(|| LABEL.to_owned()));
        let starts = learnt.into_iter().chain(usual);
        self.stdout.extend(starts.filter_map(|it| Start::new(&it, Source::Learnt, true)));

        for sample in &self.samples {
            let text = without_terminal_codes(&sample.text);
            let Some(report) = self.find_in_text(Context::default(), &text) else { continue };
            // A word alone is more likely the value of a form that went on after its error.
            let phrases =
                text[report.end..].lines().filter(|line| line.trim().contains([' ', ':']));
            self.trace_words.extend(phrases.map(first_word));
        }
    }
}

impl Start {
    fn new(pattern: &str, source: Source, is_label: bool) -> Option<Self> {
        Some(Self { pattern: compiled(Some(pattern))?, source, is_label })
    }
}

/// Patterns for a report whose label was `found` in `text`: all up to the label, the start of the first
/// line, and labels that end alike, as `TypeError:` and `ValueError:` do, or `Compile error:` and `Runtime error:`.
fn labels(text: &str, found: &regex::Match<'_>, form: &str) -> impl Iterator<Item = String> {
    let (whole, label) = (line_around(text, found), found.as_str());
    let ending = &label[label.len() - "error:".len()..];
    let patterns = [
        (!whole.contains("lispec-")).then(|| format!("{} ", shape::to_pattern(whole))),
        first_line(text).and_then(|line| head(line, form)),
        Some(if whole == label { format!(r"\b\w*{ending} ") } else { format!(r"^\w+ {ending} ") }),
    ];
    patterns.into_iter().flatten()
}

impl Sample {
    /// All that it wrote.
    pub(in crate::driver) fn report(&self) -> String {
        format!("{}{}", self.stderr, self.text).trim().to_owned()
    }

    /// Whether `text`, which it wrote to standard output, tells of an error. A value is one datum, and
    /// an interpreter that has no errors yet gives one even for a form that must fail.
    fn is_a_report(&self, external: &External, text: &str) -> bool {
        let (text, usual) = (text.trim(), &external.dialect.keys().repl.usual_errors);
        let is_one_datum =
            text.starts_with("#<") || external.dialect.syntax().forms(text).len() < 2;
        let is_a_sign = pattern!(r"^[?!*]+$|^\w\S*[:!]").is_match(text);
        !is_one_datum || (self.must_fail && (is_a_sign || matches(usual, &format!("{text} "))))
    }
}

/// The first word, or the last, if `lines` have it in common and go on in different ways.
fn shared_word(lines: &[String], from_end: bool) -> Option<String> {
    let two = |line: &String| {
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

/// The shortest text of which `text` is a repetition.
fn shortest_period(text: &str) -> &str {
    let ends = text.char_indices().skip(1).map(|(end, _)| end);
    let mut periods = ends.map(|end| &text[..end]);
    periods.find(|period| text.trim_start_matches(period).is_empty()).unwrap_or(text)
}
