//! Guesses what each part of a form is for. A wrong guess only makes a mutant fail more often.

use std::collections::{BTreeMap, BTreeSet};

use super::form::Form;

const FUNCTIONS: [&str; 8] = ["fn", "fn*", "lambda", "λ", "mac", "macro", "fun", "func"];
const LOOPS: [&str; 8] = ["while", "until", "loop", "for", "dotimes", "repeat", "range", "iota"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Expression,
    Operator,
    /// A name that is being bound or assigned.
    Name,
    /// A list of such names.
    Parameters,
    /// A list of names with their values, or a part of one.
    Bindings,
    /// Something quoted.
    Data,
}

/// One place in a form.
pub(super) struct Site {
    pub(super) path: Vec<usize>,
    pub(super) role: Role,
    /// The operator of the call that it stands in, and its position there.
    pub(super) slot: Option<Slot>,
    /// The names that the forms around it and before it bind.
    pub(super) scope: Vec<String>,
    /// It may decide whether a loop or a recursion ends.
    pub(super) is_delicate: bool,
}

/// All positions from the third on count as one.
pub(super) type Slot = (String, usize);

/// The slots that hold something other than an expression.
#[derive(Debug, Default)]
pub(super) struct Roles {
    binders: BTreeSet<String>,
    functions: BTreeSet<String>,
}

impl Roles {
    /// Learns from `forms` which further operators bind their first operand: those that always have
    /// a name there, or a list of names, and once one that no earlier form has.
    pub(super) fn learn<'a>(binders: &[String], forms: impl Iterator<Item = &'a Form>) -> Self {
        let mut roles = Self::default();
        roles.binders.extend(binders.iter().cloned());
        roles.functions.extend(FUNCTIONS.map(str::to_owned));
        let mut seen: BTreeSet<&str> = BTreeSet::new();
        // For each operator: whether it always had a name, always a list of names, and ever a new one.
        let mut habits: BTreeMap<&str, [bool; 3]> = BTreeMap::new();
        let mut open: Vec<&Form> = forms.collect();
        open.reverse();
        while let Some(form) = open.pop() {
            if let (Some(operator), [_, first, rest @ ..]) = (form.operator(), form.items()) {
                let is_list = matches!(first, Form::List(..))
                    && first.items().iter().all(|it| {
                        matches!(it, Form::Atom(_)) && !it.is_number() && !it.is_string()
                    });
                let names = first.symbols();
                let is_used =
                    || names.iter().all(|name| rest.iter().any(|it| it.symbols().contains(name)));
                let is_new = names.first().is_some_and(|name| !seen.contains(name));
                let habit = habits.entry(operator).or_insert([true, true, false]);
                habit[0] &= first.symbol().is_some() && rest.len() == 1;
                habit[1] &= is_list && !rest.is_empty();
                habit[2] |= is_new && (!is_list || is_used());
            }
            seen.extend(form.symbol());
            open.extend(
                form.items().iter().rev().filter(|_| !matches!(form, Form::Prefixed('\'', _))),
            );
        }
        for (operator, habit) in habits {
            match habit {
                [true, _, true] => roles.binders.insert(operator.to_owned()),
                [_, true, true] => roles.functions.insert(operator.to_owned()),
                _ => false,
            };
        }
        roles
    }

    fn binds(&self, operator: &str) -> bool {
        self.binders.contains(operator)
            || operator.starts_with("def")
            || operator.starts_with("let")
    }

    /// The name that `form` defines or assigns.
    pub(super) fn defined<'a>(&self, form: &'a Form) -> Option<&'a str> {
        let operator = form.operator().filter(|operator| self.binds(operator))?;
        let first = form.items().get(1)?;
        first.symbol().or(first.operator().filter(|_| operator.starts_with("def")))
    }

    /// The role of the item at `index` of a call.
    fn of_item(&self, operator: &str, items: &[Form], index: usize) -> Role {
        let is_list = matches!(items[index], Form::List(..));
        match index {
            0 => Role::Operator,
            _ if operator == "quote" => Role::Data,
            1 if self.functions.contains(operator) => Role::Parameters,
            1 if self.binds(operator) && !is_list => Role::Name,
            1 if operator.starts_with("def") => Role::Parameters,
            1 if operator.starts_with("let") => Role::Bindings,
            2 if operator.starts_with("def")
                && items[1].symbol().is_some()
                && is_list
                && items.len() > 3 =>
            {
                Role::Parameters
            }
            _ => Role::Expression,
        }
    }

    /// Every place in `form`, itself first.
    pub(super) fn sites(&self, form: &Form) -> Vec<Site> {
        let name = self.defined(form);
        let is_recursive = form
            .items()
            .iter()
            .skip(2)
            .any(|it| name.is_some_and(|name| it.symbols().contains(&name)));
        let has_a_function =
            || form.items().len() > 3 || form.items().iter().any(|it| self.is_a_function(it));
        let is_delicate = is_recursive && has_a_function();
        let mut sites = Vec::new();
        let top = Site {
            path: Vec::new(),
            role: Role::Expression,
            slot: None,
            scope: Vec::new(),
            is_delicate,
        };
        self.walk(form, top, &mut sites);
        sites
    }

    pub(super) fn is_a_function(&self, form: &Form) -> bool {
        form.operator().is_some_and(|operator| self.functions.contains(operator))
    }

    pub(super) fn is_a_loop(form: &Form) -> bool {
        form.operator().is_some_and(|operator| LOOPS.contains(&operator))
    }

    fn walk(&self, form: &Form, site: Site, sites: &mut Vec<Site>) {
        let (path, role, mut scope) = (site.path.clone(), site.role, site.scope.clone());
        let is_delicate = site.is_delicate || Self::is_a_loop(form);
        sites.push(site);
        let items = form.items();
        for (index, item) in items.iter().enumerate() {
            let operator = form.operator().filter(|_| role == Role::Expression);
            let own = match (role, operator, form) {
                (Role::Data, _, Form::Prefixed(',' | '~', _)) => Role::Expression,
                (Role::Data, ..) | (_, _, Form::Prefixed('\'' | '`', _)) => Role::Data,
                (Role::Parameters, ..) => Role::Name,
                (Role::Bindings, ..) if items[0].symbol().is_none() => Role::Bindings,
                (Role::Bindings, ..) if index % 2 == 0 => Role::Name,
                (_, Some(operator), _) => self.of_item(operator, items, index),
                _ => Role::Expression,
            };
            let slot = operator.map(|operator| (operator.to_owned(), index.min(3)));
            let path = [&path[..], &[index]].concat();
            let start = sites.len();
            self.walk(
                item,
                Site { path, role: own, slot, scope: scope.clone(), is_delicate },
                sites,
            );
            let bound: Vec<&str> = match own {
                Role::Parameters => item.symbols(),
                Role::Name if role == Role::Bindings => item.symbols(),
                Role::Bindings => {
                    let names = sites[start..].iter().filter(|it| {
                        it.role == Role::Name && it.path.len() <= sites[start].path.len() + 2
                    });
                    let at = |site: &Site| {
                        site.path[sites[start].path.len()..]
                            .iter()
                            .fold(item, |form, &index| &form.items()[index])
                    };
                    names.filter_map(|site| at(site).symbol()).collect()
                }
                _ => self.defined(item).into_iter().collect(),
            };
            scope.extend(bound.into_iter().map(str::to_owned));
        }
    }
}
