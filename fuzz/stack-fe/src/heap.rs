//! The arena that holds every object.
//!
//! Objects refer to each other by index, so dropping the arena frees cycles and never recurses.

use super::symbols::Symbol;
use super::value::{Env, Fallible, Stop, Value};

/// The number of allocations between two collections of a small heap.
const COLLECTION_INTERVAL: usize = 256;

/// The place of an object in the heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ref(u32);

#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub(super) car: Value,
    pub(super) cdr: Value,
}

/// A function or a macro.
#[derive(Clone, Copy)]
pub(super) struct Closure {
    pub(super) parameters: Value,
    pub(super) body: Value,
    pub(super) env: Env,
}

#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub(super) name: Symbol,
    pub(super) value: Value,
    pub(super) outer: Env,
}

pub(super) enum Object {
    Free,
    Pair(Pair),
    String(Box<[u8]>),
    Func(Closure),
    Macro(Closure),
    Binding(Binding),
}

struct Slot {
    object: Object,
    marked: bool,
}

/// Slots are never removed, so a `Ref` is always in bounds, even after its object is gone.
#[derive(Default)]
pub(super) struct Heap {
    slots: Vec<Slot>,
    free: Vec<Ref>,
    allocated_since_sweep: usize,
}

impl Heap {
    /// Never collects: the machine does that between steps, when it knows all its roots.
    pub(super) fn allocate(&mut self, object: Object) -> Ref {
        self.allocated_since_sweep += 1;
        if let Some(at) = self.free.pop() {
            self.slot(at).object = object;
            return at;
        }
        self.slots.push(Slot { object, marked: false });
        Ref(self.slots.len() as u32 - 1)
    }

    pub(super) fn cons(&mut self, car: Value, cdr: Value) -> Value {
        Value::Pair(self.allocate(Object::Pair(Pair { car, cdr })))
    }

    pub(super) fn get(&self, at: Ref) -> &Object {
        &self.slots[at.0 as usize].object
    }

    pub(super) fn pair(&self, at: Ref) -> Fallible<Pair> {
        match self.get(at) {
            Object::Pair(pair) => Ok(*pair),
            _ => Err(Stop::Dangling),
        }
    }

    pub(super) fn pair_mut(&mut self, at: Ref) -> Fallible<&mut Pair> {
        match &mut self.slot(at).object {
            Object::Pair(pair) => Ok(pair),
            _ => Err(Stop::Dangling),
        }
    }

    pub(super) fn string(&self, at: Ref) -> Fallible<&[u8]> {
        match self.get(at) {
            Object::String(bytes) => Ok(bytes),
            _ => Err(Stop::Dangling),
        }
    }

    pub(super) fn closure(&self, at: Ref) -> Fallible<Closure> {
        match self.get(at) {
            Object::Func(closure) | Object::Macro(closure) => Ok(*closure),
            _ => Err(Stop::Dangling),
        }
    }

    pub(super) fn binding(&mut self, at: Ref) -> Fallible<&mut Binding> {
        match &mut self.slot(at).object {
            Object::Binding(binding) => Ok(binding),
            _ => Err(Stop::Dangling),
        }
    }

    /// The number of objects, including garbage that has not been swept yet.
    pub(super) fn len(&self) -> usize {
        self.slots.len() - self.free.len()
    }

    /// A large heap waits longer, or filling it would take quadratic time.
    pub(super) fn is_due(&self) -> bool {
        self.allocated_since_sweep >= COLLECTION_INTERVAL.max(self.slots.len() / 4)
    }

    /// Marks an object, and says whether that is news.
    pub(super) fn mark(&mut self, at: Ref) -> bool {
        let slot = self.slot(at);
        !matches!(slot.object, Object::Free) && !std::mem::replace(&mut slot.marked, true)
    }

    /// Frees every object that is not marked.
    pub(super) fn sweep(&mut self) {
        for (index, slot) in (0..).zip(&mut self.slots) {
            if !slot.marked && !matches!(slot.object, Object::Free) {
                slot.object = Object::Free;
                self.free.push(Ref(index));
            }
        }
        self.allocated_since_sweep = 0;
    }

    pub(super) fn clear_marks(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.marked = false);
    }

    fn slot(&mut self, at: Ref) -> &mut Slot {
        &mut self.slots[at.0 as usize]
    }
}
