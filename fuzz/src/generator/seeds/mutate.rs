//! Makes new passages from old. `cargo bench --bench seeds` shows what other odds do, here and in
//! `parts.rs`.

use super::roles::{Role, Site};
use super::{Guide, Seeds, edges};
use crate::form::{Form, Shape};
use crate::generator::choices::Choices;

pub(super) struct Mutator<'a, 'c> {
    pub(super) seeds: &'a Seeds,
    pub(super) guide: &'a Guide,
    pub(super) choices: &'a mut Choices<'c>,
    steps: Vec<Form>,
    /// The names that the passage has defined so far.
    pub(super) globals: Vec<String>,
    /// What each printing form prints is new, so that their order shows.
    pub(super) prints: u32,
}

impl Seeds {
    /// Several passages, because starting an interpreter costs more than a step does.
    pub(crate) fn mutants(&self, guide: &Guide, choices: &mut Choices<'_>) -> Vec<Vec<String>> {
        let count = choices.size(4, 10);
        let passage = |number: u32| {
            let (steps, globals) = Default::default();
            let mut mutator = Mutator { seeds: self, guide, choices, steps, globals, prints: 0 };
            match mutator.choices.below(100) {
                // After this, the process is of no further use.
                0 if number + 1 == count && !guide.has_focus() => mutator.redefine_an_operator(),
                0..25 => mutator.fresh_call(),
                25..35 => {
                    mutator.sharing().into_iter().flatten().for_each(|form| mutator.emit(form));
                }
                _ => mutator.passage(),
            }
            let steps = mutator.steps.iter().map(Form::to_string);
            steps.filter(|_| guide.is_in_focus(&mutator.steps)).collect()
        };
        (0..count).map(passage).collect()
    }
}

impl Mutator<'_, '_> {
    /// A seed or a few, or a program that had a new outcome, with some of its steps changed.
    fn passage(&mut self) {
        let Guide { seeds, novel, .. } = self.guide;
        let mut forms: Vec<Form> = Vec::new();
        if seeds.is_empty() || self.choices.percent(40) {
            forms.extend(self.choices.pick(novel).into_iter().flat_map(|it| it.iter().cloned()));
        }
        if forms.is_empty() {
            let first = self.choices.index(seeds.len());
            let count = [1, 1, 2, 3][self.choices.index(4)];
            for form in seeds.iter().skip(first).take(count).flat_map(|it| it.iter()) {
                let is_there =
                    forms.iter().any(|it| it.span == form.span && it.token == form.token);
                forms.extend((!is_there).then(|| form.clone()));
            }
        }
        if forms.is_empty() {
            return self.fresh_call();
        }
        for _ in 0..[1, 1, 2, 3][self.choices.index(4)] {
            let changed = self.choices.index(forms.len() + 1).min(forms.len() - 1);
            self.mutate(&mut forms[changed]);
        }
        forms = match self.choices.below(8) {
            0 => Some([&forms[..], &forms[forms.len() - 1..]].concat()),
            1 => self.twice(forms.clone()),
            2 | 3 => self.nested(forms.clone()),
            _ => None,
        }
        .unwrap_or(forms);
        let bound: Vec<String> = forms.iter().flat_map(|form| self.bound_in(form)).collect();
        forms.into_iter().for_each(|form| self.emit(form));
        // A local name should be gone by now, and a global one have its value.
        for _ in 0..self.choices.below(3) {
            self.steps.extend(self.choices.pick(&bound).map(Form::atom));
        }
    }

    /// A call of any operator, on operands of any kind.
    fn fresh_call(&mut self) {
        let mut form = match self.choices.pick(&self.guide.focus) {
            Some(operator) => self.call_of(operator, &[], 2),
            None => self.call(&[], 2),
        };
        if self.choices.percent(30) {
            self.mutate(&mut form);
        }
        self.emit(form);
    }

    fn redefine_an_operator(&mut self) {
        let seeds = self.seeds;
        let operators = [(); 2].map(|()| self.choices.pick(&self.guide.operators));
        let [Some(old), Some(new)] = operators else { return };
        let use_of_it = self.expression_from(&seeds.calls[old], &[]);
        let name = if self.choices.percent(15) { seeds.roles.constant(true) } else { old };
        if let Some(statement) = self.statement(name, Form::atom(new)) {
            self.emit(use_of_it.clone());
            self.steps.extend([statement, use_of_it]);
        }
    }

    /// The names that `form` binds to data. A function would be written with its address.
    fn bound_in(&self, form: &Form) -> Vec<String> {
        let roles = &self.seeds.roles;
        let name = |site: Site| {
            let (_, outer) = site.path.split_last()?;
            let holds_code = form.at(outer).items.iter().any(|it| roles.is_a_function(it));
            let name = roles.symbol(form.at(&site.path)).filter(|_| site.role == Role::Name)?;
            (!holds_code && !self.seeds.calls(name)).then(|| name.to_owned())
        };
        roles.sites(form).into_iter().filter_map(name).collect()
    }

