//! The pattern by which a user says how errors begin.

use std::fmt;
use std::str::FromStr;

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
        let unusable = |why| de::Error::custom(format!("is not usable: {why}"));
        String::deserialize(source)?.parse().map_err(unusable)
    }
}
