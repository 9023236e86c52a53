//! Guesses what each part of a form is for. A wrong guess only makes a mutant fail more often.

use std::collections::{BTreeMap, BTreeSet};

use lispec_conformance::Dialect;

use crate::form::{Form, Shape};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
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
#[derive(Default)]
pub(super) struct Site {
    pub(super) path: Vec<usize>,
    pub(super) role: Role,
    /// The operator of the call that it stands in, and its position there.
    pub(super) slot: Option<Slot>,
    /// The names that the forms around it and before it bind.
    pub(super) scope: Vec<String>,
    /// It may decide whether a loop or a recursion ends.
    pub(super) controls_a_loop: bool,
}

/// All positions from the third on count as one.
pub(super) type Slot = (String, usize);

/// The operators whose slots hold something other than an expression, and the other names that matter.
#[derive(Debug, Default)]
pub(crate) struct Roles {
    binders: BTreeSet<String>,
    functions: BTreeSet<String>,
    pub(super) loops: &'static [String],
    pub(super) constants: &'static [String],
    define_prefixes: &'static [String],
    let_prefixes: &'static [String],
}

impl Roles {
    /// Learns from `forms` which further operators bind their first operand: those that always have
    /// a name there, or a list of names, and once one that no earlier form has.
    pub(crate) fn learn<'a>(
        dialect: &'static Dialect,
        forms: impl DoubleEndedIterator<Item = &'a Form>,
    ) -> Self {
        let mut roles = Self {
            binders: dialect.fuzzing().binders.iter().cloned().collect(),
            functions: dialect.fuzzing().functions.iter().cloned().collect(),
            loops: &dialect.fuzzing().loops,
            constants: &dialect.fuzzing().constants,
            define_prefixes: &dialect.fuzzing().define_prefixes,
            let_prefixes: &dialect.fuzzing().let_prefixes,
        };
        let mut seen: BTreeSet<&str> = BTreeSet::new();
        // The operators that have had a new name there, what is no name, and what is no list of names.
        let [mut binding, mut no_binders, mut no_functions] = [const { BTreeSet::new() }; 3];
        // For each operator, how often it has had a name first, and how often something else.
        let mut firsts: BTreeMap<&str, [usize; 2]> = BTreeMap::new();
        let mut pending: Vec<&Form> = forms.rev().collect();
        while let Some(form) = pending.pop() {
            if let (Some(operator), [_, first, rest @ ..]) = (roles.operator(form), &form.items[..])
            {
                firsts.entry(operator).or_default()[usize::from(roles.symbol(first).is_none())] +=
                    1;
                let is_name = |it: &Form| it.shape == Shape::Atom && !it.is_number();
                let is_list = first.is_list() && first.items.iter().all(is_name);
                let names = roles.symbols(first);
                let is_used = |name| rest.iter().any(|it| roles.symbols(it).contains(name));
                let is_new = names.first().is_some_and(|name| !seen.contains(name));
                binding.extend(
                    (is_new && (!is_list || names.iter().all(is_used))).then_some(operator),
                );
                no_binders
                    .extend((roles.symbol(first).is_none() || rest.len() != 1).then_some(operator));
                no_functions.extend((!is_list || rest.is_empty()).then_some(operator));
            }
            seen.extend(roles.symbol(form));
            pending.extend(form.items.iter().rev().filter(|_| !form.has_prefix(&["'"])));
        }
        // In some Lisps `=` assigns, and in others it compares.
        roles.binders.retain(|it| {
            firsts.get(it.as_str()).is_none_or(|[names, others]| 3 * others <= *names)
        });
        // No first operand is both a name and a list.
        roles.binders.extend(binding.difference(&no_binders).map(|&it| it.to_owned()));
        roles.functions.extend(binding.difference(&no_functions).map(|&it| it.to_owned()));
        roles
    }

    /// The name of the constant that is true, or of the one that is false.
    pub(super) fn constant(&self, is_true: bool) -> &'static str {
        &self.constants[if is_true { self.constants.len() - 1 } else { 0 }]
    }

    /// The name of `form`, if it is a symbol that is no constant.
    pub(super) fn symbol<'a>(&self, form: &'a Form) -> Option<&'a str> {
        let name = form.token.as_str();
        let is_notation = matches!(name, "." | "&") || name.starts_with([':', '#', '\\']);
        let is_constant = self.constants.iter().any(|it| it.eq_ignore_ascii_case(name));
        (form.shape == Shape::Atom && !is_notation && !is_constant && !form.is_number())
            .then_some(name)
    }

    /// Each symbol in `form`, as often as it stands there.
    pub(super) fn symbols<'a>(&self, form: &'a Form) -> Vec<&'a str> {
        form.all().filter_map(|it| self.symbol(it)).collect()
    }

    /// The symbol that `form` begins with, if it is a call.
    pub(super) fn operator<'a>(&self, form: &'a Form) -> Option<&'a str> {
        self.symbol(form.items.first().filter(|_| form.token == "(")?)
    }

    pub(super) fn is_a_function(&self, form: &Form) -> bool {
        self.operator(form).is_some_and(|operator| self.functions.contains(operator))
    }

    pub(super) fn is_a_loop(&self, form: &Form) -> bool {
        self.operator(form).is_some_and(|operator| self.loops.iter().any(|it| it == operator))
    }

    fn is_define(&self, operator: &str) -> bool {
        self.define_prefixes.iter().any(|it| operator.starts_with(it))
    }

    pub(super) fn is_let(&self, operator: &str) -> bool {
        self.let_prefixes.iter().any(|it| operator.starts_with(it))
    }

    fn binds(&self, operator: &str) -> bool {
        self.binders.contains(operator) || self.is_define(operator) || self.is_let(operator)
    }

    /// Whether these are the items of a form such as `(fn name [x] x)`.
    fn names_a_function(&self, items: &[Form]) -> bool {
        matches!(items, [head, name, parameters, _, ..]
            if self.functions.contains(&head.token) && self.symbol(name).is_some() && parameters.token == "[")
    }

    /// The name that `form` defines or assigns.
    pub(super) fn defined<'a>(&self, form: &'a Form) -> Option<&'a str> {
        let operator = self
            .operator(form)
            .filter(|it| self.binds(it) || self.names_a_function(&form.items))?;
        let first = form.items.get(1)?;
        self.symbol(first).or(self.operator(first).filter(|_| self.is_define(operator)))
    }

    /// The same, or a constant, unless it is sure to be a local name.
    pub(crate) fn assigned<'a>(&self, form: &'a Form) -> Option<&'a str> {
        self.operator(form).filter(|it| {
            !self.is_let(it) && (self.binds(it) || self.names_a_function(&form.items))
        })?;
        let constant = form.items.get(1).filter(|it| self.constants.contains(&it.token));
        // `(define 'a 1)` is read as `(define (quote a) 1)`.
        let quote = form
            .items
            .get(1)
            .filter(|it| it.has_prefix(&["'"]) && self.is_define(&form.items[0].token));
        self.defined(form).or(constant.map(|it| it.token.as_str())).or(quote.map(|_| "quote"))
    }

    /// The role of the item at `index` of a call.
    fn of_item(&self, operator: &str, items: &[Form], index: usize) -> Role {
        let (is_list, is_define) = (items[index].is_list(), self.is_define(operator));
        match index {
            0 => Role::Operator,
            _ if operator == "quote" => Role::Data,
            1 if self.names_a_function(items) => Role::Name,
            2 if self.names_a_function(items) => Role::Parameters,
            1 if self.functions.contains(operator) => Role::Parameters,
            1 if self.binds(operator) && !is_list => Role::Name,
            1 if is_define => Role::Parameters,
            1 if self.is_let(operator) => Role::Bindings,
            2 if is_define && self.symbol(&items[1]).is_some() && is_list && items.len() > 3 => {
                Role::Parameters
            }
            _ => Role::Expression,
        }
    }

    /// Every place in `form`, itself first.
    pub(super) fn sites(&self, form: &Form) -> Vec<Site> {
        let is_in_body = |name| form.items[2..].iter().any(|it| self.symbols(it).contains(&name));
        let is_recursive = self.defined(form).is_some_and(is_in_body)
            && (form.items.len() > 3 || form.items.iter().any(|it| self.is_a_function(it)));
        let mut sites = Vec::new();
        self.walk(form, Site { controls_a_loop: is_recursive, ..Site::default() }, &mut sites);
        sites
    }

    /// Whether `form` evaluates `name` where it has not bound it.
    pub(super) fn is_free(&self, name: &str, form: &Form) -> bool {
        self.sites(form).iter().any(|site| {
            site.role == Role::Expression
                && form.at(&site.path).token == name
                && !site.scope.iter().any(|it| it == name)
        })
    }

    /// The places of the operands of `call` that are evaluated.
    pub(super) fn operands(&self, call: &Form) -> impl Iterator<Item = Site> + use<> {
        self.sites(call).into_iter().filter(|it| it.path.len() == 1 && it.role == Role::Expression)
    }

    fn walk(&self, form: &Form, site: Site, sites: &mut Vec<Site>) {
        let (outer, role, mut scope) = (site.path.clone(), site.role, site.scope.clone());
        let controls_a_loop = site.controls_a_loop || self.is_a_loop(form);
        let operator = self.operator(form).filter(|_| role == Role::Expression);
        sites.push(site);
        for (index, item) in form.items.iter().enumerate() {
            let own = match (role, operator) {
                (Role::Data, _) if form.has_prefix(&[",", "~"]) => Role::Expression,
                _ if role == Role::Data || form.has_prefix(&["'", "`"]) => Role::Data,
                (Role::Parameters, _) => Role::Name,
                (Role::Bindings, _) if self.symbol(&form.items[0]).is_none() => Role::Bindings,
                (Role::Bindings, _) if index % 2 == 0 => Role::Name,
                (_, Some(operator)) => self.of_item(operator, &form.items, index),
                _ => Role::Expression,
            };
            let slot = operator.map(|operator| (operator.to_owned(), index.min(3)));
            let (path, start) = ([&outer[..], &[index]].concat(), sites.len());
            let site = Site { path, role: own, slot, scope: scope.clone(), controls_a_loop };
            self.walk(item, site, sites);
            let bound: Vec<&str> = match own {
                Role::Parameters => self.symbols(item),
                Role::Name if role == Role::Bindings => self.symbols(item),
                Role::Bindings => {
                    // Deeper names belong to the values.
                    let names = sites[start..].iter().filter(|it| it.role == Role::Name);
                    let paths =
                        names.map(|it| &it.path[outer.len() + 1..]).filter(|it| it.len() <= 2);
                    paths.filter_map(|path| self.symbol(item.at(path))).collect()
                }
                _ => self.defined(item).into_iter().collect(),
            };
            scope.extend(bound.into_iter().map(str::to_owned));
        }
    }
}
