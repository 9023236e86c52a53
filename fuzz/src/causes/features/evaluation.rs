//! The features of what a reference does, from its events.

use std::collections::HashMap;

use lispec_reference::{Datum, Event, Name};

use super::{Features, number_traits};

/// What the references call the callees that have bodies of their own.
const DEFINED: [&str; 2] = ["a function", "a macro"];

/// The usual names of the primitives whose first operand is a condition.
const CONDITIONAL: [&str; 6] = ["if", "when", "while", "and", "or", "not"];

/// How often the calls at one site are looked at.
const VISITS: usize = 3;

/// Follows the steps of one program.
#[derive(Default)]
pub(super) struct Follower {
    open: Vec<Call>,
    /// How many calls have begun.
    calls: usize,
    sites: HashMap<usize, Site>,
    /// The local variables that have been made of each name, the latest last.
    locals: HashMap<Name, Vec<Local>>,
    /// How many calls had begun when each name was last read.
    reads: HashMap<Name, usize>,
    /// The last call ended without a value.
    is_unwinding: bool,
}

struct Call {
    serial: usize,
    site: usize,
    callee: &'static str,
    operands: usize,
    is_dotted: bool,
    /// How many forms it has evaluated, and how many variables it has made itself.
    evaluated: usize,
    bound: usize,
    is_expanded: bool,
    /// What it has called last, if it has evaluated nothing since.
    latest: Option<&'static str>,
    /// Nothing new is expected of it.
    is_routine: bool,
}

#[derive(Default)]
struct Site {
    callee: &'static str,
    visits: usize,
}

struct Local {
    place: usize,
    /// The call that made it, and the function or macro whose body that was in.
    maker: &'static str,
    serial: usize,
    owner: Option<usize>,
}

impl Follower {
    /// Adds what `events` show to `features`, and gives what only matters if this step is the last.
    pub(super) fn follow(&mut self, features: &mut Features, events: &[Event]) -> Features {
        let mut last = Features::default();
        (self.open, self.is_unwinding) = Default::default();
        let mut previous = None;
        for &event in events {
            let read_from = match previous.replace(event) {
                Some(Event::Uses { place, is_assigned: false, .. }) => {
                    Some(place.map_or("a global", |_| "a local"))
                }
                _ => None,
            };
            let mut ignored = Features::default();
            let is_routine = self.open.last().is_some_and(|call| call.is_routine);
            let seen = if is_routine { &mut ignored } else { &mut *features };
            match event {
                Event::Call { site, operands, is_dotted } => self.begin(site, operands, is_dotted),
                Event::Applies(callee) => self.apply(features, callee),
                Event::Expands(datum) => {
                    kinds(datum).for_each(|kind| features.add(format_args!("expands to {kind}")));
                    self.open.last_mut().into_iter().for_each(|call| call.is_expanded = true);
                    self.sites
                        .entry(self.open.last().map_or(0, |call| call.site))
                        .or_default()
                        .callee = "an expanded macro";
                }
                Event::Ends(result) => {
                    if let [top] = &self.open[..] {
                        last.add(format_args!("the step is {}", top.callee));
                    }
                    self.end(seen, result);
                }
                Event::Atom(datum) => {
                    if let Some(scope) = read_from {
                        seen.add(format_args!("reads {} from {scope}", datum.kind));
                    }
                    self.deliver(seen, datum);
                }
                Event::Binds { name, place } => self.bind(seen, name, place),
                Event::Uses { name, place, is_assigned } => {
                    if !is_routine {
                        self.use_variable(
                            features,
                            name,
                            place,
                            if is_assigned { "assigns" } else { "reads" },
                        );
                    }
                    self.reads.insert(name, self.calls);
                    if is_assigned && name.is_built_in {
                        features.add(format_args!("a built-in name is rebound"));
                    }
                    if is_assigned {
                        self.effect(features);
                    }
                }
                Event::Writes => self.effect(features),
                Event::Enters { .. } => {}
            }
        }
        features.add_size(format_args!("calls"), self.calls / 8);
        last
    }

    fn begin(&mut self, site: usize, operands: usize, is_dotted: bool) {
        let visits = &mut self.sites.entry(site).or_default().visits;
        (*visits, self.calls) = (*visits + 1, self.calls + 1);
        self.open.push(Call {
            serial: self.calls,
            site,
            callee: "a head",
            operands,
            is_dotted,
            evaluated: 0,
            bound: 0,
            is_expanded: false,
            latest: None,
            is_routine: *visits > VISITS,
        });
    }

