//! Storage for objects of one type, addressed by index and freed by marking and sweeping.

use std::ops::{Index, IndexMut};

/// The place of an object in its arena.
pub(crate) type Id = u32;

pub(crate) struct Arena<T> {
    objects: Vec<T>,
    marked: Vec<bool>,
    free: Vec<Id>,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self { objects: Vec::with_capacity(32), marked: Vec::new(), free: Vec::new() }
    }
}

impl<T: Default> Arena<T> {
    #[inline(always)]
    pub(crate) fn add(&mut self, object: T) -> Id {
        if let Some(id) = self.free.pop() {
            self[id] = object;
            return id;
        }
        self.grow(object)
    }

    #[cold]
    fn grow(&mut self, object: T) -> Id {
        self.objects.push(object);
        // The memory limit is reached long before the indices run out.
        (self.objects.len() - 1) as Id
    }

    pub(crate) fn get(&self, id: Id) -> Option<&T> {
        self.objects.get(id as usize)
    }

    /// How many objects are in use, garbage included.
    pub(crate) fn len(&self) -> usize {
        self.objects.len() - self.free.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.len() * size_of::<T>()
    }

    pub(crate) fn unmark_all(&mut self) {
        self.marked.clear();
        self.marked.resize(self.objects.len(), false);
    }

    /// Marks an object as live, and says whether that is news.
    pub(crate) fn mark(&mut self, id: Id) -> bool {
        !std::mem::replace(&mut self.marked[id as usize], true)
    }

    pub(crate) fn is_marked(&self, id: Id) -> bool {
        self.marked[id as usize]
    }

    /// Frees what is not marked. Freed objects are wiped, so a missing root shows at once.
    pub(crate) fn sweep(&mut self) {
        self.free.clear();
        for (id, (object, &marked)) in self.objects.iter_mut().zip(&self.marked).enumerate().rev() {
            if !marked {
                *object = T::default();
                self.free.push(id as Id);
            }
        }
    }
}

impl<T> Index<Id> for Arena<T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        &self.objects[id as usize]
    }
}

impl<T> IndexMut<Id> for Arena<T> {
    fn index_mut(&mut self, id: Id) -> &mut T {
        &mut self.objects[id as usize]
    }
}
