//! The calls that a reference has open, rebuilt from its events.

use lispec_reference::{Datum, Event};

/// What a call is said to call until its head has a value.
pub(crate) const HEAD: &str = "a head";

/// Whoever watches the stack keeps `Notes` of its own on each call.
#[derive(Default)]
pub(crate) struct CallStack<Notes> {
    /// The innermost last.
    pub(crate) open: Vec<Call<Notes>>,
    /// How many calls have begun.
    pub(crate) begun: usize,
}

#[derive(Default)]
pub(crate) struct Call<Notes> {
    /// How many calls had begun with it.
    pub(crate) serial: usize,
    pub(crate) site: usize,
    pub(crate) callee: &'static str,
    pub(crate) operands: usize,
    pub(crate) is_dotted: bool,
    /// How many forms it has evaluated since its head.
    pub(crate) evaluated: usize,
    /// The value of the last form that it evaluated, which may be its head.
    pub(crate) latest: Option<Datum>,
    /// It is a macro's, and evaluates the expansion.
    pub(crate) is_expanded: bool,
    /// The frame in which it evaluates its body, once it has made one.
    pub(crate) frame: Option<usize>,
    pub(crate) notes: Notes,
}

impl<Notes: Default> CallStack<Notes> {
    /// Moves past `event`, and gives the call that it ends.
    pub(crate) fn advance(&mut self, event: Event) -> Option<Call<Notes>> {
        let ended = self.open.pop_if(|_| matches!(event, Event::Ends(_)));
        match (event, self.open.last_mut()) {
            (Event::Call { site, operands, is_dotted }, _) => {
                self.begun += 1;
                let call = Call { serial: self.begun, callee: HEAD, ..Call::default() };
                self.open.push(Call { site, operands, is_dotted, ..call });
            }
            (Event::Applies(callee), Some(call)) => (call.callee, call.evaluated) = (callee, 0),
            (Event::Expands(_), Some(call)) => call.is_expanded = true,
            (Event::Enters { frame }, Some(call)) => call.frame = Some(frame),
            (Event::Atom(value) | Event::Ends(Some(value)), Some(call)) => {
                (call.evaluated, call.latest) = (call.evaluated + 1, Some(value));
            }
            _ => {}
        }
        ended
    }
}
