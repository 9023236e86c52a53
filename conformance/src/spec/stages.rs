//! The order in which a port of a dialect can be built.
//!
//! Each stage brings in some of the language, and an example belongs to the last stage of anything
//! that it uses. So no stage needs a later one.

use std::collections::HashMap;
use std::fmt;

use super::uses::needs;
use crate::dialect::Dialect;
use crate::dialect::plan::{Entry, Need};
use crate::document::Example;
use crate::text::suggestion;

/// One step on the way from nothing to a whole interpreter.
///
/// ```
/// use lispec_conformance::{Check, Suite, dialect::FE};
///
/// let mut check = Check::default();
/// check.stage = Some(FE.stage("arithmetic")?);
/// let report = check.run(&Suite::spec(&FE), &FE.reference().unwrap())?;
/// assert!(report.conforms() && report.examples().total() < 20);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Stage {
    dialect: &'static Dialect,
    index: usize,
}

/// A dialect has no stage of some name or number.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct UnknownStage(String);

impl Dialect {
    /// Its stages, in order. There are none unless its folder or an ancestor's has a `stages.toml`.
    pub fn stages(&'static self) -> impl Iterator<Item = Stage> {
        (0..self.data().plan.entries.len()).map(move |index| Stage { dialect: self, index })
    }

    /// The stage that has this name or number.
    pub fn stage(&'static self, text: &str) -> Result<Stage, UnknownStage> {
        let is_meant = |stage: &Stage| stage.name() == text || text.parse() == Ok(stage.number());
        self.stages().find(is_meant).ok_or_else(|| {
            let names: Vec<&str> = self.stages().map(Stage::name).collect();
            UnknownStage(match names.len() {
                0 => format!("the dialect `{}` has no stages", self.name()),
                count => format!(
                    "`{text}` is no stage of {}; the choices are 1 to {count}, or {}.{}",
                    self.name(),
                    names.join(", "),
                    suggestion(text, &names)
                ),
            })
        })
    }

    /// The first stage after which an interpreter has all that `example` uses.
    pub fn stage_of(&'static self, example: &Example) -> Option<Stage> {
        let index = self.stages_used(example).into_iter().max().unwrap_or_default();
        self.stages().nth(index)
    }

    /// The index of the stage of each thing that `example` uses.
    fn stages_used(&self, example: &Example) -> Vec<usize> {
        let plan = &self.data().plan;
        let Some(last) = plan.entries.len().checked_sub(1) else { return Vec::new() };
        let places = plan.places.get_or_init(|| self.places(last));
        let is_listed = |word: &str| places.contains_key(&Need::Word(word.to_owned()));
        let needs = needs(self.syntax(), example, is_listed);
        let of_a_fork = plan.later_chapters.contains(&example.file).then_some(last);
        needs.iter().filter_map(|need| places.get(need).copied()).chain(of_a_fork).collect()
    }

    /// A built-in name that no stage brings in, such as one that a fork has added, comes last.
    fn places(&self, last: usize) -> HashMap<Need, usize> {
        let built_in = self.reference().map(|it| it.names()).unwrap_or_default();
        let entries = self.data().plan.entries.iter().zip(0..);
        let listed =
            entries.flat_map(|(it, index)| it.meets.iter().map(move |it| (it.clone(), index)));
        built_in.into_iter().map(|name| (Need::Word(name), last)).chain(listed).collect()
    }
}

impl Stage {
    /// The word that `--stage` takes.
    pub fn name(self) -> &'static str {
        &self.entry().name
    }

    /// Its place in the order, from 1.
    pub fn number(self) -> usize {
        self.index + 1
    }

    /// What to build for it, as Markdown.
    pub fn task(self) -> &'static str {
        &self.entry().build
    }

    /// The built-in names that it brings in.
    pub fn names(self) -> &'static [String] {
        &self.entry().names
    }

    /// Whether `example` belongs to this stage or to one before it.
    pub fn covers(self, example: &Example) -> bool {
        self.dialect.stage_of(example).is_some_and(|own| own.index <= self.index)
    }

    /// Whether `example` uses anything that this stage brings in.
    pub(crate) fn is_used_by(self, example: &Example) -> bool {
        self.dialect.stages_used(example).contains(&self.index)
    }

    fn entry(self) -> &'static Entry {
        &self.dialect.data().plan.entries[self.index]
    }
}

impl fmt::Debug for Stage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Stage").field(&self.dialect.name()).field(&self.name()).finish()
    }
}
