//! The keys of `dialect.toml`, which `docs/dialects.md` describes.

use std::collections::BTreeMap;
use std::num::NonZero;

use serde::{Deserialize, Deserializer, de};
use toml::Spanned;

use super::ErrorPattern;
use super::names::Names;
use super::rows::Row;
use super::showing::Showing;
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
    #[serde(deserialize_with = "not_blank")]
    pub(super) prompt: Option<String>,
    pub(super) chapters: Option<Vec<Spanned<String>>>,
    pub(super) renames: BTreeMap<String, Spanned<String>>,
    /// Names that it has built in, and that inherited examples use for their own.
    pub(super) taken: Vec<String>,
    pub(crate) wording: BTreeMap<String, String>,
    pub(super) syntax: SyntaxKeys,
    pub(crate) repl: ReplKeys,
    pub(crate) documents: DocumentKeys,
    pub(crate) spec: SpecKeys,
    pub(super) names: BTreeMap<Names, Vec<String>>,
    pub(crate) script: Option<Script>,
    pub(super) fuzz: Fuzzing,
    pub(super) rows: Vec<Spanned<Row>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct ReplKeys {
    /// The function that writes a string bare, and then a line end.
    pub(crate) print: Option<String>,
    /// Forms that are meant to fail, to learn how an interpreter reports errors.
    pub(crate) failing: Vec<String>,
    /// Values that are not echoed.
    pub(crate) silent: Vec<String>,
    pub(crate) shows: Showing,
    /// A form for each kind of value but strings, if a string may be echoed in quotes or bare.
    pub(crate) never_quoted: Vec<String>,
    /// Forms that take its value from the global `lispec-name`, for the next program in a shared process.
    pub(crate) forget: Vec<String>,
    /// What a REPL may need before it has the whole language.
    pub(crate) prepare: Vec<Preparation>,
    /// A REPL may read only one line at a time.
    pub(crate) one_line: bool,
    /// A marker ends each step even where a prompt could.
    pub(crate) markers: bool,
    /// Programs can write to standard error.
    pub(crate) prints_to_stderr: bool,
    /// Names in which a REPL may keep its last values.
    pub(crate) last_values: Vec<String>,
    /// Functions that take the next input for a line to read.
    pub(crate) line_readers: Vec<String>,
    pub(crate) leave_debugger: Option<String>,
    pub(crate) error_pattern: Option<ErrorPattern>,
    /// How the report of an error begins in most REPLs, and no value does.
    pub(crate) usual_errors: Option<ErrorPattern>,
    /// The lines that may follow an error on standard output. Without it, any may.
    pub(crate) trace: Option<ErrorPattern>,
    /// The lines on standard error that are no errors.
    pub(crate) warnings: Option<ErrorPattern>,
    /// What an error says if it is a limit.
    pub(crate) limits: Option<ErrorPattern>,
    /// What a runtime writes when the interpreter itself has gone wrong.
    pub(crate) crashes: Option<ErrorPattern>,
}

/// A form to `send` at each start, to a REPL on which another fails.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Preparation {
    pub(crate) send: String,
    pub(crate) unless: String,
}

/// What holds for the examples under its rules.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct SpecKeys {
    /// A step without a result may give any value.
    pub(crate) open_values: bool,
    /// A result is compared as a datum.
    pub(crate) as_data: bool,
    /// Each defines all that it uses and no built-in name, unless it is marked as fresh.
    pub(crate) self_contained: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct DocumentKeys {
    /// The language tags of its blocks, besides its name and those that contain `lisp`.
    pub(crate) block_tags: Vec<String>,
    /// Further tags, whose blocks run only with all notations.
    pub(crate) further_block_tags: Vec<String>,
    /// The prompts that are recognised besides the dialect's own.
    pub(crate) prompts: Vec<String>,
    /// What REPLs write before each further line of an input, besides `| `.
    pub(crate) continuations: Vec<String>,
    /// How the lines begin that list the open calls below an error.
    pub(crate) traces: Vec<String>,
    /// Programs often leave their last line open, so that a prompt follows on it.
    pub(crate) open_lines: bool,
    /// A form may give several values, so that `3, 1` may stand for two lines.
    pub(crate) value_lists: bool,
    /// The operators that give several values, which would pass for lines of output.
    pub(crate) several_values: BTreeMap<String, ValueCount>,
    /// How a result after an arrow begins that stands for an error.
    pub(crate) errors: Option<ErrorPattern>,
    /// The results after an arrow that stand for any value.
    pub(crate) any_value: Vec<String>,
    /// After a form that prints and has no value to speak of, an arrow may show the output.
    pub(crate) arrows_show_output: bool,
    /// A comma in a value is white space.
    pub(crate) commas_are_space: bool,
    /// Outside strings, characters and bars, case does not count in a value.
    pub(crate) folds_case: bool,
    /// The openings of the collections that have no order, each with how many items make an entry.
    pub(crate) unordered: BTreeMap<String, NonZero<usize>>,
    /// `#b101`, `#o5` and `#x5` are 5.
    pub(crate) reads_radixes: bool,
    /// `.5` and `5e-1` are 0.5, and `1.` is 1.0.
    pub(crate) reads_decimals: bool,
    /// Atoms, each with another way to write it.
    pub(crate) spellings: BTreeMap<String, String>,
    /// Its first group is where an object happens to lie in memory.
    pub(crate) addresses: Option<ErrorPattern>,
    /// The symbol that is the empty list.
    pub(crate) empty_list: Option<String>,
}

impl super::Dialect {
    /// Whether `text` is how its manuals show an error.
    pub(crate) fn shows_an_error(&self, text: &str) -> bool {
        self.keys().documents.errors.as_ref().is_some_and(|it| it.0.is_match(text))
    }
}

/// How many values an operator gives.
#[derive(Clone, Copy, Deserialize)]
#[serde(
    rename_all = "kebab-case",
    expecting = "must be a number, \"operands\", \"last\" or \"any\""
)]
pub(crate) enum ValueCount {
    /// One for each operand.
    Operands,
    /// As many as its last operand gives.
    Last,
    Any,
    #[serde(untagged)]
    Fixed(usize),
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
    /// Expressions whose values may be procedures, to learn how those are printed.
    pub procedures: Vec<String>,
    /// The language does not say what a wrong program does.
    pub errors_unspecified: bool,
    /// Patterns for the calls and atoms whose meaning the language leaves open.
    unspecified: Vec<ErrorPattern>,
    /// Patterns for the names that no program may hold.
    pub avoid: Vec<String>,
}

impl Fuzzing {
    /// Whether the language leaves open what this `form` gives.
    pub fn leaves_open(&self, form: &str) -> bool {
        self.unspecified.iter().any(|pattern| pattern.0.is_match(form))
    }
}

fn not_blank<'de, D: Deserializer<'de>>(source: D) -> Result<Option<String>, D::Error> {
    let text = String::deserialize(source)?;
    if text.trim().is_empty() {
        Err(de::Error::custom("must not be blank"))
    } else {
        Ok(Some(text))
    }
}
