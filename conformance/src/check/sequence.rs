//! Groups the examples that share a state, and runs each group.

use std::sync::Arc;
use std::time::Instant;

use crate::check::{Check, ExampleResult};
use crate::document::expected::ending_line;
use crate::document::{Document, Example, Role, Setup};
use crate::implementation::{Ending, Errors, Implementation, Outcome, SetupError};
use crate::run::run_passages;
use crate::text::printable;

/// Examples that share one state. Those that are not selected only prepare it.
#[derive(Default)]
pub(crate) struct Sequence {
    pub(crate) members: Vec<Member>,
}

/// The results of a sequence's selected examples.
pub(crate) struct Judged {
    pub(crate) results: Vec<ExampleResult>,
    /// A step ended the process, and another one repeated the steps before.
    pub(super) has_repeated: bool,
}

impl Judged {
    pub(super) fn has_failure(&self) -> bool {
        self.results.iter().any(|result| result.verdict.is_failure())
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
        let mut setup = Vec::from_iter(
            self.setup.iter().map(|it| Member { example: it.0.clone(), selected: false }),
        );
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
    ) -> Result<Judged, SetupError> {
        let examples: Vec<&Example> = sequence.members.iter().map(|it| &*it.example).collect();
        let passages: Vec<Vec<&str>> = examples.iter().map(|it| it.inputs().collect()).collect();
        let is_a_shown_limit = |example: usize, step: usize, outcome: &Outcome| {
            matches!(outcome.ending, Ending::Exhausted(_))
                && examples[example].steps[step].expected.is_pasted_error(outcome, Errors::Any)
        };
        let start = Instant::now();
        let (outcomes, has_repeated) = run_passages(implementation, &passages, is_a_shown_limit)
            .map_err(|error| with_place(error, &examples))?;
        let steps =
            sequence.members.iter().filter(|it| it.selected).flat_map(|it| &it.example.steps);
        let per_step = start.elapsed() / steps.count().max(1) as u32;
        if let Some(Setup(setup)) = &self.setup
            && let mut steps = setup.steps.iter().zip(outcomes.first().into_iter().flatten())
            && let Some((step, outcome)) = steps.find(|(_, it)| it.ending != Ending::Value)
        {
            let ending = ending_line(&outcome.ending).unwrap_or_default();
            let message =
                format!("{}:{}: the set-up fails here, with {ending}", setup.file, step.line);
            return Err(std::io::Error::other(printable(&message)).into());
        }
        let selected = sequence.members.iter().zip(outcomes).filter(|(member, _)| member.selected);
        let results = selected.map(|(Member { example, .. }, outcomes)| {
            self.judge(example, outcomes, per_step * example.steps.len() as u32)
        });
        Ok(Judged { results: results.collect(), has_repeated })
    }
}

/// `error` with the file and the line of the step at which it has shown.
fn with_place(mut error: SetupError, examples: &[&Example]) -> SetupError {
    let mut places =
        examples.iter().flat_map(|it| it.steps.iter().map(|step| (&it.file, step.line)));
    if let SetupError::Unsuitable { problem, step: Some(step), .. } = &mut error
        && let Some((file, line)) = places.nth(*step)
    {
        *problem += &printable(&format!("\nThat was at {file}:{line}."));
    }
    error
}
