//! The generators of programs: one for each dialect that has a reference. Each has a grammar that
//! knows scope and types.

mod choices;
mod expand;
mod grammar;
mod notation;
mod strategy;

use std::collections::BTreeSet;
use std::sync::OnceLock;

use lispec_conformance::{Dialect, dialect};
use lispec_reference::{Host, Language, Limits};

use crate::Program;
use choices::Choices;
use grammar::Grammar;

/// Makes programs in one dialect, and knows how to make them simpler.
#[derive(Debug)]
pub struct Generator {
    dialect: &'static Dialect,
    language: &'static Language,
    /// In the notation that `notation.rs` describes.
    grammar_text: &'static [&'static str],
    /// The plainest expressions, which the reducer tries in place of others.
    pub(crate) simplest: &'static [&'static str],
    /// The heads of the forms `(HEAD name value)` that the reducer tries to inline.
    pub(crate) binders: &'static [&'static str],
    grammar: OnceLock<Grammar>,
    built_ins: OnceLock<BTreeSet<String>>,
}

/// Programs in fe.
pub static FE: Generator = Generator::new(
    (&dialect::FE, &lispec_reference::FE),
    &[include_str!("../../grammars/fe-shared.txt"), include_str!("../../grammars/fe.txt")],
    &["0", "1", "nil"],
    &["=", "let"],
);

/// Programs in Fe.
pub static FE_NC: Generator = Generator::new(
    (&dialect::FE_NC, &lispec_reference::FE_NC),
    &[include_str!("../../grammars/fe-shared.txt"), include_str!("../../grammars/fe-nc.txt")],
    &["0", "1", "nil"],
    &["=", "let"],
);

/// Programs in Amalgam.
pub static AMALGAM: Generator = Generator::new(
    (&dialect::AMALGAM, &lispec_reference::AMALGAM),
    &[include_str!("../../grammars/amalgam.txt")],
    &["0", "1", "[]"],
    &["setn"],
);

/// Programs in Keithlisp.
pub static KEITHLISP: Generator = Generator::new(
    (&dialect::KEITHLISP, &lispec_reference::KEITHLISP),
    &[include_str!("../../grammars/keithlisp.txt")],
    &["0", "1", "nil"],
    &[],
);

/// Every generator.
pub static ALL: &[&Generator] = &[&FE, &FE_NC, &AMALGAM, &KEITHLISP];

impl Generator {
    const fn new(
        (dialect, language): (&'static Dialect, &'static Language),
        grammar_text: &'static [&'static str],
        simplest: &'static [&'static str],
        binders: &'static [&'static str],
    ) -> Self {
        let grammar = OnceLock::new();
        Self {
            dialect,
            language,
            grammar_text,
            simplest,
            binders,
            grammar,
            built_ins: OnceLock::new(),
        }
    }

    /// The generator for `dialect`, unless that has no reference.
    pub fn for_dialect(dialect: &Dialect) -> Option<&'static Self> {
        ALL.iter().copied().find(|generator| generator.dialect.name() == dialect.name())
    }

    /// The dialect of its programs.
    pub fn dialect(&self) -> &'static Dialect {
        self.dialect
    }

    /// The program with this `index` in the sequence that `seed` stands for.
    pub fn program(&self, seed: u64, index: u64) -> Program {
        self.grammar().generate(&mut Choices::seeded(seed, index))
    }

    /// The program whose choices are `bytes`. A small change to them is a small change to the
    /// program, which is what a coverage-guided fuzzer needs.
    pub fn program_from_bytes(&self, bytes: &[u8]) -> Program {
        self.grammar().generate(&mut Choices::from_bytes(bytes))
    }

    fn grammar(&self) -> &Grammar {
        self.grammar.get_or_init(|| {
            Grammar::parse(self.grammar_text).expect("a built-in grammar, which the tests parse")
        })
    }

    pub(crate) fn language(&self) -> &'static Language {
        self.language
    }

    pub(crate) fn is_built_in(&self, name: &str) -> bool {
        let names = || self.language.start(Host::capturing(Limits::default())).names();
        self.built_ins.get_or_init(|| names().into_iter().collect()).contains(name)
    }
}
