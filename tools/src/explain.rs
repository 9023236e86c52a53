//! `lispec explain`.

use std::process::ExitCode;

use clap::Args;
use lispec_conformance::{Dialect, Suite};

use crate::options::Context;
use crate::output::{self, Failure, Status};

#[derive(Args)]
pub(crate) struct Arguments {
    /// A rule such as fe/if/chain, a group such as fe/if, a chapter such as numbers, `stages`, or
    /// a stage
    #[arg(value_name = "RULE|CHAPTER|STAGE")]
    topic: String,
    #[command(flatten)]
    context: Context,
}

pub(crate) fn main(Arguments { topic, context }: Arguments) -> Status {
    let explain = |dialect| {
        let suite = Suite::spec(dialect);
        suite.errors().next().map_or(Ok(()), |error| Err(error.clone()))?;
        suite.explain(&topic).map_err(Failure::usage)
    };
    // The id of a built-in rule says which dialect is meant.
    let owner = topic.split_once('/').and_then(|(name, _)| Dialect::named(name));
    let text = explain(context.settings()?.dialect())
        .or_else(|failure| owner.map_or(Err(failure), explain))?;
    output::plain(&text)?;
    Ok(ExitCode::SUCCESS)
}
