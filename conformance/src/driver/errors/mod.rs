//! Telling errors from output, in what an external interpreter writes.

mod learn;

use regex::{Match, Regex};

use super::halt::stderr_tail;
use super::terminal::without_terminal_codes;
use crate::dialect::ErrorPattern;
use crate::dialect::manifest::ReplKeys;
use crate::implementation::{Ending, Outcome};
pub(super) use learn::Sample;

/// Where and how one interpreter reports errors.
pub(super) struct ErrorStyle {
    /// What its dialect's folder says of warnings, traces, limits and crashes.
    told: &'static ReplKeys,
    /// The errors that probes have brought out.
    pub(super) samples: Vec<Sample>,
    /// How a report begins on each output. The first that matches counts.
    pub(super) stdout: Vec<Start>,
    pub(super) stderr: Vec<Start>,
    /// Whether other lines on standard error are errors.
    pub(super) unlabelled: Unlabelled,
    /// Programs can write to standard error too.
    pub(super) may_be_printed: bool,
    /// Its reports on standard output have nothing in common.
    pub(super) is_formless: bool,
    /// What each step writes to standard error whatever happens, such as a prompt.
    pub(super) routine: String,
    /// The first words of the lines that have followed an error on standard output.
    trace_words: Vec<String>,
    /// Where the report begins in a step that is known to have failed.
    report_start: Option<Regex>,
    /// Failing that, how many lines of standard output the report takes.
    report_lines: usize,
    /// Finds the message in a report.
    message: Option<Regex>,
}

/// One way in which reports begin.
pub(super) struct Start {
    pub(super) pattern: Regex,
    pub(super) source: Source,
    /// What it matches is no part of the message.
    is_label: bool,
}

/// How a thing is known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Learnt,
    Told,
}

/// When a line on standard error that is no warning, and begins as no report does, is an error.
#[derive(Clone, Copy)]
pub(super) enum Unlabelled {
    Never,
    WithoutValue,
    Always,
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

/// An error message, and where it stands in an output.
struct Message {
    start: usize,
    /// Where the next line begins.
    end: usize,
    ending: Ending,
}

impl ErrorStyle {
    /// Whether `stderr` holds nothing but the routine text.
    pub(super) fn is_silent(&self, stderr: &str) -> bool {
        self.unusual(stderr).trim().is_empty()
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

    /// Whether an interpreter that has exited wrote where it does when an error ends it. If not, the
    /// program has asked to stop.
    pub(super) fn is_a_last_report(&self, text: &str, stderr: &str) -> bool {
        let is_like = |sample: &Sample| match sample.text.trim().is_empty() {
            true => self.is_silent(&sample.stderr),
            false => self.is_silent(&sample.stderr) && !text.trim().is_empty(),
        };
        !self.is_silent(stderr) || self.samples.iter().any(is_like)
    }

    /// The outcome of a step that the interpreter came through.
    pub(super) fn outcome(&self, text: String, stderr: &str) -> Outcome {
        self.outcome_in(Context::default(), text, stderr)
    }

    /// The same, with the report of any error on its screen.
    pub(super) fn outcome_in(&self, context: Context<'_>, text: String, stderr: &str) -> Outcome {
        if matches(&self.told.crashes, stderr) {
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
            return Outcome { text, ..outcome };
        };
        let later = plain[report.end..].split_inclusive('\n');
        let output: String = later.filter(|line| !self.is_trace(line)).collect();
        let before = &plain[..report.start];
        // Where the rest is not understood, a line end may be the report's way to begin a line.
        let is_lead = self.told.trace.is_none() && before == "\n";
        outcome.text = format!("{}{output}", if is_lead { "" } else { before });
        outcome.screen.report += &plain[report.start..];
        if outcome.ending == Ending::Value {
            outcome.ending = report.ending;
        }
        outcome
    }

    /// The outcome of a step that is known to have failed, so that only its report has to be found.
    fn failure(&self, context: Context<'_>, text: &str, stderr: &str) -> Outcome {
        let start_in = |output| Some(self.report_start.as_ref()?.find(output)?.start());
        let learnt = || Some(self.find_in_text(context, text)?.start);
        let start = start_in(text).or_else(learnt).unwrap_or_else(|| {
            let report = text.split_inclusive('\n').rev().take(self.report_lines);
            text.len() - report.map(str::len).sum::<usize>()
        });
        let stderr = self.whole_lines(stderr);
        // Warnings may come before it.
        let report = [&stderr[start_in(stderr).unwrap_or(0)..], &text[start..]].concat();
        let groups = self.message.as_ref().and_then(|message| message.captures(&report));
        let told = groups.and_then(|groups| groups.iter().skip(1).flatten().next());
        let told = told.map(|found| Vec::from_iter(found.as_str().split_whitespace()).join(" "));
        let ending = match (told, self.find(&self.stderr, &report, |_| true)) {
            (Some(message), _) => self.ending(&message, &message),
            (None, Some(message)) => message.ending,
            (None, None) => self.ending(&report, first_line(&report).unwrap_or_default()),
        };
        let mut outcome =
            Outcome::new(if &text[..start] == "\n" { "" } else { &text[..start] }, ending);
        outcome.screen.report = report;
        outcome
    }

    fn find_in_stderr(&self, context: Context<'_>, text: &str, stderr: &str) -> Option<Ending> {
        let is_warning = |line: &str| matches(&self.told.warnings, line);
        let is_meant = |found: &Match<'_>| {
            !context.spells_out(stderr, found) && !is_warning(line_around(stderr, found))
        };
        if let Some(message) = self.find(&self.stderr, stderr, is_meant) {
            return Some(message.ending);
        }
        let (lines, has_value) = (self.whole_lines(stderr), text.ends_with('\n'));
        let is_own = |line: &str| context.input.contains(line.trim());
        let unlabelled = |line: &&str| match self.unlabelled {
            Unlabelled::Never => false,
            Unlabelled::WithoutValue => !has_value && !is_warning(line) && !is_own(line),
            Unlabelled::Always => !is_warning(line),
        };
        let is_usual = |line: &&str| {
            let counts = !has_value || matches!(self.unlabelled, Unlabelled::Always);
            counts
                && self.message.is_none()
                && matches(&self.told.usual_errors, line)
                && !is_own(line)
        };
        let line = first_line(lines).filter(unlabelled).or(lines.lines().find(is_usual))?;
        Some(self.ending(stderr, line.trim_start_matches([';', ' ']).trim()))
    }

