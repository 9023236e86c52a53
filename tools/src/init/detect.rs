//! Finds the driver and the dialect that suit a command.

use lispec_conformance::internal::Experiments;
use lispec_conformance::{
    Check, Dialect, Driver, ExampleResult, SetupError, Suite, Verdict, dialect,
};
use lispec_fuzz::Respelling;

use crate::options::Settings;
use crate::output::{self, Failure, Interrupt};

/// About so many examples of each dialect show whether it is worth running more.
const SAMPLE: usize = 20;

/// With a smaller share of those, no other spelling would make it near.
const HOPELESS: f64 = 0.25;

/// A dialect stays in the running with this much of the best one's share: in the sample, and at last.
const CLOSE: f64 = 0.6;
const VERY_CLOSE: f64 = 0.9;

/// Examples of up to so many bytes show how a language is spelt. Longer ones may loop for ever in another.
const SHORT: usize = 120;

/// With a smaller share it is a language of its own, or a port that has hardly begun.
const RELATED: f64 = 0.5;

/// How near an implementation is to a dialect.
pub(super) struct Kinship {
    pub(super) dialect: &'static Dialect,
    /// How many of its short examples pass, once they are spelt as the implementation does.
    pub(super) share: f64,
    pub(super) respelling: Option<Respelling>,
}

impl Kinship {
    pub(super) fn is_close(&self) -> bool {
        self.share >= RELATED
    }
}

/// `given`, with a driver.
pub(super) fn with_driver(mut given: Settings, interrupt: &Interrupt) -> Result<Settings, Failure> {
    if given.driver.is_none() {
        let driver = first_driver(&given, interrupt)?;
        output::note(format_args!("driver: {}", driver.name()));
        given.driver = Some(driver);
    }
    Ok(given)
}

fn candidates(given: &Settings) -> Vec<&'static Dialect> {
    let with_specs = dialect::ALL.iter().copied().filter(|dialect| dialect.has_spec());
    given.dialect.map_or_else(|| with_specs.collect(), |dialect| vec![dialect])
}

/// If none works, the complaint of the first is the likeliest to help.
fn first_driver(given: &Settings, interrupt: &Interrupt) -> Result<Driver, Failure> {
    let takes_a_file =
        given.command.iter().flatten().any(|word| word.to_string_lossy().contains("{}"));
    let drivers = if takes_a_file { &[Driver::Script] } else { Driver::ALL };
    let mut complaint = None;
    for &driver in drivers {
        // Only a script is written in the language's own way.
        let count = if driver == Driver::Script { usize::MAX } else { 1 };
        for dialect in candidates(given).into_iter().take(count) {
            let settings =
                Settings { driver: Some(driver), dialect: Some(dialect), ..given.clone() };
            match settings.connect(interrupt.clone()) {
                Ok(_) => return Ok(driver),
                Err(error @ SetupError::Unsuitable { .. }) => _ = complaint.get_or_insert(error),
                Err(error) => return Err(error.into()),
            }
        }
    }
    Err(complaint.map_or(Failure::usage("no driver can talk to the command"), Failure::from))
}

/// The nearest of the dialects that it may speak.
pub(super) fn nearest(given: &Settings, interrupt: &Interrupt) -> Result<Kinship, Failure> {
    let mut check = Check::default();
    (check.jobs, check.fresh) = (given.jobs, given.fresh.unwrap_or_default());
    let (mut sampled, mut complaint) = (Vec::new(), None);
    for dialect in candidates(given) {
        let settings = Settings { dialect: Some(dialect), ..given.clone() };
        given.dialect.is_none().then(|| output::note(format_args!("trying {}", dialect.name())));
        let tried = settings.connect(interrupt.clone()).and_then(|implementation| {
            // Inputs in another language may leave an interpreter waiting for more.
            let report = check
                .run(&short_examples(dialect).sample(SAMPLE), &Experiments::new(&implementation))?;
            Ok((share_of(report.results()), dialect, implementation))
        });
        match tried {
            Ok(tried) => sampled.push(tried),
            Err(error @ SetupError::Unsuitable { .. }) => _ = complaint.get_or_insert(error),
            Err(error) => return Err(error.into()),
        }
    }
    let best = sampled.iter().map(|it| it.0).fold(0.0, f64::max);
    let mut tried = Vec::new();
    for &(mut share, dialect, ref implementation) in
        sampled.iter().filter(|it| it.0 >= best * CLOSE)
    {
        let (hasty, mut respelling) = (Experiments::new(implementation), None);
        if share >= HOPELESS || given.dialect.is_some() {
            let report = check.run(&short_examples(dialect), &hasty)?;
            share = share_of(&respelling.insert(Respelling::of(&report, &check, &hasty)?).results);
        }
        tried.push(Kinship { dialect, share, respelling });
    }
    // A fork has the names of its parent, and not those that a sibling has added.
    let best = tried.iter().map(|it| it.share).fold(0.0, f64::max);
    let lacks = |it: &Kinship| it.respelling.as_ref().map_or(0, |it| it.workarounds.unbound.len());
    let close = tried.into_iter().filter(|it| it.share >= best * VERY_CLOSE);
    let nearest = close
        .min_by(|one, other| lacks(one).cmp(&lacks(other)).then(other.share.total_cmp(&one.share)));
    nearest
        .ok_or_else(|| complaint.map_or(Failure::usage("no dialect could be tried"), Failure::from))
}

fn short_examples(dialect: &'static Dialect) -> Suite {
    let mut suite = Suite::spec(dialect).sample(usize::MAX);
    for document in &mut suite.documents {
        document.examples.retain(|it| it.inputs().map(str::len).sum::<usize>() <= SHORT);
    }
    suite
}

fn share_of(results: &[ExampleResult]) -> f64 {
    let passed = results.iter().filter(|it| it.verdict == Verdict::Passed).count();
    passed as f64 / results.len().max(1) as f64
}
