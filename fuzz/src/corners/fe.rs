//! The corners of rxi's fe and of Fe 1.1.

use lispec_conformance::internal::Observed;
use lispec_reference::{Event, Name};

use super::Corner;

pub(super) const ALL: [Corner; 7] = [
    "error/repeated",
    "if/dotted-branch",
    "macro/expands-to-let",
    "macro/expands-to-nil",
    "macro/expands-to-symbol",
    "memory/assigned-operand",
    "print/beyond-64-bits",
];

/// Fe 1.1 leaks a few of its 512 slots for each call that an error ends.
const HARMLESS_TO_ABANDON: usize = 40;

/// With fewer calls, too little garbage is made for a freed value to be overwritten.
const CALLS_TO_COLLECT: usize = 50;

/// The callees that have only a variable's value in hand while they evaluate their second operand.
const HOLD_AN_OPERAND: [&str; 6] = ["cons", "is", "<", "<=", "setcar", "setcdr"];

#[derive(Default)]
struct Call {
    /// The variables that its head and its operands have been read from, and how many operands are to come.
    sources: Vec<Name>,
    awaited: usize,
    /// How many calls had begun when a variable was assigned whose old value it has in hand.
    exposed_at: Option<usize>,
    callee: &'static str,
    /// Its operands are odd in number, and end in a dot.
    ends_after_a_test: bool,
    is_expanded: bool,
    /// The last form that it evaluated gave `nil`.
    got_nil: bool,
    has_evaluated: bool,
}

impl Call {
    fn receive(&mut self, is_true: bool) {
        self.has_evaluated = true;
        (self.got_nil, self.awaited) = (!is_true, self.awaited.saturating_sub(1));
    }

    fn holds(&self, name: Name) -> bool {
        let is_careless = self.callee == "a function" || HOLD_AN_OPERAND.contains(&self.callee);
        is_careless && self.awaited > 0 && self.sources.contains(&name)
    }
}

pub(super) fn reached(steps: &[Observed], is_the_fork: bool) -> Vec<Vec<Corner>> {
    let mut abandoned = 0;
    let of_step = |step: &Observed| {
        let mut corners = in_evaluation(&step.events);
        let before = abandoned;
        abandoned += step.events.iter().filter(|event| matches!(event, Event::Ends(None))).count();
        if is_the_fork && abandoned > before.max(HARMLESS_TO_ABANDON) {
            corners.push("error/repeated");
        }
        let mut words = step.outcome.text.split([' ', '\n', '(', ')']);
        if is_the_fork && words.any(is_beyond_64_bits) {
            corners.push("print/beyond-64-bits");
        }
        corners
    };
    steps.iter().map(of_step).collect()
}

fn is_beyond_64_bits(word: &str) -> bool {
    let is_printed_so = word.contains("e+") || word.trim_start_matches('-') == "inf";
    is_printed_so && word.parse::<f64>().is_ok_and(|number| number.abs() > 9.2e18)
}

fn in_evaluation(events: &[Event]) -> Vec<Corner> {
    let (mut open, mut corners) = (Vec::<Call>::new(), Vec::new());
    let mut begun = 0;
    for &event in events {
        match (event, &mut open[..]) {
            (Event::Call { operands, is_dotted, .. }, calls) => {
                calls.last_mut().into_iter().for_each(|caller| caller.got_nil = false);
                begun += 1;
                open.push(Call {
                    awaited: operands + 1,
                    ends_after_a_test: is_dotted && operands % 2 == 1,
                    ..Call::default()
                });
            }
            (Event::Applies(callee), [.., call]) => {
                (call.callee, call.has_evaluated) = (callee, false);
            }
            (Event::Expands(expansion), [.., call]) => {
                call.is_expanded = true;
                match expansion.kind {
                    "nil" => corners.push("macro/expands-to-nil"),
                    "symbol" => corners.push("macro/expands-to-symbol"),
                    _ => {}
                }
            }
            (Event::Atom(value), [.., call]) => call.receive(value.is_true),
            (Event::Uses { name, is_assigned: false, .. }, [.., call])
                if call.callee.is_empty() || HOLD_AN_OPERAND.contains(&call.callee) =>
            {
                call.sources.push(name);
            }
            (Event::Uses { name, is_assigned: true, .. }, calls) => {
                for call in calls.iter_mut().filter(|call| call.holds(name)) {
                    call.exposed_at.get_or_insert(begun);
                }
            }
            (Event::Ends(value), [callers @ .., call]) => {
                if value.is_none() && call.callee == "if" && call.ends_after_a_test && call.got_nil
                {
                    corners.push("if/dotted-branch");
                }
                let is_an_expansion = callers.last().is_some_and(|caller| caller.is_expanded);
                if is_an_expansion
                    && call.callee == "let"
                    && (call.has_evaluated || value.is_none())
                {
                    corners.push("macro/expands-to-let");
                }
                if call.exposed_at.is_some_and(|then| begun > then + CALLS_TO_COLLECT) {
                    corners.push("memory/assigned-operand");
                }
                if let (Some(caller), Some(value)) = (callers.last_mut(), value) {
                    caller.receive(value.is_true);
                }
                open.pop();
            }
            _ => {}
        }
    }
    corners
}
