//! The generators of programs. One expands its dialect's grammar, which knows scope and types, or
//! starts from code that the user has, or does both in turn.

mod avoid;
mod choices;
mod expand;
mod grammar;
mod notation;
pub(crate) mod passage;
pub(crate) mod search;
mod seeds;

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::OnceLock;

use lispec_conformance::internal::Fuzzing;
pub(crate) use lispec_conformance::internal::UNBOUND;
use lispec_conformance::{Dialect, FileError, Reading, Suite, dialect};
use lispec_reference::Syntax;

use crate::form::Tree;
use crate::program::Program;
use avoid::Avoid;
use choices::Choices;
use grammar::Grammar;
pub(crate) use seeds::Hazards;
use seeds::{Guide, Roles, Seeds, Sources};
pub use seeds::{LeftOut, SeedAccount};

/// Makes programs in one dialect, and knows how to make them simpler.
#[derive(Debug)]
pub struct Generator {
    dialect: &'static Dialect,
    grammar: OnceLock<Option<Grammar>>,
    seeds: Option<Seeds>,
    guide: OnceLock<Guide>,
    roles: OnceLock<Roles>,
    avoid: OnceLock<Avoid>,
    built_ins: OnceLock<BTreeSet<String>>,
    usual_names: OnceLock<BTreeSet<&'static str>>,
    operand_counts: OnceLock<HashMap<String, usize>>,
}

/// Programs in fe.
pub static FE: Generator = Generator::new(&dialect::FE);

/// Programs in Fe.
pub static FE_NC: Generator = Generator::new(&dialect::FE_NC);

/// Programs in Amalgam.
pub static AMALGAM: Generator = Generator::new(&dialect::AMALGAM);

/// Programs in Keithlisp.
pub static KEITHLISP: Generator = Generator::new(&dialect::KEITHLISP);

/// The generator of each built-in dialect that has a grammar.
pub static ALL: &[&Generator] = &[&FE, &FE_NC, &AMALGAM, &KEITHLISP];

impl Generator {
    const fn new(dialect: &'static Dialect) -> Self {
        Self {
            dialect,
            grammar: OnceLock::new(),
            seeds: None,
            guide: OnceLock::new(),
            roles: OnceLock::new(),
            avoid: OnceLock::new(),
            built_ins: OnceLock::new(),
            usual_names: OnceLock::new(),
            operand_counts: OnceLock::new(),
        }
    }

