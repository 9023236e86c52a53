//! Decides what is tried next, from what the earlier programs did.

use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};

use lispec_conformance::Outcome;

use super::account::SeedAccount;
use super::guide::{Forms, Guide};
use super::pool::{self, Value};
use super::sweep::{Hazards, Sweep};
use super::{Alike, MOST_ALIKE, Seeds};
use crate::form::{Form, Tree};
use crate::generator::passage::{Origin, Passage, Seen, kind_of_answer};
use crate::generator::{Generator, UNBOUND};
use crate::program::Program;

/// So many seeds at most are run before the sweep, the unusual first. The others take turns with it.
const MOST_FIRST_SEEDS: usize = 4_000;

/// A longer program makes a poor parent: it is slow, and a change is lost in it.
const LONGEST_PARENT: usize = 300;

/// Each uses what those before it have shown.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Start,
    /// Which names are bound.
    Probes,
    /// Which seeds work, and which values can be read.
    Seeds,
    /// Which types each operator takes.
    Types,
    /// The rest of the sweep, and mutants.
    Open,
}

pub(crate) struct Steering<'a> {
    generator: &'a Generator,
    seeds: &'a Seeds,
    stage: Stage,
    /// What is to be run before any mutant, or in the last stage beside them.
    pub(crate) planned: VecDeque<Passage>,
    later: Vec<Passage>,
    pub(crate) guide: Guide,
    pub(crate) hazards: Hazards,
    /// A short program that gives a value, and will no longer in a process that is unfit.
    pub(crate) canary: Option<Program>,
    /// The operators of the seeds that no side has.
    pub(crate) unbound: BTreeSet<String>,
    sweep: Sweep,
    readable: BTreeSet<usize>,
    /// How each side answers a call of a name that it does not have.
    unknown: [Option<Outcome>; 2],
    /// For each name that was probed, whether each side answers otherwise.
    bound: BTreeMap<String, [bool; 2]>,
    /// For each seed that has run and ended, whether it gave a value.
    worked: BTreeMap<usize, bool>,
    /// For each operator that was reached, whether it has given a value.
    reached: BTreeMap<String, bool>,
    /// The operators in any step that gave a value.
    useful: BTreeSet<String>,
    /// Each operator with each kind of answer that it has given.
    outcomes: HashSet<(String, String)>,
}

impl<'a> Steering<'a> {
    pub(crate) fn new(generator: &'a Generator, seeds: &'a Seeds, focus: &[String]) -> Self {
        Self {
            generator,
            seeds,
            stage: Stage::Start,
            planned: VecDeque::new(),
            later: Vec::new(),
            guide: Guide { focus: focus.to_vec(), ..Guide::default() },
            hazards: Hazards::default(),
            canary: None,
            unbound: BTreeSet::new(),
            sweep: Sweep { pool: pool::values(seeds), takes: BTreeMap::new() },
            readable: BTreeSet::new(),
            unknown: [None, None],
            bound: BTreeMap::new(),
            worked: BTreeMap::new(),
            reached: BTreeMap::new(),
            useful: BTreeSet::new(),
            outcomes: HashSet::new(),
        }
    }

    /// Plans the next stage if the last is over, and says whether it is time for mutants.
    pub(crate) fn advance(&mut self) -> bool {
        while self.planned.is_empty() && self.stage != Stage::Open {
            let mut planned;
            (self.stage, planned) = match self.stage {
                Stage::Start => (Stage::Probes, self.probes()),
                Stage::Probes => (Stage::Seeds, self.seeds_as_they_are()),
                Stage::Seeds => (Stage::Types, self.types()),
                Stage::Types | Stage::Open => (Stage::Open, self.rest()),
            };
            let (generator, syntax) = (self.generator, self.generator.syntax());
            let is_one_form = |it: &&str| syntax.is_complete(it) && syntax.forms(it).len() == 1;
            planned.retain(|Passage { program, origin }| {
                matches!(origin, Origin::Seed(_))
                    || (program.inputs().iter().all(is_one_form)
                        && !generator.spoils_a_process(program, &self.unbound))
            });
            self.planned = planned.into();
        }
        self.stage == Stage::Open
    }

    /// The operators to sweep.
    fn operators(&self) -> Vec<String> {
        let own = self.seeds.operators.iter().chain(&self.guide.built_in);
        let usual =
            self.further_names().filter(|it| self.is_bound(it) == [true; 2]).map(str::to_owned);
        if self.guide.focus.is_empty() {
            own.cloned().chain(usual).collect()
        } else {
            self.guide.focus.clone()
        }
    }

