//! Drives an interpreter that only runs files.
//!
//! The inputs become one file, in which each value is printed and each step is followed by a
//! marker. An error ends the process, so nothing after the first can be seen.

use std::ffi::OsString;
use std::io::Write;

use super::External;
use super::errors::{ErrorStyle, Sample};
use super::halt::Halt;
use super::marker::Marker;
use super::process::Process;
use crate::dialect::ScriptStyle;
use crate::implementation::{Ending, Implementation, Outcome, ReplInfo, SetupError, Wait};
use crate::system::Stdout;

const ADVICE: &str = "The script driver appends a file's path to the command, or puts it in place \
    of `{}`.\nThe command must run that file, and the language's function for printing must work.";

pub(super) struct Script {
    external: External,
    style: &'static ScriptStyle,
    marker: Marker,
    errors: ErrorStyle,
    crlf: bool,
    /// What it writes at its end, whatever the file holds.
    goodbye: String,
    /// It goes on to the next form after an error, so its standard error fits no one step.
    carries_on: bool,
}

/// What the process did with one file.
struct FileRun {
    /// Whether the marker before the first step was printed.
    started: bool,
    /// The text of each step whose marker was printed.
    texts: Vec<String>,
    /// What was printed after the last marker.
    rest: String,
    stderr: String,
    halt: Halt,
    crlf: bool,
}

impl Script {
    pub(super) fn connect(external: External) -> Result<Self, SetupError> {
        let Some(style) = &external.dialect.keys().script else {
            let problem = "cannot be driven by script: its dialect has no `[script]`";
            return Err(external.unsuitable(problem, "Name one with `--dialect`, or use its REPL."));
        };
        let errors = ErrorStyle::new(&external, "");
        let mut script = Self {
            external,
            style,
            marker: Marker::string(),
            errors,
            crlf: false,
            goodbye: String::new(),
            carries_on: false,
        };
        let empty = script.run_file(&[], Wait::Full)?;
        if !empty.started || empty.halt.exit_code() != Some(0) {
            let fate = empty.halt.describe(&empty.stderr);
            let problem = &format!("did not run a file that prints a string: it {fate}");
            return Err(script.external.unsuitable(problem, ADVICE));
        }
        if script
            .run_file(&["1"], Wait::Full)?
            .texts
            .concat()
            .contains(&format!("({} 1", style.echo))
        {
            return Err(script
                .external
                .unsuitable("did not run a file: it only repeats it", ADVICE));
        }
        script.crlf = empty.crlf;
        script.goodbye = empty.rest.replace("\r\n", "\n");
        script.errors = ErrorStyle::new(&script.external, &empty.stderr);
        let mut samples = Vec::new();
        for form in script.external.dialect.keys().repl.failing.iter() {
            let FileRun { texts, rest, stderr, .. } = script.run_file(&[form], Wait::Full)?;
            script.carries_on |= !texts.is_empty();
            let text = texts.into_iter().next().unwrap_or(rest);
            samples.push(Sample { form, text, stderr, must_fail: samples.is_empty() });
        }
        script.errors.learn(&script.external, samples, None);
        Ok(script)
    }

    /// Whether `form` would be read otherwise as the argument of a call than at the top level.
    fn needs_top_level(&self, form: &str) -> bool {
        let syntax = self.external.dialect.syntax();
        let first = form.trim_start_matches(|c: char| c == '\'' || c.is_ascii_whitespace());
        !syntax.is_complete(form) || first.bytes().next().is_some_and(|byte| syntax.closes(byte))
    }

    fn can_observe(&self, input: &str) -> bool {
        let fits = |form: &&str| {
            *form != "." && (self.style.closing.is_empty() || !self.needs_top_level(form))
        };
        self.external.dialect.syntax().forms(input).iter().all(fits)
    }

    fn source(&self, inputs: &[&str]) -> String {
        let ScriptStyle { opening, echo, closing, .. } = self.style;
        let syntax = self.external.dialect.syntax();
        let marker = format!("\n({echo} \"{}\")\n", self.marker.word(0));
        let mut source = format!("{opening}{marker}");
        for input in inputs {
            for piece in super::pieces(self.external.dialect, input) {
                match syntax.forms(piece).first() {
                    Some(form) if !self.needs_top_level(form) => {
                        source += &format!("({echo} {piece}\n)");
                    }
                    _ => source += piece,
                }
            }
            if !syntax.is_complete(input) {
                return source;
            }
            source += &marker;
        }
        source + closing
    }

