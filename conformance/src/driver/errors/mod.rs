//! Telling errors from output, in what an external interpreter writes.

mod learn;

use regex::{Match, Regex};

use super::External;
use super::halt::stderr_tail;
use super::terminal::without_terminal_codes;
use crate::document::expected::{begins_an_error, is_trace};
use crate::implementation::{Ending, Outcome};
use crate::text::pattern;
pub(super) use learn::Sample;

/// What interpreters say when they reach a limit, in lower case.
const EXHAUSTION: [&str; 7] = [
    "stack overflow",
    "out of memory",
    "exhausted:",
    "stack exhausted",
    "recursionerror",
    "maximum recursion depth",
    "memoryerror",
];

/// What a runtime says when the interpreter itself has gone wrong.
const CRASHES: [&str; 3] = ["Sanitizer", "panicked at", "Segmentation fault"];

/// Where and how one interpreter reports errors.
#[derive(Clone)]
pub(super) struct ErrorStyle {
    /// What marks an error on standard error.
    pattern: Regex,
    /// Which lines on standard error are errors without that pattern.
    other_stderr: OtherLines,
    /// What marks an error on standard output. The first that matches counts.
    on_stdout: Vec<Regex>,
    /// What each step writes to standard error whatever happens, such as a prompt.
    routine: String,
    /// The first words of the lines that follow an error on standard output, as its trace. In a
    /// language that we do not know, everything after an error is its trace.
    trace_words: Option<Vec<String>>,
    /// Where the report begins in a step that is known to have failed.
    report_start: Option<Regex>,
    /// Failing that, how many lines of standard output the report takes.
    report_lines: usize,
    /// Its reports on standard output have nothing in common.
    pub(super) is_formless: bool,
    /// Finds the message in a report.
    message: Option<Regex>,
}

#[derive(Clone, PartialEq, Eq)]
enum OtherLines {
    None,
    /// Those that begin as errors do in most languages, if no value follows.
    Likely,
    /// Those that begin as errors do in most languages.
    Usual,
    /// Those with this start; and if no value follows, all but warnings.
    Signed(String),
    /// All but warnings.
    All,
}

/// What is known of a step besides what it wrote.
#[derive(Clone, Copy, Default)]
pub(super) struct Context<'a> {
    pub(super) input: &'a str,
    /// The inputs before it.
    pub(super) earlier: &'a str,
    /// The REPL has shown that the step failed, by entering its debugger or by exiting.
    pub(super) has_failed: bool,
}

impl ErrorStyle {
    pub(super) fn new(external: &External, routine: &str) -> Self {
        let usual = pattern!(r"(?i-u)\w*error:");
        Self {
            pattern: external.error_pattern.as_ref().map_or(usual, |given| &given.0).clone(),
            other_stderr: OtherLines::None,
            on_stdout: Vec::new(),
            routine: shortest_period(routine).to_owned(),
            trace_words: (!external.dialect.is_unknown()).then(Vec::new),
            report_start: None,
            report_lines: 0,
            message: None,
            is_formless: false,
        }
    }

    /// Whether a step left no sign of an error on either output.
    pub(super) fn is_silent(&self, text: &str, stderr: &str) -> bool {
        self.unusual(stderr).trim().is_empty()
            && !self.pattern.is_match(&without_terminal_codes(text))
    }

    /// What each step writes to standard error, whatever happens.
    pub(super) fn routine(&self) -> &String {
        &self.routine
    }

