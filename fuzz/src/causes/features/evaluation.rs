//! The features of what a reference does, from its events.

use std::collections::HashMap;

use lispec_reference::{Datum, Event, Name};

use super::{Features, Kind, number_traits};
use crate::call_stack::{Call, CallStack};

/// What the references call the callees that have bodies of their own.
const DEFINED: [&str; 2] = ["a function", "a macro"];

/// The usual names of the primitives whose first operand is a condition.
const CONDITIONAL: [&str; 6] = ["if", "when", "while", "and", "or", "not"];

/// How often the calls at one site are looked at. `cargo bench --bench causes` shows what other values do.
const VISITS: usize = 3;

/// Follows the steps of one program.
#[derive(Default)]
pub(super) struct Observer {
    stack: CallStack<Notes>,
    /// For each site of a call, how often it was reached, and what it called last.
    visits: HashMap<usize, usize>,
    callees: HashMap<usize, &'static str>,
    /// The local variables that have been made of each name, the latest last.
    locals: HashMap<Name, Vec<Local>>,
    /// How many calls had begun when each name was last read.
    reads: HashMap<Name, usize>,
    /// The last call ended without a value.
    is_unwinding: bool,
}

#[derive(Default)]
struct Notes {
    /// How many variables a call has made itself.
    bound: usize,
    /// What it has called last, if it has evaluated nothing since.
    last_callee: Option<&'static str>,
    /// Its site has had its visits, so nothing new is expected of it.
    is_repeated: bool,
}

struct Local {
    place: usize,
    /// The call that made it, and the function or macro whose body that was in.
    maker: &'static str,
    serial: usize,
    owner: Option<usize>,
}

impl Observer {
    /// Adds what `events` show to `features`, and gives what only matters if this step is the last.
    pub(super) fn observe(&mut self, features: &mut Features, events: &[Event]) -> Features {
        let mut last = Features::default();
        (self.stack.open, self.is_unwinding) = Default::default();
        let mut previous = None;
        for &event in events {
            let mut ignored = Features::default();
            let is_repeated = self.stack.open.last().is_some_and(|call| call.notes.is_repeated);
            let seen = if is_repeated { &mut ignored } else { &mut *features };
            let ended = self.stack.advance(event);
            match (event, ended, self.stack.open.last_mut()) {
                (Event::Call { site, .. }, _, Some(call)) => {
                    let visits = self.visits.entry(site).or_default();
                    *visits += 1;
                    call.notes.is_repeated = *visits > VISITS;
                }
                (Event::Applies(_), ..) => self.apply(features),
                (Event::Expands(datum), _, Some(call)) => {
                    kinds(datum).for_each(|kind| features.add(format_args!("expands to {kind}")));
                    self.callees.insert(call.site, "an expanded macro");
                }
                (Event::Ends(result), Some(call), caller) => {
                    if caller.is_none() {
                        last.add(format_args!("the step is {}", call.callee));
                    }
                    self.end(seen, &call, result);
                }
                (Event::Atom(datum), ..) => {
                    if let Some(Event::Uses { place, is_assigned: false, .. }) = previous {
                        let scope = place.map_or("a global", |_| "a local");
                        seen.add(format_args!("reads {} from {scope}", datum.kind));
                    }
                    self.deliver(seen, datum, None);
                }
                (Event::Binds { name, place }, ..) => self.bind(seen, name, place),
                (Event::Uses { name, place, is_assigned }, ..) => {
                    if !is_repeated {
                        let verb = if is_assigned { "assigns" } else { "reads" };
                        self.use_variable(features, name, place, verb);
                    }
                    self.reads.insert(name, self.stack.begun);
                    if is_assigned && name.is_built_in {
                        features.add(format_args!("a built-in name is rebound"));
                    }
                    if is_assigned {
                        self.effect(features, 1);
                    }
                }
                (Event::Writes, ..) => self.effect(features, 1),
                _ => {}
            }
            previous = Some(event);
        }
        features.add_size(format_args!("calls"), self.stack.begun / 8);
        last
    }

    fn apply(&mut self, features: &mut Features) {
        let Some((call, outer)) = self.stack.open.split_last() else { return };
        let callee = call.callee;
        let depth = outer.iter().filter(|call| DEFINED.contains(&call.callee)).count();
        features.add_size(format_args!("open functions"), depth);
        let before = self.callees.insert(call.site, callee);
        if call.notes.is_repeated {
            return;
        }
        features.add_as(Kind::Callee, format_args!("{callee}"));
        features.add(format_args!("{callee} with {} operands", call.operands.min(4)));
        features.add_size(format_args!("operands"), call.operands);
        if call.is_dotted {
            features.add(format_args!("{callee} is dotted"));
            features.add(format_args!("a call is dotted"));
        }
        if outer.last().is_some_and(|parent| parent.is_expanded) {
            features.add(format_args!("expands to {callee}"));
        } else if let Some(before) = before {
            features.add(format_args!("{before} is evaluated again"));
            if before == "an expanded macro" {
                features.add(format_args!("an expansion is evaluated again"));
            }
        }
        // What a macro has become stands where the macro did.
        match outer.iter().rfind(|parent| !parent.is_expanded) {
            Some(parent) => features.add(format_args!("{callee} within {}", parent.callee)),
            None => features.add(format_args!("{callee} at the top")),
        }
    }

