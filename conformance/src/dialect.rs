//! The table of dialects. Each row carries all that the harness knows of one language.

use lispec_reference::{Language, Syntax};

use crate::Reference;

/// A language as the harness sees it.
#[derive(Debug)]
pub struct Dialect {
    pub(crate) language: Option<&'static Language>,
    /// The chapters of the specification, in reading order.
    pub(crate) chapters: &'static [Embedded],
    /// The rules that it shares with another dialect.
    pub(crate) inherits: Option<Inheritance>,
    /// Known-failures files, under the names that `--known-failures` takes.
    pub(crate) known_failures: &'static [Embedded],
    /// The function that writes a string bare, and then a line end.
    pub(crate) print_line: Option<&'static str>,
    /// Forms that must fail, to learn how an interpreter reports errors. Without a language, only
    /// the first is sure to.
    pub(crate) failing_forms: &'static [&'static str],
    pub(crate) script: Option<ScriptStyle>,
}

/// Every rule of `parent` holds too, in other words, unless a rule of the same name replaces it.
#[derive(Debug)]
pub(crate) struct Inheritance {
    pub(crate) parent: &'static Dialect,
    /// Rules that do not hold and have no namesake, by their ids without the dialect.
    pub(crate) except: &'static [&'static str],
    /// Whole words or phrases, and what this dialect says in their place.
    pub(crate) renames: &'static [(&'static str, &'static str)],
}

/// How inputs become a file that prints what a REPL would.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ScriptStyle {
    pub(crate) extension: &'static str,
    pub(crate) opening: &'static str,
    /// The function that writes a value as the REPL echoes it. Where the language allows, `opening`
    /// gives it a name that no example rebinds.
    pub(crate) echo: &'static str,
    pub(crate) closing: &'static str,
}

/// A file that is part of the binary.
#[derive(Debug)]
pub(crate) struct Embedded {
    pub(crate) name: &'static str,
    pub(crate) text: &'static str,
}

macro_rules! chapters {
    ($dialect:literal: $($chapter:literal)*) => {
        &[$(Embedded {
            name: concat!("spec/", $dialect, "/", $chapter, ".md"),
            text: include_str!(concat!("../spec/", $dialect, "/", $chapter, ".md")),
        }),*]
    };
}

macro_rules! known_failures {
    ($($name:literal)*) => {
        &[$(Embedded {
            name: $name,
            text: include_str!(concat!("../known-failures/", $name, ".toml")),
        }),*]
    };
}

/// fe 1.0, by rxi.
pub static FE: Dialect = Dialect {
    language: Some(&lispec_reference::FE),
    chapters: chapters!("fe": "reading" "evaluation" "variables" "control" "functions" "macros"
        "lists" "predicates" "numbers" "printing" "programs"),
    inherits: None,
    known_failures: known_failures!("rxi-fe"),
    print_line: Some("print"),
    failing_forms: &["(1)"],
    script: Some(ScriptStyle {
        extension: ".fe",
        opening: "(= lispec-echo print)",
        echo: "lispec-echo",
        closing: "",
    }),
};

/// The core language of Fe 1.1, Chris Palmer's fork of fe.
pub static FE_NC: Dialect = Dialect {
    language: Some(&lispec_reference::FE_NC),
    chapters: chapters!("fe-nc": "evaluation" "variables" "control" "predicates" "numbers"
        "printing"),
    inherits: Some(Inheritance {
        parent: &FE,
        except: &["number/single-precision", "number/literal-rounding", "print/infinity"],
        renames: &[
            ("mac", "macro"),
            ("expected number", "expected double"),
            ("got number", "got double"),
            ("got func", "got fn"),
            ("got prim", "got primitive"),
        ],
    }),
    known_failures: known_failures!("fe-nc-1.1"),
    ..FE
};

/// Amalgam, by PureFunctor.
pub static AMALGAM: Dialect = Dialect {
    language: Some(&lispec_reference::AMALGAM),
    chapters: chapters!("amalgam": "reading" "evaluation" "variables" "control" "loops" "functions"
        "macros" "booleans" "comparison" "numbers" "strings" "vectors" "maps" "printing" "programs"),
    inherits: None,
    known_failures: known_failures!("amalgam-0.2.0" "amalgam-c3c1a97"),
    print_line: Some("putstrln"),
    // The original reports the first on standard error, and the second on standard output.
    failing_forms: &["(1)", "(/ 1 0)"],
    // The original reads one form from a file. A vector holds the steps, because it evaluates them
    // in the top-level frame and stops at any error, which `do` does not in release 0.2.0.
    script: Some(ScriptStyle {
        extension: ".am",
        opening: "[(setn lispec-echo print)",
        echo: "lispec-echo",
        closing: "]",
    }),
};

/// Keithlisp, by keith. No original was available, so there are no known failures to list.
pub static KEITHLISP: Dialect = Dialect {
    language: Some(&lispec_reference::KEITHLISP),
    chapters: chapters!("keithlisp": "reading" "evaluation" "variables" "control" "functions"
        "macros" "lists" "alists" "predicates" "numbers" "printing" "programs"),
    inherits: None,
    known_failures: &[],
    print_line: Some("print"),
    failing_forms: &["(no-such-function)"],
    // A second name for `print` would take `fun-set!`, which a young port may lack.
    script: Some(ScriptStyle { extension: ".lisp", opening: "", echo: "print", closing: "" }),
};

/// Any other Lisp. It has no reference and no specification: it checks documents against a REPL.
pub static NONE: Dialect = Dialect {
    language: None,
    chapters: &[],
    inherits: None,
    known_failures: &[],
    print_line: None,
    failing_forms: &["(lispec-missing 1)", "lispec-unknown", "(car 1)", "(/ 1 0)", "(if)"],
    script: None,
};

/// Every dialect.
pub static ALL: &[&Dialect] = &[&FE, &FE_NC, &AMALGAM, &KEITHLISP, &NONE];

impl Dialect {
    /// The dialect that `--dialect` calls so.
    pub fn named(name: &str) -> Option<&'static Self> {
        ALL.iter().copied().find(|dialect| dialect.name() == name)
    }

    /// The name that `--dialect` takes, and that rule ids begin with.
    pub fn name(&self) -> &'static str {
        self.language.map_or("none", |language| language.name)
    }

    /// The language, unless this is [`NONE`].
    pub fn language(&self) -> Option<&'static Language> {
        self.language
    }

    /// The reference interpreter, unless this is [`NONE`].
    pub fn reference(&self) -> Option<Reference> {
        self.language.map(Reference::new)
    }

    /// Whether all that we know of the language is that it is a Lisp.
    pub(crate) fn is_unknown(&self) -> bool {
        self.language.is_none()
    }

    /// Where its forms begin and end.
    pub fn syntax(&self) -> Syntax {
        self.language.map_or(Syntax::COMMON, |language| language.syntax)
    }
}
