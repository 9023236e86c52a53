//! The keys of `dialect.toml`, which `docs/dialects.md` describes.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use super::documents::{DocumentKeys, Names};
use super::repl::ReplKeys;
use super::rows::Row;
use super::syntax::SyntaxKeys;
use crate::text::toml_file::Strings;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Manifest {
    #[serde(rename = "version")]
    _version: Option<i64>,
    pub(super) name: Option<Spanned<String>>,
    pub(super) extends: Option<Spanned<String>>,
    pub(crate) drops: Vec<Spanned<String>>,
    pub(super) reference: Option<Spanned<Strings>>,
    pub(super) driver: Option<Spanned<String>>,
    pub(super) built_in: Option<Spanned<String>>,
    pub(super) prelude: Option<Spanned<String>>,
    pub(super) prompt: Option<Spanned<String>>,
    pub(super) chapters: Option<Vec<Spanned<String>>>,
    pub(super) renames: BTreeMap<String, Spanned<String>>,
    pub(crate) wording: BTreeMap<String, String>,
    pub(super) syntax: SyntaxKeys,
    pub(crate) repl: ReplKeys,
    pub(super) documents: DocumentKeys,
    pub(super) names: BTreeMap<Names, Vec<String>>,
    pub(crate) script: Option<Script>,
    pub(super) fuzz: Fuzzing,
    pub(super) rows: Vec<Spanned<Row>>,
}

/// How inputs become a file that prints what a REPL would.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Script {
    #[serde(default)]
    pub(crate) extension: String,
    #[serde(default)]
    pub(crate) opening: String,
    /// The function that writes a value as the REPL echoes it.
    pub(crate) echo: String,
    #[serde(default)]
    pub(crate) closing: String,
}

/// What the fuzzer needs to know of a dialect, besides its grammar.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Fuzzing {
    /// The plainest expressions, which the reducer tries in place of others.
    pub simplest: Vec<String>,
    /// The heads of the forms `(HEAD name value)`.
    pub binders: Vec<String>,
    /// The heads of the forms `(HEAD (parameters) body)`.
    pub functions: Vec<String>,
    /// The heads of the forms whose operands decide how long they run.
    pub loops: Vec<String>,
    /// Functions that write their one operand.
    pub printers: Vec<String>,
    /// The heads of the forms that evaluate their operands in order, and give the last value.
    pub sequences: Vec<String>,
    /// Names that are no variables. The first is false, and the last true.
    pub constants: Vec<String>,
    /// How the heads of the forms `(HEAD (name parameters) body)` and their like begin.
    pub define_prefixes: Vec<String>,
    /// How the heads of the forms `(HEAD (bindings) body)` begin.
    pub let_prefixes: Vec<String>,
    /// Each has the names that Lisps give to one thing, with spaces between.
    pub synonyms: Vec<String>,
    /// Patterns for the names that no program may hold.
    pub avoid: Vec<String>,
}
