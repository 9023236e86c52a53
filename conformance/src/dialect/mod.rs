//! Dialects. Each is a folder that holds all that the harness knows of one language; those that are
//! built in are embedded, and go through the same loader.

mod definition;
mod echo;
mod error_pattern;
pub(crate) mod folder;
pub(crate) mod forms;
mod inherit;
pub(crate) mod load;
pub(crate) mod manifest;
pub(crate) mod names;
pub(crate) mod plan;
pub(crate) mod renames;
pub(crate) mod rows;
pub(crate) mod showing;
mod syntax;

use std::fmt;
use std::sync::OnceLock;

use lispec_reference::{Language, Syntax};

use crate::implementation::Reference;
pub use crate::spec::{Stage, UnknownStage};
use crate::text::file::FileError;
pub(crate) use definition::Definition;
pub use definition::Driver;
pub use error_pattern::{ErrorPattern, PatternError};
pub(crate) use folder::File;
pub(crate) use manifest::{Fuzzing, Manifest, Script as ScriptStyle};
pub(crate) use renames::Renames;

/// A language as the harness sees it.
pub struct Dialect {
    name: &'static str,
    is_built_in: bool,
    /// That of a built-in dialect is loaded when it is first needed.
    definition: OnceLock<Definition>,
}

/// fe 1.0, by rxi.
pub static FE: Dialect = Dialect::built_in("fe");

/// The core language of Fe 1.1, Chris Palmer's fork of fe.
pub static FE_NC: Dialect = Dialect::built_in("fe-nc");

/// Amalgam, by PureFunctor.
pub static AMALGAM: Dialect = Dialect::built_in("amalgam");

/// Keithlisp, by keith.
pub static KEITHLISP: Dialect = Dialect::built_in("keithlisp");

/// Any other Lisp. It has no reference and no specification: it checks documents against a REPL.
pub static NONE: Dialect = Dialect::built_in("none");

/// These have only a syntax, and what is known of their REPLs.
static MAL: Dialect = Dialect::built_in("mal");
static SCHEME: Dialect = Dialect::built_in("scheme");
static COMMON_LISP: Dialect = Dialect::built_in("common-lisp");
static CLOJURE: Dialect = Dialect::built_in("clojure");
static EMACS_LISP: Dialect = Dialect::built_in("emacs-lisp");

/// This has a specification, and no reference.
static R7RS: Dialect = Dialect::built_in("r7rs");

/// Every dialect that is built in.
pub static ALL: &[&Dialect] = &[
    &FE,
    &FE_NC,
    &AMALGAM,
    &KEITHLISP,
    &NONE,
    &MAL,
    &SCHEME,
    &COMMON_LISP,
    &CLOJURE,
    &EMACS_LISP,
    &R7RS,
];

impl Dialect {
    const fn built_in(name: &'static str) -> Self {
        Self { name, is_built_in: true, definition: OnceLock::new() }
    }

    /// The built-in dialect that `--dialect` calls so.
    pub fn named(name: &str) -> Option<&'static Self> {
        ALL.iter().copied().find(|dialect| dialect.name() == name)
    }

    /// The same dialect with the renames and the silent values of `manifest`. Its rules keep their ids.
    #[doc(hidden)]
    pub fn respelt(&'static self, manifest: &str) -> Result<&'static Self, FileError> {
        load::respelt(self, manifest)
    }

    /// Its name, which its rule ids begin with.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The language of the reference interpreter that it has or descends from, if there is one.
    pub fn language(&self) -> Option<&'static Language> {
        self.data().language
    }

    /// Its reference interpreter, unless it has none or that is a command.
    pub fn reference(&self) -> Option<Reference> {
        let data = self.data();
        let language = data.language.filter(|_| data.command.is_none())?;
        Some(Reference::speaking(language, data.spelling, data.prelude))
    }

    /// Where its forms begin and end.
    pub fn syntax(&self) -> Syntax {
        self.data().syntax
    }

    /// What its REPL writes before each input, if that is known.
    pub fn prompt(&self) -> Option<&str> {
        self.data().prompt.as_deref()
    }

    /// Whether it has documents of its own or inherits some.
    pub fn has_spec(&self) -> bool {
        self.lineage().any(|dialect| !dialect.data().chapters.is_empty())
    }

    /// What the fuzzer needs to know of it, besides its grammar.
    #[doc(hidden)]
    pub fn fuzzing(&self) -> &Fuzzing {
        &self.keys().fuzz
    }

    /// Its grammar and those that it inherits, the oldest first, each with the renames that lead from
    /// that one's names to its own.
    #[doc(hidden)]
    pub fn grammars(&self) -> Vec<(&File, Renames)> {
        let (mut grammars, mut renames) = (Vec::new(), Renames::default());
        for data in self.lineage().map(Self::data) {
            grammars.extend(data.grammar.as_ref().map(|file| (file, renames.clone())));
            renames = data.renames.then(&renames);
        }
        grammars.reverse();
        grammars
    }

    /// The id under which a fork has the rule `id` of an ancestor's, unless it has dropped the rule.
    /// Each built-in dialect has lists of its own, so there an id stays as it is.
    pub fn own_id(&self, id: &str) -> Option<String> {
        let Some((owner, rule)) = id.split_once('/').filter(|_| !self.is_built_in()) else {
            return Some(id.to_owned());
        };
        let Some(distance) = self.lineage().position(|dialect| dialect.name == owner) else {
            return Some(id.to_owned());
        };
        let mut drops = self.lineage().take(distance).flat_map(|dialect| &dialect.data().drops);
        (!drops.any(|dropped| dropped == rule)).then(|| format!("{}/{rule}", self.name))
    }

    /// Whether `file` is a chapter of its specification.
    pub(crate) fn has_chapter(&self, file: &str) -> bool {
        self.lineage().flat_map(|it| &it.data().chapters).any(|chapter| chapter.name == file)
    }

    pub(crate) fn data(&self) -> &Definition {
        self.definition.get_or_init(|| {
            load::built_in(self.name).expect("a built-in dialect, which the tests load")
        })
    }

    pub(crate) fn keys(&self) -> &Manifest {
        &self.data().keys
    }

    /// Itself, its parent, and so on.
    pub(crate) fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |dialect| dialect.data().parent)
    }

    pub(crate) fn is_built_in(&self) -> bool {
        self.is_built_in
    }
}

impl fmt::Debug for Dialect {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Dialect").field(&self.name).finish()
    }
}
