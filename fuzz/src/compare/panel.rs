//! The processes of both sides, which may be kept from one program to the next.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};

use lispec_conformance::internal::{Experiments, Live, Sharing, Wait, run_alone};
use lispec_conformance::{Ending, Implementation, Outcome, SetupError};

use super::printing::Printing;
use super::{Compared, Comparison, Difference, Trial};
use crate::form::atoms;
use crate::program::Program;

/// The implementation under test, and the outside references.
pub(crate) struct Panel<'a> {
    pub(crate) comparison: &'a Comparison,
    pub(super) implementation: &'a dyn Implementation,
    /// The implementation's, and then each reference's.
    sides: Vec<Live<'a>>,
    /// Further processes of the first reference, started when they are first needed.
    witnesses: Vec<Live<'a>>,
    memory: Mutex<Memory>,
    /// After a built-in name is rebound, the processes go on until a program holds that name.
    pub(crate) is_thrifty: bool,
    wait: Wait,
    /// How many runs have ended in a wait.
    pub(crate) timeouts: AtomicUsize,
    /// A program that confuses a driver is unobserved, and no error.
    is_tolerant: bool,
    pub(super) printing: Arc<Printing>,
    unbound: Arc<RwLock<BTreeSet<String>>>,
}

/// What programs have done to the processes since those started.
#[derive(Default)]
struct Memory {
    has_definitions: bool,
    rebound: BTreeSet<String>,
}

pub(super) const SUBJECT: usize = 0;
pub(super) const REFERENCE: usize = 1;

/// An answer may be a coin's toss, in each run or in each process. So many tosses agree by chance once in
/// a million, and the processes with those that confirm a finding once in ten thousand.
const REPETITIONS: usize = 20;
const WITNESSES: usize = 7;

impl<'a> Panel<'a> {
    /// One that runs each program in fresh processes.
    pub(crate) fn fresh(
        comparison: &'a Comparison,
        implementation: &'a dyn Implementation,
    ) -> Self {
        Self::new(comparison, implementation, Wait::Full, false)
    }

    fn new(
        comparison: &'a Comparison,
        implementation: &'a dyn Implementation,
        wait: Wait,
        is_kept: bool,
    ) -> Self {
        let references = comparison.outside.0.iter().map(|it| &**it as &dyn Implementation);
        let witnesses = references.clone().take(1).cycle().take(WITNESSES);
        let live = |side| Live::new(side, is_kept);
        Self {
            comparison,
            implementation,
            sides: [implementation].into_iter().chain(references).map(live).collect(),
            witnesses: witnesses.map(live).collect(),
            wait,
            memory: Mutex::default(),
            is_thrifty: false,
            timeouts: AtomicUsize::new(0),
            is_tolerant: false,
            printing: Arc::default(),
            unbound: Arc::default(),
        }
    }

    /// Another with processes of its own, for programs of our making. It knows what this one learns.
    pub(crate) fn sibling(&self, wait: Wait, is_kept: bool) -> Self {
        let sibling = Self::new(self.comparison, self.implementation, wait, is_kept);
        let (printing, unbound) = (self.printing.clone(), self.unbound.clone());
        Self { is_tolerant: true, printing, unbound, ..sibling }
    }

    /// One that keeps its processes, if that is possible. Both sides must remember the same.
    pub(crate) fn live(&self) -> Result<Option<Self>, SetupError> {
        if self.comparison.has_own_reference() {
            return Ok(self.sharing().map(|_| self.sibling(Wait::Short, true)));
        }
        let live = self.sibling(Wait::Short, true);
        start(live.principals())?;
        let is_kept = live.principals().iter().all(Live::is_kept);
        Ok(is_kept.then_some(live))
    }

    pub(crate) fn is_kept(&self) -> bool {
        self.sides[SUBJECT].is_kept()
    }

