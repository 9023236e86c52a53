//! Finds the driver and the dialect that suit a command.

use lispec_conformance::internal::Experiments;
use lispec_conformance::{Dialect, Driver, Implementation, SetupError, Suite, dialect};

use crate::options::Settings;
use crate::output::{self, Failure, Interrupt};

/// About so many examples of each dialect show whether it is worth running all.
const SAMPLE: usize = 30;

/// A dialect stays in the running with this much of the best one's share.
const CLOSE: f64 = 0.75;

/// With a smaller share it is a language of its own, or a port that has hardly begun.
const RELATED: f64 = 0.3;

/// `given`, with a driver and a dialect.
pub(super) fn complete(mut given: Settings, interrupt: &Interrupt) -> Result<Settings, Failure> {
    if given.driver.is_none() {
        let driver = first_driver(&given, interrupt)?;
        output::note(format_args!("driver: {}", driver.name()));
        given.driver = Some(driver);
    }
    if given.dialect.is_none() {
        let (dialect, share) = nearest_dialect(&given, interrupt)?;
        let (name, percent) = (dialect.name(), (share * 100.0).floor());
        output::note(format_args!("nearest dialect: {name}; {percent}% of its examples pass"));
        given.dialect = Some(dialect);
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

/// The dialect of which the largest share of examples passes, and that share.
fn nearest_dialect(
    given: &Settings,
    interrupt: &Interrupt,
) -> Result<(&'static Dialect, f64), Failure> {
    let (mut sampled, mut complaint) = (Vec::new(), None);
    for dialect in candidates(given) {
        let settings = Settings { dialect: Some(dialect), ..given.clone() };
        output::note(format_args!("trying {}", dialect.name()));
        let tried = settings.connect(interrupt.clone()).and_then(|implementation| {
            Ok((share(&settings, &implementation, SAMPLE)?, settings, implementation))
        });
        match tried {
            Ok(tried) => sampled.push(tried),
            Err(error @ SetupError::Unsuitable { .. }) => _ = complaint.get_or_insert(error),
            Err(error) => return Err(error.into()),
        }
    }
    let best = sampled.iter().map(|it| it.0).fold(0.0, f64::max);
    let mut nearest: Option<(&Dialect, f64)> = None;
    for (_, settings, implementation) in
        sampled.iter().filter(|it| it.0 >= RELATED.max(best * CLOSE))
    {
        let share = share(settings, implementation, usize::MAX)?;
        if share > nearest.map_or(0.0, |it| it.1) {
            nearest = Some((settings.dialect(), share));
        }
    }
    let speaks_none = "it resembles no built-in dialect\nFor a language of your own, give `--dialect none` or its folder. For a young port, name its dialect.";
    nearest.ok_or_else(|| {
        complaint.filter(|_| sampled.is_empty()).map_or(Failure::usage(speaks_none), Failure::from)
    })
}

/// The share that passes of about `count` examples, from all over the specification.
fn share(
    settings: &Settings,
    implementation: &dyn Implementation,
    count: usize,
) -> Result<f64, SetupError> {
    let mut suite = Suite::spec(settings.dialect());
    let (stride, mut index) = ((suite.examples().count() / count).max(1), 0);
    for document in &mut suite.documents {
        document.examples.retain(|_| {
            index += 1;
            index % stride == 0
        });
    }
    let mut check = lispec_conformance::Check::default();
    (check.jobs, check.fresh) = (settings.jobs, settings.fresh.unwrap_or_default());
    // Inputs in another language may leave an interpreter waiting for more.
    Ok(check.run(&suite, &Experiments::new(implementation))?.examples().passed as f64
        / suite.examples().count().max(1) as f64)
}
