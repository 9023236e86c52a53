//! Applies each operator to edge values. What it takes is learnt from one value of each type, so that the
//! many rare values go only where they get past the check of their types.

use std::collections::{BTreeMap, BTreeSet};

use super::pool::{NUMBERS, Value};
use crate::form::{Form, atoms};
use crate::generator::Generator;
use crate::generator::passage::{Origin, Passage, Seen};
use crate::program::Program;

/// The rarities of the operands of a call add up to no more. A mixture of types counts as 2.
const RAREST: usize = 3;

pub(super) struct Sweep {
    pub(super) pool: Vec<Value>,
    /// For each operator, the types of the operands with which it has given a value.
    pub(super) takes: BTreeMap<String, BTreeSet<Vec<usize>>>,
}

/// A call, with how unusual it is.
pub(super) type Ranked = (usize, Passage);

impl Sweep {
    fn call(&self, operator: &str, operands: &[&Value]) -> Passage {
        let words = [operator].into_iter().chain(operands.iter().map(|it| it.text.as_str()));
        let text = format!("({})", Vec::from_iter(words).join(" "));
        let kinds = operands.iter().map(|it| it.kind).collect();
        Passage::new([text], Origin::Call { operator: operator.into(), kinds })
    }

    fn up_to(&self, rarity: usize) -> impl Iterator<Item = &Value> + Clone {
        self.pool.iter().take_while(move |it| it.rarity <= rarity)
    }

    /// One operand that is not rare, and the likely pairs of types.
    pub(super) fn first(&self, operator: &str, has_pairs: bool) -> Vec<Passage> {
        let singles = self.up_to(usize::from(has_pairs)).map(|it| self.call(operator, &[it]));
        let types = self.up_to(0).filter(|_| has_pairs);
        let pairs = types.clone().flat_map(|one| types.clone().map(move |other| [one, other]));
        singles
            .chain(pairs.filter(is_a_likely_pair).map(|pair| self.call(operator, &pair)))
            .collect()
    }

    /// The further values of the types that `operator` takes.
    pub(super) fn rest(&self, operator: &str) -> Vec<Ranked> {
        let takes = |operands: &[&Value]| {
            let kinds = Vec::from_iter(operands.iter().map(|it| it.kind));
            self.takes.get(operator).is_some_and(|all| all.contains(&kinds))
        };
        let mixture = |one: &Value, other: &Value| {
            2 * usize::from(one.kind != other.kind && one.kind.max(other.kind) >= NUMBERS)
        };
        let mut calls = Vec::new();
        let mut add = |rank: usize, operands: &[&Value]| {
            calls.extend((rank <= RAREST).then(|| (rank, self.call(operator, operands))));
        };
        let counts =
            BTreeSet::from_iter(self.takes.get(operator).into_iter().flatten().map(Vec::len));
        let is_unary = counts.contains(&1) && !counts.contains(&2);
        for one in &self.pool {
            for other in
                self.up_to(0).filter(|other| one.rarity == 0 && !is_a_likely_pair(&[one, other]))
            {
                add(if is_unary || counts.is_empty() { RAREST } else { 2 }, &[one, other]);
            }
            if one.rarity > 1 && takes(&[one]) {
                add(one.rarity - 1, &[one]);
            } else if one.rarity == 0 {
                add(1, &[one, one, one]);
            }
            for other in self.pool.iter().filter(|other| takes(&[one, other])) {
                let rarity = one.rarity + other.rarity;
                if rarity > 0 {
                    let rank = if std::ptr::eq(one, other) { one.rarity } else { rarity };
                    add(rank + mixture(one, other), &[one, other]);
                }
                for third in self.up_to(1).filter(|it| it.kind == 0 || it.kind == other.kind) {
                    let rank = 2 + rarity + third.rarity + mixture(one, other) / 2;
                    add(rank, &[one, other, third]);
                }
            }
        }
        calls
    }

    /// The last of `forms` with a value in place of each operand in turn. That reaches the types which no
    /// literal has, and any number of operands.
    pub(super) fn around(&self, operator: &str, forms: &[Form]) -> Vec<Ranked> {
        let Some((call, needed)) = forms.split_last() else { return Vec::new() };
        let mut calls = Vec::new();
        for (at, old) in call.items.iter().enumerate().skip(1).take(5) {
            for value in &self.pool {
                let is_alike = old.is_number() && value.kind < NUMBERS;
                let rank = value.rarity + if is_alike { 0 } else { 2 };
                if rank <= RAREST {
                    let mut changed = call.clone();
                    changed.items[at] = Form::atom(&value.text);
                    let steps = needed.iter().chain([&changed]).map(Form::to_string);
                    let origin = Origin::Call { operator: operator.into(), kinds: Vec::new() };
                    calls.push((rank, Passage::new(steps, origin)));
                }
            }
        }
        calls
    }
}

/// Two of one type, or one with an integer.
fn is_a_likely_pair([one, other]: &[&Value; 2]) -> bool {
    one.kind == other.kind || one.kind.min(other.kind) == 0
}

/// The operators whose calls have cost a process, so that few more of them do.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hazards {
    /// Those that did not end for a large number, as one that makes a vector of that length.
    counting: BTreeSet<String>,
    /// How much each has cost otherwise: 1 for a crash, and more for a wait.
    costs: BTreeMap<String, usize>,
    /// The steps of seeds that did not end, or wrote much. Other seeds may need them.
    heavy: BTreeSet<String>,
}

const WAIT: usize = 4;
const MOST_COST: usize = 3 * WAIT;

impl Hazards {
    pub(crate) fn allow(&self, generator: &Generator, passage: &Passage) -> bool {
        let names =
            || passage.program.inputs().into_iter().flat_map(|it| atoms(it, generator.syntax()));
        let is_given_up = matches!(&passage.origin, Origin::Call { operator, .. }
            if self.costs.get(&**operator).is_some_and(|&cost| cost >= MOST_COST));
        let counts = !self.counting.is_empty() && names().any(|it| self.counting.contains(it));
        let is_heavy = passage.program.inputs().into_iter().any(|it| self.heavy.contains(it));
        !(is_given_up || is_heavy || (counts && has_a_large_number(generator, &passage.program)))
    }

    pub(crate) fn learn(&mut self, generator: &Generator, passage: &Passage, seen: &Seen) {
        if matches!(passage.origin, Origin::Seed(_)) && (seen.is_endless || seen.writes_much) {
            let last = passage.program.inputs().into_iter().take(seen.values.len()).next_back();
            self.heavy.extend(last.map(str::to_owned));
        }
        let Origin::Call { operator, .. } = &passage.origin else { return };
        if seen.is_endless && has_a_large_number(generator, &passage.program) {
            self.counting.insert(operator.to_string());
        } else if seen.is_endless || seen.has_ended {
            *self.costs.entry(operator.to_string()).or_default() +=
                if seen.is_endless { WAIT } else { 1 };
        }
    }

    /// The operators that were not tried on all values.
    pub(super) fn cut_short(&self) -> BTreeSet<String> {
        let given_up = self.costs.iter().filter(|it| *it.1 >= MOST_COST).map(|it| it.0);
        given_up.chain(&self.counting).cloned().collect()
    }
}

fn has_a_large_number(generator: &Generator, program: &Program) -> bool {
    let mut names = program.inputs().into_iter().flat_map(|it| atoms(it, generator.syntax()));
    names.any(|it| it.parse::<f64>().is_ok_and(|number| number.abs() > 10_000.0))
}
