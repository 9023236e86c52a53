//! The names that a reader has met, each under a number. They are never freed.

use indexmap::IndexSet;

use crate::arena::Id;

#[derive(Default)]
pub(crate) struct Names(IndexSet<Box<[u8]>>);

impl Names {
    /// The number of `name`. A new name gets the next one, from zero up.
    pub(crate) fn intern(&mut self, name: &[u8]) -> Id {
        self.0.get_index_of(name).unwrap_or_else(|| self.0.insert_full(name.into()).0)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn spelling(&self, name: Id) -> &[u8] {
        &self.0[name]
    }

    /// The spelling, for a message.
    pub(crate) fn text(&self, name: Id) -> String {
        String::from_utf8_lossy(self.spelling(name)).into_owned()
    }
}