    /// The generator for `dialect`, if that is built in and has a grammar.
    pub fn for_dialect(dialect: &Dialect) -> Option<&'static Self> {
        ALL.iter().copied().find(|generator| generator.dialect.name() == dialect.name())
    }

    /// A generator for any dialect, from its grammar and from the examples of `seeds`. It stays in
    /// memory for good.
    ///
    /// Mutants of examples are real code. They get no name that is known to reach files, processes or
    /// the network, but that is no sandbox: see [`External::writable`](lispec_conformance::External::writable).
    pub fn load(
        dialect: &'static Dialect,
        seeds: Option<&Suite>,
    ) -> Result<&'static Self, FileError> {
        Self::with_sources(dialect, seeds.map(Sources::of_suite))
    }

    /// The same, with the code in these files and folders as seeds: the examples of documents, the forms
    /// of source files, and those in the strings of any other text.
    pub fn from_files(
        paths: &[impl AsRef<Path>],
        reading: &Reading,
    ) -> Result<&'static Self, FileError> {
        Self::with_sources(reading.dialect, Some(Sources::read(paths, reading)?))
    }

    fn with_sources(
        dialect: &'static Dialect,
        sources: Option<Sources>,
    ) -> Result<&'static Self, FileError> {
        let mut generator = Self { grammar: Grammar::of(dialect)?.into(), ..Self::new(dialect) };
        if let Some(sources) = sources {
            let avoid = generator.avoid.get_or_init(|| Avoid::new([dialect, &dialect::NONE]));
            generator.seeds = Some(Seeds::new(sources, dialect, avoid));
        }
        Ok(Box::leak(Box::new(generator)))
    }

    /// One that serves only to reduce programs, so that a fault in a grammar does not matter.
    pub(crate) fn without_programs(dialect: &'static Dialect) -> &'static Self {
        Box::leak(Box::new(Self { grammar: None.into(), ..Self::new(dialect) }))
    }

    /// The dialect of its programs.
    pub fn dialect(&self) -> &'static Dialect {
        self.dialect
    }

    /// How many top-level forms it uses as seeds, and how many it [leaves out](Self::left_out).
    pub fn seed_counts(&self) -> (usize, usize) {
        let forms = self.left_out().iter().filter(|it| it.line.is_some());
        (self.seeds.as_ref().map_or(0, |seeds| seeds.wholes), forms.count())
    }

    /// How many forms inside others it uses as seeds too, also inside one that is left out.
    pub fn inner_seeds(&self) -> usize {
        self.seeds.as_ref().map_or(0, |seeds| seeds.count() - seeds.wholes)
    }

    /// The files, blocks and top-level forms that are no seeds.
    pub fn left_out(&self) -> &[LeftOut] {
        self.seeds.as_ref().map_or(&[], |seeds| &seeds.left_out)
    }

    /// Whether no program may hold `name`, because it may reach files, processes or the network.
    pub fn avoids(&self, name: &str) -> bool {
        self.avoided_in(name).next().is_some()
    }

    /// The program with this `index` in the sequence that `seed` stands for. A [`Fuzzer`](crate::Fuzzer)
    /// with seeds has others, because it steers by what its programs do.
    pub fn program(&self, seed: u64, index: u64) -> Program {
        self.generate(&mut Choices::seeded(seed, index))
    }

    /// The program whose choices are `bytes`. A small change to them is a small change to the
    /// program, which is what a coverage-guided fuzzer needs.
    pub fn program_from_bytes(&self, bytes: &[u8]) -> Program {
        self.generate(&mut Choices::from_bytes(bytes))
    }

    fn generate(&self, choices: &mut Choices<'_>) -> Program {
        Program::new(match self.seeds() {
            Some(seeds) if self.grammar().is_none() || choices.below(2) == 1 => {
                self.mutants(self.guide.get_or_init(|| Guide::untried(seeds)), choices).concat()
            }
            _ => self.expand_grammar(choices),
        })
    }

    fn expand_grammar(&self, choices: &mut Choices<'_>) -> Vec<String> {
        let mut steps = self.grammar().map(|it| it.generate(choices)).unwrap_or_default();
        steps.retain(|step| !self.avoids(step));
        steps
    }

    /// The steps of several passages.
    fn mutants(&self, guide: &Guide, choices: &mut Choices<'_>) -> Vec<Vec<String>> {
        let mut passages = self.seeds().map(|it| it.mutants(guide, choices)).unwrap_or_default();
        let will_do = |step: &String| !self.avoids(step) && self.syntax().is_complete(step);
        passages.retain(|steps| !steps.is_empty() && steps.iter().all(will_do));
        passages
    }

    fn seeds(&self) -> Option<&Seeds> {
        self.seeds.as_ref().filter(|seeds| seeds.count() > 0)
    }

    /// The names that `program` defines or assigns, at any depth.
    pub(crate) fn assigned_in(&self, program: &Program) -> BTreeSet<String> {
        let told = || self.roles.get_or_init(|| Roles::learn(self.dialect, std::iter::empty()));
        let roles = self.seeds.as_ref().map_or_else(told, |seeds| &seeds.roles);
        let tree = Tree::new(program, self.syntax());
        tree.all().filter_map(|form| roles.assigned(form)).map(str::to_owned).collect()
    }

    /// The built-in names whose meaning `program` may change. Those that are `unbound` only look built in.
    pub(crate) fn rebound_by(
        &self,
        program: &Program,
        unbound: &BTreeSet<String>,
    ) -> BTreeSet<String> {
        let is_fixed = |name: &String| {
            (self.is_built_in(name) && !unbound.contains(name))
                || self.fuzzing().constants.contains(name)
                || name == "quote"
        };
        self.assigned_in(program).into_iter().filter(is_fixed).collect()
    }

    /// Whether `program` rebinds such a name, or ends its process by leaving a form open.
    pub(crate) fn spoils_a_process(&self, program: &Program, unbound: &BTreeSet<String>) -> bool {
        !self.rebound_by(program, unbound).is_empty() || !self.is_whole(program)
    }

    pub(crate) fn is_whole(&self, program: &Program) -> bool {
        program.inputs().iter().all(|it| self.syntax().is_complete(it))
    }

    /// The built-in names in `program`, and those operators of the seeds that it does not define: an
    /// interpreter may have loaded them. What is quoted is data.
    pub(crate) fn operators_in(&self, program: &Program) -> BTreeSet<String> {
        let own = self.assigned_in(program);
        let usual = self.usual_names();
        let is_loaded = |name: &str| {
            self.seeds.as_ref().is_some_and(|it| it.calls(name) || usual.contains(name))
                && !own.contains(name)
        };
        let (mut pending, mut names) = (Tree::new(program, self.syntax()).forms, BTreeSet::new());
        while let Some(form) = pending.pop() {
            if form.is_leaf() && (self.is_built_in(&form.token) || is_loaded(&form.token)) {
                names.insert(form.token);
            } else if !form.has_prefix(&["'"]) {
                pending.extend(form.items);
            }
        }
        names
    }

    /// The operators that many Lisps have.
    fn usual_names(&self) -> &BTreeSet<&'static str> {
        let Fuzzing { synonyms, constants, .. } = self.fuzzing();
        let is_a_constant = |name: &str| {
            constants.iter().any(|it| it.eq_ignore_ascii_case(name)) || name.starts_with(['#', ':'])
        };
        let names = synonyms.iter().flat_map(|it| it.split(' '));
        self.usual_names
            .get_or_init(|| names.filter(|it| !is_a_constant(it) && !self.avoids(it)).collect())
    }

    fn grammar(&self) -> Option<&Grammar> {
        let parse =
            || Grammar::of(self.dialect).expect("a built-in grammar, which the tests parse");
        self.grammar.get_or_init(parse).as_ref()
    }

    pub(crate) fn fuzzing(&self) -> &'static Fuzzing {
        self.dialect.fuzzing()
    }

    pub(crate) fn syntax(&self) -> Syntax {
        self.dialect.syntax()
    }

    /// The names in `code` that no program of ours may bring in.
    pub(crate) fn avoided_in<'a>(&'a self, code: &'a str) -> impl Iterator<Item = &'a str> {
        self.avoid.get_or_init(|| Avoid::new([self.dialect])).find(self.syntax(), code)
    }

    /// How many operands `name` takes, if a heading of the specification such as `(cons car cdr)` fixes that.
    pub(crate) fn operand_count(&self, name: &str) -> Option<usize> {
        let count = |heading: &str| {
            let call = heading.strip_prefix('(')?.strip_suffix(')')?;
            let (name, operands) = (call.split(' ').next()?, call.matches(' ').count());
            (!call.contains("...")).then(|| (name.to_owned(), operands))
        };
        let counts =
            || Suite::spec(self.dialect).rules().filter_map(|it| count(&it.section)).collect();
        self.operand_counts.get_or_init(counts).get(name).copied()
    }

    pub(crate) fn is_built_in(&self, name: &str) -> bool {
        let names = || {
            let bound =
                self.dialect.reference().map(|reference| reference.names()).unwrap_or_default();
            let used = self.seeds.iter().flat_map(|seeds| &seeds.operators).cloned();
            let simplest = &self.fuzzing().simplest;
            bound.into_iter().chain(used).filter(|name| !simplest.contains(name)).collect()
        };
        self.built_ins.get_or_init(names).contains(name)
    }
}
