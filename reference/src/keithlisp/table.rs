//! The syms-alist and the funs-alist: ordinary lists, with a memory of where names were found.
//!
//! The list alone decides what a name means. The memory is there because every call lengthens the
//! syms-alist, so that a recursion which reads a global would take time quadratic in its depth: minutes,
//! where it takes a tenth of a second. The conses that a search has passed are watched, and a change to one wipes the memory.

use std::collections::BTreeMap;

use super::heap::{Heap, Value};
use super::walk::Walk;
use crate::arena::Id;
use crate::stop::{Result, Stop};
use crate::{Host, Limit};

const DAMAGED: &str = "a syms-alist or funs-alist that is no association list";

/// A program that wipes the memory at each level of a recursion is stopped once its long searches have
/// passed so many links, within one top-level form.
const MOST_LINKS: usize = 50_000_000;
const SHORT_SEARCH: u64 = 1_000;

pub(super) struct Table {
    title: &'static str,
    head: Value,
    /// One for each name.
    known: Vec<Known>,
    /// How often the memory has been wiped for a reason that [`Heap::edits`] does not count.
    wipes: u64,
    /// What counts towards [`MOST_LINKS`].
    links_passed: usize,
}

/// What is remembered of one name.
#[derive(Default)]
struct Known {
    /// Its first few entries, the topmost last. `None` says that no more follow.
    entries: Vec<Option<Id>>,
    /// The counts of edits and wipes for which that holds.
    as_of: (u64, u64),
}

/// Where an entry is in the list.
struct Place {
    previous: Option<Id>,
    link: Id,
    entry: Id,
}

impl Table {
    pub(super) fn new(title: &'static str, head: Value) -> Self {
        Self { title, head, known: Vec::new(), wipes: 0, links_passed: 0 }
    }

    pub(super) fn renew(&mut self) {
        self.links_passed = 0;
    }

    pub(super) fn head(&self) -> Value {
        self.head
    }

    /// The topmost entry for `name`.
    pub(super) fn find(
        &mut self,
        name: Id,
        heap: &mut Heap,
        host: &mut Host,
    ) -> Result<Option<Id>> {
        if let Some(&entry) = self.known(name, heap).last() {
            return Ok(entry);
        }
        let entry = self.search(name, heap, host)?.map(|place| place.entry);
        self.known(name, heap).push(entry);
        Ok(entry)
    }

    /// Puts a new entry on top, and returns it.
    pub(super) fn push(&mut self, name: Id, value: Value, heap: &mut Heap) -> Value {
        let entry = heap.add_cons(Value::Symbol(name), value);
        let link = heap.add_cons(Value::Cons(entry), self.head);
        watch(link, entry, heap);
        self.head = Value::Cons(link);
        self.known(name, heap).push(Some(entry));
        Value::Cons(entry)
    }

    /// Removes the topmost entry for `name`, if there is one. Says whether that changed a cons.
    pub(super) fn remove(&mut self, name: Id, heap: &mut Heap, host: &mut Host) -> Result<bool> {
        let Some(place) = self.search(name, heap, host)? else { return Ok(false) };
        self.unlink(place.previous, place.link, heap);
        self.known(name, heap).pop();
        Ok(place.previous.is_some())
    }

    /// Removes one entry for each of `names`. This follows a stop, when the budget may be spent,
    /// so it makes a single pass and cannot fail.
    pub(super) fn remove_all(&mut self, names: &[Id], heap: &mut Heap, host: &mut Host) {
        let mut owed = BTreeMap::<Id, usize>::new();
        names.iter().for_each(|&name| *owed.entry(name).or_default() += 1);
        let (mut walk, mut previous, mut left) = (Walk::new(self.head), None, names.len());
        while left > 0
            && let Some(link) = walk.next_unmetered(heap)
        {
            if !matches!(heap.conses[link].car, Value::Cons(_)) {
                host.unspecified(DAMAGED);
            }
            match name_at(link, heap).and_then(|name| owed.get_mut(&name)) {
                Some(count @ 1..) => {
                    (*count, left) = (*count - 1, left - 1);
                    self.unlink(previous, link, heap);
                }
                _ => previous = Some(link),
            }
        }
        if left > 0 && !walk.rest.is_nil() {
            host.unspecified(DAMAGED);
        }
        self.forget();
    }

    pub(super) fn forget(&mut self) {
        self.wipes += 1;
    }

    /// The names that have an entry, some of them more than once.
    pub(super) fn names(&self, heap: &Heap) -> impl Iterator<Item = Id> {
        let mut walk = Walk::new(self.head);
        std::iter::from_fn(move || walk.next_unmetered(heap)).filter_map(|link| name_at(link, heap))
    }

    fn known(&mut self, name: Id, heap: &Heap) -> &mut Vec<Option<Id>> {
        self.known.resize_with(heap.names.len(), Known::default);
        let (known, now) = (&mut self.known[name], (heap.edits, self.wipes));
        if std::mem::replace(&mut known.as_of, now) != now {
            known.entries.clear();
        }
        &mut known.entries
    }

    fn search(&mut self, name: Id, heap: &mut Heap, host: &mut Host) -> Result<Option<Place>> {
        let (mut walk, mut previous) = (Walk::new(self.head), None);
        while let Some(link) = walk.next(heap, host)? {
            let Value::Cons(entry) = heap.conses[link].car else { return Err(self.damaged(host)) };
            watch(link, entry, heap);
            self.count_link(&walk)?;
            if heap.conses[entry].car == Value::Symbol(name) {
                return Ok(Some(Place { previous, link, entry }));
            }
            previous = Some(link);
        }
        if walk.rest.is_nil() { Ok(None) } else { Err(self.damaged(host)) }
    }

    fn count_link(&mut self, search: &Walk) -> Result<()> {
        self.links_passed += usize::from(search.passed > SHORT_SEARCH);
        if self.links_passed > MOST_LINKS {
            return Err(Limit::Size { what: "searches", most: MOST_LINKS, unit: "links" }.into());
        }
        Ok(())
    }

    /// Does not count as an edit: the callers know what it does to the memory.
    fn unlink(&mut self, previous: Option<Id>, link: Id, heap: &mut Heap) {
        let rest = heap.conses[link].cdr;
        match previous {
            Some(previous) => heap.conses[previous].cdr = rest,
            None => self.head = rest,
        }
    }

    fn damaged(&self, host: &mut Host) -> Box<Stop> {
        host.unspecified(DAMAGED);
        Stop::error(format!("{} is no longer an association list", self.title))
    }
}

/// The cdr of an entry is its value, which is never remembered and so may change freely.
fn watch(link: Id, entry: Id, heap: &mut Heap) {
    heap.conses[link].car_watched = true;
    heap.conses[link].cdr_watched = true;
    heap.conses[entry].car_watched = true;
}

fn name_at(link: Id, heap: &Heap) -> Option<Id> {
    let Value::Cons(entry) = heap.conses[link].car else { return None };
    let Value::Symbol(name) = heap.conses[entry].car else { return None };
    Some(name)
}
