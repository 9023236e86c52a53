//! Programs from examples: fragments of them, changed and spliced, with the definitions they need.

mod edges;
mod mutate;
mod parts;
mod roles;

use std::collections::{BTreeMap, BTreeSet};

use lispec_conformance::{Dialect, Errors, Outcome, Suite, Verdict};

use super::avoid::Avoid;
use crate::form::{Form, Tree};
use roles::{Role, Roles, Slot};

// A step of more bytes, or of this depth, tests a limit, and its many like parts would crowd out others.
const LONGEST: usize = 2_000;
const TOO_DEEP: usize = 40;

/// What the examples of some documents teach.
#[derive(Debug, Default)]
pub(super) struct Seeds {
    steps: Vec<Seed>,
    unused: usize,
    roles: Roles,
    /// The expressions that stand in each slot, in the steps that give a value.
    slots: BTreeMap<Slot, Vec<Form>>,
    /// The calls among them of each operator that no step defines, each once.
    calls: BTreeMap<String, Vec<Form>>,
    pub(super) operators: Vec<String>,
    /// Those, and the functions that the steps define and call.
    called: BTreeSet<String>,
    /// The expressions that are one value, written out.
    constants: Vec<Form>,
    /// The heads of the expressions `(HEAD name value)` that bind or assign a name.
    binders: Vec<String>,
    /// Every name that is bound somewhere.
    names: Vec<String>,
    /// The indices of the steps that define each name.
    definitions: BTreeMap<String, Vec<usize>>,
    printers: Vec<String>,
    sequence: Option<String>,
}

#[derive(Debug)]
struct Seed {
    form: Form,
    /// The indices of the earlier steps that it needs, in order.
    needs: Vec<usize>,
    /// Its document shows an error for it.
    fails: bool,
}

impl Seeds {
    pub(super) fn new(suite: &Suite, dialect: &'static Dialect, avoid: &Avoid) -> Self {
        let (syntax, error, mut seeds) =
            (dialect.syntax(), Outcome::error("", ""), Self::default());
        // The forms of each document that roles are learnt from, and whether each may be used.
        let mut documents: Vec<Vec<(Seed, bool)>> = Vec::new();
        for document in &suite.documents {
            let mut found = Vec::new();
            for step in document.examples.iter().flat_map(|example| &example.steps) {
                let fails = step.expected.judge(&error, Errors::Any) == Verdict::Passed
                    && step.expected.judge(&Outcome::value(""), Errors::Any) != Verdict::Passed;
                for form in Tree::parse(&step.input, syntax).forms {
                    let text = &step.input[form.span.clone()];
                    let is_usable = text.len() <= LONGEST && avoid.find(syntax, text).count() == 0;
                    match syntax.is_complete(text) && form.depth() < TOO_DEEP {
                        true => found.push((Seed { form, needs: Vec::new(), fails }, is_usable)),
                        false => seeds.unused += 1,
                    }
                }
            }
            documents.push(found);
        }
        seeds.roles = Roles::learn(dialect, documents.iter().flatten().map(|it| &it.0.form));
        documents.into_iter().for_each(|document| seeds.add(document));
        seeds.index(dialect);
        seeds
    }

    /// Takes the steps of one document that are usable, and need none that is not.
    fn add(&mut self, document: Vec<(Seed, bool)>) {
        // The step that last defined each name, unless that step is left out.
        let mut latest: BTreeMap<String, Option<usize>> = BTreeMap::new();
        for (seed, is_usable) in document {
            let symbols = self.roles.symbols(&seed.form);
            let used: Option<Vec<usize>> =
                symbols.iter().filter_map(|&it| latest.get(it).copied()).collect();
            let index = (is_usable && used.is_some()).then_some(self.steps.len());
            let mut used = used.unwrap_or_default();
            if let Some(name) = self.roles.defined(&seed.form) {
                let replaced = latest.insert(name.to_owned(), index).flatten();
                // A definition needs the one before it only if it uses its own name.
                if symbols.iter().filter(|it| **it == name).count() == 1 {
                    used.retain(|&it| Some(it) != replaced);
                }
                if let Some(index) = index {
                    self.definitions.entry(name.to_owned()).or_default().push(index);
                }
            }
            let indirect = used.iter().flat_map(|&index| &self.steps[index].needs);
            let needs: BTreeSet<usize> = used.iter().chain(indirect).copied().collect();
            match index {
                Some(_) => self.steps.push(Seed { needs: Vec::from_iter(needs), ..seed }),
                None => self.unused += 1,
            }
        }
    }

    /// Sorts the parts of the steps by what they can be used for.
    fn index(&mut self, dialect: &'static Dialect) {
        let (roles, mut expressions) = (&self.roles, Vec::new());
        let (mut names, mut binders, mut seen) =
            (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        for seed in self.steps.iter().filter(|seed| !seed.fails) {
            for site in roles.sites(&seed.form) {
                let form = seed.form.at(&site.path);
                if site.role == Role::Name {
                    names.extend(roles.symbol(form).map(str::to_owned));
                } else if site.role == Role::Expression {
                    expressions.extend(seen.insert(form.to_string()).then_some(form));
                    if let Some(slot) = site.slot {
                        self.slots.entry(slot).or_default().push(form.clone());
                    }
                }
            }
        }
        for form in expressions {
            self.called.extend(roles.operator(form).map(str::to_owned));
            if let Some(operator) = roles.operator(form).filter(|it| !names.contains(*it)) {
                self.calls.entry(operator.to_owned()).or_default().push(form.clone());
            } else if roles.symbols(form).is_empty() || form.has_prefix(&["'"]) {
                self.constants.push(form.clone());
            }
            if form.items.len() == 3 && roles.defined(form).is_some() {
                binders.insert(form.items[0].token.clone());
            }
        }
        self.operators = self.calls.keys().cloned().collect();
        let (usual, operators) = (dialect.fuzzing(), self.operators.iter());
        self.printers =
            operators.clone().filter(|it| usual.printers.contains(it)).cloned().collect();
        self.sequence = operators.clone().find(|it| usual.sequences.contains(it)).cloned();
        (self.names, self.binders) = (Vec::from_iter(names), Vec::from_iter(binders));
    }

    /// How many steps are seeds, and how many are left out.
    pub(super) fn counts(&self) -> (usize, usize) {
        (self.steps.len(), self.unused)
    }
}
