//! A REPL that echoes a string as it would stand in a list, where its language's own echoes it bare.
//!
//! An outcome keeps the text that the REPL wrote, and gets the bare one as a second reading. That
//! hides nothing only if quotes mean a string, so the habit is not learnt where they are seen
//! around any other value, or in what is printed.

use super::Repl;
use crate::driver::marker::salted_word;
use crate::implementation::{Ending, Implementation, Outcome, SetupError};

pub(super) const NOTE: &str = "the REPL echoes strings in quotes; lispec has learnt that habit, \
    and takes them with or without";

impl Repl {
    pub(super) fn learn_quotes(&self) -> Result<bool, SetupError> {
        let (data, frame) = (self.external.dialect.data(), &self.frame);
        let may_quote = frame.echoes() || frame.around_marker[1].starts_with('"');
        if data.repl.never_quoted.as_deref().unwrap_or_default().is_empty()
            || !frame.marker.is_string()
            || !may_quote
        {
            return Ok(false);
        }
        // An unfinished interpreter may lack what a probe needs, which speaks neither way.
        let text_of = |input: &str| match self.run(&[input]) {
            Ok(mut outcomes) => Ok(outcomes.pop().map(|it| it.text).unwrap_or_default()),
            Err(SetupError::Unsuitable { .. }) => Ok(String::new()),
            Err(error) => Err(error),
        };
        let string = format!("\"{}\"", salted_word());
        if text_of(&string)? != format!("{string}\n") {
            return Ok(false);
        }
        let printing = data.repl.print.iter().map(|print| format!("({print} {string})"));
        for form in
            data.repl.never_quoted.as_deref().unwrap_or_default().iter().cloned().chain(printing)
        {
            if text_of(&form)?.starts_with('"') {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The `outcome` of one form, with its second reading if the REPL has the habit.
    pub(super) fn with_bare_text(&self, mut outcome: Outcome) -> Outcome {
        if self.quotes_strings {
            let bare = unquoted(&outcome.text).filter(|_| outcome.ending == Ending::Value);
            outcome.screen.bare = Some(bare.unwrap_or_else(|| outcome.text.clone()).into());
        }
        outcome
    }
}

/// `text` with the content of the string that it ends in, if that begins a line. Within the string,
/// a backslash stands before each quote and is not otherwise special.
fn unquoted(text: &str) -> Option<String> {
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
