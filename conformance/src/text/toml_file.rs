//! Decoding our TOML files, with errors that give the line and suggest the right key.

use std::ffi::OsString;
use std::fmt::Display;
use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use crate::text::file::FileError;
use crate::text::{self, NO_BREAK_SPACE, line_at, suggestion};

/// The text of a TOML file, to which errors in its values refer.
#[derive(Clone)]
pub struct TomlFile {
    name: String,
    pub(crate) text: String,
}

/// One string, or a list of them.
#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "must be a string or a list of strings")]
pub enum Strings {
    /// A string alone.
    One(String),
    /// A list.
    Many(Vec<String>),
}

impl Strings {
    /// The strings, as a list.
    pub fn to_vec(&self) -> Vec<String> {
        match self {
            Self::One(one) => vec![one.clone()],
            Self::Many(many) => many.clone(),
        }
    }
}

impl TomlFile {
    /// Takes `text` with LF line ends, and spaces for the no-break spaces of a web page.
    pub(crate) fn new(name: &str, text: &str) -> Self {
        let plain: String = text::lines(text).flat_map(|(line, _)| [line, "\n"]).collect();
        Self { name: name.to_owned(), text: plain.replace(NO_BREAK_SPACE, " ") }
    }

    /// Decodes `text`, whose `version` must be 1 or missing.
    pub fn decode<T: DeserializeOwned>(name: &str, text: &str) -> Result<(Self, T), FileError> {
        Self::decode_up_to(1, name, text)
    }

    pub(crate) fn decode_up_to<T: DeserializeOwned>(
        newest: i64,
        name: &str,
        text: &str,
    ) -> Result<(Self, T), FileError> {
        let file = Self::new(name, text);
        let table = file.parse(&file.text)?;
        let number = |it: &DeValue<'_>| {
            it.as_integer().and_then(|it| i64::from_str_radix(it.as_str(), it.radix()).ok())
        };
        if let Some(version) = table.get("version")
            && !number(version.get_ref()).is_some_and(|it| (1..=newest).contains(&it))
        {
            let older = if newest > 1 { " or a lower one" } else { "" };
            let problem =
                format!("must be the number {newest}{older}; a later one needs a newer lispec");
            return Err(file.error(version, problem));
        }
        let value = file.decode_table(table)?;
        Ok((file, value))
    }

    fn parse<'a>(&self, text: &'a str) -> Result<DeTable<'a>, FileError> {
        let table = DeTable::parse(text).map(Spanned::into_inner);
        table.map_err(|error| self.at(start(&error), format!("not TOML: {}", error.message())))
    }

    /// Its keys and values, not yet decoded. They stay in memory for good.
    pub(crate) fn lasting_table(&self) -> Result<DeTable<'static>, FileError> {
        self.parse(self.text.clone().leak())
    }

    /// Decodes `table`, in which only what comes from this file can be at fault.
    pub(crate) fn decode_table<T: DeserializeOwned>(
        &self,
        table: DeTable<'_>,
    ) -> Result<T, FileError> {
        let value = T::deserialize(Deserializer::from(Spanned::new(0..0, table)));
        value.map_err(|error| self.reword(start(&error), error.message()))
    }

    /// Says in our words what serde has found.
    fn reword(&self, offset: usize, message: &str) -> FileError {
        let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
        let problem = match (quoted.split_first(), message.split_once(", expected ")) {
            (Some((key, known)), _) if message.starts_with("unknown field") => {
                let hint = match suggestion(&key.to_lowercase(), known) {
                    none if none.is_empty() => format!(" The keys here are {}.", known.join(", ")),
                    close => close,
                };
                format!("`{key}` is not a known key.{hint}")
            }
            (Some((given, choices)), _) if message.starts_with("unknown variant") => {
                format!("`{given}` is not known here; the choices are {}", choices.join(", "))
            }
            (Some((key, _)), _) if message.starts_with("missing field") => {
                format!("`{key}` is missing")
            }
            (_, Some((_, wanted))) if message.starts_with("invalid") => {
                let wanted = match wanted {
                    "f64" => "a number",
                    "a sequence" => "a list",
                    "a boolean" => "`true` or `false`",
                    _ if wanted == "a map" || wanted.starts_with("struct") => "a table",
                    other => other,
                };
                return self.error_at(offset, format!("must be {wanted}"));
            }
            _ => return self.error_at(offset, message),
        };
        self.at(offset, problem)
    }

    /// A fault on the line of the byte at `offset`.
    pub(crate) fn at(&self, offset: usize, problem: impl Display) -> FileError {
        FileError::at(&self.name, line_at(&self.text, offset), problem)
    }

    /// A fault of `value`, as the predicate of a sentence about its key.
    pub fn error<T>(&self, value: &Spanned<T>, problem: impl Display) -> FileError {
        self.error_at(value.span().start, problem)
    }

    fn error_at(&self, offset: usize, problem: impl Display) -> FileError {
        let keys = text::pattern!(
            r#"(?m)(?:^|[{,])[ \t]*(?:"([^"\n]*)"|'([^'\n]*)'|([a-zA-Z0-9_.-]+))[ \t]*="#
        );
        let before =
            keys.captures_iter(&self.text).take_while(|key| key.get_match().start() <= offset);
        let key = before.last().and_then(|key| key.iter().skip(1).flatten().next());
        let subject = key.map_or("this".to_owned(), |key| format!("`{}`", key.as_str()));
        self.at(offset, format!("{subject} {problem}"))
    }

    /// The one of `choices` that is called `given`, which stands in `value`.
    pub fn choose<T: Copy, V>(
        &self,
        value: &Spanned<V>,
        given: &str,
        choices: &[T],
        name: fn(T) -> &'static str,
    ) -> Result<T, FileError> {
        choices.iter().copied().find(|&choice| name(choice) == given).ok_or_else(|| {
            let names: Vec<&str> = choices.iter().copied().map(name).collect();
            self.error(value, format!("cannot be `{given}`; the choices are {}", names.join(", ")))
        })
    }

    /// A list of words, or one string that is split as a shell would split it. It runs in `folder`.
    pub fn command(
        &self,
        value: &Spanned<Strings>,
        folder: &Path,
    ) -> Result<Vec<OsString>, FileError> {
        let words = match value.get_ref() {
            Strings::One(line) => shlex::split(line).unwrap_or_default(),
            Strings::Many(words) => words.clone(),
        };
        let mut words: Vec<OsString> = words.into_iter().map(OsString::from).collect();
        let program =
            words.first_mut().ok_or_else(|| self.error(value, "is empty, or has an open quote"))?;
        // Systems disagree on whether a relative program is looked for before or after changing folder.
        if program.as_encoded_bytes().contains(&b'/') && !folder.as_os_str().is_empty() {
            *program = std::path::absolute(folder.join(&program))
                .map_err(|why| self.error(value, why))?
                .into();
        }
        Ok(words)
    }
}

fn start(error: &toml::de::Error) -> usize {
    error.span().map_or(0, |span| span.start)
}
