//! Recognises the rules that the two versions of Amalgam's original fail.

use std::collections::HashSet;

use lispec_conformance::internal::Observed;
use lispec_conformance::{Dialect, Ending};
use lispec_reference::{Datum, Event, Name};

use super::RuleName;
use crate::call_stack::{Call, CallStack};
use crate::form::{Form, Tree};

pub(super) const RULES: &[RuleName] = &[
    "closure/arguments",
    "closure/returned-unchanged",
    "concat/joins",
    "cond/clause-vector",
    "error/stops-special-form",
    "loop/ended-by-error",
    "loop/ignores-values",
    "loop/leaves-at-once",
    "loop/leaves-from-argument",
    "loop/nested",
    "multiply/only-numbers",
    "read/comments",
    "read/empty-string",
    "read/float-with-zero",
    "read/string-ends-in-quote",
    "read/string-starts-with-space",
    "rest/collects",
];

/// How the errors begin that release 0.2.0 passes around as values.
const ERROR_VALUES: [&str; 3] = ["unbound symbol", "expected a function", "there is no loop"];

/// The callees that make use of the frame in which they are called.
const SEE_THE_FRAME: [&str; 7] = ["a function", "a macro", "eval", "fn", "let", "macro", "mkfn"];

pub(super) fn watch(dialect: &Dialect, inputs: &[&str], steps: &[Observed]) -> Vec<Vec<RuleName>> {
    let mut watcher = Watcher::default();
    let of_step = |(input, step): (&&str, &Observed)| {
        watcher.read(&Tree::parse(input, dialect.syntax()));
        watcher.follow(step);
        std::mem::take(&mut watcher.reached)
    };
    inputs.iter().zip(steps).map(of_step).collect()
}

#[derive(Default)]
struct Watcher {
    reached: Vec<RuleName>,
    stack: CallStack<Notes>,
    /// The names that any frame has bound.
    locals: HashSet<Name>,
    /// The originals have one flag for all loops. Each raises it at its start and lowers it at its end,
    /// unless that is an error.
    loop_flag: bool,
    /// Some step so far has written that key, or such clauses.
    has_payload: bool,
    has_listed_clauses: bool,
}

#[derive(Default)]
struct Notes {
    /// The callee is a closure of another frame, in which the originals evaluate the arguments.
    closes_over_another_frame: bool,
}

/// What a call was going to do with the value of the form that it is evaluating.
#[derive(PartialEq)]
enum Use {
    PassOn,
    Argument,
    /// It is a special form that has more to do.
    Midway,
}

fn present_use(call: Call<Notes>) -> Use {
    match call.callee {
        _ if call.frame.is_some() => Use::PassOn,
        "setn" | "setr" | "and" | "or" => Use::Midway,
        "if" | "when" if call.evaluated == 0 => Use::Midway,
        "cond" if call.evaluated == 0 || call.latest.is_some_and(|it| !it.is_true) => Use::Midway,
        "do" if call.evaluated + 1 < call.operands => Use::Midway,
        "if" | "when" | "cond" | "do" | "loop" => Use::PassOn,
        "eval" if call.evaluated >= call.operands => Use::PassOn,
        _ => Use::Argument,
    }
}

impl Watcher {
    fn note(&mut self, rule: RuleName, is_reached: bool) {
        self.reached.extend(is_reached.then_some(rule));
    }

    fn read(&mut self, tree: &Tree) {
        let is_comment = |gap: &std::ops::Range<usize>| tree.text[gap.clone()].contains(';');
        self.note("read/comments", tree.gaps.iter().any(is_comment));
        for Form { token, .. } in tree.leaves() {
            if let Some(rest) = token.strip_prefix('"') {
                let string = rest.strip_suffix('"').unwrap_or(rest);
                self.note("read/empty-string", string.is_empty());
                self.note("read/string-ends-in-quote", string.ends_with('"'));
                self.note("read/string-starts-with-space", string.starts_with(char::is_whitespace));
            } else if let Some((whole, _)) = token.trim_start_matches('-').split_once('.') {
                let has_zero = whole.contains('0') && !whole.starts_with('0');
                self.note("read/float-with-zero", has_zero && token.parse::<f64>().is_ok());
            }
            self.note("rest/collects", token == "&rest");
            self.note("concat/joins", token == "concat");
            self.has_payload |= token == ":payload";
        }
        let is_clause = |form: &Form| form.token == "[" && form.items.len() == 2;
        let are_clauses = |form: &Form| form.token == "[" && form.items.iter().all(is_clause);
        self.has_listed_clauses |=
            tree.all().any(|call| matches!(&call.items[..], [_, operand] if are_clauses(operand)));
    }