    fn end(&mut self, features: &mut Features, call: &Call<Notes>, result: Option<Datum>) {
        let &Call { callee, operands, evaluated, notes: Notes { bound, .. }, .. } = call;
        if DEFINED.contains(&callee) && bound != operands {
            let how = if bound < operands { "fewer" } else { "more" };
            features.add(format_args!("{callee} has {how} parameters than operands"));
        } else if evaluated < operands {
            features.add(format_args!("{callee} leaves operands alone"));
            let (some, all) = (evaluated.min(3), operands.min(4));
            features.add(format_args!("{callee} evaluates {some} of {all}"));
        }
        match (result, std::mem::replace(&mut self.is_unwinding, result.is_none())) {
            (Some(datum), was_unwinding) => {
                kinds(datum).for_each(|kind| features.add(format_args!("{callee} gives {kind}")));
                if was_unwinding {
                    features.add(format_args!("{callee} is left early"));
                }
                let at_the_top = self.stack.open.is_empty().then_some(callee);
                for last in call.notes.last_callee.into_iter().chain(at_the_top) {
                    features.add(format_args!("{last} comes last"));
                }
                self.deliver(features, datum, Some(callee));
            }
            (None, false) => {
                self.effect(features, 0);
                features.add(format_args!("{callee} fails"));
                features.add(format_args!("{callee} fails after {}", evaluated.min(3)));
            }
            (None, true) => features.add(format_args!("{callee} is abandoned")),
        }
    }

    /// The innermost call has got the value of one of its forms, which may be a call of `source`.
    fn deliver(&mut self, features: &mut Features, datum: Datum, source: Option<&'static str>) {
        kinds(datum).skip(1).for_each(|it| features.add(format_args!("a number is {it}")));
        let Some(call) = self.stack.open.last_mut() else { return };
        call.notes.last_callee = source;
        let (callee, place) = (call.callee, call.evaluated.min(3));
        for kind in kinds(datum) {
            features.add(format_args!("{callee} gets {kind}"));
            if place == 1 && CONDITIONAL.contains(&callee) {
                features.add(format_args!("a condition is {kind}"));
            }
            if !DEFINED.contains(&callee) {
                features.add(format_args!("{callee} gets {kind} as {place}"));
            }
        }
    }

    /// Something happens that shows whether and when the operands of the open calls are evaluated. The
    /// innermost `own` calls do it themselves.
    fn effect(&self, features: &mut Features, own: usize) {
        let around = self.stack.open.iter().rev().skip(own).take(4);
        for call in around.filter(|call| !call.notes.is_repeated) {
            let which = if call.evaluated == 0 { "first" } else { "later" };
            features.add(format_args!("{} has an effect in a {which} operand", call.callee));
        }
    }

    /// The function or macro whose body is being evaluated.
    fn owner(&self) -> Option<usize> {
        let is_in_body = |call: &&Call<Notes>| {
            DEFINED.contains(&call.callee)
                && !call.is_expanded
                && (call.callee == "a macro" || call.evaluated >= call.operands)
        };
        self.stack.open.iter().rfind(is_in_body).map(|call| call.serial)
    }

    fn bind(&mut self, features: &mut Features, name: Name, place: usize) {
        let owner = self.owner();
        let Some(call) = self.stack.open.last_mut() else { return };
        call.notes.bound += 1;
        features.add(format_args!("{} binds", call.callee));
        if name.is_built_in {
            features.add(format_args!("a built-in name is rebound"));
            features.add(format_args!("a built-in name is hidden"));
        }
        features.add_size(format_args!("parameters"), call.notes.bound);
        if self.reads.get(&name).is_some_and(|&calls| calls >= call.serial) {
            features.add(format_args!("{} binds a name that it has used", call.callee));
        }
        let locals = self.locals.entry(name).or_default();
        if locals.last().is_some_and(|local| local.serial == call.serial) {
            features.add(format_args!("one call binds a name twice"));
        }
        locals.push(Local { place, maker: call.callee, serial: call.serial, owner });
    }

    fn use_variable(&self, features: &mut Features, name: Name, place: Option<usize>, verb: &str) {
        let locals = self.locals.get(&name).map_or(&[][..], Vec::as_slice);
        let index = locals.iter().rposition(|local| Some(local.place) == place);
        let mut add = |what: &str| {
            features.add(format_args!("{verb} {what}"));
            features.add(format_args!("uses {what}"));
        };
        match index {
            None if self.owner().is_some() => add("a global in a body"),
            None => add("a global"),
            Some(index) => {
                add("a local");
                add(&format!("a local of {}", locals[index].maker));
                if locals[index].owner != self.owner() {
                    add("a local of another call");
                }
                if index > 0 {
                    add("a name that was bound before");
                }
            }
        }
        if let Some(latest) = locals.last().filter(|_| index.is_none_or(|at| at + 1 < locals.len()))
        {
            add("a name that is bound out of sight");
            add(&format!("a name that {} has bound out of sight", latest.maker));
        }
    }
}

/// Its type, and then what is special about it as a number.
fn kinds(datum: Datum) -> impl Iterator<Item = &'static str> {
    std::iter::once(datum.kind).chain(datum.number.into_iter().flat_map(number_traits))
}
