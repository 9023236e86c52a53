//! Programs from examples: fragments of them, changed and spliced, with the definitions they need.

mod edges;
mod form;
mod mutate;
mod parts;
mod roles;

use std::collections::{BTreeMap, BTreeSet};

use lispec_conformance::{Dialect, Errors, Outcome, Suite, Verdict};

use super::avoid::Avoid;
use super::choices::Choices;
use form::Form;
use mutate::Mutator;
use roles::{Role, Roles, Slot};

/// The longest step that is taken for a seed, in bytes.
const LONGEST: usize = 2_000;

const PRINTERS: [&str; 6] = ["print", "println", "prn", "display", "princ", "putstrln"];
const SEQUENCES: [&str; 3] = ["do", "begin", "progn"];

/// What the examples of some documents teach.
#[derive(Debug, Default)]
pub(super) struct Seeds {
    steps: Vec<Seed>,
    unused: usize,
    roles: Roles,
    /// The expressions of the steps that give a value, each once.
    expressions: Vec<Form>,
    /// The indices of those that stand in each slot.
    slots: BTreeMap<Slot, Vec<usize>>,
    /// The indices of the calls of each operator that no step defines.
    calls: BTreeMap<String, Vec<usize>>,
    operators: Vec<String>,
    /// The indices of the expressions that are one value, written out.
    constants: Vec<usize>,
    /// The indices of the expressions that bind or assign a name.
    statements: Vec<usize>,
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
    pub(super) fn new(suite: &Suite, dialect: &Dialect, avoid: &Avoid) -> Self {
        let syntax = dialect.syntax();
        let error = Outcome::error("", "");
        let mut found = Vec::new();
        for (number, document) in suite.documents.iter().enumerate() {
            for step in document.examples.iter().flat_map(|example| &example.steps) {
                let fails = step.expected.judge(&error, Errors::Any) == Verdict::Passed
                    && step.expected.judge(&Outcome::value(""), Errors::Any) != Verdict::Passed;
                let forms = syntax.forms(&step.input).into_iter();
                found.extend(forms.map(|text| (number, text, Form::parse(syntax, text), fails)));
            }
        }
        let roles =
            Roles::learn(&dialect.fuzzing().binders, found.iter().filter_map(|it| it.2.as_ref()));
        let mut seeds = Self { roles, ..Self::default() };
        // The step that last defined each name in this document, unless that step is left out.
        let (mut latest, mut document): (BTreeMap<String, Option<usize>>, _) = (BTreeMap::new(), 0);
        for (number, text, form, fails) in found {
            if std::mem::replace(&mut document, number) != number {
                latest.clear();
            }
            let Some(form) = form else {
                seeds.unused += 1;
                continue;
            };
            let used: Option<Vec<usize>> =
                form.symbols().into_iter().filter_map(|it| latest.get(it).copied()).collect();
            let used =
                used.filter(|_| text.len() <= LONGEST && avoid.find(syntax, text).next().is_none());
            if let Some(name) = seeds.roles.defined(&form) {
                let is_fresh = form.symbols().iter().filter(|it| **it == name).count() == 1;
                let index = used.as_ref().map(|_| seeds.steps.len());
                let used = used.clone().map(|used| {
                    used.into_iter()
                        .filter(|it| !is_fresh || latest.get(name) != Some(&Some(*it)))
                        .collect()
                });
                latest.insert(name.to_owned(), index);
                seeds.add(form, used, fails);
            } else {
                seeds.add(form, used, fails);
            }
        }
        seeds.index();
        seeds
    }

    fn add(&mut self, form: Form, used: Option<Vec<usize>>, fails: bool) {
        let Some(used) = used else { return self.unused += 1 };
        let indirect = used.iter().flat_map(|&index| &self.steps[index].needs);
        let needs: BTreeSet<usize> = used.iter().chain(indirect).copied().collect();
        if let Some(name) = self.roles.defined(&form) {
            self.definitions.entry(name.to_owned()).or_default().push(self.steps.len());
        }
        self.steps.push(Seed { form, needs: needs.into_iter().collect(), fails });
    }

    /// Sorts the parts of the steps by what they can be used for.
    fn index(&mut self) {
        let (mut places, mut names) = (BTreeMap::new(), BTreeSet::new());
        for seed in self.steps.iter().filter(|seed| !seed.fails) {
            let mut whole = seed.form.clone();
            for site in self.roles.sites(&seed.form) {
                let form = &*whole.at(&site.path);
                if site.role == Role::Name {
                    names.extend(form.symbol().map(str::to_owned));
                } else if site.role == Role::Expression {
                    let index = *places.entry(form.to_string()).or_insert_with(|| {
                        self.expressions.push(form.clone());
                        self.expressions.len() - 1
                    });
                    site.slot
                        .into_iter()
                        .for_each(|slot| self.slots.entry(slot).or_default().push(index));
                }
            }
        }
        for (index, form) in self.expressions.iter().enumerate() {
            match form.operator() {
                Some(operator) if !names.contains(operator) => {
                    self.calls.entry(operator.to_owned()).or_default().push(index);
                }
                None if form.symbol().is_none()
                    && (form.symbols().is_empty() || matches!(form, Form::Prefixed('\'', _))) =>
                {
                    self.constants.push(index);
                }
                _ => {}
            }
            self.statements.extend(self.roles.defined(form).map(|_| index));
        }
        self.operators = self.calls.keys().cloned().collect();
        let among = |known: &[&str]| {
            self.operators
                .iter()
                .filter(|it| known.contains(&it.as_str()))
                .cloned()
                .collect::<Vec<_>>()
        };
        (self.printers, self.sequence) = (among(&PRINTERS), among(&SEQUENCES).into_iter().next());
        self.names = names.into_iter().collect();
    }

    /// How many steps are seeds, and how many are left out.
    pub(super) fn counts(&self) -> (usize, usize) {
        (self.steps.len(), self.unused)
    }

    /// The operators that the examples use and do not define.
    pub(super) fn operators(&self) -> impl Iterator<Item = &String> {
        self.operators.iter()
    }

    pub(super) fn generate(&self, choices: &mut Choices<'_>) -> Vec<String> {
        Mutator::new(self, choices).program()
    }
}
