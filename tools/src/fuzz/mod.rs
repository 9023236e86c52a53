//! `lispec fuzz`.

mod account;
mod report;

use std::ffi::OsString;
use std::hash::{BuildHasher, RandomState};
use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Args;
use indicatif::ProgressBar;
use lispec_conformance::internal::shell_words;
use lispec_conformance::{FileError, Implementation, Suite};
use lispec_fuzz::generator::SeedAccount;
use lispec_fuzz::{Crashed, Fuzzer, Generator, Program, Progress, Shard, Summary};

use crate::options::{
    Format, FormatOption, Notation, References, Scratch, Settings, Target, seconds,
};
use crate::output::{self, COULD_NOT, DIFFERS, Failure, INTERRUPTED, Status};
use report::{Show, absorbed, explained, show, show_crash, status, test_cases, to_json};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The seeds: documents, source files, test scripts, or folders of them
    #[arg(value_name = "DOC|SOURCE|DIR")]
    seeds: Vec<PathBuf>,
    #[command(flatten)]
    references: References,
    /// Spend the time on calls of this operator. May be repeated
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    focus: Vec<String>,
    /// Let the interpreters write under this path while they run mutants of seeds. May be repeated
    #[arg(long, value_name = "PATH")]
    allow_write: Vec<PathBuf>,
    /// The same seed gives the same programs [default: a random one; 0 with --shard]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many programs to try [default: 10000, or no bound with --time]
    #[arg(long, value_name = "N")]
    cases: Option<NonZero<u64>>,
    /// How long to go on
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// Stop after this many distinct findings [default: 10, or 50 with seeds and --time]
    #[arg(long, value_name = "N")]
    max_findings: Option<NonZero<usize>>,
    /// Take only part I of N of the programs, to split a run across machines
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// Write each finding there, and each crash of the reference alone, as a transcript that `lispec check DIR` replays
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
    let has_seeds =
        !arguments.seeds.is_empty() || !arguments.focus.is_empty() || dialect.grammars().is_empty();
    settings.scratch = has_seeds.then(|| Scratch::new(&arguments.allow_write)).transpose()?;
    let implementation = settings.connect(interrupt.clone())?;
    let generator = arguments.generator(&settings, has_seeds, &implementation)?;
    let comparison =
        arguments.references.comparison(generator, (&arguments.target, &settings), &interrupt)?;
    if comparison.seeks_crashes() {
        output::note(
            "note: there is no reference, so only crashes are looked for; --reference names one",
        );
    }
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
    // A sweep finds many small things first, which must not end a run that was given its time.
    let enough = if has_seeds && arguments.time.is_some() { 50 } else { fuzzer.max_findings };
    fuzzer.max_findings = arguments.max_findings.map_or(enough, NonZero::get);
    fuzzer.shard = arguments.shard.unwrap_or_default();
    fuzzer.focus.clone_from(&arguments.focus);
    fuzzer.jobs = settings.jobs;
    fuzzer.fresh = settings.fresh.unwrap_or_default();
    if let Some(folder) = out {
        let cannot = |error| FileError::new(folder, format!("cannot create the folder: {error}"));
        std::fs::create_dir_all(folder).map_err(cannot)?;
    }
    arguments.target.note_if_absent(&settings);

    let line = ProgressBar::new_spinner();
    let (mut files, mut crash_files, mut failure) = (Vec::new(), Vec::new(), None);
    // Each finding is shown and saved at once, so that nothing that ends the run can lose it.
    let summary = fuzzer.run_with_progress(&implementation, &mut |event| {
        let (finding, files, is_kept, show): (_, _, _, Show) = match event {
            Progress::Ran(summary) => return line.set_message(status(summary)),
            Progress::Found(finding) => (finding, &mut files, true, show),
            // One that the implementation has too would fail a replay, though it fails no comparison.
            Progress::Crashed(crash) => {
                let is_mended = crash.difference.crashed == Some(Crashed::Reference);
                (crash, &mut crash_files, is_mended, show_crash)
            }
            _ => return,
        };
        let saved = out.as_ref().filter(|_| is_kept).map(|folder| finding.save(dialect, folder));
        files.push(saved.transpose().unwrap_or_else(|error| {
            failure = Some(error.into());
            None
        }));
        if format == Format::Pretty
            && let Err(error) = line.suspend(|| output::styled(&show(finding, files)))
        {
            failure = Some(Failure::Output(error));
        }
    });
    line.finish_and_clear();
    let summary = summary?;
    let cases = || test_cases(&summary, fuzzer.seed);
    output::report(
        format,
        || arguments.conclusion(&summary, fuzzer.seed),
        || to_json(&summary, &fuzzer, [&files, &crash_files], settings.scratch.as_ref()),
        cases,
        cases,
    )?;

    if let Some(failure) = failure {
        Err(failure)
    } else if !summary.findings.is_empty() {
        Ok(DIFFERS.into())
    } else if summary.interrupted {
        Ok(INTERRUPTED.into())
    } else if summary.seeds.as_ref().is_some_and(SeedAccount::mostly_fails) {
        output::error(
            "most seeds raise an error on every side, so the run proves nothing\nCheck that the interpreter finds its library, and that --dialect is right.",
        );
        Ok(COULD_NOT.into())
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
    /// Without a grammar or files, the seeds are the dialect's specification.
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
        let generator = match self.seeds.is_empty() {
            true => Generator::load(dialect, Some(&Suite::spec(dialect)))?,
            false => Generator::from_files(&self.seeds, &reading)?,
        };
        let is_one_name = |name: &&String| {
            Program::parse(name, dialect).inputs() == [name.as_str()]
                && !name.contains(['(', '"', ' '])
        };
        if let Some(name) = self.focus.iter().find(|it| !is_one_name(it) || generator.avoids(it)) {
            let why = if generator.avoids(name) {
                "may reach files, processes or the network"
            } else {
                "is not one name"
            };
            return Err(Failure::usage(format!("--focus `{name}` {why}")));
        } else if generator.seed_counts() == (0, 0) && self.seeds.is_empty() {
            let name = dialect.name();
            let lack = if self.focus.is_empty() { "grammar" } else { "specification" };
            return Err(Failure::usage(format!(
                "the dialect `{name}` has no {lack}; name the files or folders whose code is to be the seeds"
            )));
        }
        output::note(account::of_seeds(generator));
        match generator.seed_counts().0 + generator.inner_seeds() {
            0 => Err(Failure::usage("no code was found that can be a seed")),
            _ => Ok(generator),
        }
    }

    fn conclusion(&self, summary: &Summary, seed: u64) -> String {
        let mut text = absorbed(summary) + &account::of_run(summary) + &explained(summary);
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
