//! Whether each cause that `check` names holds the examples of one change, and each change gets a cause.
//!
//! `cargo bench --bench causes -- [SEED] [TRIALS]` gives the second fe interpreter three faults at random, and
//! another name for a common primitive.

use std::collections::BTreeSet;
use std::error::Error;
use std::num::NonZero;

use lispec_conformance::{
    Cause, Check, Implementation, Outcome, Report, SetupError, Suite, dialect::FE,
};
use lispec_fuzz::{Fault, StackFe, find_causes};
use lispec_reference::Token;
use rayon::prelude::*;

type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

const RENAMES: [[&str; 2]; 8] = [
    ["=", "set"],
    ["is", "=="],
    ["fn", "lambda"],
    ["do", "progn"],
    ["let", "var"],
    ["mac", "macro"],
    ["print", "puts"],
    ["car", "first"],
];

/// An interpreter in which two names have changed places.
struct Fork(StackFe, [&'static str; 2]);

impl Implementation for Fork {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let swap = |text: &str, kept: &str| {
            let swapped = |(token, range): (Token, std::ops::Range<usize>)| {
                let word = &text[range];
                let at = self.1.iter().position(|it| *it == word && !kept.contains(word));
                at.filter(|_| token == Token::Atom).map_or(word, |at| self.1[1 - at])
            };
            String::from_iter(FE.syntax().tokens(text).into_iter().map(swapped))
        };
        let sent = Vec::from_iter(inputs.iter().map(|it| swap(it, "")));
        // A string is printed bare.
        let strings =
            String::from_iter(inputs.iter().flat_map(|it| it.split('"').skip(1).step_by(2)));
        let outcomes = self.0.run(&Vec::from_iter(sent.iter().map(String::as_str)))?;
        Ok(outcomes
            .into_iter()
            .map(|it| Outcome::new(swap(&it.text, &strings), it.ending))
            .collect())
    }
}

fn main() -> Fallible<()> {
    let mut numbers = std::env::args().filter_map(|argument| argument.parse().ok());
    let (seed, trials) = (numbers.next().unwrap_or(1), numbers.next().unwrap_or(100));
    let (spec, mut check, mut random) =
        (Suite::spec(&FE), Check::default(), fastrand::Rng::with_seed(seed));
    check.jobs = NonZero::new(1);
    let failing = |report: &Report| {
        let results = report.results().iter().filter(|it| it.verdict.is_failure());
        BTreeSet::from_iter(results.map(|it| it.example.name.clone()))
    };
    let mut plan = |_| {
        (
            random.choose_multiple(Fault::ALL.iter().copied(), 3),
            RENAMES[random.usize(..RENAMES.len())],
        )
    };
    let plans = Vec::from_iter((0..trials).map(&mut plan));

    let trial = |(faults, names): &(Vec<Fault>, [&'static str; 2])| -> Fallible<[usize; 5]> {
        let mut alone = vec![failing(&check.run(&spec, &Fork(StackFe::default(), *names))?)];
        for &fault in faults {
            alone.push(failing(&check.run(&spec, &StackFe::with_fault(fault))?));
        }
        let fork = Fork(StackFe::with_faults(faults.iter().copied()), *names);
        let mut report = check.run(&spec, &fork)?;
        find_causes(&mut report, &check, &fork)?;
        let (causes, open): (Vec<&Cause>, Vec<&Cause>) =
            report.causes().iter().partition(|it| it.is_explained);
        // So many examples use the name that only the cause which tells of it may count for it.
        let changes = |cause: &Cause| {
            let is_the_rename = cause.title.ends_with(&format!("called `{}`", names[1]));
            let holds = |&at: &usize| {
                let count = cause.examples.iter().filter(|it| alone[at].contains(&it.name)).count();
                (at == 0) == is_the_rename && 10 * count >= 9 * cause.examples.len()
            };
            Vec::from_iter((0..alone.len()).filter(holds))
        };
        let fits = Vec::from_iter(causes.iter().map(|it| changes(it)));
        let (pure, shown) =
            (fits.iter().filter(|it| !it.is_empty()).count(), most_shown(&fits, &[]));
        if pure < causes.len() || shown < alone.len() || report.causes().len() > 5 {
            let line = |it: &Cause| {
                let kind = if it.is_explained {
                    format!("{:?}", changes(it))
                } else {
                    "unexplained".to_owned()
                };
                format!("\n  {:4} {kind} {}", it.examples.len(), it.title)
            };
            println!("{names:?} {faults:?}{}", String::from_iter(report.causes().iter().map(line)));
        }
        Ok([causes.len(), pure, shown, open.len(), usize::from(causes.len() <= 5)])
    };
    let counts: Vec<[usize; 5]> =
        plans.par_iter().with_max_len(1).map(trial).collect::<Fallible<_>>()?;
    let [causes, pure, shown, open, few] =
        [0, 1, 2, 3, 4].map(|at| counts.iter().map(|it| it[at]).sum::<usize>());
    println!(
        "\n{trials} trials: {causes} causes, {pure} pure; {shown} of {} changes shown",
        4 * trials
    );
    println!("{few} trials have at most 5 causes; {open} rules are left unexplained");
    Ok(())
}

/// How many changes can have a cause of their own, if each cause `fits` some, and those are `taken`.
fn most_shown(fits: &[Vec<usize>], taken: &[usize]) -> usize {
    let Some((first, rest)) = fits.split_first() else { return taken.len() };
    let free = Vec::from_iter(first.iter().filter(|it| !taken.contains(it)));
    let with = free.iter().map(|&&change| most_shown(rest, &[taken, &[change]].concat()));
    with.max().unwrap_or_else(|| most_shown(rest, taken))
}