    /// `stderr` without the routine text around it.
    pub(super) fn unusual<'a>(&self, stderr: &'a str) -> &'a str {
        match self.routine.as_str() {
            "" => stderr,
            routine => stderr.trim_start_matches(routine).trim_end_matches(routine),
        }
    }

    /// The whole lines of `stderr`. A prompt that changes is no routine text, but it does not end
    /// its line either.
    pub(super) fn whole_lines<'a>(&self, stderr: &'a str) -> &'a str {
        let unusual = self.unusual(stderr);
        &unusual[..unusual.rfind('\n').map_or(0, |end| end + 1)]
    }

    /// The outcome of a step that the interpreter came through.
    pub(super) fn outcome(&self, text: String, stderr: &str) -> Outcome {
        self.outcome_in(Context::default(), text, stderr)
    }

    /// The same, with the report of any error on its screen.
    pub(super) fn outcome_in(&self, context: Context<'_>, text: String, stderr: &str) -> Outcome {
        if CRASHES.iter().any(|sign| stderr.contains(sign)) {
            return Outcome::new(text, Ending::Crash(format!("broke down{}", stderr_tail(stderr))));
        }
        let plain = without_terminal_codes(&text);
        if context.has_failed {
            return self.failure(context, &plain, stderr);
        }
        let mut outcome = Outcome::value("");
        if let Some(ending) = self.find_in_stderr(context, &text, stderr) {
            outcome.ending = ending;
            outcome.screen.report = self.whole_lines(stderr).to_owned();
        }
        let Some(report) = self.find_in_text(context, &plain) else {
            outcome.text = text;
            return outcome;
        };
        let later = plain[report.end..].split_inclusive('\n');
        let output: String = later.filter(|line| !self.is_trace(line)).collect();
        let before = &plain[..report.start];
        // Where the rest is not understood, a line end may be the report's way to begin a line.
        let is_lead = self.trace_words.is_none() && before == "\n";
        outcome.text = format!("{}{output}", if is_lead { "" } else { before });
        outcome.screen.report += &plain[report.start..];
        if outcome.ending == Ending::Value {
            outcome.ending = report.ending;
        }
        outcome
    }

    fn failure(&self, context: Context<'_>, text: &str, stderr: &str) -> Outcome {
        let known = self.report_start.as_ref().and_then(|start| Some(start.find(text)?.start()));
        let learnt = || Some(self.find_in_text(context, text)?.start);
        let start = known.or_else(learnt).unwrap_or_else(|| {
            let report = text.split_inclusive('\n').rev().take(self.report_lines);
            text.len() - report.map(str::len).sum::<usize>()
        });
        let stderr = self.whole_lines(stderr);
        // Warnings may come before it.
        let begins = self.report_start.as_ref().and_then(|start| start.find(stderr));
        let report = [&stderr[begins.map_or(0, |found| found.start())..], &text[start..]].concat();
        let groups = self.message.as_ref().and_then(|message| message.captures(&report));
        let ending = match groups.and_then(|groups| groups.iter().skip(1).flatten().next()) {
            Some(found) => {
                let words: Vec<&str> = found.as_str().split_whitespace().collect();
                error_or_exhaustion(found.as_str(), &words.join(" "))
            }
            None => match self.pattern.find(&report) {
                Some(found) => Message::at(found, &report).ending,
                None => error_or_exhaustion(&report, first_line(&report).unwrap_or_default()),
            },
        };
        let mut outcome =
            Outcome::new(if &text[..start] == "\n" { "" } else { &text[..start] }, ending);
        outcome.screen.report = report;
        outcome
    }

    fn find_in_stderr(&self, context: Context<'_>, text: &str, stderr: &str) -> Option<Ending> {
        let is_meant = |found: &Match<'_>| {
            let is_warning =
                || is_warning(line_around(stderr, found)) && self.trace_words.is_none();
            !context.spells_out(stderr, found) && !is_warning()
        };
        if let Some(found) = self.pattern.find_iter(stderr).find(is_meant) {
            return Some(Message::at(found, stderr).ending);
        }
        let lines = self.whole_lines(stderr);
        let first = first_line(lines);
        let has_value = text.ends_with('\n');
        let is_own = |line: &str| context.input.contains(line.trim());
        let usual = || lines.lines().find(|line| begins_an_error(line) && !is_own(line));
        let line = match &self.other_stderr {
            OtherLines::None => None,
            OtherLines::Likely => usual().filter(|_| !has_value),
            OtherLines::Usual => usual(),
            OtherLines::Signed(sign) => {
                let signed = lines.lines().find(|line| line.starts_with(sign));
                let other = first.filter(|line| !has_value && !is_warning(line) && !is_own(line));
                signed.or_else(usual).or(other)
            }
            OtherLines::All => first.filter(|line| !is_warning(line)).or_else(usual),
        }?;
        Some(error_or_exhaustion(stderr, line.trim_start_matches([';', ' ']).trim()))
    }

    /// The line of each error in the standard error of several steps, if they can be told apart.
    pub(super) fn reports<'a>(&self, stderr: &'a str) -> Option<impl Iterator<Item = &'a str>> {
        let is_clear = matches!(self.other_stderr, OtherLines::None | OtherLines::Likely)
            && !CRASHES.iter().any(|sign| stderr.contains(sign));
        is_clear.then(|| stderr.lines().filter(|line| self.pattern.is_match(line)))
    }

    /// The first error on standard output. What stands between quotes is a string's content.
    fn find_in_text(&self, context: Context<'_>, text: &str) -> Option<Message> {
        let is_meant = |found: &Match<'_>| {
            let before = text[..found.start()].rsplit('\n').next().unwrap_or_default();
            let after = text[found.end()..].lines().next().unwrap_or_default();
            [before, after].iter().any(|side| side.matches('"').count().is_multiple_of(2))
                && !context.spells_out(text, found)
        };
        let found = self.on_stdout.iter().find_map(|start| start.find_iter(text).find(is_meant));
        Some(Message::at(found?, text))
    }

    /// Whether a line after an error belongs to it. Any other shows that the form went on.
    fn is_trace(&self, line: &str) -> bool {
        let Some(words) = &self.trace_words else { return true };
        let looks_so = line.starts_with(char::is_whitespace) || is_trace(line);
        line.ends_with('\n') && (looks_so || words.contains(&first_word(line)))
    }
}