    /// Adds `form`, after a definition of each global name that it needs and the program lacks.
    fn emit(&mut self, form: Form) {
        let seeds = self.seeds;
        let own = seeds.roles.defined(&form).map(str::to_owned);
        for name in seeds.roles.symbols(&form) {
            if own.as_deref() != Some(name)
                && !self.globals.iter().any(|it| it == name)
                && let Some(&index) =
                    seeds.definitions.get(name).and_then(|all| self.choices.pick(all))
                && (seeds.calls(name) || seeds.roles.is_free(name, &form))
            {
                for definition in seeds.passage(index, &self.guide.built_in) {
                    self.globals.extend(seeds.roles.defined(&definition).map(str::to_owned));
                    self.steps.push(definition);
                }
            }
        }
        self.globals.extend(own);
        self.steps.push(form);
    }

    pub(super) fn mutate(&mut self, whole: &mut Form) {
        let sites = self.seeds.roles.sites(whole);
        let Some(site) = self.choices.pick(&sites) else { return };
        let form = whole.at_mut(&site.path);
        match site.role {
            Role::Expression if site.controls_a_loop || self.seeds.roles.is_a_loop(form) => {
                self.add_to(form, site);
            }
            _ if site.controls_a_loop => {}
            Role::Expression if self.choices.percent(35) => self.add_to(form, site),
            Role::Expression => self.change(form, site),
            Role::Operator => *form = self.operator(&site.scope).unwrap_or(form.clone()),
            Role::Name => *form = self.shadow(&site.scope).unwrap_or(form.clone()),
            Role::Parameters | Role::Bindings => self.change_names(form, site),
            Role::Data if form.is_leaf() && self.choices.percent(50) => {
                *form = edges::like(self.choices, form);
            }
            Role::Data => *form = edges::datum(self.choices, 2),
        }
    }

    /// Lets something happen around `form`, which keeps its value.
    fn add_to(&mut self, form: &mut Form, site: &Site) {
        let Some(sequence) = &self.seeds.sequence else { return };
        let before = match self.choices.below(8) {
            0..4 => self.print(&site.scope),
            4 | 5 if !site.controls_a_loop => self.binding(&site.scope),
            4 | 5 => self.statement("shadow", form.clone()),
            _ if site.controls_a_loop => self.print(&site.scope),
            _ => self.long_loop(),
        };
        *form = Form::call(sequence, before.into_iter().chain([form.clone()]));
    }

    fn change(&mut self, form: &mut Form, site: &Site) {
        let (seeds, scope) = (self.seeds, &site.scope[..]);
        let alike = site.slot.as_ref().and_then(|slot| seeds.slots.get(slot));
        let is_literal = form.is_number() || form.shape == Shape::String;
        *form = match (self.choices.below(12), alike) {
            (0..6, _) if form.is_list() && !form.items.is_empty() => {
                return self.change_operands(&mut form.items, scope);
            }
            (0..5, _) if is_literal => edges::like(self.choices, form),
            (0..7, Some(alike)) => self.expression_from(alike, scope),
            (7 | 8, _) => {
                // It becomes an operand of something else.
                let mut outer = self.call(scope, 0);
                let index = 1 + self.choices.index(outer.items.len().saturating_sub(1));
                let is_open = seeds.roles.operands(&outer).any(|it| it.path == [index]);
                if is_open && !seeds.roles.is_a_loop(&outer) {
                    outer.items[index] = form.clone();
                }
                outer
            }
            _ => self.operand(scope, 1),
        };
    }

    fn change_operands(&mut self, items: &mut Vec<Form>, scope: &[String]) {
        let (at, other) =
            (1 + self.choices.index(items.len()), 1 + self.choices.index(items.len() - 1));
        match self.choices.below(16) {
            0..3 => items.insert(at, self.operand(scope, 1)),
            3 | 4 => items.extend(self.print(scope)),
            5 | 6 => items.splice(at..at, self.binding(scope)).for_each(drop),
            7 => items.truncate(at),
            8 | 9 if other < items.len() => drop(items.remove(other)),
            10 if at < items.len() => items.swap(at, other),
            11 if other < items.len() && items[other].all().count() < 4 => {
                let copies = vec![items[other].clone(); edges::length(self.choices)];
                items.splice(other..other, copies);
            }
            12 if items.len() > 1 => items.insert(items.len() - 1, Form::atom(".")),
            _ => {
                // Each operand prints as it is evaluated, or makes a collector work.
                let collects = self.choices.percent(30);
                for site in self.seeds.roles.operands(&Form::list(items.clone())) {
                    let before = if collects { self.long_loop() } else { self.print(&[]) };
                    if let (Some(sequence), Some(before)) = (&self.seeds.sequence, before) {
                        let item = &mut items[site.path[0]];
                        *item = Form::call(sequence, [before, item.clone()]);
                    }
                }
            }
        }
    }

    fn change_names(&mut self, form: &mut Form, site: &Site) {
        let Some(name) = self.shadow(&site.scope) else { return };
        if !form.is_list() {
            return *form = Form::list([name]);
        }
        let items = &mut form.items;
        let at = self.choices.index(items.len() + 1);
        match self.choices.below(7) {
            0 if site.role == Role::Parameters => *form = items.first().cloned().unwrap_or(name),
            1 if at < items.len() => drop(items.remove(at)),
            2 if at < items.len() => items.insert(at, items[at].clone()),
            3 => items.extend([Form::atom(if self.choices.percent(70) { "." } else { "&" }), name]),
            4 => {
                let count = self.choices.size(1, 10);
                items.splice(0..0, (0..count).map(|n| Form::atom(format!("p{n}"))));
            }
            5 => items.insert(at, edges::datum(self.choices, 0)),
            _ => items.insert(at, name),
        }
    }
}
