//! Takes forms from sources, also from inside other forms, and finds the definitions that each needs.

use std::collections::{BTreeMap, BTreeSet};

use lispec_conformance::Dialect;

use super::roles::{Role, Roles};
use super::sources::{LeftOut, Shown, Sources};
use super::{Seed, Seeds};
use crate::form::{Form, Tree};
use crate::generator::avoid::Avoid;

// A form of more bytes, or of this depth, tests a limit, and one with more definitions is an application.
const LONGEST: usize = 2_000;
const TOO_DEEP: usize = 40;
const MOST_NEEDS: usize = 30;

type Flaw = (&'static str, Option<String>);

const AVOIDED: &str = "it holds a name to avoid";
const NEEDS_AVOIDED: &str = "it needs a definition that holds a name to avoid";

/// A form that may become a seed. Its `needs` are the candidates that it uses directly.
struct Candidate {
    seed: Seed,
    source: usize,
    flaw: Option<Flaw>,
    /// The operators in it that no earlier form of its source defines.
    unresolved: Vec<String>,
}

struct Collector<'a> {
    dialect: &'static Dialect,
    roles: &'a Roles,
    avoid: &'a Avoid,
    candidates: Vec<Candidate>,
    /// The candidates that define each name for good.
    globals: BTreeMap<String, Vec<usize>>,
}

impl Seeds {
    pub(crate) fn new(sources: Sources, dialect: &'static Dialect, avoid: &Avoid) -> Self {
        let (syntax, mut seeds) = (dialect.syntax(), Self::default());
        seeds.left_out = sources.left_out;
        let mut wholes: Vec<(usize, &str, usize, Shown, Form)> = Vec::new();
        for (index, source) in sources.all.iter().enumerate() {
            for snippet in &source.snippets {
                let (mut line, mut counted) = (snippet.line, 0);
                for form in Tree::parse(&snippet.text, syntax).forms {
                    line += snippet.text[counted..form.span.start].matches('\n').count();
                    counted = form.span.start;
                    match syntax.is_complete(&snippet.text[form.span.clone()]) {
                        true if form.depth() < TOO_DEEP => {
                            wholes.push((index, &snippet.text, line, snippet.shown, form));
                        }
                        true => seeds.leave_out(&source.file, line, ("it is very deep", None)),
                        false => seeds.leave_out(&source.file, line, ("it is incomplete", None)),
                    }
                }
            }
        }
        let roles = Roles::learn(dialect, wholes.iter().map(|it| &it.4));
        let (candidates, globals) = Default::default();
        let mut collector = Collector { dialect, roles: &roles, avoid, candidates, globals };
        for (source, text, line, shown, form) in &wholes {
            let file = sources.all[*source].file.as_str().into();
            let (form, needs) = (form.clone(), Vec::new());
            let seed = Seed {
                form,
                needs,
                shown: *shown,
                parent: None,
                is_statement: true,
                file,
                line: *line,
            };
            collector.add(seed, *source, text);
        }
        collector.finish(&mut seeds);
        let is_harmful = |name: &str| collector.is_harmful(name);
        let usable = wholes.iter().filter(|it| it.3 != Shown::Error).map(|it| &it.4);
        seeds.index(dialect, &roles, usable, &is_harmful);
        seeds.roles = roles;
        seeds
    }

    fn leave_out(&mut self, file: &str, line: usize, (reason, detail): Flaw) {
        self.left_out.push(LeftOut { file: file.to_owned(), line: Some(line), reason, detail });
    }
}