impl Context<'_> {
    /// Whether what looks like an error in `output` is only a text that the program gave.
    fn spells_out(&self, output: &str, found: &Match<'_>) -> bool {
        let first_line = |text: &'_ str| text.lines().next().unwrap_or_default().trim().to_owned();
        let (whole, message) =
            (first_line(&output[found.start()..]), first_line(&output[found.end()..]));
        let is_repeated = self.earlier.contains(&whole) && !self.input.contains(&message);
        !message.is_empty() && (self.input.contains(&whole) || is_repeated)
    }
}

/// An error message, and where it stands in an output.
struct Message {
    start: usize,
    /// Where the next line begins.
    end: usize,
    ending: Ending,
}

impl Message {
    fn at(found: Match<'_>, output: &str) -> Self {
        let message = output[found.end()..].split_inclusive('\n').next().unwrap_or_default();
        let (start, end) = (found.start(), found.end() + message.len());
        // A label may have its line to itself.
        let message = first_line(message).or(first_line(&output[end..])).unwrap_or(found.as_str());
        Self { start, end, ending: error_or_exhaustion(&output[start..end], message.trim()) }
    }
}

fn first_line(text: &str) -> Option<&str> {
    text.lines().map(str::trim).find(|line| !line.is_empty())
}

fn line_around<'a>(text: &'a str, found: &Match<'_>) -> &'a str {
    &text[text[..found.start()].rfind('\n').map_or(0, |end| end + 1)..found.end()]
}

fn is_warning(line: &str) -> bool {
    pattern!(
        r"^[;*! ]*(([A-Z]\S* )?(warning|[A-Za-z-]*(Warning|WARNING))|Note|NOTE|WARN|INFO)[:, ]"
    )
    .is_match(line)
}

/// The start of a line, without the digits that may count frames or lines.
fn first_word(line: &str) -> String {
    let word = line.split_whitespace().next().unwrap_or_default();
    let shape = word.replace(|character: char| character.is_ascii_digit(), "");
    if line.trim() == word { word.to_owned() } else { shape }
}

fn error_or_exhaustion(report: &str, message: &str) -> Ending {
    let report = report.to_lowercase();
    match EXHAUSTION.iter().any(|sign| report.contains(sign)) {
        true => Ending::Exhausted(message.trim_start_matches("exhausted: ").to_owned()),
        false => Ending::Error(message.to_owned()),
    }
}

/// The shortest text of which `text` is a repetition.
fn shortest_period(text: &str) -> &str {
    let ends = text.char_indices().skip(1).map(|(end, _)| end);
    let mut periods = ends.map(|end| &text[..end]);
    periods.find(|period| text.trim_start_matches(period).is_empty()).unwrap_or(text)
}
