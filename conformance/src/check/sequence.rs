//! Groups the examples that share a state, and runs each group.

use std::sync::Arc;

use crate::check::{Check, ExampleResult};
use crate::document::{Document, Example, Role, Step};
use crate::implementation::{Ending, Errors, Implementation, Outcome, SetupError};
use crate::run::guard::run_guarded;

/// Examples that share one state. Those that are not selected only prepare it.
#[derive(Default)]
pub(crate) struct Sequence {
    pub(crate) members: Vec<Member>,
}

impl Sequence {
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &str> {
        self.members.iter().flat_map(|member| member.example.inputs())
    }
}

#[derive(Clone)]
pub(crate) struct Member {
    pub(crate) example: Arc<Example>,
    pub(crate) selected: bool,
}

impl Check {
    pub(crate) fn sequences(&self, document: &Document) -> Vec<Sequence> {
        let mut sequences: Vec<Sequence> = Vec::new();
        let mut setup: Vec<Member> = Vec::new();
        let mut continues = false;
        for example in &document.examples {
            let shares_state = !self.isolate && example.rule.is_none();
            if !(continues && shares_state) {
                sequences.push(Sequence { members: setup.clone() });
            }
            continues = shares_state;
            let member = Member { example: example.clone(), selected: self.selects(example) };
            if example.role == Role::Setup {
                setup.push(Member { selected: false, ..member.clone() });
            }
            if let Some(sequence) = sequences.last_mut() {
                sequence.members.push(member);
            }
        }
        for sequence in &mut sequences {
            while sequence.members.pop_if(|member| !member.selected).is_some() {}
        }
        sequences.retain(|sequence| !sequence.members.is_empty());
        sequences
    }

    pub(crate) fn run_sequence(
        &self,
        sequence: &Sequence,
        implementation: &dyn Implementation,
    ) -> Result<Vec<ExampleResult>, SetupError> {
        let examples: Vec<&Example> = sequence.members.iter().map(|m| &*m.example).collect();
        let outcomes = outcomes(&examples, implementation)?;
        let judged = sequence.members.iter().zip(outcomes).filter(|(member, _)| member.selected);
        Ok(judged.map(|(member, outcomes)| self.judge(&member.example, outcomes)).collect())
    }
}

/// The outcomes of each example in one state. When a step ends the run, the rest of its example is
/// lost; a new run then repeats the steps that finished, and goes on with the next example. After a
/// limit that the document shows, it goes on with the next step.
fn outcomes(
    examples: &[&Example],
    implementation: &dyn Implementation,
) -> Result<Vec<Vec<Outcome>>, SetupError> {
    let mut all: Vec<Vec<Outcome>> = Vec::with_capacity(examples.len());
    let mut finished: Vec<&str> = Vec::new();
    // The outcomes of the first steps of the next example.
    let mut begun: Vec<Outcome> = Vec::new();
    while all.len() < examples.len() {
        let remaining = &examples[all.len()..];
        let fresh = remaining.iter().flat_map(|example| example.inputs()).skip(begun.len());
        let inputs: Vec<&str> = finished.iter().copied().chain(fresh).collect();
        let mut run = match inputs.len() > finished.len() {
            true => run_guarded(implementation, &inputs)?,
            false => Vec::new(),
        };
        if let Some(end) = run.iter().position(|outcome| !outcome.ending.continues()) {
            run.truncate(end + 1);
        } else if run.len() < inputs.len() {
            let cause = format!("returned {} outcomes for {} inputs", run.len(), inputs.len());
            run.push(Outcome::new("", Ending::Crash(cause)));
        }
        // If the run ended while repeating old steps, that ending is all there is to show.
        let mut run = run.drain(finished.len().min(run.len().saturating_sub(1))..);

        for example in remaining {
            let mut own = std::mem::take(&mut begun);
            let earlier = own.len();
            own.extend(run.by_ref().take(example.steps.len() - earlier));
            let ending = own.last().map(|last| last.ending.clone()).filter(|end| !end.continues());
            finished.extend(
                example.inputs().take(own.len() - usize::from(ending.is_some())).skip(earlier),
            );
            let is_shown = |(step, outcome): (&Step, &Outcome)| {
                matches!(outcome.ending, Ending::Exhausted(_))
                    && step.expected.is_pasted_error(outcome, Errors::Any)
            };
            if own.len() < example.steps.len()
                && example.steps.iter().zip(&own).next_back().is_some_and(is_shown)
            {
                begun = own;
                break;
            }
            all.push(own);
            match ending {
                Some(ending @ Ending::Unobserved(_)) => {
                    all.resize(examples.len(), vec![Outcome::new("", ending)]);
                    break;
                }
                Some(_) => break,
                None => {}
            }
        }
    }
    Ok(all)
}
