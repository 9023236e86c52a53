//! Programs from the code that people have: its forms as they are, each operator on edge values, and then
//! fragments of it, changed and spliced.

mod account;
mod collect;
mod edges;
mod guide;
mod mutate;
mod parts;
mod pool;
mod roles;
mod scenes;
mod search;
mod sources;
mod sweep;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use lispec_conformance::Dialect;

use crate::form::Form;
pub use account::SeedAccount;
pub(super) use guide::Guide;
pub(super) use roles::Roles;
use roles::{Role, Slot};
pub(super) use search::Steering;
pub use sources::LeftOut;
use sources::Shown;
pub(super) use sources::Sources;
pub(crate) use sweep::Hazards;

/// Of forms that differ only in their literals, so many are kept. More would crowd out the unusual.
const MOST_ALIKE: usize = 3;

/// A part of more forms than this is not spliced into others.
const LARGEST_PART: usize = 80;

/// What some code teaches.
#[derive(Debug, Default)]
pub(super) struct Seeds {
    steps: Vec<Seed>,
    /// How many of them are top-level forms.
    pub(super) wholes: usize,
    pub(super) left_out: Vec<LeftOut>,
    pub(super) roles: Roles,
    /// The expressions that stand in each slot.
    slots: BTreeMap<Slot, Vec<Form>>,
    /// The calls of each operator that is no parameter.
    calls: BTreeMap<String, Vec<Form>>,
    /// Those operators that no seed defines.
    pub(super) operators: Vec<String>,
    /// The expressions that are one value, written out.
    constants: Vec<Form>,
    /// The heads of the expressions `(HEAD name value)` that bind or assign a name.
    binders: Vec<String>,
    /// Every name that is bound somewhere, in order.
    names: Vec<String>,
    /// The indices of the steps that define each name.
    definitions: BTreeMap<String, Vec<usize>>,
    printers: Vec<String>,
    sequence: Option<String>,
}

/// A form that can run at the top level.
#[derive(Clone, Debug)]
struct Seed {
    form: Form,
    /// The indices of the steps that it needs, in order.
    needs: Vec<usize>,
    shown: Shown,
    /// The index of the step that it is a part of.
    parent: Option<usize>,
    /// It is neither a sequence nor a definition, and only those are around it.
    is_statement: bool,
    file: Arc<str>,
    line: usize,
}

/// Counts the forms of each outline.
#[derive(Default)]
struct Alike(HashMap<String, usize>);

impl Alike {
    /// How many like `form` have come before it.
    fn rank(&mut self, context: &str, form: &Form) -> usize {
        let count = self.0.entry(format!("{context} {}", form.outline())).or_default();
        std::mem::replace(count, *count + 1)
    }
}

impl Seeds {
    /// Sorts the parts of `forms` by what they can be used for.
    fn index<'a>(
        &mut self,
        dialect: &'static Dialect,
        roles: &Roles,
        forms: impl Iterator<Item = &'a Form>,
        is_harmful: &dyn Fn(&str) -> bool,
    ) {
        let (mut names, mut binders, mut alike) =
            (BTreeSet::new(), BTreeSet::new(), Alike::default());
        let mut harm: HashMap<&str, bool> = HashMap::new();
        let mut harms =
            |it: &'a Form| *harm.entry(&it.token).or_insert_with(|| is_harmful(&it.token));
        let sites =
            forms.flat_map(|whole| roles.sites(whole).into_iter().map(move |it| (whole, it)));
        for (whole, site) in sites {
            let form = whole.at(&site.path);
            if site.role == Role::Name && !harms(form) {
                names.extend(roles.symbol(form).map(str::to_owned));
            }
            if site.role != Role::Expression
                || form.all().nth(LARGEST_PART).is_some()
                || form.all().filter(|it| it.is_leaf()).any(&mut harms)
            {
                continue;
            }
            if let Some(slot) = site.slot
                && alike.rank(&format!("{slot:?}"), form) < MOST_ALIKE
            {
                self.slots.entry(slot).or_default().push(form.clone());
            }
            if alike.rank("", form) >= MOST_ALIKE {
                continue;
            }
            let is_global = |name: &&str| {
                !site.scope.iter().any(|it| it == name) || self.definitions.contains_key(*name)
            };
            if let Some(operator) = roles.operator(form).filter(is_global) {
                self.calls.entry(operator.to_owned()).or_default().push(form.clone());
            } else if roles.symbols(form).is_empty() || form.has_prefix(&["'"]) {
                self.constants.push(form.clone());
            }
            if form.items.len() == 3 && form.items[1].is_leaf() && roles.defined(form).is_some() {
                binders.insert(form.items[0].token.clone());
            }
        }
        let undefined = self.calls.keys().filter(|it| !self.definitions.contains_key(*it));
        self.operators = undefined.cloned().collect();
        let (usual, operators) = (dialect.fuzzing(), self.operators.iter());
        self.printers =
            operators.clone().filter(|it| usual.printers.contains(it)).cloned().collect();
        self.sequence = operators.clone().find(|it| usual.sequences.contains(it)).cloned();
        (self.names, self.binders) = (Vec::from_iter(names), Vec::from_iter(binders));
    }

    /// How many forms can run, the inner ones included.
    pub(super) fn count(&self) -> usize {
        self.steps.len()
    }

    /// Whether some seed has `name` for its operator.
    pub(super) fn calls(&self, name: &str) -> bool {
        self.calls.contains_key(name)
    }

    /// The step with this `index`, after what it needs. No name that is `built_in` is defined again.
    fn passage(&self, index: usize, built_in: &BTreeSet<String>) -> Vec<Form> {
        let needed = self.steps[index].needs.iter().chain([&index]).map(|&it| &self.steps[it].form);
        let is_new =
            |form: &&Form| self.roles.defined(form).is_none_or(|it| !built_in.contains(it));
        needed.filter(is_new).cloned().collect()
    }
}
