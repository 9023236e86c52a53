//! Finds, on the reference, groups of programs that can follow each other in one process.
//!
//! No member of a group mentions a global that an earlier one has made, so each finds its names as a fresh
//! process has them. Where no group is free of a name, the name gets a suffix, which is taken off the results. After each member its
//! globals are forgotten, which frees their memory.

use std::collections::HashSet;

use lispec_reference::{Host, Interpreter, Token};
use rayon::prelude::*;

use crate::dialect::Dialect;
use crate::implementation::{Ending, Observed, Outcome, Reference, SetupError};

/// What stands for the name in a dialect's forms for forgetting.
const PLACEHOLDER: &str = "lispec-name";

/// The most programs in one process. Their names, which fe never frees, take a third of rxi's heap.
const LARGEST_GROUP: usize = 100;

/// A program as it is sent to a shared process.
#[derive(Clone, Default)]
pub(super) struct Member {
    pub(super) index: usize,
    pub(super) inputs: Vec<String>,
    forgetting: Vec<String>,
    suffix: String,
}

impl Member {
    pub(super) fn steps(&self) -> impl Iterator<Item = &str> {
        self.inputs.iter().chain(&self.forgetting).map(String::as_str)
    }

    /// `outcome` with the names that the program had.
    pub(super) fn restore(&self, mut outcome: Outcome) -> Outcome {
        outcome.text = outcome.text.replace(&self.suffix, "");
        outcome.screen.bare = outcome.screen.bare.map(|it| it.replace(&self.suffix, "").into());
        if let Ending::Error(message) = &mut outcome.ending {
            *message = message.replace(&self.suffix, "");
        }
        outcome
    }
}

/// A program, and what it does alone on the reference.
struct Candidate<'a> {
    index: usize,
    inputs: &'a [&'a str],
    alone: Vec<Observed>,
    atoms: HashSet<&'a str>,
    /// The globals that it makes.
    globals: Vec<String>,
    /// No process can go on after it.
    is_final: bool,
    /// It may change what a built-in name means.
    is_disruptive: bool,
}

struct Group {
    members: Vec<Member>,
    /// The reference, after the members, and the globals that they have made.
    state: Box<dyn Interpreter>,
    globals: HashSet<String>,
    is_disrupted: bool,
    is_closed: bool,
}

pub(super) struct Planner<'a> {
    dialect: &'a Dialect,
    reference: &'a Reference,
    forget: &'a [String],
    built_in: HashSet<String>,
}

impl<'a> Planner<'a> {
    pub(super) fn new(dialect: &'a Dialect, reference: &'a Reference) -> Option<Self> {
        let forget = Some(&dialect.keys().repl.forget).filter(|forms| !forms.is_empty())?;
        let built_in = HashSet::from_iter(dialect.reference()?.names());
        Some(Self { dialect, reference, forget, built_in })
    }

