//! The corners of the two versions of Amalgam's original.

use std::collections::HashSet;

use lispec_conformance::Ending;
use lispec_conformance::internal::Observed;
use lispec_reference::{Datum, Event, Name, Syntax};

use super::Corner;
use crate::Program;
use crate::reduce::tree::{Node, Shape, Tree};

pub(super) const ALL: [Corner; 17] = [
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

pub(super) fn reached(syntax: Syntax, inputs: &[&str], steps: &[Observed]) -> Vec<Vec<Corner>> {
    let mut watcher = Watcher::default();
    let of_step = |(input, step): (&&str, &Observed)| {
        watcher.read(&Tree::new(&Program::new([*input]), syntax));
        watcher.follow(step);
        std::mem::take(&mut watcher.corners)
    };
    inputs.iter().zip(steps).map(of_step).collect()
}

#[derive(Default)]
struct Watcher {
    corners: Vec<Corner>,
    open: Vec<Call>,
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
struct Call {
    /// Empty while the head is evaluated.
    callee: &'static str,
    operands: usize,
    evaluated: usize,
    latest: Option<Datum>,
    frame: Option<usize>,
    /// It calls a closure of another frame, in which the originals evaluate the arguments.
    is_abroad: bool,
}

/// What a call was going to do with the value of the form that it is evaluating.
#[derive(PartialEq)]
enum Use {
    PassOn,
    Argument,
    /// It is a special form that has more to do.
    Midway,
}

impl Call {
    fn present_use(&self) -> Use {
        match self.callee {
            _ if self.frame.is_some() => Use::PassOn,
            "setn" | "setr" | "and" | "or" => Use::Midway,
            "if" | "when" if self.evaluated == 0 => Use::Midway,
            "cond" if self.evaluated == 0 || self.latest.is_some_and(|it| !it.is_true) => {
                Use::Midway
            }
            "do" if self.evaluated + 1 < self.operands => Use::Midway,
            "if" | "when" | "cond" | "do" | "loop" => Use::PassOn,
            "eval" if self.evaluated >= self.operands => Use::PassOn,
            _ => Use::Argument,
        }
    }
}

impl Watcher {
    fn read(&mut self, tree: &Tree) {
        if tree.gaps.iter().any(|gap| tree.text[gap.clone()].contains(';')) {
            self.corners.push("read/comments");
        }
        for atom in tree.atoms() {
            self.corners.extend(corner_of_atom(tree.source(atom)));
            self.has_payload |= tree.source(atom) == ":payload";
        }
        let is_vector =
            |node: &Node| node.shape == Shape::List && tree.source(node).starts_with('[');
        let is_clause = |node: &Node| is_vector(node) && node.children.len() == 2;
        self.has_listed_clauses |= tree.nodes.iter().any(|call| match call.children[..] {
            [_, operand] => {
                is_vector(&tree.nodes[operand])
                    && tree.children(&tree.nodes[operand]).all(is_clause)
            }
            _ => false,
        });
    }

    fn follow(&mut self, step: &Observed) {
        // What each call that is being left was doing, the innermost first.
        let mut abandoned: Vec<Use> = Vec::new();
        let mut is_evaluating = false;
        for &event in &step.events {
            match event {
                Event::Call { operands, .. } => {
                    self.open.push(Call { operands, ..Call::default() });
                }
                Event::Applies(callee) => self.apply(callee),
                Event::Enters { frame } => {
                    self.open.iter_mut().rev().take(1).for_each(|call| call.frame = Some(frame));
                }
                Event::Binds { name, .. } => _ = self.locals.insert(name),
                Event::Uses { name, is_assigned, .. }
                    if is_assigned || self.locals.contains(&name) =>
                {
                    self.see_the_frame();
                }
                Event::Atom(value) => self.deliver(value),
                Event::Ends(None) => abandoned.extend(
                    self.open.pop().filter(|_| is_evaluating).map(|call| call.present_use()),
                ),
                Event::Ends(Some(value)) => self.end(value, &std::mem::take(&mut abandoned)),
                _ => {}
            }
            // Otherwise a call that ends without a value has failed, or left a loop, by itself.
            is_evaluating =
                matches!(event, Event::Ends(None) | Event::Uses { is_assigned: false, .. });
        }
        self.open.clear();
        if let Ending::Error(message) = &step.outcome.ending
            && ERROR_VALUES.iter().any(|start| message.starts_with(start))
            && abandoned.contains(&Use::Midway)
        {
            self.corners.push("error/stops-special-form");
        }
    }

    fn apply(&mut self, callee: &'static str) {
        if SEE_THE_FRAME.contains(&callee) {
            self.see_the_frame();
        }
        let is_in_loop = self.open.iter().any(|call| call.callee == "loop");
        let frame = self.open.iter().rev().find_map(|call| call.frame);
        let Some(call) = self.open.last_mut() else { return };
        let home = call.latest.and_then(|head| head.home);
        (call.callee, call.evaluated) = (callee, 0);
        call.is_abroad = callee == "a function" && home.is_some() && home != frame;
        self.loop_flag |= callee == "loop";
        self.corners.extend(match callee {
            "concat" => Some("concat/joins"),
            "cond" if call.operands == 1 && self.has_listed_clauses => Some("cond/clause-vector"),
            "loop" if self.has_payload => Some("loop/ignores-values"),
            "break" | "return" if is_in_loop && !self.loop_flag => Some("loop/nested"),
            "break" | "return" if !is_in_loop && self.loop_flag => Some("loop/ended-by-error"),
            _ => None,
        });
    }

    fn see_the_frame(&mut self) {
        if self.open.iter().any(|call| call.is_abroad && call.frame.is_none()) {
            self.corners.push("closure/arguments");
        }
    }

    fn deliver(&mut self, value: Datum) {
        let Some(call) = self.open.last_mut() else { return };
        (call.evaluated, call.latest) = (call.evaluated + 1, Some(value));
        if call.callee == "*" && ["a string", "an atom", "a symbol"].contains(&value.kind) {
            self.corners.push("multiply/only-numbers");
        }
    }

    /// Only a loop ends with a value after others were `abandoned`.
    fn end(&mut self, value: Datum, abandoned: &[Use]) {
        let Some(call) = self.open.pop() else { return };
        self.loop_flag &= call.callee != "loop";
        let corners = [
            (abandoned.contains(&Use::Midway), "loop/leaves-at-once"),
            (abandoned.contains(&Use::Argument), "loop/leaves-from-argument"),
            // The originals make a frame the home of any function that comes out of it.
            (
                value.kind == "a function" && call.frame.is_some() && value.home != call.frame,
                "closure/returned-unchanged",
            ),
        ];
        self.corners
            .extend(corners.into_iter().filter_map(|(holds, corner)| holds.then_some(corner)));
        self.deliver(value);
    }
}

fn corner_of_atom(text: &str) -> Vec<Corner> {
    let string = text.strip_prefix('"').map(|rest| rest.strip_suffix('"').unwrap_or(rest));
    let whole = text
        .split_once('.')
        .filter(|_| text.parse::<f64>().is_ok())
        .map(|it| it.0.trim_start_matches('-'));
    let corners = [
        (string == Some(""), "read/empty-string"),
        (string.is_some_and(|it| it.ends_with('"')), "read/string-ends-in-quote"),
        (
            string.is_some_and(|it| it.starts_with(char::is_whitespace)),
            "read/string-starts-with-space",
        ),
        (
            whole.is_some_and(|it| it.len() > 1 && it.contains('0') && !it.starts_with('0')),
            "read/float-with-zero",
        ),
        (text == "&rest", "rest/collects"),
        (text == "concat", "concat/joins"),
    ];
    corners.into_iter().filter_map(|(holds, corner)| holds.then_some(corner)).collect()
}