    fn run_file(&self, inputs: &[&str], wait: Wait) -> Result<FileRun, SetupError> {
        let mut file = tempfile::Builder::new().suffix(&self.style.extension).tempfile()?;
        file.write_all(self.source(inputs).as_bytes())?;
        let file = file.into_temp_path();
        let path = file.to_string_lossy();
        let fill =
            |word: &OsString| word.to_str().map_or(word.clone(), |w| w.replace("{}", &path).into());
        let mut command: Vec<OsString> = self.external.command.iter().map(fill).collect();
        if command == self.external.command {
            command.push(file.as_os_str().to_owned());
        }

        let mut process = Process::start(&self.external, &command, Stdout::Terminal)?;
        process.close_input();
        let decode = |bytes: &[u8]| {
            let text = String::from_utf8_lossy(bytes);
            if self.crlf { text.replace("\r\n", "\n") } else { text.into_owned() }
        };
        let (mut texts, mut crlf) = (Vec::new(), false);
        let halt = loop {
            let timeout = if texts.is_empty() {
                self.external.start_timeout()
            } else {
                self.external.step_timeout(wait)
            };
            let (start, end) = match process.wait_for(timeout, self.marker.finder(0))? {
                Ok(found) => found,
                Err(halt) => break halt,
            };
            let bytes = process.take_stdout(end);
            // Where a string is echoed between quotes, the first of them precedes the word.
            let is_quoted = bytes[start..].contains(&b'"');
            texts.push(decode(&bytes[..start.saturating_sub(usize::from(is_quoted))]));
            crlf = bytes.ends_with(b"\r\n");
        };
        let (rest, stderr) = (decode(&process.take_stdout(usize::MAX)), process.take_stderr());
        let rest = rest.strip_suffix(&self.goodbye).unwrap_or(&rest).to_owned();
        let started = !texts.is_empty();
        Ok(FileRun {
            started,
            texts: texts.into_iter().skip(1).collect(),
            rest,
            stderr,
            halt,
            crlf,
        })
    }

    /// The outcome of the step in which the process ended.
    fn last_outcome(&self, text: String, run: &FileRun, is_complete: bool) -> Outcome {
        let halted = |text| run.halt.outcome(text, self.errors.unusual(&run.stderr));
        let Some(code) = run.halt.exit_code() else { return halted(text) };
        let outcome = self.errors.outcome(text, &run.stderr);
        match outcome.ending {
            Ending::Value if is_complete || code != 0 => halted(outcome.text),
            _ => outcome,
        }
    }

    /// The outcomes that a run shows, or `None` if something went wrong and it does not show where.
    fn outcomes(&self, inputs: &[&str], run: &FileRun) -> Option<Vec<Outcome>> {
        let mut outcomes: Vec<Outcome> =
            run.texts.iter().map(|text| self.errors.outcome(text.clone(), "")).collect();
        let reports_error =
            || self.errors.outcome(String::new(), &run.stderr).ending != Ending::Value;
        match inputs.get(outcomes.len()) {
            _ if !run.started => return None,
            _ if self.carries_on && reports_error() => return None,
            Some(input) => {
                let is_complete = self.external.dialect.syntax().is_complete(input);
                outcomes.push(self.last_outcome(run.rest.clone(), run, is_complete));
            }
            None if self.last_outcome(String::new(), run, false).ending != Ending::Value => {
                return None;
            }
            None => {}
        }
        Some(outcomes)
    }

    /// Finds the first step that goes wrong by running ever longer beginnings. That is needed for
    /// an interpreter that reads the whole file first, or that carries on after an error.
    fn search(&self, inputs: &[&str], wait: Wait) -> Result<Vec<Outcome>, SetupError> {
        let mut outcomes = Vec::new();
        for count in 1..=inputs.len() {
            let run = self.run_file(&inputs[..count], wait)?;
            let Some(found) = self.outcomes(&inputs[..count], &run) else {
                let text = run.texts.get(count - 1).unwrap_or(&run.rest).clone();
                outcomes.push(self.last_outcome(text, &run, true));
                break;
            };
            outcomes = found;
            if outcomes.iter().any(|outcome| outcome.ending != Ending::Value) {
                break;
            }
        }
        Ok(outcomes)
    }
}

impl Implementation for Script {
    fn repl_info(&self) -> ReplInfo {
        ReplInfo { command: self.external.command.clone(), ..ReplInfo::default() }
    }

    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        self.run_waiting(inputs, Wait::Full)
    }

    fn run_waiting(&self, all: &[&str], wait: Wait) -> Result<Vec<Outcome>, SetupError> {
        let inputs = &all[..all.iter().take_while(|input| self.can_observe(input)).count()];
        let mut outcomes = match self.outcomes(inputs, &self.run_file(inputs, wait)?) {
            Some(outcomes) => outcomes,
            None => self.search(inputs, wait)?,
        };
        for (outcome, input) in outcomes.iter_mut().zip(inputs) {
            let text = std::mem::take(&mut outcome.text);
            outcome.text =
                self.external.dialect.as_echoed(text, input, outcome.ending == Ending::Value);
        }
        let reason = match outcomes.last().map(|last| &last.ending) {
            _ if outcomes.len() >= all.len() => return Ok(outcomes),
            Some(ending) if !ending.continues() => return Ok(outcomes),
            _ if outcomes.len() == inputs.len() => {
                "an input cannot be wrapped so that its value prints"
            }
            _ => "a script cannot go on after an error",
        };
        outcomes.push(Outcome::unobserved(reason));
        Ok(outcomes)
    }
}
