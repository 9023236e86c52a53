//! The names that an implementation has.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io::Read;
use std::path::Path;

use lispec_conformance::internal::UNBOUND;
use lispec_conformance::{
    Dialect, Ending, ExampleResult, Implementation, Outcome, SetupError, Stage, Suite, Verdict,
};

use super::evidence::is_on;
use crate::compare::Comparison;
use crate::form::atoms;
use crate::program::Program;

/// So much of a file is searched for words, and so many of the shortest are asked about.
const MOST_BYTES: u64 = 4 << 20;
const MOST_WORDS: usize = 3_000;

/// So many names are asked of one process. A small heap never frees a symbol.
const AT_ONCE: usize = 200;

/// Those of `names` that the implementation treats otherwise than a name which it cannot know.
pub(super) fn bound(
    comparison: &Comparison,
    names: &[&str],
    implementation: &dyn Implementation,
) -> Result<Vec<String>, SetupError> {
    // Where functions have names of their own, only a call finds them.
    let (reference, unbound) = (&comparison.reference, comparison.reference.run(&[UNBOUND])?);
    let is_seen_alone = |name: &String| reference.run(&[name]).is_ok_and(|it| it != unbound);
    let needs_call = reference.names().into_iter().filter(is_seen_alone).nth(3).is_none();
    ask(names, needs_call, implementation)
}

/// The names of the stages of `dialect` that a failing example uses, that pass none of their own, and that are
/// answered as an unknown name is. A special form may be unknown alone, so each is called too.
pub(super) fn unbound(
    dialect: &'static Dialect,
    results: &[ExampleResult],
    implementation: &dyn Implementation,
) -> Result<Vec<String>, SetupError> {
    let (mut failing, mut passing) = (BTreeSet::new(), BTreeSet::new());
    for result in results {
        let used = result.example.inputs().flat_map(|it| atoms(it, dialect.syntax()));
        if result.verdict.is_failure() {
            failing.extend(used);
        } else if result.verdict == Verdict::Passed {
            passing.extend(used.filter(|it| is_on(result, it)));
        }
    }
    let mut names = Vec::from_iter(dialect.stages().flat_map(Stage::names).cloned());
    names.retain(|it| failing.contains(it.as_str()) && !passing.contains(it.as_str()));
    for is_called in [false, true] {
        let bound =
            ask(&Vec::from_iter(names.iter().map(String::as_str)), is_called, implementation)?;
        names.retain(|it| !bound.contains(it));
    }
    Ok(names)
}

/// Those of `names` that are not answered as an unknown one is, alone or if each `needs_call`.
fn ask(
    names: &[&str],
    needs_call: bool,
    implementation: &dyn Implementation,
) -> Result<Vec<String>, SetupError> {
    let probe = |&name: &&str| if needs_call { format!("({name})") } else { name.to_owned() };
    let mut found = Vec::new();
    for chunk in names.chunks(AT_ONCE) {
        let probes = Program::new([&UNBOUND].into_iter().chain(chunk).map(probe));
        let outcomes = implementation.run(&probes.inputs())?;
        let Some((unknown, outcomes)) = outcomes.split_first() else { continue };
        let is_unknown = |name: &str, outcome: &Outcome| {
            outcome.text == unknown.text.replace(UNBOUND, name)
                && outcome.ending.detail()
                    == unknown.ending.detail().map(|it| it.replace(UNBOUND, name))
        };
        // A name that got no answer is not known to be unbound.
        let is_bound =
            |(at, name): &(usize, &&str)| outcomes.get(*at).is_none_or(|it| !is_unknown(name, it));
        found.extend(chunk.iter().enumerate().filter(is_bound).map(|it| (*it.1).to_owned()));
    }
    Ok(found)
}

/// The names in the dialect's examples and grammar that mean something to the implementation alone.
pub(super) fn taken(
    comparison: &Comparison,
    implementation: &dyn Implementation,
) -> Result<Vec<String>, SetupError> {
    let (generator, built_in) = (comparison.generator, comparison.reference.names());
    let spec = Suite::spec(generator.dialect());
    let inputs = spec.examples().flat_map(|it| it.inputs());
    let mut names = BTreeSet::from_iter(inputs.flat_map(|it| atoms(it, generator.syntax())));
    let grammars = generator.dialect().grammars();
    names.extend(grammars.iter().flat_map(|it| it.0.text.split(is_a_separator)));
    // Capitals and digits are there to test the reader.
    let is_plain = |name: &&str| {
        is_a_name(name)
            && name.len() < 20
            && !name.contains(|it: char| it.is_uppercase() || it.is_numeric())
    };
    let is_free = |name: &&str| {
        !built_in.iter().any(|it| it == name) && generator.avoided_in(name).next().is_none()
    };
    let names = Vec::from_iter(names.into_iter().filter(is_plain).filter(is_free));
    let found = bound(comparison, &names, implementation)?;
    let found = Vec::from_iter(found.iter().map(String::as_str));
    let (ours, mut taken) = (bound(comparison, &found, &comparison.reference)?, Vec::new());
    // Where most are, it does not tell names apart. One that gives a number is misread.
    for name in found
        .iter()
        .filter(|name| 2 * found.len() < names.len() && !ours.iter().any(|it| it == *name))
    {
        let answer = implementation.run(&[name])?.pop().filter(|it| it.ending == Ending::Value);
        taken.extend(
            answer.filter(|it| it.text.trim().parse::<f64>().is_err()).map(|_| (*name).to_owned()),
        );
    }
    Ok(taken)
}

fn is_a_separator(character: char) -> bool {
    character.is_whitespace() || "()[]{}\"'`,;".contains(character)
}

fn is_a_name(word: &str) -> bool {
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "+-*/<>=!?&%_~^λ".contains(it);
    word.chars().all(is_plain)
        && word.starts_with(|it: char| !it.is_ascii_digit())
        && word.parse::<f64>().is_err()
}

/// The words in `command`, in the files that it names, and in those that a script among them names.
/// The names of its primitives are likely to be there.
pub(super) fn words_in(command: &[OsString]) -> Vec<String> {
    let read = |path: &str| {
        let mut bytes = Vec::new();
        let file = Some(Path::new(path))
            .filter(|it| it.is_file())
            .and_then(|it| std::fs::File::open(it).ok());
        file.map(|it| it.take(MOST_BYTES).read_to_end(&mut bytes));
        String::from_utf8_lossy(&bytes).into_owned()
    };
    let split = |text: &str| -> Vec<String> {
        let words = text.split(is_a_separator);
        // In a compiled program, a name is a whole string.
        let words: Vec<&str> =
            if text.contains('\0') { text.split('\0').collect() } else { words.collect() };
        words.into_iter().map(str::to_owned).collect()
    };
    let arguments = Vec::from_iter(command.iter().map(|it| it.to_string_lossy().into_owned()));
    let mut words = split(&arguments.join(" "));
    for text in arguments.iter().map(|it| read(it)) {
        let own = split(&text);
        let named = own.iter().filter(|it| text.starts_with("#!") && !it.starts_with("#!"));
        words.extend(named.flat_map(|it| split(&read(it))).collect::<Vec<_>>());
        words.extend(own);
    }
    let by_length =
        BTreeSet::from_iter(words.into_iter().filter(|it| is_a_name(it)).map(|it| (it.len(), it)));
    by_length.into_iter().map(|it| it.1).take(MOST_WORDS).collect()
}