    /// Each of `programs` in some group, which may be its own. The groups depend on nothing else.
    pub(super) fn groups(&self, programs: &[Vec<&str>]) -> Result<Vec<Vec<Member>>, SetupError> {
        let candidates = programs.par_iter().enumerate().map(|(at, it)| self.candidate(at, it));
        let mut candidates: Vec<Candidate<'_>> = candidates.collect::<Result<_, _>>()?;
        candidates.sort_by_key(|it| (it.is_final, it.is_disruptive));
        let (own, candidates): (Vec<_>, Vec<_>) =
            candidates.iter().partition(|it| it.inputs.is_empty());

        // A final program needs a group anyway, and the more there are, the fewer names need a suffix.
        let finals = candidates.iter().filter(|it| it.is_final).count();
        let count = candidates.len().div_ceil(LARGEST_GROUP).max(finals);
        let mut groups: Vec<Group> = (0..count).map(|_| self.empty_group()).collect();
        'candidates: for candidate in candidates {
            // A misfit costs a replay of the group, so the likely ones keep to small groups of their own.
            let is_open =
                |it: &&mut Group| !it.is_closed && (it.is_disrupted || !candidate.is_disruptive);
            let mut open: Vec<&mut Group> = groups.iter_mut().filter(is_open).collect();
            open.sort_by_cached_key(|it| {
                (it.is_disrupted, clashes(candidate, it).next().is_some(), it.members.len())
            });
            for group in open {
                if self.add(group, candidate)? {
                    continue 'candidates;
                }
            }
            let mut group = self.empty_group();
            if !self.add(&mut group, candidate)? {
                (group.members, group.is_closed) = (vec![alone(candidate)], true);
            }
            groups.push(group);
        }
        let groups = groups.into_iter().map(|group| group.members);
        Ok(groups.chain(own.into_iter().map(|it| vec![alone(it)])).collect())
    }

    /// The forms that leave a process as it was before `inputs`, if any can.
    pub(super) fn undoing(&self, inputs: &[&str]) -> Result<Option<Vec<String>>, SetupError> {
        let Candidate { globals, is_final, is_disruptive, .. } = self.candidate(0, inputs)?;
        Ok((!is_final && !is_disruptive).then(|| self.forgetting(&globals)))
    }

    fn forgetting(&self, globals: &[String]) -> Vec<String> {
        let forms = |name| self.forget.iter().map(move |it| it.replace(PLACEHOLDER, name));
        globals.iter().map(String::as_str).flat_map(forms).collect()
    }

    fn start(&self) -> Box<dyn Interpreter> {
        self.reference.start(Host::capturing(self.reference.limits.clone()))
    }

    fn empty_group(&self) -> Group {
        let (members, globals) = Default::default();
        Group { members, state: self.start(), globals, is_disrupted: false, is_closed: false }
    }

    fn candidate<'p>(&self, index: usize, inputs: &'p [&str]) -> Result<Candidate<'p>, SetupError> {
        let (mut state, syntax) = (self.start(), self.dialect.syntax());
        let alone = self.reference.go_on(&mut *state, inputs, 0)?;
        let is_final = alone.iter().any(|step| !step.outcome.ending.continues())
            || !inputs.iter().all(|it| syntax.is_complete(it));
        let atoms_of = |input: &&'p str| {
            let atoms = syntax.tokens(input).into_iter().filter(|(token, _)| *token == Token::Atom);
            Vec::from_iter(atoms.map(|(_, range)| &input[range]))
        };
        let atoms: Vec<&str> = inputs.iter().flat_map(atoms_of).collect();
        let binder = self.dialect.fuzzing().binders.first();
        let rebinds = |pair: &[&str]| {
            binder.is_some_and(|it| it == pair[0]) && self.built_in.contains(pair[1])
        };
        Ok(Candidate {
            index,
            inputs,
            alone,
            globals: state.names().into_iter().filter(|it| !self.built_in.contains(it)).collect(),
            is_final,
            is_disruptive: atoms.windows(2).any(rebinds),
            atoms: atoms.into_iter().collect(),
        })
    }

    /// Adds `candidate`, if it does after the others just what it does alone.
    fn add(&self, group: &mut Group, candidate: &Candidate<'_>) -> Result<bool, SetupError> {
        let clashes: Vec<&str> = clashes(candidate, group).collect();
        // An odd name may be what the program is about.
        if !clashes
            .iter()
            .all(|name| name.chars().all(|it| it.is_ascii_alphanumeric() || it == '-'))
        {
            return Ok(false);
        }
        let suffix = format!("-zq{}", group.members.len());
        let renamed = |name: &str| match clashes.contains(&name) {
            true => format!("{name}{suffix}"),
            false => name.to_owned(),
        };
        let rename_all = |input: &&str| {
            let tokens = self.dialect.syntax().tokens(input).into_iter();
            tokens.map(|(_, range)| renamed(&input[range])).collect()
        };
        let globals: Vec<String> = candidate.globals.iter().map(|name| renamed(name)).collect();
        let member = Member {
            index: candidate.index,
            inputs: candidate.inputs.iter().map(rename_all).collect(),
            forgetting: self.forgetting(if candidate.is_final { &[] } else { &globals }),
            suffix,
        };

        // A program that is right alone may never end after others.
        group.state.host().limits_mut().steps = self.reference.limits.steps.min(5_000_000);
        let together =
            self.reference.go_on(&mut *group.state, &Vec::from_iter(member.steps()), 0)?;
        let is_same = |(alone, together): (&Observed, &Observed)| {
            let Outcome { text, ending, .. } = member.restore(together.outcome.clone());
            alone.outcome.ending == ending
                && (alone.outcome.text == text || !alone.unspecified.is_empty())
        };
        let mut forgetting = together.iter().skip(member.inputs.len());
        let fits = candidate.alone.iter().zip(&together).all(is_same)
            && forgetting.all(|step| step.outcome.ending == Ending::Value);
        if fits {
            group.members.push(member);
            group.globals.extend(globals);
            group.is_disrupted |= candidate.is_disruptive;
            group.is_closed = candidate.is_final || group.members.len() >= LARGEST_GROUP;
        } else {
            let steps: Vec<&str> = group.members.iter().flat_map(Member::steps).collect();
            group.state = self.start();
            self.reference.go_on(&mut *group.state, &steps, 0)?;
        }
        Ok(fits)
    }
}

/// `programs` in groups as they come. An empty one has its own.
pub(super) fn in_order(programs: &[Vec<&str>]) -> Vec<Vec<Member>> {
    let member = |(index, inputs): (usize, &Vec<&str>)| Member {
        index,
        inputs: inputs.iter().map(|&it| it.to_owned()).collect(),
        ..Member::default()
    };
    let (own, shared): (Vec<_>, Vec<_>) =
        programs.iter().enumerate().map(member).partition(|it| it.inputs.is_empty());
    shared.chunks(LARGEST_GROUP).chain(own.chunks(1)).map(<[Member]>::to_vec).collect()
}

/// The names of `candidate` that are globals in `group`.
fn clashes<'c>(candidate: &Candidate<'c>, group: &Group) -> impl Iterator<Item = &'c str> {
    candidate.atoms.iter().copied().filter(|&name| group.globals.contains(name))
}

fn alone(candidate: &Candidate<'_>) -> Member {
    Member { index: candidate.index, ..Member::default() }
}
