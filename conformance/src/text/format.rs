//! The kinds of file that may hold examples.

use std::path::Path;

/// What a file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names of the formats say all")]
pub enum Format {
    Markdown,
    Rst,
    Text,
    Org,
    AsciiDoc,
    Texinfo,
    /// A test file of mal's.
    Mal,
    /// A program, which is all one block.
    Source,
}

impl Format {
    /// The format that the name of a file calls for.
    pub fn of(file: &Path) -> Option<Self> {
        let extension = file.extension().unwrap_or_default().to_ascii_lowercase();
        Some(match extension.to_str()? {
            "md" | "markdown" | "mdx" => Self::Markdown,
            "rst" | "rest" => Self::Rst,
            "txt" => Self::Text,
            "org" => Self::Org,
            "adoc" | "asciidoc" => Self::AsciiDoc,
            "texi" | "texinfo" | "txi" => Self::Texinfo,
            "mal" => Self::Mal,
            "lisp" | "lsp" | "cl" | "scm" | "ss" | "rkt" | "clj" | "cljc" | "el" | "hy" | "fnl"
            | "janet" | "fe" | "am" => Self::Source,
            _ => return None,
        })
    }
}