    fn apply(&mut self, features: &mut Features, callee: &'static str) {
        let depth = self.open.iter().filter(|call| DEFINED.contains(&call.callee)).count();
        let Some((call, outer)) = self.open.split_last_mut() else { return };
        (call.callee, call.evaluated) = (callee, 0);
        features.add_size(format_args!("open functions"), depth);
        let before =
            std::mem::replace(&mut self.sites.entry(call.site).or_default().callee, callee);
        if call.is_routine {
            return;
        }
        features.add_callee(callee);
        features.add(format_args!("{callee} with {} operands", call.operands.min(4)));
        features.add_size(format_args!("operands"), call.operands);
        if call.is_dotted {
            features.add(format_args!("{callee} is dotted"));
            features.add(format_args!("a call is dotted"));
        }
        match outer.last() {
            Some(parent) if parent.is_expanded => features.add(format_args!("expands to {callee}")),
            _ if !before.is_empty() => features.add(format_args!("{before} is evaluated again")),
            _ => {}
        }
        if before == "an expanded macro" && !outer.last().is_some_and(|parent| parent.is_expanded) {
            features.add(format_args!("an expansion is evaluated again"));
        }
        // What a macro has become stands where the macro did.
        match outer.iter().rfind(|parent| !parent.is_expanded) {
            Some(parent) => features.add(format_args!("{callee} within {}", parent.callee)),
            None => features.add(format_args!("{callee} at the top")),
        }
    }

    fn end(&mut self, features: &mut Features, result: Option<Datum>) {
        if result.is_none() && !self.is_unwinding {
            self.effect(features);
        }
        let Some(Call { callee, operands, evaluated, bound, latest, .. }) = self.open.pop() else {
            return;
        };
        if DEFINED.contains(&callee) && bound != operands {
            let how = if bound < operands { "fewer" } else { "more" };
            features.add(format_args!("{callee} has {how} parameters than operands"));
        } else if evaluated < operands {
            features.add(format_args!("{callee} leaves operands alone"));
            features.add(format_args!(
                "{callee} evaluates {} of {}",
                evaluated.min(3),
                operands.min(4)
            ));
        }
        match (result, std::mem::replace(&mut self.is_unwinding, result.is_none())) {
            (Some(datum), was_unwinding) => {
                kinds(datum).for_each(|kind| features.add(format_args!("{callee} gives {kind}")));
                if was_unwinding {
                    features.add(format_args!("{callee} is left early"));
                }
                latest.into_iter().for_each(|it| features.add(format_args!("{it} comes last")));
                self.deliver(features, datum);
                match self.open.last_mut() {
                    Some(parent) => parent.latest = Some(callee),
                    None => features.add(format_args!("{callee} comes last")),
                }
            }
            (None, false) => {
                features.add(format_args!("{callee} fails"));
                features.add(format_args!("{callee} fails after {}", evaluated.min(3)));
            }
            (None, true) => features.add(format_args!("{callee} is abandoned")),
        }
    }

    /// The innermost call gets the value of one of its forms.
    fn deliver(&mut self, features: &mut Features, datum: Datum) {
        datum
            .number
            .into_iter()
            .flat_map(number_traits)
            .for_each(|it| features.add(format_args!("a number is {it}")));
        let Some(call) = self.open.last_mut() else { return };
        (call.evaluated, call.latest) = (call.evaluated + 1, None);
        for kind in kinds(datum) {
            features.add(format_args!("{} gets {kind}", call.callee));
            if call.evaluated == 1 && CONDITIONAL.contains(&call.callee) {
                features.add(format_args!("a condition is {kind}"));
            }
            if !DEFINED.contains(&call.callee) {
                features.add(format_args!(
                    "{} gets {kind} as {}",
                    call.callee,
                    call.evaluated.min(3)
                ));
            }
        }
    }

    /// Something happens that shows whether and when the open operands are evaluated.
    fn effect(&self, features: &mut Features) {
        for call in self.open.iter().rev().skip(1).take(4).filter(|call| !call.is_routine) {
            let which = if call.evaluated == 0 { "first" } else { "later" };
            features.add(format_args!("{} has an effect in a {which} operand", call.callee));
        }
    }

    /// The function or macro whose body is being evaluated.
    fn owner(&self) -> Option<usize> {
        let is_in_body = |call: &&Call| {
            DEFINED.contains(&call.callee)
                && !call.is_expanded
                && (call.callee == "a macro" || call.evaluated >= call.operands)
        };
        self.open.iter().rfind(is_in_body).map(|call| call.serial)
    }

    fn bind(&mut self, features: &mut Features, name: Name, place: usize) {
        let owner = self.owner();
        let Some(call) = self.open.last_mut() else { return };
        call.bound += 1;
        features.add(format_args!("{} binds", call.callee));
        if name.is_built_in {
            features.add(format_args!("a built-in name is rebound"));
            features.add(format_args!("a built-in name is hidden"));
        }
        features.add_size(format_args!("parameters"), call.bound);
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

fn kinds(datum: Datum) -> impl Iterator<Item = &'static str> {
    std::iter::once(datum.kind).chain(datum.number.into_iter().flat_map(number_traits))
}
