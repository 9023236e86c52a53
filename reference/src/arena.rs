//! Storage for objects of one type, addressed by index and freed by marking and sweeping.

use std::ops::{Index, IndexMut, Range};

/// The place of an object in its arena.
pub(crate) type Id = usize;

/// How many places a full arena adds.
const GROWTH: usize = 32;

#[derive(Default)]
pub(crate) struct Arena<T> {
    objects: Vec<T>,
    /// What the last collection found live. New objects fill the gaps, from first to last.
    marked: Vec<bool>,
    /// What is left of the gap that is being filled.
    gap: Range<usize>,
    /// How many places are in use or in `gap`.
    claimed: usize,
}

impl<T: Default> Arena<T> {
    pub(crate) fn add(&mut self, object: T) -> Id {
        if self.gap.is_empty() {
            self.claim_gap();
        }
        let place = self.gap.start;
        self.gap.start += 1;
        self.objects[place] = object;
        place
    }

    #[cold]
    fn claim_gap(&mut self) {
        let end_of_run = |start: usize, mark: bool| {
            start + self.marked[start..].iter().take_while(|&&marked| marked == mark).count()
        };
        let start = end_of_run(self.gap.end, true);
        self.gap = start..end_of_run(start, false);
        if self.gap.is_empty() {
            self.gap.end += GROWTH;
            self.objects.resize_with(self.gap.end, T::default);
            self.marked.resize(self.gap.end, false);
        }
        self.claimed += self.gap.len();
    }

    pub(crate) fn get(&self, id: Id) -> Option<&T> {
        self.objects.get(id)
    }

    /// How many objects are in use, garbage included.
    pub(crate) fn len(&self) -> usize {
        self.claimed - self.gap.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.len() * size_of::<T>()
    }

    pub(crate) fn unmark_all(&mut self) {
        self.marked.fill(false);
        (self.gap, self.claimed) = (0..0, 0);
    }

    /// Marks an object as live, and says whether that is news.
    pub(crate) fn mark(&mut self, id: Id) -> bool {
        let is_news = !std::mem::replace(&mut self.marked[id], true);
        self.claimed += usize::from(is_news);
        is_news
    }

    pub(crate) fn is_marked(&self, id: Id) -> bool {
        self.marked[id]
    }

    /// Gives back the memory that unmarked objects own. In tests those that own none are wiped too,
    /// so that a missing root shows at once.
    pub(crate) fn sweep(&mut self) {
        if std::mem::needs_drop::<T>() || cfg!(debug_assertions) {
            let places = self.objects.iter_mut().zip(&self.marked);
            places.filter(|(_, marked)| !**marked).for_each(|(object, _)| *object = T::default());
        }
    }
}

impl<T> Index<Id> for Arena<T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        &self.objects[id]
    }
}

impl<T> IndexMut<Id> for Arena<T> {
    fn index_mut(&mut self, id: Id) -> &mut T {
        &mut self.objects[id]
    }
}

/// Decides when to collect.
#[derive(Default)]
pub(crate) struct Pace {
    /// The size at which the next collection is due, less the headroom.
    due_at: usize,
    peak: usize,
}

impl Pace {
    /// A heap may grow by this many bytes before any collection; it then still fits in a cache.
    const HEADROOM: usize = 128 << 10;

    pub(crate) fn is_due(&self, bytes: usize) -> bool {
        bytes > self.due_at + Self::HEADROOM
    }

    /// Marking costs what is `live`, and sweeping the most that there ever was. Waiting in
    /// proportion to both keeps the collector's work in step with the program's.
    pub(crate) fn collected(&mut self, before: usize, live: usize) {
        self.peak = self.peak.max(before);
        self.due_at = live + live.max(self.peak / 2);
    }
}
