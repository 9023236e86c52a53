//! The options that several commands share.

mod config;
mod examples;
mod references;
mod scratch;
mod settings;
mod target;

use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

pub(crate) use examples::{Examples, Notation, Runnable, Signs};
pub(crate) use references::References;
pub(crate) use scratch::Scratch;
pub(crate) use settings::{Format, Settings};
pub(crate) use target::{Context, DEFAULT, Running, Target};

/// A parser for one of `choices`, which `--help` lists by name.
fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&choice| name(choice))).try_map(move |given| {
        choices.iter().copied().find(|&choice| name(choice) == given).ok_or("unknown name")
    })
}

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds")
}

fn unless_empty<T: Clone>(values: &[T]) -> Option<Vec<T>> {
    (!values.is_empty()).then(|| values.to_vec())
}

#[derive(Args)]
pub(crate) struct FormatOption {
    /// The form of the report [default: pretty]
    #[arg(long, value_parser = one_of(Format::ALL, Format::name))]
    format: Option<Format>,
}

impl FormatOption {
    pub(crate) fn or(&self, settings: &Settings) -> Format {
        self.format.or(settings.format).unwrap_or_default()
    }
}
