//! How an example fails, in words that are the same on each run. Users store these words.

use crate::check::ExampleResult;
use crate::document::Step;
use crate::implementation::{Ending, Errors, Outcome, Verdict};
use crate::text::{NO_BREAK_SPACE, pattern, shortened};

/// The most characters that are kept of an input or an output.
const LONGEST: usize = 200;

/// What each failing step of the example did.
pub(super) fn of(result: &ExampleResult) -> String {
    let steps = result.failing_steps().into_iter().map(|(step, judged)| {
        let input = step.input.split_whitespace().collect::<Vec<_>>().join(" ");
        let did = judged.outcome.as_ref().map_or("not reached".to_owned(), |it| did(step, it));
        format!("{} => {}", shortened(&input, LONGEST), shortened(&did, LONGEST))
    });
    steps.collect::<Vec<_>>().join("; ")
}

fn did(step: &Step, outcome: &Outcome) -> String {
    let text = outcome.text.strip_suffix('\n').unwrap_or(&outcome.text);
    let after_text = |ending: &str| {
        if text.is_empty() { ending.to_owned() } else { format!("{text}, then {ending}") }
    };
    let whole = match &outcome.ending {
        Ending::Value if outcome.text.is_empty() => "nothing".to_owned(),
        Ending::Value => text.to_owned(),
        // The wording counts only where it is all that is wrong.
        Ending::Error(message) if step.expected.judge(outcome, Errors::Any) == Verdict::Passed => {
            after_text(&format!("error: {message}"))
        }
        Ending::Error(_) => after_text("an error"),
        Ending::Exit(status) => after_text(&format!("exit {status}")),
        // Whether time or room for output runs out first depends on the machine.
        _ if outcome.is_endless() => "no end".to_owned(),
        other => format!("[{}]", other.name()),
    };
    // The reader of the file takes a no-break space for a space.
    let whole = whole.replace('\n', "\\n").replace(NO_BREAK_SPACE, "\\u{a0}");
    pattern!("0x[0-9a-fA-F]{4,}").replace_all(&whole, "0x...").into_owned()
}