impl Collector<'_> {
    /// Adds a top-level form, and each expression in it that uses no parameter of a form around it.
    fn add(&mut self, whole: Seed, source: usize, text: &str) {
        let (roles, sequences) = (self.roles, &self.dialect.fuzzing().sequences);
        let is_sequence =
            |it: &Form| it.items.first().is_some_and(|it| sequences.contains(&it.token));
        let mut locals: BTreeMap<String, usize> = BTreeMap::new();
        let mut around: Vec<(Vec<usize>, usize)> = Vec::new();
        'sites: for site in roles.sites(&whole.form) {
            let form = whole.form.at(&site.path);
            let is_compound = !form.items.is_empty() && !form.has_prefix(&["'"]);
            if site.role != Role::Expression || !(is_compound || site.path.is_empty()) {
                continue;
            }
            let (defined, mut names) = (roles.defined(form), roles.symbols(form));
            // A definition needs the one before it only if it uses its own name.
            if let Some(own) = names.iter().position(|it| Some(*it) == defined) {
                names.remove(own);
            }
            let (mut needs, mut unresolved) = (Vec::new(), Vec::new());
            for name in names {
                // `module.name` needs `module`.
                let owner = name
                    .split_once(['.', ':'])
                    .map(|it| it.0)
                    .filter(|_| !self.globals.contains_key(name));
                let is_bound = |name: &&str| {
                    self.globals.contains_key(*name) || site.scope.iter().any(|it| it == name)
                };
                let name = owner.filter(is_bound).unwrap_or(name);
                let global = self.globals.get(name).and_then(|all| all.last());
                let global = global.filter(|&&it| self.candidates[it].source == source);
                let is_local = site.scope.iter().any(|it| it == name);
                match locals.get(name).filter(|_| is_local).or(global) {
                    Some(&definition) => needs.push(definition),
                    None if is_local => continue 'sites,
                    None if form.all().any(|it| roles.operator(it) == Some(name)) => {
                        unresolved.push(name.to_owned());
                    }
                    None => {}
                }
            }
            let (index, code) = (self.candidates.len(), form.to_string());
            let outer = || (0..site.path.len()).map(|it| whole.form.at(&site.path[..it]));
            let only_holds = |it: &Form| is_sequence(it) || roles.defined(it).is_some();
            if let Some(name) = defined.or(roles.assigned(form)) {
                match outer().all(is_sequence) {
                    true => self.globals.entry(name.to_owned()).or_default().push(index),
                    false => drop(locals.insert(name.to_owned(), index)),
                }
            }
            let avoided = self.avoid.find(self.dialect.syntax(), &code).next();
            let flaw = avoided.map(|name| (AVOIDED, Some(name.to_owned())));
            let flaw = flaw.or((code.len() > LONGEST).then_some(("it is very long", None)));
            around.retain(|(path, _)| site.path.starts_with(path));
            let seed = Seed {
                form: form.clone(),
                needs,
                shown: if site.path.is_empty() || whole.shown == Shown::Error {
                    whole.shown
                } else {
                    Shown::Nothing
                },
                parent: around.last().map(|it| it.1),
                is_statement: outer().all(only_holds)
                    && !only_holds(form)
                    && whole.shown != Shown::Quoted,
                file: whole.file.clone(),
                line: whole.line
                    + text[whole.form.span.start..form.span.start].matches('\n').count(),
            };
            around.push((site.path, index));
            self.candidates.push(Candidate { seed, source, flaw, unresolved });
        }
    }

    /// All that a candidate needs, in the order in which to run it, or why it cannot be run.
    fn needs(&self, index: usize) -> Result<Vec<usize>, Flaw> {
        let source = self.candidates[index].source;
        let (mut pending, mut all) = (vec![index], BTreeSet::from([(true, index)]));
        while let Some(next) = pending.pop() {
            let Candidate { seed, flaw, unresolved, source: own } = &self.candidates[next];
            match flaw {
                Some(flaw) if next == index => return Err(flaw.clone()),
                Some((AVOIDED, name)) => return Err((NEEDS_AVOIDED, name.clone())),
                _ if flaw.is_some() || all.len() > MOST_NEEDS => {
                    return Err(("the definitions that it needs are very long", None));
                }
                _ => {}
            }
            let elsewhere = unresolved.iter().filter_map(|name| {
                let definitions = self.globals.get(name)?;
                let later = definitions.iter().find(|&&it| self.candidates[it].source == *own);
                later.or(definitions.first())
            });
            for &needed in seed.needs.iter().chain(elsewhere) {
                let is_own = self.candidates[needed].source == source;
                pending.extend(all.insert((is_own, needed)).then_some(needed));
            }
        }
        Ok(all.into_iter().map(|it| it.1).filter(|&it| it != index).collect())
    }

    /// Whether `name` is one to avoid, or a function that may call one. The interpreter may have loaded it.
    fn is_harmful(&self, name: &str) -> bool {
        let harms = |&it: &usize| matches!(self.needs(it), Err((AVOIDED | NEEDS_AVOIDED, _)));
        self.avoid.find(self.dialect.syntax(), name).next().is_some()
            || self.globals.get(name).is_some_and(|all| all.iter().all(harms))
    }

    fn finish(&self, seeds: &mut Seeds) {
        let needs = Vec::from_iter((0..self.candidates.len()).map(|index| self.needs(index)));
        let usable = (0..needs.len()).filter(|&index| needs[index].is_ok());
        let place: BTreeMap<usize, usize> = usable.zip(0..).collect();
        let places =
            |all: &[usize]| Vec::from_iter(all.iter().filter_map(|it| place.get(it).copied()));
        for (Candidate { seed, .. }, needs) in self.candidates.iter().zip(needs) {
            match needs {
                Ok(needs) => {
                    seeds.wholes += usize::from(seed.parent.is_none());
                    let parent = seed.parent.and_then(|it| place.get(&it).copied());
                    seeds.steps.push(Seed { needs: places(&needs), parent, ..seed.clone() });
                }
                Err(flaw) if seed.parent.is_none() => seeds.leave_out(&seed.file, seed.line, flaw),
                Err(_) => {}
            }
        }
        let definitions = self.globals.iter().map(|(name, all)| (name.clone(), places(all)));
        seeds.definitions = definitions.filter(|it| !it.1.is_empty()).collect();
    }
}