    fn follow(&mut self, step: &Observed) {
        // What each call that is being left was doing, the innermost first.
        let mut abandoned: Vec<Use> = Vec::new();
        let mut is_evaluating = false;
        for &event in &step.events {
            match (event, self.stack.advance(event)) {
                (Event::Applies(callee), _) => self.apply(callee),
                (Event::Binds { name, .. }, _) => _ = self.locals.insert(name),
                (Event::Uses { name, is_assigned, .. }, _)
                    if is_assigned || self.locals.contains(&name) =>
                {
                    self.see_the_frame();
                }
                (Event::Atom(value), _) => self.deliver(value),
                (Event::Ends(None), Some(call)) if is_evaluating => {
                    abandoned.push(present_use(call));
                }
                (Event::Ends(Some(value)), Some(call)) => {
                    self.end(&call, value, &std::mem::take(&mut abandoned));
                }
                _ => {}
            }
            // Otherwise a call that ends without a value has failed, or left a loop, by itself.
            is_evaluating =
                matches!(event, Event::Ends(None) | Event::Uses { is_assigned: false, .. });
        }
        self.stack.open.clear();
        if let Ending::Error(message) = &step.outcome.ending
            && ERROR_VALUES.iter().any(|start| message.starts_with(start))
        {
            self.note("error/stops-special-form", abandoned.contains(&Use::Midway));
        }
    }

    fn apply(&mut self, callee: &'static str) {
        if SEE_THE_FRAME.contains(&callee) {
            self.see_the_frame();
        }
        let is_in_loop = self.stack.open.iter().any(|call| call.callee == "loop");
        let frame = self.stack.open.iter().rev().find_map(|call| call.frame);
        let Some(call) = self.stack.open.last_mut() else { return };
        let home = call.latest.and_then(|head| head.home);
        call.notes.closes_over_another_frame =
            callee == "a function" && home.is_some() && home != frame;
        self.loop_flag |= callee == "loop";
        self.reached.extend(match callee {
            "concat" => Some("concat/joins"),
            "cond" if call.operands == 1 && self.has_listed_clauses => Some("cond/clause-vector"),
            "loop" if self.has_payload => Some("loop/ignores-values"),
            "break" | "return" if is_in_loop && !self.loop_flag => Some("loop/nested"),
            "break" | "return" if !is_in_loop && self.loop_flag => Some("loop/ended-by-error"),
            _ => None,
        });
    }

    fn see_the_frame(&mut self) {
        let mut at_arguments = self.stack.open.iter().filter(|call| call.frame.is_none());
        self.note("closure/arguments", at_arguments.any(|it| it.notes.closes_over_another_frame));
    }

    fn deliver(&mut self, value: Datum) {
        if self.stack.open.last().is_some_and(|call| call.callee == "*") {
            let is_text = ["a string", "an atom", "a symbol"].contains(&value.kind);
            self.note("multiply/only-numbers", is_text);
        }
    }

    /// Only a loop ends with a value after others were `abandoned`.
    fn end(&mut self, call: &Call<Notes>, value: Datum, abandoned: &[Use]) {
        self.loop_flag &= call.callee != "loop";
        self.note("loop/leaves-at-once", abandoned.contains(&Use::Midway));
        self.note("loop/leaves-from-argument", abandoned.contains(&Use::Argument));
        // The originals make a frame the home of any function that comes out of it.
        let comes_out = value.kind == "a function" && call.frame.is_some();
        self.note("closure/returned-unchanged", comes_out && value.home != call.frame);
        self.deliver(value);
    }
}
