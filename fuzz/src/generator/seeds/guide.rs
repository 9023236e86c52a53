//! What mutation starts from.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::sources::Shown;
use super::{Alike, MOST_ALIKE, Seeds};
use crate::form::Form;

/// A few forms that run by themselves.
pub(super) type Forms = Arc<[Form]>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Guide {
    /// The seeds that are worth changing, in the order of their files.
    pub(super) seeds: Vec<Forms>,
    /// The programs that had a new outcome.
    pub(super) novel: Vec<Forms>,
    /// The operators that are worth calling.
    pub(super) operators: Vec<String>,
    /// The names that the seeds define, and the interpreters have already.
    pub(super) built_in: BTreeSet<String>,
    /// If there are any, every passage calls one of these.
    pub(super) focus: Vec<String>,
}

impl Guide {
    /// One for which nothing has been run.
    pub(crate) fn untried(seeds: &Seeds) -> Self {
        let mut guide = Self { operators: seeds.operators.clone(), ..Self::default() };
        guide.take_seeds(seeds, |index| seeds.steps[index].shown != Shown::Error);
        guide
    }

    pub(super) fn take_seeds(&mut self, seeds: &Seeds, works: impl Fn(usize) -> bool) {
        let (all, mut alike) = (0..seeds.steps.len(), Alike::default());
        let kept =
            all.filter(|&it| works(it) && alike.rank("", &seeds.steps[it].form) < MOST_ALIKE);
        let passages = kept.map(|index| Forms::from(seeds.passage(index, &self.built_in)));
        self.seeds = passages.filter(|it| !it.is_empty() && self.is_in_focus(it)).collect();
    }

    pub(crate) fn has_focus(&self) -> bool {
        !self.focus.is_empty()
    }

    pub(super) fn is_in_focus(&self, forms: &[Form]) -> bool {
        self.focus.is_empty()
            || forms.iter().flat_map(Form::all).any(|it| self.focus.contains(&it.token))
    }
}