    /// The implementation, with short waits.
    pub(crate) fn experiments(&self) -> Experiments<'a> {
        Experiments::new(self.implementation)
    }

    fn sharing(&self) -> Option<Sharing<'a>> {
        let Comparison { generator, reference, .. } = self.comparison;
        Sharing::new(generator.dialect(), reference, self.implementation)
    }

    pub(crate) fn compare(&self, program: &Program) -> Result<Compared, SetupError> {
        if self.comparison.has_own_reference() {
            return self.comparison.compare_with_own(program, &|inputs| self.run_and_undo(inputs));
        }
        let trial = self.trial(program)?;
        match trial.lead() {
            Some(lead) if lead.is_as_it_ran(&trial) => Ok(Compared::Differs(lead)),
            Some(lead) => Ok(self
                .difference(&lead.program)?
                .map_or(Compared::Inconclusive, Compared::Differs)),
            None => Ok(trial.compared()),
        }
    }

    /// The difference on `program`, or a crash of the reference.
    pub(crate) fn difference(&self, program: &Program) -> Result<Option<Difference>, SetupError> {
        Ok(self.compare(program)?.difference())
    }

    /// Compares each step of `program`, and leaves the processes fit for another.
    pub(crate) fn trial(&self, program: &Program) -> Result<Trial, SetupError> {
        let (generator, syntax) = (self.comparison.generator, self.comparison.generator.syntax());
        let uses = |name: &String| {
            let mut names = program.inputs().into_iter().flat_map(|it| atoms(it, syntax));
            name == "quote" || names.any(|it| it == name)
        };
        if self.memory().rebound.iter().any(uses) {
            self.stop();
        }
        start(self.principals())?;
        let trial = self.judge(program)?;
        if !self.is_kept() {
            return Ok(trial);
        }
        let (mut memory, unbound) =
            (self.memory(), self.unbound.read().unwrap_or_else(PoisonError::into_inner));
        if !generator.assigned_in(program).is_empty() {
            memory.has_definitions = true;
            memory.rebound.extend(generator.rebound_by(program, &unbound));
        }
        // A side that starts again lacks the definitions that the other has.
        let is_unfit = (memory.has_definitions && self.principals().iter().any(Live::needs_start))
            || (!memory.rebound.is_empty() && !self.is_thrifty)
            || !generator.is_whole(program);
        drop(memory);
        is_unfit.then(|| self.stop());
        Ok(trial)
    }

    /// Tells it and its siblings which names a program may define without harm.
    pub(crate) fn learn_unbound(&self, names: BTreeSet<String>) {
        *self.unbound.write().unwrap_or_else(PoisonError::into_inner) = names;
    }

    pub(crate) fn is_spoilt_by(&self, program: &Program) -> bool {
        let unbound = self.unbound.read().unwrap_or_else(PoisonError::into_inner);
        self.comparison.generator.spoils_a_process(program, &unbound)
    }

    /// Ends the processes that take every program.
    pub(crate) fn stop(&self) {
        self.sides.iter().for_each(Live::stop);
        *self.memory() = Memory::default();
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the first reference gives what `difference` expects in many more runs.
    pub(crate) fn is_steady(&self, difference: &Difference) -> Result<bool, SetupError> {
        if difference.is_failure() && !self.witnesses.is_empty() {
            start(&self.witnesses)?;
            let spoils = self.is_spoilt_by(&difference.program);
            let runs = if spoils && self.is_kept() { WITNESSES } else { REPETITIONS };
            for witness in self.witnesses.iter().cycle().take(runs) {
                let outcomes = self.run_on(witness, &difference.program.inputs())?;
                spoils.then(|| witness.stop());
                if !self.comparison.agree(&difference.expected, &outcomes) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    pub(super) fn references(&self) -> usize {
        self.sides.len() - 1
    }

    pub(super) fn run(&self, side: usize, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        self.run_on(&self.sides[side], inputs)
    }

    fn run_on(&self, side: &Live<'_>, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let mut experiments = Experiments::new(side);
        experiments.wait = self.wait;
        let outcomes = match self.is_tolerant {
            _ if inputs.is_empty() => Vec::new(),
            true => experiments.run(inputs)?,
            false => run_alone(side, inputs, self.wait)?,
        };
        let has_waited = outcomes.iter().any(|it| matches!(it.ending, Ending::Timeout(_)));
        self.timeouts.fetch_add(usize::from(has_waited), Ordering::Relaxed);
        Ok(outcomes)
    }

    /// Our own reference is always fresh, so a kept process has to forget what it is told.
    fn run_and_undo(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        let outcomes = self.run(SUBJECT, inputs)?;
        if self.is_kept() && !self.sides[SUBJECT].needs_start() {
            match self.sharing().map(|it| it.undoing(inputs)).transpose()?.flatten() {
                Some(forms) => drop(self.run(SUBJECT, &Program::new(forms).inputs())?),
                None => self.stop(),
            }
        }
        Ok(outcomes)
    }

    /// The implementation, and the first reference.
    fn principals(&self) -> &[Live<'a>] {
        &self.sides[..self.sides.len().min(2)]
    }
}

/// Starts those of `sides` that need it, all at once.
fn start(sides: &[Live<'_>]) -> Result<(), SetupError> {
    std::thread::scope(|scope| {
        let needy = sides.iter().filter(|side| side.needs_start());
        let spawn =
            |side| std::thread::Builder::new().spawn_scoped(scope, move || Live::start(side));
        let threads: Vec<_> = needy.map(spawn).collect::<Result<_, _>>()?;
        threads.into_iter().try_for_each(|thread| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}
