//! `lispec extract`.

use std::process::ExitCode;

use clap::Args;

use crate::check::no_examples;
use crate::options::{Context, Examples};
use crate::output::{self, COULD_NOT, Status};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    examples: Examples,
    #[command(flatten)]
    context: Context,
}

pub(crate) fn main(Arguments { examples, context }: Arguments) -> Status {
    let settings = context.settings()?;
    let (suite, check) =
        (examples.suite(&settings, &examples.reading(&settings))?, examples.check(&settings)?);
    output::json(&suite.to_json(&|example| check.selects(example)))?;
    let runnable = || suite.examples().filter(|example| !example.steps.is_empty());
    if suite.errors().inspect(|error| output::error(error)).count() > 0 {
        Ok(COULD_NOT.into())
    } else if runnable().any(|example| check.selects(example)) {
        Ok(ExitCode::SUCCESS)
    } else {
        Err(no_examples(runnable().next().is_some()))
    }
}
