//! Learns what stands before a REPL's results, and how it takes an input of several lines.
//!
//! Only what stands before every kind of result is taken for a prompt. A probe that an unfinished
//! interpreter gets wrong teaches nothing, and the examples then show its fault.

use std::sync::Arc;

use regex::Regex;

use super::{ADVICE, Prober};
use crate::driver::indented;
use crate::driver::marker::salted_word;
use crate::driver::repl::frame::Frame;
use crate::driver::repl::prompt::last_line;
use crate::implementation::SetupError;
use crate::text::shape;

/// A sum over two lines, and its value.
const SUM: &str = "(+ 4000\n242)";
const NUMBER: &str = "4242";

impl Prober<'_> {
    pub(super) fn learn_signs(&mut self, frame: &mut Frame) -> Result<(), SetupError> {
        let told = &self.external.dialect.keys().repl;
        let two_lines = self.text_of(frame, SUM)?;
        if two_lines.trim() == SUM {
            let problem = format!("only repeats its input{}", indented(SUM, &two_lines));
            return Err(self.external.unsuitable(&problem, ADVICE));
        }
        let (before_value, opening) = self.before_results(frame)?;
        let sign = &before_value[opening.len()..];

        let mut leads = vec![before(frame, &two_lines, NUMBER)];
        if told.markers {
            // The examples of a specification hold comments, which may bring a prompt of their own.
            leads.push(before(frame, &self.text_of(frame, &format!(";\n{NUMBER}"))?, NUMBER));
        }
        if told.one_line && leads[0].is_none() {
            // It may be unable to add, and then it says the same for one line.
            let one_line = even(frame, &self.text_of(frame, &SUM.replace('\n', " "))?);
            let answer = one_line.trim().trim_start_matches(&before_value);
            frame.reads_one_line = !even(frame, &two_lines).contains(answer);
        }
        let extra = |lead: &String| Some(lead.strip_prefix(&opening)?.strip_suffix(sign)?.into());
        let is_prompt = |extra: &String| {
            !extra.is_empty() && (*extra == opening || !extra.trim_start().contains('\n'))
        };
        frame.line_prompts = leads.iter().flatten().filter_map(extra).filter(is_prompt).collect();

        // Unless printed output was seen to lack them, line ends may begin any answer.
        let bare_sign = if told.print.is_some() { sign } else { sign.trim_start_matches('\n') };
        let source =
            if frame.numbered { shape::to_pattern(bare_sign) } else { regex::escape(bare_sign) };
        frame.sign = Regex::new(&source).ok().filter(|_| !bare_sign.is_empty()).map(Arc::new);
        frame.lead = sign[..sign.len() - bare_sign.len()].to_owned();
        frame.opening = opening;
        Ok(())
    }

    /// What stands before every value, and how much of that stands before other answers too.
    fn before_results(&mut self, frame: &Frame) -> Result<(String, String), SetupError> {
        let (told, word) = (&self.external.dialect.keys().repl, salted_word());
        let string = format!("\"{word}\"");
        let mut leads = vec![before(frame, &self.text_of(frame, NUMBER)?, NUMBER)];
        if frame.marker.is_string() {
            leads.push(before(frame, &self.text_of(frame, &string)?, &word));
        }
        let lead = leads.into_iter().flatten().reduce(|one, other| common_start(&one, &other));
        let lead = lead.unwrap_or_default();
        let opening = if frame.prompt.is_some() || lead.is_empty() {
            String::new()
        } else if let Some(print) = &told.print {
            let printed = self.text_of(frame, &format!("({print} {string})"))?;
            before(frame, &printed, &word).map_or(lead.clone(), |it| common_start(&lead, &it))
        } else {
            // A sign does not stand before an error.
            let failing = told.failing.first().map_or("", String::as_str);
            match common_start(&lead, &even(frame, &self.text_of(frame, failing)?)) {
                shared if shared == lead => shared,
                shared => shared.trim_end_matches(|c: char| !c.is_whitespace()).to_owned(),
            }
        };
        Ok((lead, opening))
    }

    fn text_of(&mut self, frame: &Frame, input: &str) -> Result<String, SetupError> {
        if frame.prompt.is_none() || !input.contains('\n') {
            return Ok(frame.without_prompts(input, &self.ask(frame, input)?.stdout));
        }
        // There may be a prompt for each line, or none at all while the marker waits.
        let time = self.external.timeout;
        let session = self.session(frame)?;
        session.send_line(input);
        let seen = session.around_marker(frame, time)?;
        let next = match seen {
            Ok(_) => session.await_any_prompt(frame, time)?,
            Err(halt) => Err(halt),
        };
        session.process.take_stderr();
        match next {
            Ok(tail) => session.prompt = last_line(&tail).to_owned(),
            Err(_) => self.session = None,
        }
        Ok(frame.without_prompts(input, &seen.unwrap_or_default()[0]))
    }
}

/// What stands before `result` in `text`, if that holds it.
fn before(frame: &Frame, text: &str, result: &str) -> Option<String> {
    Some(even(frame, text.split_once(result)?.0.trim_end_matches(['"', '\''])))
}

/// `text` without the differences that a counter makes.
fn even(frame: &Frame, text: &str) -> String {
    if frame.numbered { shape::zeroed(text) } else { text.to_owned() }
}

fn common_start(text: &str, other: &str) -> String {
    let shared = text.chars().zip(other.chars()).take_while(|(ours, theirs)| ours == theirs);
    shared.map(|(character, _)| character).collect()
}
