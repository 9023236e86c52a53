//! Runs many programs in one process, where the reference shows that they do not affect each other.
//!
//! After each program, the globals that it has made are forgotten, so that the next cannot pass on a value
//! which it has failed to set itself. What goes wrong in a shared process proves nothing: the caller runs
//! that program again, alone.

use std::time::Duration;

use lispec_reference::{Host, Interpreter, Token};
use rayon::prelude::*;

use crate::dialect::Dialect;
use crate::implementation::{Ending, Implementation, Observed, Outcome, Reference, SetupError};
use crate::run::guard::run_guarded;

/// What stands for the name in a dialect's forms for forgetting.
const PLACEHOLDER: &str = "lispec-name";

/// The most programs in one process. Some interpreters never free a symbol.
const LARGEST_GROUP: usize = 100;

/// In how many groups a program is tried, before it begins another.
const TRIES: usize = 8;

/// A program that is right alone may never end after others. It is tried with them for so many steps.
const TRIAL_STEPS: u64 = 5_000_000;

/// A start that takes so long costs far more than all that is done in the process.
pub(crate) const SLOW_START: Duration = Duration::from_millis(100);

/// A program, and what it does alone on the reference.
struct Member<'a> {
    index: usize,
    inputs: &'a [&'a str],
    alone: Vec<Observed>,
    forgetting: Vec<String>,
    /// No process can go on after it.
    is_final: bool,
    /// It has changed what a built-in name means.
    is_disruptive: bool,
    /// A driver could not send all its inputs at once, and would have to take turns for the whole group.
    needs_turns: bool,
}

struct Group<'a> {
    members: Vec<&'a Member<'a>>,
    /// The reference, after the members.
    state: Box<dyn Interpreter>,
}

/// The outcomes of each of `programs`, or `None` for one that has not run.
pub fn run_shared(
    dialect: &Dialect,
    reference: &Reference,
    programs: &[&[&str]],
    implementation: &dyn Implementation,
) -> Result<Vec<Option<Vec<Outcome>>>, SetupError> {
    let planner = Planner {
        dialect,
        reference,
        built_in: reference.start(Host::capturing(reference.limits.clone())).names(),
    };
    let programs = programs.par_iter().enumerate();
    let mut all = vec![None; programs.len()];
    let members = programs
        .filter(|(_, inputs)| !inputs.is_empty())
        .map(|(index, inputs)| planner.member(index, inputs));
    let mut members: Vec<Member<'_>> = members.collect::<Result<_, _>>()?;
    members.sort_by_key(|member| (member.is_final, member.is_disruptive));
    let repl = implementation.repl_info();
    let avoids_turns = repl.takes_batches && repl.start_time < Some(SLOW_START);
    let groups = planner.groups(&members, avoids_turns)?;
    let runs = groups.par_iter().with_max_len(1).map(|group| run_group(group, implementation));
    for (index, outcomes) in runs.collect::<Result<Vec<_>, _>>()?.into_iter().flatten() {
        all[index] = Some(outcomes);
    }
    Ok(all)
}

/// When a member ends the process, those after it get another.
fn run_group(
    mut members: &[&Member<'_>],
    implementation: &dyn Implementation,
) -> Result<Vec<(usize, Vec<Outcome>)>, SetupError> {
    let mut all = Vec::new();
    while members.len() > 1 {
        let inputs: Vec<&str> = members.iter().flat_map(|member| member.steps()).collect();
        let mut outcomes = match run_guarded(implementation, &inputs) {
            Err(SetupError::Unsuitable { .. }) => break,
            outcomes => outcomes?.into_iter(),
        };
        while let [member, later @ ..] = members {
            members = later;
            let mut own: Vec<Outcome> = outcomes.by_ref().take(member.steps().count()).collect();
            own.truncate(member.inputs.len());
            all.push((member.index, own));
            if outcomes.len() == 0 {
                break;
            }
        }
    }
    Ok(all)
}

impl Member<'_> {
    fn steps(&self) -> impl Iterator<Item = &str> {
        self.inputs.iter().copied().chain(self.forgetting.iter().map(String::as_str))
    }
}

struct Planner<'a> {
    dialect: &'a Dialect,
    reference: &'a Reference,
    built_in: Vec<String>,
}

