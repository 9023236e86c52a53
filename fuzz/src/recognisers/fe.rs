//! Recognises the rules that rxi's fe and Fe 1.1 fail.

use lispec_conformance::Dialect;
use lispec_conformance::internal::Observed;
use lispec_reference::{Event, Name};

use super::RuleName;
use crate::call_stack::{Call, CallStack, HEAD};

/// Only Fe 1.1 fails the last two.
pub(super) const RULES: &[RuleName] = &[
    "if/dotted-branch",
    "macro/expands-to-let",
    "macro/expands-to-nil",
    "macro/expands-to-symbol",
    "memory/assigned-operand",
    "error/repeated",
    "print/beyond-64-bits",
];

/// Fe 1.1 leaks a few of its 512 slots for each call that an error ends.
const HARMLESS_TO_ABANDON: usize = 40;

/// With fewer calls, too little garbage is made for a freed value to be overwritten in the originals.
const CALLS_TO_COLLECT: usize = 50;

/// The callees that have only a variable's value in hand while they evaluate their second operand.
const HOLD_AN_OPERAND: [&str; 6] = ["cons", "is", "<", "<=", "setcar", "setcdr"];

#[derive(Default)]
struct Notes {
    /// The variables that a call's head and its operands have been read from.
    sources: Vec<Name>,
    /// How many calls had begun when a variable was assigned whose old value it has in hand.
    exposed_at: Option<usize>,
}

pub(super) fn watch(_: &Dialect, _: &[&str], steps: &[Observed]) -> Vec<Vec<RuleName>> {
    let mut abandoned = 0;
    let of_step = |step: &Observed| {
        let mut reached = in_evaluation(&step.events);
        let before = abandoned;
        abandoned += step.events.iter().filter(|event| matches!(event, Event::Ends(None))).count();
        if abandoned > before.max(HARMLESS_TO_ABANDON) {
            reached.push("error/repeated");
        }
        if step.outcome.text.split([' ', '\n', '(', ')']).any(is_beyond_64_bits) {
            reached.push("print/beyond-64-bits");
        }
        reached
    };
    steps.iter().map(of_step).collect()
}

fn is_beyond_64_bits(word: &str) -> bool {
    let is_printed_so = word.contains("e+") || word.trim_start_matches('-') == "inf";
    is_printed_so && word.parse::<f64>().is_ok_and(|number| number.abs() > 9.2e18)
}

fn in_evaluation(events: &[Event]) -> Vec<RuleName> {
    let (mut stack, mut reached) = (CallStack::<Notes>::default(), Vec::new());
    let mut has_failed = false;
    for &event in events {
        let ended = stack.advance(event);
        match (event, ended, &mut stack.open[..]) {
            (Event::Expands(expansion), ..) => match expansion.kind {
                "nil" => reached.push("macro/expands-to-nil"),
                "symbol" => reached.push("macro/expands-to-symbol"),
                _ => {}
            },
            (Event::Uses { name, is_assigned: false, .. }, _, [.., call])
                if call.callee == HEAD || HOLD_AN_OPERAND.contains(&call.callee) =>
            {
                call.notes.sources.push(name);
            }
            (Event::Uses { name, is_assigned: true, .. }, _, calls) => {
                for call in calls.iter_mut().filter(|call| holds(call, name)) {
                    call.notes.exposed_at.get_or_insert(stack.begun);
                }
            }
            (Event::Ends(value), Some(call), callers) => {
                if value.is_none() && !has_failed && skips_a_missing_branch(&call) {
                    reached.push("if/dotted-branch");
                }
                let is_an_expansion = callers.last().is_some_and(|caller| caller.is_expanded);
                if is_an_expansion
                    && call.callee == "let"
                    && (call.evaluated > 0 || value.is_none())
                {
                    reached.push("macro/expands-to-let");
                }
                if call.notes.exposed_at.is_some_and(|then| stack.begun > then + CALLS_TO_COLLECT) {
                    reached.push("memory/assigned-operand");
                }
                has_failed = value.is_none();
            }
            _ => {}
        }
    }
    reached
}

fn holds(call: &Call<Notes>, name: Name) -> bool {
    let is_unprotected = call.callee == "a function" || HOLD_AN_OPERAND.contains(&call.callee);
    is_unprotected && call.evaluated < call.operands && call.notes.sources.contains(&name)
}

fn skips_a_missing_branch(call: &Call<Notes>) -> bool {
    let ends_after_a_test = call.is_dotted && call.operands % 2 == 1;
    call.callee == "if" && ends_after_a_test && call.latest.is_some_and(|test| !test.is_true)
}