    /// The first error on standard output. What stands between quotes is a string's content.
    fn find_in_text(&self, context: Context<'_>, text: &str) -> Option<Message> {
        self.find(&self.stdout, text, |found| {
            let before = text[..found.start()].rsplit('\n').next().unwrap_or_default();
            let after = text[found.end()..].lines().next().unwrap_or_default();
            [before, after].iter().any(|side| side.matches('"').count().is_multiple_of(2))
                && !context.spells_out(text, found)
        })
    }

    fn find(
        &self,
        starts: &[Start],
        output: &str,
        is_meant: impl Fn(&Match<'_>) -> bool,
    ) -> Option<Message> {
        let (found, is_label) = starts.iter().find_map(|start| {
            Some((start.pattern.find_iter(output).find(&is_meant)?, start.is_label))
        })?;
        let rest = output[found.end()..].split_inclusive('\n').next().unwrap_or_default();
        let (start, end) = (found.start(), found.end() + rest.len());
        let ending = match is_label {
            // A label may have its line to itself.
            true => {
                let message = first_line(rest).or(first_line(&output[end..]));
                self.ending(&output[start..end], message.unwrap_or(found.as_str()).trim())
            }
            false => {
                let line = first_line(output[start..].trim_start_matches([';', ' ']));
                self.ending(&output[start..], line.unwrap_or_default())
            }
        };
        Some(Message { start, end, ending })
    }

    /// Whether a line after an error belongs to it. Any other shows that the form went on.
    fn is_trace(&self, line: &str) -> bool {
        let is_known =
            matches(&self.told.trace, line) || self.trace_words.contains(&first_word(line));
        self.told.trace.is_none() || (line.ends_with('\n') && is_known)
    }

    /// An error with this `message`, unless its `report` tells of a limit.
    fn ending(&self, report: &str, message: &str) -> Ending {
        match matches(&self.told.limits, report) {
            true => Ending::Exhausted(message.trim_start_matches("exhausted: ").to_owned()),
            false => Ending::Error(message.to_owned()),
        }
    }
}

impl Context<'_> {
    /// Whether what looks like an error in `output` is only a text that the program gave.
    fn spells_out(&self, output: &str, found: &Match<'_>) -> bool {
        let line_from = |at: usize| output[at..].lines().next().unwrap_or_default().trim();
        let (whole, message) = (line_from(found.start()), line_from(found.end()));
        let is_repeated = || self.earlier.contains(whole) && !self.input.contains(message);
        !message.is_empty() && (self.input.contains(whole) || is_repeated())
    }
}

fn matches(pattern: &Option<ErrorPattern>, text: &str) -> bool {
    !text.is_empty() && pattern.as_ref().is_some_and(|pattern| pattern.0.is_match(text))
}

fn first_line(text: &str) -> Option<&str> {
    text.lines().map(str::trim).find(|line| !line.is_empty())
}

/// The line in which something was `found`, up to the end of that.
fn line_around<'a>(text: &'a str, found: &Match<'_>) -> &'a str {
    &text[text[..found.start()].rfind('\n').map_or(0, |end| end + 1)..found.end()]
}

/// The start of a line, without the digits that may count frames or lines.
fn first_word(line: &str) -> String {
    let word = line.split_whitespace().next().unwrap_or_default();
    let shape = word.replace(|character: char| character.is_ascii_digit(), "");
    if line.trim() == word { word.to_owned() } else { shape }
}
