//! The parts of a generated program, and what is kept of their outcomes.

use std::sync::Arc;

use lispec_conformance::{Ending, Outcome};
use lispec_reference::Syntax;

use crate::form::Tree;
use crate::program::Program;

const MUCH_OUTPUT: usize = 8 << 10;

/// Steps that need no others before them.
#[derive(Clone, Debug)]
pub(crate) struct Passage {
    pub(crate) program: Program,
    pub(super) origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Grammar,
    /// It calls a name, to see whether that is bound.
    Probe(Arc<str>),
    /// The operand with this index in the pool, by itself.
    Operand(usize),
    Token,
    /// The seed with this index, as it is.
    Seed(usize),
    /// A call of the sweep, with the types of its operands if they are all from the pool.
    Call {
        operator: Arc<str>,
        kinds: Vec<usize>,
    },
    Mutant,
}

impl Passage {
    pub(super) fn new(steps: impl IntoIterator<Item = String>, origin: Origin) -> Self {
        Self { program: Program::new(steps), origin }
    }
}

/// What a passage did.
#[derive(Debug, Default)]
pub(crate) struct Seen {
    /// For each step that ran, whether it gave a value on some side.
    pub(crate) values: Vec<bool>,
    /// What kind of answer each had, on the reference and on the implementation.
    pub(crate) answers: Vec<[String; 2]>,
    /// What the first step did on each of those.
    pub(crate) first: [Option<Outcome>; 2],
    pub(crate) is_value_on_both: bool,
    /// All its steps were compared, and none differed.
    pub(crate) agrees: bool,
    /// It ran out of time, or reached a limit.
    pub(crate) is_endless: bool,
    /// It wrote so much that more like it would slow the run down.
    pub(crate) writes_much: bool,
    /// Our own reference gives no answer for some step.
    pub(crate) is_unsettled: bool,
    /// It has cost a process.
    pub(crate) has_ended: bool,
}

impl Seen {
    /// Of `program`, from its outcomes on the reference and on the implementation.
    pub(crate) fn new(syntax: Syntax, program: &Program, sides: [&[Outcome]; 2]) -> Self {
        let (mut seen, all) = (Self::default(), || sides.into_iter().flatten());
        for (at, input) in program.inputs().into_iter().enumerate().take(sides[0].len()) {
            let outcomes = sides.map(|it| it.get(at));
            seen.values.push(outcomes.iter().flatten().any(|it| it.ending == Ending::Value));
            let kind = |it: &Outcome| kind_of_answer(syntax, input, it);
            seen.answers.push(outcomes.map(|it| it.map(kind).unwrap_or_default()));
        }
        seen.first = sides.map(|it| it.first().cloned());
        seen.is_value_on_both = all().all(|it| it.ending == Ending::Value);
        seen.is_endless =
            all().any(|it| it.is_endless() || matches!(it.ending, Ending::Exhausted(_)));
        seen.writes_much = all().any(|it| it.text.len() > MUCH_OUTPUT);
        seen.has_ended = all().any(|it| !it.ending.continues());
        seen
    }
}

/// The type of a value, or the words of an error that are not the input's own. Addresses, counters and
/// the like do not change it.
pub(crate) fn kind_of_answer(syntax: Syntax, input: &str, outcome: &Outcome) -> String {
    let Ending::Error(message) = &outcome.ending else {
        let line = outcome.text.lines().next_back().unwrap_or_default();
        let tree = Tree::parse(&line[..line.floor_char_boundary(40)], syntax);
        let Some(value) = tree.forms.first() else { return outcome.ending.name().to_owned() };
        let sign = value.token.chars().take(2).take_while(char::is_ascii_punctuation);
        let first = value.items.first().map_or("", |it| it.kind());
        let is_short = value.is_leaf() && !value.is_number() && !input.contains(&value.token);
        let word = if is_short && value.token.len() <= 5 { &value.token } else { "" };
        return format!("{} {} {first} {word}", value.kind(), String::from_iter(sign));
    };
    let words = |text: &str| {
        Vec::from_iter(
            text.to_lowercase().split(|it: char| !it.is_alphanumeric()).map(str::to_owned),
        )
    };
    let (own, mut said) = (words(input), words(message.lines().next().unwrap_or_default()));
    said.retain(|it| it.len() > 1 && it.chars().all(char::is_alphabetic) && !own.contains(it));
    said.truncate(10);
    format!("error {}", said.join(" "))
}
