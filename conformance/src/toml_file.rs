//! Reading our TOML files, with errors that give the line and suggest the right key.

use std::fmt::Display;

use toml_edit::{Document, Item, TableLike};

use crate::FileError;
use crate::text::{self, NO_BREAK_SPACE, line_at, suggestion};

/// The newest format of each file that this release reads.
const VERSION: i64 = 1;

pub(crate) struct TomlFile {
    name: String,
    document: Document<String>,
}

/// A key with its value.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    file: &'a TomlFile,
    key: &'a str,
    offset: usize,
    item: &'a Item,
}

/// The entries of a table whose keys are all known.
pub(crate) struct Fields<'a>(Vec<Entry<'a>>);

impl TomlFile {
    /// `text` with LF line ends, and spaces for the no-break spaces of a web page.
    pub(crate) fn tidy(text: &str) -> String {
        let plain: String = text::lines(text).flat_map(|(line, _)| [line, "\n"]).collect();
        plain.replace(NO_BREAK_SPACE, " ")
    }

    pub(crate) fn parse(name: &str, text: &str) -> Result<Self, FileError> {
        let text = Self::tidy(text);
        let document = Document::parse(text.clone()).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            FileError::at(name, line_at(&text, offset), format!("not TOML: {}", error.message()))
        })?;
        Ok(Self { name: name.to_owned(), document })
    }

    /// The top-level entries. A missing `version` means 1.
    pub(crate) fn top(&self, allowed: &[&str]) -> Result<Fields<'_>, FileError> {
        let entries = self.entries(self.document.as_table());
        if let Some(version) = entries.iter().find(|entry| entry.key == "version")
            && version.item.as_integer() != Some(VERSION)
        {
            return Err(version
                .error(format!("must be the number {VERSION}; a later one needs a newer lispec")));
        }
        Fields::new(entries, allowed)
    }

    fn entries<'a>(&'a self, table: &'a dyn TableLike) -> Vec<Entry<'a>> {
        let entry = |(key, item): (&'a str, &'a Item)| {
            let offset = table.key(key).and_then(|key| key.span()).map_or(0, |span| span.start);
            Entry { file: self, key, offset, item }
        };
        table.iter().map(entry).collect()
    }
}

impl<'a> Fields<'a> {
    fn new(entries: Vec<Entry<'a>>, allowed: &[&str]) -> Result<Self, FileError> {
        let Some(unknown) = entries.iter().find(|entry| !allowed.contains(&entry.key)) else {
            return Ok(Self(entries));
        };
        let hint = match suggestion(&unknown.key.to_lowercase(), allowed) {
            none if none.is_empty() => format!(" The keys here are {}.", allowed.join(", ")),
            close => close,
        };
        Err(unknown.error(format!("is not a known key.{hint}")))
    }

    /// What `convert` makes of the entry with this key, if there is one.
    pub(crate) fn read<T>(
        &self,
        key: &str,
        convert: impl FnOnce(Entry<'a>) -> Result<T, FileError>,
    ) -> Result<Option<T>, FileError> {
        self.0.iter().copied().find(|entry| entry.key == key).map(convert).transpose()
    }
}

impl<'a> Entry<'a> {
    pub(crate) fn key(self) -> &'a str {
        self.key
    }

    pub(crate) fn line(self) -> usize {
        line_at(self.file.document.raw(), self.offset)
    }

    pub(crate) fn error(self, problem: impl Display) -> FileError {
        FileError::at(&self.file.name, self.line(), format!("`{}` {problem}", self.key))
    }

    pub(crate) fn string(self) -> Result<&'a str, FileError> {
        self.item.as_str().ok_or_else(|| self.error("must be a string"))
    }

    /// One string, or a list of them.
    pub(crate) fn strings(self) -> Result<Vec<&'a str>, FileError> {
        let listed = || self.item.as_array()?.iter().map(|value| value.as_str()).collect();
        let strings = self.item.as_str().map(|one| vec![one]).or_else(listed);
        strings.ok_or_else(|| self.error("must be a string or a list of strings"))
    }

    pub(crate) fn boolean(self) -> Result<bool, FileError> {
        self.item.as_bool().ok_or_else(|| self.error("must be `true` or `false`"))
    }

    pub(crate) fn number(self) -> Option<f64> {
        self.item.as_float().or_else(|| Some(self.item.as_integer()? as f64))
    }

    pub(crate) fn one_of<T: Copy>(
        self,
        choices: &[T],
        name: fn(T) -> &'static str,
    ) -> Result<T, FileError> {
        self.choose(self.string()?, choices, name)
    }

    /// The one of `choices` that is called `given`.
    pub(crate) fn choose<T: Copy>(
        self,
        given: &str,
        choices: &[T],
        name: fn(T) -> &'static str,
    ) -> Result<T, FileError> {
        choices.iter().copied().find(|&choice| name(choice) == given).ok_or_else(|| {
            let names: Vec<&str> = choices.iter().copied().map(name).collect();
            self.error(format!("cannot be `{given}`; the choices are {}", names.join(", ")))
        })
    }

    pub(crate) fn fields(self, allowed: &[&str]) -> Result<Fields<'a>, FileError> {
        Fields::new(self.entries()?, allowed)
    }

    pub(crate) fn entries(self) -> Result<Vec<Self>, FileError> {
        let table = self.item.as_table_like().ok_or_else(|| self.error("must be a table"))?;
        Ok(self.file.entries(table))
    }
}