    /// The names that many Lisps have, and that no seed calls or defines.
    fn further_names(&self) -> impl Iterator<Item = &'static str> {
        let is_new =
            |name: &&str| !self.seeds.calls(name) && !self.seeds.definitions.contains_key(*name);
        self.generator
            .usual_names()
            .iter()
            .copied()
            .filter(move |it| is_new(it) && !self.guide.has_focus())
    }

    fn probes(&self) -> Vec<Passage> {
        let focus = &self.guide.focus;
        let names = self.seeds.calls.keys().chain(focus).map(String::as_str);
        [UNBOUND].into_iter().chain(BTreeSet::from_iter(names)).map(probe).collect()
    }

    fn literals(&self) -> impl Iterator<Item = Passage> {
        let operands = self.sweep.pool.iter().enumerate();
        let operands =
            operands.map(|(at, it)| Passage::new([it.text.clone()], Origin::Operand(at)));
        let tokens = pool::odd_tokens().filter(|_| !self.guide.has_focus());
        operands.chain(tokens.map(|it| Passage::new([it], Origin::Token)))
    }

    fn is_bound(&self, name: &str) -> [bool; 2] {
        self.bound.get(name).copied().unwrap_or_default()
    }

    /// Whether each side has answered a call of `name` otherwise than one of a name that it does not have.
    fn differs_from_unknown(&self, name: &str, outcomes: &[Option<Outcome>; 2]) -> [bool; 2] {
        // Either name may also be a word of the message, as in "unbound symbol".
        let both = format!("{name} {UNBOUND}");
        let kind = |it: &Outcome| kind_of_answer(self.generator.syntax(), &both, it);
        [0, 1].map(|side| {
            let answers = outcomes[side].as_ref().zip(self.unknown[side].as_ref());
            answers.is_some_and(|(own, unknown)| kind(own) != kind(unknown))
        })
    }

    fn seeds_as_they_are(&mut self) -> Vec<Passage> {
        let (seeds, mut alike) = (self.seeds, Alike::default());
        let defined = seeds.definitions.keys().filter(|name| self.is_bound(name) == [true; 2]);
        self.guide.built_in = defined.cloned().collect();
        let unbound = seeds.operators.iter().filter(|name| self.is_bound(name) == [false; 2]);
        self.unbound = unbound.cloned().collect();
        let mut ranked = Vec::new();
        for (index, seed) in seeds.steps.iter().enumerate() {
            let forms = seeds.passage(index, &self.guide.built_in);
            let defines = seeds.roles.defined(&seed.form);
            if defines.is_none_or(|it| !self.guide.built_in.contains(it))
                && self.guide.is_in_focus(&forms)
            {
                let passage = Passage::new(forms.iter().map(Form::to_string), Origin::Seed(index));
                ranked.push((alike.rank("", &seed.form), passage));
            }
        }
        ranked.sort_by_key(|it| it.0);
        let mut passages = Vec::from_iter(ranked.into_iter().map(|it| it.1));
        self.later = passages.split_off(MOST_FIRST_SEEDS.min(passages.len()));
        passages.extend(self.literals().chain(self.further_names().map(probe)));
        passages
    }

    fn types(&mut self) -> Vec<Passage> {
        let pool = std::mem::take(&mut self.sweep.pool).into_iter().enumerate();
        self.sweep.pool =
            pool.filter(|(at, _)| self.readable.contains(at)).map(|it| it.1).collect();
        // If the value that stood for a type is gone, the next does.
        let mut kinds = BTreeSet::new();
        self.sweep.pool.iter_mut().filter(|it| kinds.insert(it.kind)).for_each(|it| it.rarity = 0);
        self.sweep.pool.sort_by_key(|it| it.rarity);

        // A type that no literal of the pool has may come from a call, as a table does.
        let mut known = BTreeSet::from_iter(
            self.outcomes.iter().filter(|it| it.0.is_empty()).map(|it| type_in(&it.1)),
        );
        let made = self.guide.novel.iter().filter(|it| it.len() == 1 && it[0].all().count() < 8);
        let mut made = Vec::from_iter(made.map(|it| &it[0]));
        made.sort_by_key(|it| it.all().count());
        let mut kind = self.sweep.pool.iter().map(|it| it.kind + 1).max().unwrap_or(pool::NUMBERS);
        for form in made.into_iter().filter(|it| self.seeds.roles.defined(it).is_none()) {
            let operator = self.seeds.roles.operator(form).unwrap_or_default();
            let mut types =
                self.outcomes.iter().filter(|it| it.0 == operator).map(|it| type_in(&it.1));
            if let (Some(only), None) = (types.next(), types.next())
                && known.insert(only)
            {
                self.sweep.pool.insert(0, Value { text: form.to_string(), kind, rarity: 0 });
                kind += 1;
            }
        }
        self.operators().iter().flat_map(|it| self.sweep.first(it, self.is_there(it))).collect()
    }

    fn is_there(&self, operator: &str) -> bool {
        self.is_bound(operator).contains(&true) || self.useful.contains(operator)
    }

    fn rest(&mut self) -> Vec<Passage> {
        let (seeds, operators) = (self.seeds, self.operators());
        self.guide.take_seeds(seeds, |index| self.worked.get(&index) == Some(&true));
        let useful = seeds.calls.keys().filter(|it| self.useful.contains(*it));
        let is_built_in = |it: &&String| {
            !seeds.definitions.contains_key(*it) || self.guide.built_in.contains(*it)
        };
        self.guide.operators = useful.filter(is_built_in).cloned().collect();

        let mut examples: BTreeMap<&str, Vec<&Forms>> = BTreeMap::new();
        for forms in &self.guide.seeds {
            let operator = forms.last().and_then(|it| seeds.roles.operator(it));
            examples.entry(operator.unwrap_or_default()).or_default().push(forms);
        }
        let mut ranked = Vec::new();
        for operator in &operators {
            if self.is_there(operator) {
                ranked.extend(self.sweep.rest(operator));
            }
            let mut examples = examples.remove(operator.as_str()).unwrap_or_default();
            examples.sort_by_cached_key(|forms| forms.iter().flat_map(Form::all).count());
            examples.dedup_by_key(|forms| forms.last().map(Form::outline));
            let is_plain =
                |it: &&Forms| !it.iter().flat_map(Form::all).any(|it| seeds.roles.is_a_loop(it));
            for forms in examples.into_iter().filter(is_plain).take(MOST_ALIKE) {
                ranked.extend(self.sweep.around(operator, forms));
            }
        }
        ranked.extend(self.later.drain(..).map(|seed| (2, seed)));
        ranked.sort_by_key(|it| it.0);
        ranked.into_iter().map(|it| it.1).collect()
    }

    pub(crate) fn observe(&mut self, passage: &Passage, seen: &Seen) {
        self.hazards.learn(self.generator, passage, seen);
        let inputs = passage.program.inputs();
        let gave_value = seen.values.len() == inputs.len() && seen.values.last() == Some(&true);
        match &passage.origin {
            Origin::Grammar | Origin::Token => return,
            Origin::Probe(name) if **name == *UNBOUND => self.unknown.clone_from(&seen.first),
            Origin::Probe(name) => {
                self.bound.insert(name.to_string(), self.differs_from_unknown(name, &seen.first));
            }
            // A common value is too useful to lose for being printed otherwise.
            Origin::Operand(index)
                if seen.agrees || (seen.is_value_on_both && self.sweep.pool[*index].rarity < 2) =>
            {
                self.readable.extend(gave_value.then_some(*index));
            }
            Origin::Seed(index) if !seen.is_endless && !seen.is_unsettled && !seen.writes_much => {
                _ = self.worked.insert(*index, gave_value);
            }
            Origin::Call { operator, kinds } if gave_value => {
                self.sweep.takes.entry(operator.to_string()).or_default().insert(kinds.clone());
            }
            _ => {}
        }
        let roles = &self.seeds.roles;
        let forms = Tree::new(&passage.program, self.generator.syntax()).forms;
        let mut is_new = false;
        for ((form, &has_value), [answer, _]) in forms.iter().zip(&seen.values).zip(&seen.answers) {
            let operator = roles.operator(form).unwrap_or_default();
            if has_value || !matches!(passage.origin, Origin::Probe(_)) {
                *self.reached.entry(operator.to_owned()).or_default() |= has_value;
            }
            if has_value {
                self.useful
                    .extend(form.all().filter_map(|it| roles.operator(it)).map(str::to_owned));
            }
            if has_value || (self.stage == Stage::Open && passage.origin == Origin::Mutant) {
                is_new |= self.outcomes.insert((operator.to_owned(), answer.clone()));
            }
        }
        let size = passage.program.size();
        if is_new
            && seen.agrees
            && size <= LONGEST_PARENT
            && !self.generator.spoils_a_process(&passage.program, &self.unbound)
            && !seen.writes_much
        {
            let is_a_call = matches!(&forms[..], [only] if only.items.len() > 1 && roles.operator(only).is_some());
            if is_a_call
                && matches!(passage.origin, Origin::Seed(_))
                && self.canary.as_ref().is_none_or(|it| size < it.size())
            {
                self.canary = Some(passage.program.clone());
            }
            if forms.iter().any(|it| roles.operator(it).is_some()) && self.guide.is_in_focus(&forms)
            {
                self.guide.novel.push(forms.into());
            }
        }
    }

    pub(crate) fn account(&self) -> SeedAccount {
        SeedAccount::new(
            self.seeds,
            &self.worked,
            self.operators(),
            &self.reached,
            self.hazards.cut_short(),
        )
    }
}

/// The signs that the values of a kind of answer begin with, such as `#<`.
fn type_in(answer: &str) -> &str {
    answer
        .split(' ')
        .find(|word| word.starts_with(|it: char| it.is_ascii_punctuation()))
        .unwrap_or_default()
}

fn probe(name: &str) -> Passage {
    Passage::new([format!("({name})")], Origin::Probe(name.into()))
}
