//! `lispec bless`.

use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::process::ExitCode;

use clap::Args;
use lispec_conformance::Blessing;
use lispec_conformance::internal::{counted, printable};

use crate::check::no_examples;
use crate::options::{Runnable, Target};
use crate::output::{self, COULD_NOT, DIFFERS, Status};

#[derive(Args)]
#[command(mut_args(|arg| match arg.get_id() == "documents" {
    true => arg.required(true).help("Documents, or folders of them"),
    false => arg,
}))]
pub(crate) struct Arguments {
    #[command(flatten)]
    runnable: Runnable,
    /// Show the change as a diff, and write nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    target: Target,
}

pub(crate) fn main(Arguments { runnable, dry_run, target }: Arguments) -> Status {
    // Results come from a reference, where there is one.
    let settings = Some(target.settings()?).filter(|it| {
        it.command.is_some()
            || it.dialect().reference().is_some()
            || it.dialect().reference_command().is_some()
    });
    let settings = settings.map_or_else(|| target.under_test(), Ok)?;
    let implementation = settings.connect(output::interrupt_flag()?)?;
    target.note_if_absent(&settings);
    let (check, examples) = (runnable.check(&settings)?, &runnable.examples);
    let blessings =
        check.bless(&examples.documents, &examples.reading(&settings), &implementation)?;

    let (mut status, mut judged, mut changed) = (0, 0, 0);
    let mut skipped: BTreeMap<String, usize> = BTreeMap::new();
    for blessing in blessings {
        let write = |blessing: Blessing| match dry_run {
            true => Ok(blessing),
            false => blessing.write().map(|()| blessing).map_err(|error| vec![error]),
        };
        let blessing = match blessing.and_then(write) {
            Ok(blessing) => blessing,
            Err(errors) => {
                errors.iter().for_each(output::error);
                status = COULD_NOT;
                continue;
            }
        };
        if dry_run && std::io::stdout().is_terminal() {
            output::plain(&blessing.diff())?;
        } else if dry_run {
            output::bytes(&blessing.patch())?;
        } else if blessing.changed > 0 {
            let line = format!(
                "{}: rewrote {}\n",
                blessing.path.display(),
                counted(blessing.changed, "result")
            );
            output::plain(&printable(&line))?;
        }
        if blessing.unobserved > 0 {
            let steps = counted(blessing.unobserved, "step");
            let line = format!("note: {}: {steps} could not be observed", blessing.path.display());
            output::note(printable(&line));
        }
        blessing.skipped.iter().for_each(|it| *skipped.entry(it.clone()).or_default() += 1);
        blessing.unrecorded.iter().for_each(output::error);
        if !blessing.unrecorded.is_empty() {
            status = status.max(DIFFERS);
        }
        (judged, changed) = (judged + blessing.judged, changed + blessing.changed);
    }
    for (reason, count) in skipped {
        output::note(printable(&format!("skipped: {}: {reason}", counted(count, "example"))));
    }
    if judged == 0 && status == 0 {
        return Err(no_examples(!check.filters.is_empty() || !check.levels.is_empty()));
    }
    let verb = if dry_run { "would change" } else { "changed" };
    output::note(format_args!("{changed} of {} {verb}", counted(judged, "result")));
    Ok(ExitCode::from(status))
}
