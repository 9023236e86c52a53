//! The ways in which a child process fails to answer, and how each is reported.

use std::time::Duration;

use crate::implementation::{Ending, OUTPUT_CAP, Outcome, SIGNALS};
use crate::system::{Death, name_of_death};
use crate::text::shortened;

/// Why a wait ended without what it was waiting for.
#[derive(Clone, Copy)]
pub(super) enum Halt {
    Died(Death),
    /// A signal has stopped it, and nothing has resumed it in time.
    Stopped,
    TimedOut(Duration),
    Flooded,
    /// It took what was sent after an input for a part of that input.
    Reading,
}

impl Halt {
    /// The outcome of the step during which this happened, after it had written `text`.
    pub(super) fn outcome(self, text: String, stderr: &str) -> Outcome {
        let text = if matches!(self, Self::Died(_)) { text } else { shortened(&text, 200) };
        Outcome {
            is_flood: matches!(self, Self::Flooded),
            ..Outcome::new(text, self.ending(stderr))
        }
    }

    /// Whether the child would have gone on for ever, and is not merely waiting after a report.
    pub(super) fn is_endless(self, is_silent: bool) -> bool {
        matches!(self, Self::Flooded) || (is_silent && matches!(self, Self::TimedOut(_)))
    }

    fn ending(self, stderr: &str) -> Ending {
        let tail = stderr_tail(stderr);
        match self {
            Self::TimedOut(timeout) => Ending::after(timeout, &tail),
            Self::Reading => Ending::Timeout(
                "no answer: it read from standard input, or took the input for incomplete"
                    .to_owned(),
            ),
            Self::Flooded => Ending::Crash(format!("wrote more than {} MiB", OUTPUT_CAP >> 20)),
            Self::Stopped => Ending::Timeout(format!(
                "no answer: a signal has stopped it, as happens to a background program that uses /dev/tty; make it use standard input and output{tail}"
            )),
            Self::Died(Death::Exited(code)) if tail.is_empty() => Ending::Exit(code),
            Self::Died(Death::Exited(code)) => {
                Ending::Crash(format!("exited with status {code}{tail}"))
            }
            Self::Died(Death::Killed(signal)) => {
                Ending::Crash(format!("killed by {}{tail}", name_of_death(signal)))
            }
        }
    }

    /// What happened, as the predicate of a sentence about the command.
    pub(super) fn describe(self, stderr: &str) -> String {
        let ending = self.ending(stderr);
        let verb = match (self, &ending) {
            (_, Ending::Exit(_)) => "exited with status ",
            (_, Ending::Timeout(_)) => "gave ",
            (Self::Died(Death::Killed(_)), _) => "was ",
            _ => "",
        };
        format!("{verb}{}", ending.detail().unwrap_or_default())
    }

    /// Whether the child ended of its own accord, and not by a signal.
    pub(super) fn exit_code(self) -> Option<i32> {
        let Self::Died(Death::Exited(code)) = self else { return None };
        Some(code).filter(|code| !SIGNALS.contains(code))
    }
}

/// The last lines of standard error, as a continuation of a sentence.
pub(super) fn stderr_tail(stderr: &str) -> String {
    const LINES: usize = 8;
    let lines = stderr.lines().rev().filter(|line| !line.trim().is_empty()).take(LINES);
    let tail =
        lines.fold(String::new(), |later, line| format!("\n  {}{later}", shortened(line, 200)));
    if tail.is_empty() { tail } else { format!("; standard error ends:{tail}") }
}
