//! The new parts that a mutation puts into a form.

use super::edges;
use super::mutate::Mutator;
use super::roles::Role;
use crate::form::{Form, Shape};

impl Mutator<'_, '_> {
    /// An expression of any kind.
    pub(super) fn operand(&mut self, scope: &[String], depth: u32) -> Form {
        let (seeds, nothing) = (self.seeds, self.seeds.roles.constant(false));
        match self.choices.below(16) {
            0 | 1 => edges::number(self.choices),
            2 => edges::string(self.choices),
            3 => Form::atom(nothing),
            4 => edges::datum(self.choices, 2).quoted(),
            5..8 => self.expression_from(&seeds.constants, scope),
            8 | 9 => self.variable(scope).unwrap_or(Form::atom(nothing)),
            10 => self.print(scope).unwrap_or(Form::atom("1")),
            11 => self.binding(scope).unwrap_or(Form::atom("0")),
            12 => self.call_of_their_own(scope),
            _ => self.call(scope, depth.saturating_sub(1)),
        }
    }

    /// A call from the examples, with each operator as likely as any other, and some operands new.
    pub(super) fn call(&mut self, scope: &[String], depth: u32) -> Form {
        match self.choices.pick(&self.guide.operators) {
            Some(operator) => self.call_of(operator, scope, depth),
            None => edges::number(self.choices),
        }
    }

    /// The last form of a seed, which may call a function or a macro that the seeds define.
    fn call_of_their_own(&mut self, scope: &[String]) -> Form {
        let last = self.choices.pick(&self.guide.seeds).and_then(|forms| forms.last());
        let calls =
            last.filter(|it| it.all().count() < 20 && self.seeds.roles.defined(it).is_none());
        calls.cloned().unwrap_or_else(|| self.call(scope, 0))
    }

    pub(super) fn call_of(&mut self, operator: &str, scope: &[String], depth: u32) -> Form {
        let seeds = self.seeds;
        let Some(calls) = seeds.calls.get(operator) else {
            let count = self.choices.below(4);
            return Form::call(
                operator,
                Vec::from_iter((0..count).map(|_| self.operand(scope, 1))),
            );
        };
        let mut call = self.expression_from(calls, scope);
        if depth == 0 || seeds.roles.is_a_loop(&call) {
            return call;
        }
        let mut previous: Option<Form> = None;
        // Operands of one type get past the check of their types.
        let keeps_types = self.choices.percent(50);
        for site in seeds.roles.operands(&call).filter(|it| !it.controls_a_loop) {
            let item = call.at_mut(&site.path);
            let alike = site.slot.as_ref().and_then(|slot| seeds.slots.get(slot));
            *item = match (self.choices.below(10), &previous, alike) {
                (0, Some(previous), _) => previous.clone(),
                (1, Some(previous), _) => edges::nearly_equal(self.choices, previous),
                (2..8, ..) if keeps_types && (item.is_number() || item.shape == Shape::String) => {
                    edges::like(self.choices, item)
                }
                (2..8, _, Some(alike)) if keeps_types => self.expression_from(alike, scope),
                (2..8, ..) => self.operand(&[scope, &site.scope].concat(), depth),
                _ => item.clone(),
            };
            previous = Some(item.clone());
        }
        call
    }

    /// One of `forms`, with its local names bound to some in `scope`.
    pub(super) fn expression_from(&mut self, forms: &[Form], scope: &[String]) -> Form {
        let seeds = self.seeds;
        let Some(original) = self.choices.pick(forms) else { return edges::number(self.choices) };
        let mut form = original.clone();
        if seeds.roles.is_a_loop(&form) {
            return form;
        }
        for site in seeds.roles.sites(original).iter().filter(|it| it.role == Role::Expression) {
            let name = &original.at(&site.path).token;
            let is_free = seeds.names.binary_search(name).is_ok()
                && !site.scope.contains(name)
                && !scope.contains(name);
            if is_free
                && (!seeds.definitions.contains_key(name)
                    || (!scope.is_empty() && self.choices.percent(50)))
            {
                let known = self.choices.pick(scope).map(Form::atom);
                let new = known.or_else(|| self.choices.pick(&seeds.constants).cloned());
                new.iter().for_each(|new| form.rename(name, new));
            }
        }
        form
    }

    fn variable(&mut self, scope: &[String]) -> Option<Form> {
        let names = match self.choices.below(4) {
            0..3 if !scope.is_empty() => scope,
            0..3 if !self.globals.is_empty() => &self.globals,
            _ => &self.seeds.names,
        };
        let name = self.choices.pick(names)?.clone();
        (!self.seeds.calls(&name) || self.choices.percent(10)).then(|| Form::atom(name))
    }

    /// A name to bind that means something else here or nearby.
    pub(super) fn shadow(&mut self, scope: &[String]) -> Option<Form> {
        match self.choices.percent(8) && !scope.is_empty() {
            true => self.choices.pick(&self.guide.operators).map(Form::atom),
            false => self.variable(scope),
        }
    }

    pub(super) fn operator(&mut self, scope: &[String]) -> Option<Form> {
        match self.choices.below(10) {
            0 => Some(self.operand(scope, 0)),
            1 => self.choices.pick(&self.globals).map(Form::atom),
            _ => {
                let operator = self.choices.pick(&self.guide.operators)?;
                (!self.seeds.roles.loops.contains(operator)).then(|| Form::atom(operator))
            }
        }
    }

    pub(super) fn print(&mut self, scope: &[String]) -> Option<Form> {
        self.prints += 1;
        let name = self.choices.pick(scope).filter(|it| !self.seeds.calls(it));
        let name = name.filter(|_| self.choices.percent(50)).cloned();
        let shown = Form::atom(name.unwrap_or(self.prints.to_string()));
        Some(Form::call(self.choices.pick(&self.seeds.printers)?, [shown]))
    }

    /// A form that binds or assigns a name which is in use.
    pub(super) fn binding(&mut self, scope: &[String]) -> Option<Form> {
        let name = self.shadow(scope)?.to_string();
        let nothing = Form::atom(self.seeds.roles.constant(false));
        let value = if self.choices.percent(30) { nothing } else { self.operand(scope, 0) };
        self.statement(&name, value)
    }

    pub(super) fn statement(&mut self, name: &str, value: Form) -> Option<Form> {
        Some(Form::call(self.choices.pick(&self.seeds.binders)?, [Form::atom(name), value]))
    }

    /// A loop from the examples that runs long enough to make a collector work, on names of its own.
    pub(super) fn long_loop(&mut self) -> Option<Form> {
        let seeds = self.seeds;
        let loops = Vec::from_iter(seeds.steps.iter().filter(|it| seeds.roles.is_a_loop(&it.form)));
        let seed = self.choices.pick(&loops)?;
        let mut work = seed.form.clone();
        let is_printer = |operator: &str| seeds.printers.iter().any(|it| it == operator);
        work.items.retain(|item| !seeds.roles.operator(item).is_some_and(is_printer));
        let limit = work.items.get_mut(1)?.items.iter_mut().find(|it| it.is_number())?;
        *limit = Form::atom(["40", "300", "600"][self.choices.index(3)]);
        let needed = seed.needs.iter().map(|&index| &seeds.steps[index].form);
        let mut all = Form::call(seeds.sequence.as_ref()?, needed.clone().cloned().chain([work]));
        for name in needed.filter_map(|form| seeds.roles.defined(form)) {
            all.rename(name, &Form::atom(format!("{name}-busy")));
        }
        Some(all)
    }
}