impl Planner<'_> {
    fn start(&self) -> Box<dyn Interpreter> {
        self.reference.start(Host::capturing(self.reference.limits.clone()))
    }

    fn member<'a>(&self, index: usize, inputs: &'a [&'a str]) -> Result<Member<'a>, SetupError> {
        let (mut state, syntax) = (self.start(), self.dialect.syntax());
        let alone = self.reference.go_on(&mut *state, inputs, 0)?;
        let is_final = alone.iter().any(|step| !step.outcome.ending.continues())
            || !inputs.iter().all(|it| syntax.is_complete(it));
        let made =
            state.names().into_iter().filter(|name| !is_final && !self.built_in.contains(name));
        let forget = |name: String| {
            self.dialect
                .data()
                .repl
                .forget
                .as_deref()
                .unwrap_or_default()
                .iter()
                .map(move |form| form.replace(PLACEHOLDER, &name))
        };
        let prints_and_fails = |step: &Observed| {
            step.outcome.ending != Ending::Value && step.outcome.text.ends_with('\n')
        };
        let binders = &self.dialect.fuzzing().binders;
        let rebinds = |input: &&str| {
            let atoms = syntax.tokens(input).into_iter().filter(|(token, _)| *token == Token::Atom);
            let words: Vec<&str> = atoms.map(|(_, span)| &input[span]).collect();
            words.windows(2).any(|pair| {
                binders.first().is_some_and(|it| it == pair[0])
                    && self.built_in.iter().any(|it| it == pair[1])
            })
        };
        Ok(Member {
            index,
            inputs,
            forgetting: made.flat_map(forget).collect(),
            is_final,
            is_disruptive: inputs.iter().any(rebinds),
            needs_turns: is_final || alone.iter().any(prints_and_fails),
            alone,
        })
    }

    fn groups<'a>(
        &self,
        members: &'a [Member<'a>],
        avoids_turns: bool,
    ) -> Result<Vec<Vec<&'a Member<'a>>>, SetupError> {
        let mut groups: Vec<Group<'a>> = Vec::new();
        'members: for member in members {
            // A misfit costs a replay of the group, so the likely ones keep to small groups.
            let is_in_the_way = |other: &&Member<'_>| {
                other.is_final
                    || (avoids_turns && other.needs_turns != member.needs_turns)
                    || (!member.is_final && other.is_disruptive != member.is_disruptive)
            };
            let has_room = |group: &&mut Group<'_>| {
                (group.members.len() < LARGEST_GROUP || member.is_final)
                    && !group.members.iter().any(is_in_the_way)
            };
            for group in groups.iter_mut().filter(has_room).take(TRIES) {
                if self.add(group, member)? {
                    continue 'members;
                }
            }
            let mut group = Group { members: vec![member], state: self.start() };
            self.reference.go_on(
                &mut *group.state,
                &Vec::from_iter(member.steps().filter(|_| !member.is_final)),
                0,
            )?;
            groups.push(group);
        }
        Ok(groups.into_iter().map(|group| group.members).collect())
    }

    /// Adds `member`, if it does after the others just what it does alone.
    fn add<'a>(&self, group: &mut Group<'a>, member: &'a Member<'a>) -> Result<bool, SetupError> {
        let steps: Vec<&str> = member.steps().collect();
        group.state.host().limits_mut().steps = self.reference.limits.steps.min(TRIAL_STEPS);
        let together = self.reference.go_on(&mut *group.state, &steps, 0)?;
        let is_same = |(alone, together): (&Observed, &Observed)| match alone.unspecified.is_empty()
        {
            true => alone.outcome == together.outcome,
            false => alone.outcome.ending == together.outcome.ending,
        };
        let is_forgotten =
            together.iter().skip(member.inputs.len()).all(|it| it.outcome.ending == Ending::Value);
        if is_forgotten && member.alone.iter().zip(&together).all(is_same) {
            group.members.push(member);
            return Ok(true);
        }
        group.state = self.start();
        let steps: Vec<&str> = group.members.iter().flat_map(|it| it.steps()).collect();
        self.reference.go_on(&mut *group.state, &steps, 0)?;
        Ok(false)
    }
}
