//! `lispec fuzz`.

mod report;

use std::ffi::OsString;
use std::hash::{BuildHasher, RandomState};
use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Args;
use indicatif::ProgressBar;
use lispec_conformance::internal::{counted, shell_words};
use lispec_conformance::{FileError, Implementation, SetupError, Suite};
use lispec_fuzz::{Fuzzer, Generator, Progress, Shard, Summary};

use crate::check::no_examples;
use crate::options::{Format, FormatOption, Notation, References, Settings, Target, seconds};
use crate::output::{self, COULD_NOT, DIFFERS, Failure, INTERRUPTED, Status};
use report::{absorbed, show, status, test_cases, to_json};

#[derive(Args)]
pub(crate) struct Arguments {
    /// Documents, or folders of them, whose examples are mutated into programs
    #[arg(value_name = "DOC|DIR")]
    documents: Vec<PathBuf>,
    #[command(flatten)]
    references: References,
    /// The same seed gives the same programs [default: a random one; 0 with --shard]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many programs to try [default: 10000, or no bound with --time]
    #[arg(long, value_name = "N")]
    cases: Option<NonZero<u64>>,
    /// How long to go on
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// Stop after this many distinct findings
    #[arg(long, value_name = "N", default_value = "10")]
    max_findings: NonZero<usize>,
    /// Take only part I of N of the programs, to split a run across machines
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// Write each finding there, as a transcript that `lispec check DIR` replays
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    format: FormatOption,
    #[command(flatten)]
    notation: Notation,
    #[command(flatten)]
    target: Target,
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let parse = |(index, count): (&str, &str)| Shard::new(index.parse().ok()?, count.parse().ok()?);
    text.split_once('/').and_then(parse).ok_or("expected I/N, with I from 1 to N")
}

pub(crate) fn main(arguments: Arguments) -> Status {
    let (mut settings, out) = (arguments.target.under_test()?, &arguments.out);
    let format = arguments.format.or(&settings);
    let interrupt = output::interrupt_flag()?;
    let dialect = settings.dialect();
    let has_seeds = !arguments.documents.is_empty() || dialect.grammars().is_empty();
    let scratch = has_seeds.then(tempfile::tempdir).transpose().map_err(SetupError::Io)?;
    settings.scratch = scratch.as_ref().map(|folder| folder.path().to_owned());
    let implementation = settings.connect(interrupt.clone())?;
    let generator = arguments.generator(&settings, has_seeds, &implementation)?;
    let comparison =
        arguments.references.comparison(generator, (&arguments.target, &settings), &interrupt)?;
    let mut fuzzer = Fuzzer::new(generator);
    let random = || u64::from(RandomState::new().hash_one(0) as u32);
    fuzzer.comparison = comparison;
    fuzzer.seed = arguments.seed.or(arguments.shard.map(|_| 0)).unwrap_or_else(random);
    fuzzer.cases = arguments
        .cases
        .map(NonZero::get)
        .or(arguments.time.map(|_| u64::MAX))
        .unwrap_or(fuzzer.cases);
    fuzzer.time = arguments.time.unwrap_or(fuzzer.time);
    fuzzer.max_findings = arguments.max_findings.get();
    fuzzer.shard = arguments.shard.unwrap_or_default();
    fuzzer.jobs = settings.jobs;
    fuzzer.fresh = settings.fresh.unwrap_or_default();
    if let Some(folder) = out {
        let cannot = |error| FileError::new(folder, format!("cannot create the folder: {error}"));
        std::fs::create_dir_all(folder).map_err(cannot)?;
    }
    arguments.target.note_if_absent(&settings);

    let line = ProgressBar::new_spinner();
    let (mut files, mut failure) = (Vec::new(), None);
    // Each finding is shown and saved at once, so that nothing that ends the run can lose it.
    let summary = fuzzer.run_with_progress(&implementation, &mut |event| match event {
        Progress::Ran(summary) => line.set_message(status(summary)),
        Progress::Found(finding) => line.suspend(|| {
            let saved = out.as_ref().map(|folder| finding.save(dialect, folder)).transpose();
            files.push(saved.unwrap_or_else(|error| {
                failure = Some(error.into());
                None
            }));
            if format == Format::Pretty
                && let Err(error) = output::styled(&show(finding, &files))
            {
                failure = Some(Failure::Output(error));
            }
        }),
        _ => {}
    });
    line.finish_and_clear();
    let summary = summary?;
    output::report(
        format,
        || arguments.conclusion(&summary, fuzzer.seed),
        || to_json(&summary, &fuzzer, &files),
        || test_cases(&summary, fuzzer.seed),
    )?;

    if let Some(failure) = failure {
        Err(failure)
    } else if !summary.findings.is_empty() {
        Ok(DIFFERS.into())
    } else if summary.interrupted {
        Ok(INTERRUPTED.into())
    } else if !summary.is_conclusive() {
        output::error(
            "too few programs could be compared to conclude anything: half or more were known, unobserved or inconclusive",
        );
        Ok(COULD_NOT.into())
    } else {
        Ok(ExitCode::SUCCESS)
    }
}

impl Arguments {
    /// Without a grammar or documents, the seeds are the dialect's specification.
    fn generator(
        &self,
        settings: &Settings,
        has_seeds: bool,
        implementation: &dyn Implementation,
    ) -> Result<&'static Generator, Failure> {
        let dialect = settings.dialect();
        if !has_seeds {
            return Ok(Generator::load(dialect, None)?);
        }
        let mut reading = self.notation.reading(settings).with_prompts_of(implementation);
        reading.all_notations = true;
        let suite = match self.documents.is_empty() {
            true => Suite::spec(dialect),
            false => Suite::load(&self.documents, &reading),
        };
        suite.errors().next().map_or(Ok(()), |error| Err(error.clone()))?;
        let generator = Generator::load(dialect, Some(&suite))?;
        match generator.seed_counts() {
            (0, 0) if self.documents.is_empty() => {
                let name = dialect.name();
                return Err(Failure::usage(format!(
                    "the dialect `{name}` has no grammar; name documents whose examples are to be the seeds"
                )));
            }
            (0, 0) => return Err(no_examples(false)),
            (0, _) => {
                return Err(Failure::usage(
                    "no example can be a seed: each is incomplete, or holds a name to avoid",
                ));
            }
            (used, 0) => output::note(format_args!("seeds: {}", counted(used, "step"))),
            (used, unused) => output::note(format_args!(
                "seeds: {}; {unused} left out, as incomplete, very long, or near a name to avoid",
                counted(used, "step")
            )),
        }
        Ok(generator)
    }

    fn conclusion(&self, summary: &Summary, seed: u64) -> String {
        let mut text = absorbed(summary);
        for (number, finding) in
            (1..).zip(&summary.findings).filter(|(_, finding)| finding.count > 1)
        {
            text += &format!("finding {number} seems to explain {} programs\n", finding.count);
        }
        if let Some(folder) = self.out.as_ref().filter(|_| !summary.findings.is_empty()) {
            let mut words: Vec<OsString> = vec!["lispec".into(), "check".into(), folder.into()];
            words.extend(self.target.words());
            text += &format!("replay: {}\n", shell_words(&words));
        }
        if summary.shared > 0 {
            text += "note: programs shared processes, and each that differed ran again alone; --fresh gives each its own\n";
        }
        let interrupted = if summary.interrupted { ", interrupted" } else { "" };
        text + &format!("seed {seed}: {}{interrupted}\n", status(summary))
    }
}
