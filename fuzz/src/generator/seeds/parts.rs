//! The new parts that a mutation puts into a form.

use std::collections::BTreeSet;

use super::edges;
use super::form::Form;
use super::mutate::Mutator;
use super::roles::{Role, Roles};

impl Mutator<'_, '_> {
    /// An expression of any kind.
    pub(super) fn operand(&mut self, scope: &[String], depth: u32) -> Form {
        let seeds = self.seeds;
        match self.choices.below(16) {
            0 | 1 => edges::number(self.choices),
            2 => edges::string(self.choices),
            3 => Form::atom("nil"),
            4 => edges::datum(self.choices, 2).quoted(),
            5..8 => self.expression_from(&seeds.constants, scope),
            8 | 9 => self.variable(scope).unwrap_or(Form::atom("nil")),
            10 => self.print(scope).unwrap_or(Form::atom("1")),
            11 => self.binding(scope).unwrap_or(Form::atom("0")),
            _ => self.call(scope, depth.saturating_sub(1)),
        }
    }

    /// A call from the examples, with each operator as likely as any other, and some operands new.
    pub(super) fn call(&mut self, scope: &[String], depth: u32) -> Form {
        let seeds = self.seeds;
        let Some(operator) = self.choices.pick(&seeds.operators) else {
            return edges::number(self.choices);
        };
        let mut call = self.expression_from(&seeds.calls[operator], scope);
        if depth == 0 || Roles::is_a_loop(&call) {
            return call;
        }
        let sites = seeds.roles.sites(&call);
        let mut previous: Option<Form> = None;
        // Operands of one type get past the check of their types.
        let is_of_a_kind = self.choices.percent(50);
        for site in sites
            .iter()
            .filter(|it| it.path.len() == 1 && it.role == Role::Expression && !it.is_delicate)
        {
            let item = call.at(&site.path);
            let alike = site.slot.as_ref().and_then(|slot| seeds.slots.get(slot));
            *item = match (self.choices.below(10), &previous, alike) {
                (0, Some(previous), _) => previous.clone(),
                (1, Some(previous), _) => edges::nearly(self.choices, previous),
                (2..8, ..) if is_of_a_kind && (item.is_number() || item.is_string()) => {
                    edges::like(self.choices, item)
                }
                (2..8, _, Some(alike)) if is_of_a_kind => self.expression_from(alike, scope),
                (2..8, ..) => self.operand(&[scope, &site.scope].concat(), depth),
                _ => item.clone(),
            };
            previous = Some(item.clone());
        }
        call
    }

    /// One of the expressions at `indices`, with its local names bound to some in `scope`.
    pub(super) fn expression_from(&mut self, indices: &[usize], scope: &[String]) -> Form {
        let seeds = self.seeds;
        let Some(&index) = self.choices.pick(indices) else { return edges::number(self.choices) };
        let mut form = seeds.expressions[index].clone();
        if Roles::is_a_loop(&form) {
            return form;
        }
        let mut whole = form.clone();
        for site in seeds
            .roles
            .sites(&seeds.expressions[index])
            .iter()
            .filter(|it| it.role == Role::Expression)
        {
            let Some(name) = whole.at(&site.path).symbol().map(str::to_owned) else { continue };
            let is_free = seeds.names.contains(&name)
                && !site.scope.contains(&name)
                && !scope.contains(&name);
            if is_free
                && (!seeds.definitions.contains_key(&name)
                    || (!scope.is_empty() && self.choices.percent(50)))
            {
                let known = self.choices.pick(scope).map(Form::atom);
                let new = known.or_else(|| {
                    Some(seeds.expressions[*self.choices.pick(&seeds.constants)?].clone())
                });
                new.iter().for_each(|new| form.rename(&name, new));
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
        (!self.is_a_function(&name) || self.choices.percent(10)).then(|| Form::atom(name))
    }

    /// A name to bind that means something else here or nearby.
    pub(super) fn shadow(&mut self, scope: &[String]) -> Option<Form> {
        match self.choices.percent(8) && !scope.is_empty() {
            true => self.choices.pick(&self.seeds.operators).map(Form::atom),
            false => self.variable(scope),
        }
    }

    pub(super) fn operator(&mut self, scope: &[String]) -> Option<Form> {
        match self.choices.below(10) {
            0 => Some(self.operand(scope, 0)),
            1 => self.choices.pick(&self.globals).map(Form::atom),
            _ => {
                let operator = Form::list([Form::atom(self.choices.pick(&self.seeds.operators)?)]);
                operator.items().first().filter(|_| !Roles::is_a_loop(&operator)).cloned()
            }
        }
    }

    pub(super) fn print(&mut self, scope: &[String]) -> Option<Form> {
        self.prints += 1;
        let shown = self.choices.pick(scope).filter(|it| !self.is_a_function(it)).map(Form::atom);
        let shown = shown
            .filter(|_| self.choices.percent(50))
            .unwrap_or(Form::atom(self.prints.to_string()));
        Some(Form::list([Form::atom(self.choices.pick(&self.seeds.printers)?), shown]))
    }

    /// A form that binds or assigns a name which is in use.
    pub(super) fn binding(&mut self, scope: &[String]) -> Option<Form> {
        let name = self.shadow(scope)?.to_string();
        let value =
            if self.choices.percent(30) { Form::atom("nil") } else { self.operand(scope, 0) };
        self.statement(&name, value)
    }

    pub(super) fn statement(&mut self, name: &str, value: Form) -> Option<Form> {
        let simple = self.seeds.statements.iter().map(|&index| &self.seeds.expressions[index]);
        let binders: BTreeSet<&str> =
            simple.filter(|it| it.items().len() == 3).filter_map(Form::operator).collect();
        let binder = *self.choices.pick(&Vec::from_iter(binders))?;
        Some(Form::list([Form::atom(binder), Form::atom(name), value]))
    }

    /// A loop from the examples that runs long enough to make a collector work, on names of its own.
    pub(super) fn busy_work(&mut self) -> Option<Form> {
        let seeds = self.seeds;
        let loops: Vec<_> =
            seeds.steps.iter().filter(|seed| Roles::is_a_loop(&seed.form)).collect();
        let seed = self.choices.pick(&loops)?;
        let mut work = seed.form.clone();
        let limit = work.items().get(1)?.items().iter().position(Form::is_number)?;
        let Form::List(_, items) = &mut work else { return None };
        items.retain(|item| {
            !item.operator().is_some_and(|it| seeds.printers.iter().any(|printer| printer == it))
        });
        *work.at(&[1, limit]) = Form::atom(["40", "300", "2000"][self.choices.index(3)]);
        let forms = seed.needs.iter().map(|&index| seeds.steps[index].form.clone()).chain([work]);
        let mut all = Form::list(
            [Form::atom(seeds.sequence.as_ref()?)].into_iter().chain(forms).collect::<Vec<_>>(),
        );
        for name in
            seed.needs.iter().filter_map(|&index| seeds.roles.defined(&seeds.steps[index].form))
        {
            all.rename(name, &Form::atom(format!("{name}-busy")));
        }
        Some(all)
    }
}
