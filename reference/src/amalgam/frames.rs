//! Frames of variables, and finding a name in a chain of them.
//!
//! A function with no closure sees its caller's frames, so the chain is as long as the recursion
//! is deep. A search therefore leaves shortcuts behind, which keep the next one short. Without them,
//! an endless recursion would take minutes to reach its limit.

use std::collections::HashMap;

use super::Machine;
use super::value::Value;
use crate::arena::Id;
use crate::stop::Result;
use crate::{Event, Name};

/// One frame in so many can hold shortcuts.
const STRIDE: u32 = 16;

/// The variables in scope: the index of the innermost frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Env(pub(super) Id);

impl Env {
    /// The top level, whose variables are kept with their names.
    pub(super) const TOP: Self = Self(Id::MAX);
}

impl Default for Env {
    fn default() -> Self {
        Self::TOP
    }
}

pub(super) type Binding = (Id, Value);

#[derive(Default)]
pub(super) struct Frame {
    /// Of two with the same name, the later counts.
    pub(super) bindings: Vec<Binding>,
    pub(super) outer: Env,
    depth: u32,
    /// Some shortcut leads past this frame, and a new binding here may make it wrong.
    is_bypassed: bool,
}

impl Frame {
    pub(super) fn size(&self) -> usize {
        size_of::<Self>() + size_of_val(self.bindings.as_slice())
    }

    fn position(&self, name: Id) -> Option<usize> {
        self.bindings.iter().rposition(|&(bound, _)| bound == name)
    }

    fn holds_shortcuts(&self) -> bool {
        self.depth.is_multiple_of(STRIDE)
    }
}

/// Where a search for a name ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Global,
    Local(Env, usize),
}

impl Machine {
    pub(super) fn new_frame(&mut self, bindings: Vec<Binding>, outer: Env) -> Env {
        let depth = if outer == Env::TOP { 1 } else { self.heap.frames[outer.0].depth + 1 };
        let frame = Frame { bindings, outer, depth, is_bypassed: false };
        self.heap.count(frame.size());
        let place = self.heap.frames.add(frame);
        self.host.tell(Event::Enters { frame: place });
        for &(name, _) in &self.heap.frames[place].bindings {
            self.host.tell(Event::Binds { name: Name::new(name, super::BUILT_INS.len()), place });
        }
        Env(place)
    }

    /// Binds `name` in the innermost frame.
    pub(super) fn bind(&mut self, name: Id, value: Value, env: Env) -> Result<()> {
        let entry = &mut self.heap.symbols[name];
        let place = (env != Env::TOP).then_some(env.0);
        self.host.tell(Event::Uses {
            name: Name::new(name, super::BUILT_INS.len()),
            place,
            is_assigned: true,
        });
        if env == Env::TOP {
            entry.global = Some(value);
            return Ok(());
        }
        let frame = &mut self.heap.frames[env.0];
        self.host.spend(frame.bindings.len())?;
        if let Some(index) = frame.position(name) {
            frame.bindings[index].1 = value;
        } else {
            frame.bindings.push((name, value));
            self.host
                .tell(Event::Binds { name: Name::new(name, super::BUILT_INS.len()), place: env.0 });
            if frame.is_bypassed {
                entry.shortcuts = HashMap::new();
            }
            self.heap.count(size_of::<Binding>());
        }
        Ok(())
    }

    pub(super) fn look_up(&mut self, name: Id, env: Env) -> Result<Option<Value>> {
        let (place, value) = match self.search(name, env)? {
            Place::Global => (None, self.heap.symbols[name].global),
            Place::Local(env, at) => (Some(env.0), Some(self.heap.frames[env.0].bindings[at].1)),
        };
        self.host.tell(Event::Uses {
            name: Name::new(name, super::BUILT_INS.len()),
            place,
            is_assigned: false,
        });
        Ok(value)
    }

    fn search(&mut self, name: Id, start: Env) -> Result<Place> {
        let shortcuts = &self.heap.symbols[name].shortcuts;
        let (mut env, mut lacked_shortcut) = (start, false);
        let place = loop {
            if env == Env::TOP {
                break Place::Global;
            }
            let frame = &self.heap.frames[env.0];
            self.host.spend(frame.bindings.len())?;
            if let Some(index) = frame.position(name) {
                break Place::Local(env, index);
            }
            if frame.holds_shortcuts() {
                self.host.step()?;
                match shortcuts.get(&env) {
                    Some(&place) => break place,
                    None => lacked_shortcut = true,
                }
            }
            env = frame.outer;
        };
        if lacked_shortcut {
            self.leave_shortcuts(name, start, env, place);
        }
        Ok(place)
    }

    fn leave_shortcuts(&mut self, name: Id, mut env: Env, end: Env, place: Place) {
        let mut is_bypassed = false;
        while env != Env::TOP {
            let frame = &mut self.heap.frames[env.0];
            frame.is_bypassed |= is_bypassed;
            let outer = frame.outer;
            if env == end {
                break;
            }
            if frame.holds_shortcuts() {
                self.heap.symbols[name].shortcuts.insert(env, place);
                self.heap.count(size_of::<(Env, Place)>());
                is_bypassed = true;
            }
            env = outer;
        }
    }
}
