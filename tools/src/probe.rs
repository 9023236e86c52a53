//! `lispec probe`.

use std::process::ExitCode;

use clap::Args;
use lispec_conformance::Driver;

use crate::options::Target;
use crate::output::{self, Failure, Status};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    target: Target,
}

pub(crate) fn main(Arguments { target }: Arguments) -> Status {
    let external = target.under_test()?.external(&output::interrupt_flag()?);
    let external =
        external.ok_or_else(|| Failure::usage("give the command to probe, after `--`"))?;
    let profile = match external.driver {
        Driver::Repl => external.probe()?.to_string(),
        other => external.connect().map(|_| format!("the {} driver can use it\n", other.name()))?,
    };
    output::plain(&profile)?;
    Ok(ExitCode::SUCCESS)
}
