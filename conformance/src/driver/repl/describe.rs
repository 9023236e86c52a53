//! A profile as `lispec probe` prints it.

use std::fmt;

use super::Profile;
use crate::driver::errors::{Context, Source, Unlabelled};
use crate::text::{printable, shortened};

/// One line: what it is about, how that is known, and what holds.
type Fact = (&'static str, Source, String);

impl fmt::Display for Profile {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (subject, source, text) in [self.of_steps(), self.of_errors()].concat() {
            let source = if source == Source::Told { "told" } else { "learnt" };
            writeln!(out, "{subject:18}{source:8}{}", printable(&text))?;
        }
        self.caveats().iter().try_for_each(|caveat| writeln!(out, "note: {caveat}"))
    }
}

impl Profile {
    fn of_steps(&self) -> Vec<Fact> {
        let frame = &self.frame;
        let learnt = |subject, text: &str| (subject, Source::Learnt, text.to_owned());
        let told = |subject, text: &Option<String>| Some((subject, Source::Told, text.clone()?));
        let end = match &frame.prompt {
            Some(_) => learnt("end of a step", "the prompt"),
            None if frame.markers_are_told => {
                ("end of a step", Source::Told, "a marker".to_owned())
            }
            None => learnt("end of a step", "a marker, for no prompt shows while it waits"),
        };
        let ways = [
            (frame.echoes(), "echoes its input"),
            (frame.crlf, "ends lines with CRLF"),
            (frame.terminal_codes, "writes colour or cursor codes"),
            (frame.numbered, "counts in its prompts or signs"),
            (frame.reads_one_line, "reads one line at a time"),
            (frame.reads_ahead, "reads ahead"),
            (frame.is_on_a_console, "flushes only to a console"),
        ];
        let mut facts = vec![
            learnt("prompt", &listed(self.prompt())),
            learnt("continuation", &listed(frame.line_prompts.iter().map(String::as_str))),
            learnt("sign of a value", frame.sign.as_ref().map_or("none", |sign| sign.as_str())),
            end,
        ];
        facts.extend(ways.iter().filter(|way| way.0).map(|way| learnt("the REPL", way.1)));
        if !self.last_values.is_empty() {
            facts.push(learnt("last values", &listed(self.last_values.iter().map(|it| &*it.0))));
        }
        facts.extend(self.preparation.iter().map(|form| learnt("at each start", form)));
        facts.extend(self.row.map(|row| ("row", Source::Told, row.name.clone())));
        facts.extend(self.row.and_then(|row| told("other prompts", &row.prompt)));
        facts
    }

    fn of_errors(&self) -> Vec<Fact> {
        let Self { errors, recovery, .. } = self;
        let mut facts: Vec<Fact> = Vec::new();
        for sample in &errors.samples {
            let context = Context { has_failed: true, ..Context::default() };
            let ending = errors.outcome_in(context, sample.text.clone(), &sample.stderr).ending;
            let message = ending.detail().filter(|it| !it.is_empty()).unwrap_or(sample.report());
            let line = shortened(message.lines().next().unwrap_or_default(), 60);
            facts.push(("error", Source::Learnt, format!("`{}` gives: {line}", sample.form)));
        }
        let outputs = [("error on stdout", &errors.stdout), ("error on stderr", &errors.stderr)];
        for (subject, starts) in outputs {
            facts.extend(starts.iter().map(|it| (subject, it.source, it.pattern.to_string())));
        }
        let others = match errors.unlabelled {
            Unlabelled::Never => None,
            Unlabelled::WithoutValue => Some("any line but a warning, if no value follows"),
            Unlabelled::Always => Some("any line but a warning"),
        };
        facts.extend(others.map(|text| ("error on stderr", Source::Learnt, text.to_owned())));
        let after = match (recovery.exit, &recovery.debugger_prompts[..]) {
            _ if recovery.hangs => "no answer".to_owned(),
            _ if recovery.stuck.is_some() => {
                "no way back is known; give --leave-debugger".to_owned()
            }
            (Some(status), _) => format!("it exits with status {status}"),
            (None, []) => "it goes on".to_owned(),
            (None, prompts) => format!("a debugger, with the prompt {}", prompts.join("|")),
        };
        facts.push(("after an error", Source::Learnt, after));
        facts.extend(recovery.leave.clone().map(|leave| ("way out", Source::Told, leave)));
        facts
    }
}

fn listed<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    let quoted: Vec<String> = texts.into_iter().map(|text| format!("{text:?}")).collect();
    if quoted.is_empty() { "none".to_owned() } else { quoted.join(", ") }
}
