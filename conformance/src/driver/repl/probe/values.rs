//! Learns how a REPL treats values: where it keeps the last ones, and whether it quotes strings.

use super::Prober;
use super::greet::SMALL_NUMBER;
use super::prompts::reads_ahead;
use crate::driver::marker::salted_word;
use crate::driver::repl::frame::Frame;
use crate::driver::repl::profile::{Profile, Reach};
use crate::implementation::SetupError;

/// How many values back a name can reach, as `***` and `*3` do.
const LONGEST_REACH: usize = 3;

impl Prober<'_> {
    /// Where markers end the steps, asks each name that may hold a last value whether it gives one.
    pub(super) fn learn_last_values(&mut self, profile: &mut Profile) -> Result<(), SetupError> {
        let Profile { row, frame, last_values, recovery, .. } = profile;
        if frame.prompt.is_some() || recovery.stuck.is_some() || recovery.hangs {
            return Ok(());
        }
        if let Some(command) = row.and_then(|row| row.marker_command.as_deref()) {
            frame.marker.command = command;
            return Ok(());
        }
        let usual = &self.external.dialect.keys().repl.last_values;
        for name in row.and_then(|row| row.last_values.as_ref()).unwrap_or(usual) {
            for _ in 0..LONGEST_REACH {
                self.mark(frame)?;
            }
            let turn = self.session(frame)?.turn;
            let answer = self.ask(frame, name)?.stdout;
            let is_given = |back: &usize| {
                turn >= *back && answer.contains(&frame.marker.word(turn + 1 - back))
            };
            let is_early = frame.marker.is_in(&answer) || answer.contains(SMALL_NUMBER);
            let reach = (1..=LONGEST_REACH).find(is_given).map(Reach::Back);
            last_values
                .extend(reach.or(is_early.then_some(Reach::Start)).map(|it| (name.clone(), it)));
        }
        if !last_values.is_empty() {
            let time = self.external.timeout;
            frame.reads_ahead = reads_ahead(self.session(frame)?, time)?;
            self.session = None;
        }
        Ok(())
    }

    /// Whether it echoes a string as it would stand in a list, where its language's own echoes it bare.
    ///
    /// An outcome then gets the bare text as a second reading. That hides nothing only if quotes mean
    /// a string, so they must not be seen around any other value, or in what is printed.
    pub(super) fn quotes_strings(&mut self, frame: &Frame) -> Result<bool, SetupError> {
        let told = &self.external.dialect.keys().repl;
        let others = &told.never_quoted;
        let may_quote = frame.echoes() || frame.around_marker[1].starts_with('"');
        if others.is_empty() || !frame.marker.is_string() || !may_quote {
            return Ok(false);
        }
        // An unfinished interpreter may lack what a probe needs, which speaks neither way.
        let mut text_of = |form: &str| self.ask(frame, form).map(|it| frame.text(form, &it.stdout));
        let string = format!("\"{}\"", salted_word());
        if text_of(&string)? != format!("{string}\n") {
            return Ok(false);
        }
        let printing = told.print.iter().map(|print| format!("({print} {string})"));
        for form in others.iter().cloned().chain(printing) {
            if text_of(&form)?.starts_with('"') {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// `text` with the content of the string that it ends in, if that begins a line. Within the string,
/// a backslash stands before each quote and is not otherwise special.
pub(in crate::driver::repl) fn unquoted(text: &str) -> Option<String> {
    let open = text.strip_suffix("\"\n")?;
    let (start, _) = open.rmatch_indices('"').find(|&(at, _)| !open[..at].ends_with('\\'))?;
    let (printed, content) = (&open[..start], &open[start + 1..]);
    (printed.is_empty() || printed.ends_with('\n'))
        .then(|| format!("{printed}{}\n", content.replace("\\\"", "\"")))
}

#[cfg(test)]
mod tests {
    use super::unquoted;

    #[test]
    fn only_a_whole_last_string_loses_its_quotes() {
        for (text, bare) in [
            ("\"\"\n", "\n"),
            ("\"a\"\n\"b\nc\"\n", "\"a\"\nb\nc\n"),
            ("\"a\\\"\n", "a\\\n"),
            ("\"\\\"\n\\\\\"\"\n", "\"\n\\\"\n"),
        ] {
            assert_eq!(unquoted(text).as_deref(), Some(bare));
        }
        for text in
            ["", "\"\n", "a\"\n", "a\"b\"\n", "(\"a\")\n", "\"a\"b\"\n", "\"a\"", "\"a\"\n1\n"]
        {
            assert_eq!(unquoted(text), None, "{text}");
        }
    }
}
