//! The generators of programs. One expands its dialect's grammar, which knows scope and types, or
//! mutates the examples of some documents, or does both in turn.

mod avoid;
mod choices;
mod expand;
mod grammar;
mod notation;
mod seeds;

use std::collections::{BTreeSet, HashMap};
use std::sync::OnceLock;

use lispec_conformance::internal::Fuzzing;
use lispec_conformance::{Dialect, FileError, Suite, dialect};
use lispec_reference::Syntax;

use crate::program::Program;
use avoid::Avoid;
use choices::Choices;
use grammar::Grammar;
use seeds::Seeds;

/// Makes programs in one dialect, and knows how to make them simpler.
#[derive(Debug)]
pub struct Generator {
    dialect: &'static Dialect,
    grammar: OnceLock<Option<Grammar>>,
    seeds: Option<Seeds>,
    avoid: OnceLock<Avoid>,
    built_ins: OnceLock<BTreeSet<String>>,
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
            avoid: OnceLock::new(),
            built_ins: OnceLock::new(),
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
    /// the network, but that is no sandbox.
    pub fn load(
        dialect: &'static Dialect,
        seeds: Option<&Suite>,
    ) -> Result<&'static Self, FileError> {
        let mut generator = Self { grammar: Grammar::of(dialect)?.into(), ..Self::new(dialect) };
        if let Some(suite) = seeds {
            let avoid = generator.avoid.get_or_init(|| Avoid::new([dialect, &dialect::NONE]));
            generator.seeds = Some(Seeds::new(suite, dialect, avoid));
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

    /// How many steps of the documents it uses as seeds, and how many it does not: those that hold a
    /// name to avoid or need one that does, and those that are incomplete, very long or very deep.
    pub fn seed_counts(&self) -> (usize, usize) {
        self.seeds.as_ref().map_or((0, 0), Seeds::counts)
    }

    /// The program with this `index` in the sequence that `seed` stands for.
    pub fn program(&self, seed: u64, index: u64) -> Program {
        self.generate(&mut Choices::seeded(seed, index))
    }

    /// The program whose choices are `bytes`. A small change to them is a small change to the
    /// program, which is what a coverage-guided fuzzer needs.
    pub fn program_from_bytes(&self, bytes: &[u8]) -> Program {
        self.generate(&mut Choices::from_bytes(bytes))
    }

    fn generate(&self, choices: &mut Choices<'_>) -> Program {
        let seeds = self.seeds.as_ref().filter(|seeds| seeds.counts().0 > 0);
        let mut steps = match (self.grammar(), seeds) {
            (Some(grammar), Some(_)) if choices.below(2) == 0 => grammar.generate(choices),
            (_, Some(seeds)) => seeds.generate(choices),
            (Some(grammar), None) => grammar.generate(choices),
            (None, None) => Vec::new(),
        };
        steps.retain(|step| self.avoided_in(step).next().is_none());
        Program::new(steps)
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
