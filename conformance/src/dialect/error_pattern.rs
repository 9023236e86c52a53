//! The pattern by which a user says how errors begin.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::sync::{Mutex, PoisonError};

use regex::Regex;
use serde::{Deserialize, Deserializer, de};

/// A regular expression for the start of an error message. The rest of the line is the message.
#[derive(Clone, Debug)]
pub struct ErrorPattern(pub(crate) Regex);

/// Why a text cannot be an [`ErrorPattern`].
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct PatternError(String);

impl FromStr for ErrorPattern {
    type Err = PatternError;

    fn from_str(pattern: &str) -> Result<Self, PatternError> {
        let regex = regex::RegexBuilder::new(pattern).multi_line(true).build();
        match regex.map_err(|error| PatternError(error.to_string()))? {
            regex if regex.is_match("") => {
                Err(PatternError("the pattern matches empty output".into()))
            }
            regex => Ok(Self(regex)),
        }
    }
}

impl fmt::Display for ErrorPattern {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl<'de> Deserialize<'de> for ErrorPattern {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        // Every dialect decodes those that it inherits again.
        static COMPILED: Mutex<BTreeMap<String, Result<ErrorPattern, PatternError>>> =
            Mutex::new(BTreeMap::new());
        let mut compiled = COMPILED.lock().unwrap_or_else(PoisonError::into_inner);
        let pattern =
            compiled.entry(String::deserialize(source)?).or_insert_with_key(|it| it.parse());
        pattern.clone().map_err(|why| de::Error::custom(format!("is not usable: {why}")))
    }
}
