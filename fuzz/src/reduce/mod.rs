//! Shrinks a program on which an implementation differs, until no pass can shrink it further.

mod passes;
mod strategy;

use std::collections::HashSet;
use std::sync::atomic::Ordering;

use lispec_conformance::internal::Wait;
use lispec_conformance::{Ending, Implementation, SetupError};

use crate::compare::{Comparison, Difference, Panel};
use crate::form::{Tree, atoms};
use crate::generator::Generator;
use crate::program::{END_OF_STEP, Program};
use passes::{Edit, PASSES, Pass};

/// How many tries may run out of time, before a reduction settles for what it has.
const MOST_TIMEOUTS: usize = 60;

/// The same in a fuzzing run with outside references, which has other things to do.
const FEW_TIMEOUTS: usize = 8;

/// Proposes ever smaller programs. The caller says which of them still show what it is after.
struct Reducer {
    generator: &'static Generator,
    /// The smallest program that was accepted.
    best: Program,
    tree: Tree,
    passes: &'static [Pass],
    pass: usize,
    edits: Vec<Edit>,
    next_edit: usize,
    /// How many passes have run to their end since a program was last accepted.
    fruitless: usize,
    tried: HashSet<Program>,
}

impl Reducer {
    fn new(generator: &'static Generator, best: Program, passes: &'static [Pass]) -> Self {
        let (tree, tried) = (Tree::new(&best, generator.syntax()), HashSet::new());
        let edits = passes[0](&tree, generator);
        Self { generator, best, tree, passes, pass: 0, edits, next_edit: 0, fruitless: 0, tried }
    }

    /// The next program to try, or `None` at the fixed point.
    fn propose(&mut self) -> Option<Program> {
        while self.fruitless <= self.passes.len() {
            let Some(edit) = self.edits.get(self.next_edit) else {
                (self.pass, self.next_edit) = ((self.pass + 1) % self.passes.len(), 0);
                self.edits = self.passes[self.pass](&self.tree, self.generator);
                self.fruitless += 1;
                continue;
            };
            self.next_edit += 1;
            if let Some(program) = self.apply(edit).filter(|it| self.tried.insert(it.clone())) {
                return Some(program);
            }
        }
        None
    }

    /// Goes on from `program`, at the same place in the same pass.
    fn accept(&mut self, program: Program) {
        (self.tree, self.best) = (Tree::new(&program, self.generator.syntax()), program);
        self.edits = self.passes[self.pass](&self.tree, self.generator);
        (self.next_edit, self.fruitless) = (self.next_edit.saturating_sub(1), 0);
    }

    /// The edited program, if it is simpler and each step is still one form.
    fn apply(&self, edit: &Edit) -> Option<Program> {
        let (old, mut text, mut copied) = (self.tree.text.as_str(), String::new(), 0);
        for (span, new) in edit {
            text.extend([old.get(copied..span.start)?, new]);
            copied = span.end;
        }
        text += &old[copied..];
        let steps: Vec<&str> = text.split(END_OF_STEP).filter(|step| !step.is_empty()).collect();
        let (syntax, (_, all_but_last)) = (self.generator.syntax(), steps.split_last()?);
        // A shorter name may be one that does harm.
        let avoided = |text| -> HashSet<&str> {
            str::split(text, END_OF_STEP).flat_map(|it| self.generator.avoided_in(it)).collect()
        };
        let will_do = is_simpler(&text, old)
            && steps.iter().all(|step| syntax.forms(step).len() == 1)
            && all_but_last.iter().all(|step| syntax.is_complete(step))
            && avoided(&text).is_subset(&avoided(old));
        will_do.then(|| Program::new(steps))
    }
}

/// Shorter, or else earlier in an alphabet in which control characters come last. No text has
/// endlessly many simpler ones, so reduction always ends.
fn is_simpler(new: &str, old: &str) -> bool {
    let rank = |byte: u8| byte.wrapping_sub(b' ');
    new.len().cmp(&old.len()).then_with(|| new.bytes().map(rank).cmp(old.bytes().map(rank))).is_lt()
}

impl Comparison {
    /// The smallest program that the reducer can find on which `implementation` still differs.
    /// After an interrupt, it is the smallest so far.
    pub fn reduce(
        &self,
        difference: Difference,
        implementation: &dyn Implementation,
    ) -> Result<Difference, SetupError> {
        let full = Panel::fresh(self, implementation);
        if !difference.is_timeout() {
            return full.reduce(difference, &|_| Ok(true));
        }
        let reduced = full.sibling(Wait::Short, false).reduce(difference.clone(), &|_| Ok(true))?;
        match full.difference(&reduced.program) {
            Ok(Some(confirmed)) => Ok(confirmed),
            Ok(None) => full.reduce(difference, &|_| Ok(true)),
            Err(SetupError::Interrupted) => Ok(reduced),
            Err(error) => Err(error),
        }
    }
}

type Guard<'a> = dyn Fn(&Program) -> Result<bool, SetupError> + 'a;

impl Panel<'_> {
    /// Tries only the programs that `guard` lets through.
    pub(crate) fn reduce(
        &self,
        difference: Difference,
        guard: &Guard<'_>,
    ) -> Result<Difference, SetupError> {
        self.reduce_by(&PASSES, difference, guard, true)
    }

    /// The same, but a crash that is met on the way is taken for another fault, and so is an error in place of a value.
    pub(crate) fn reduce_alike(
        &self,
        difference: Difference,
        guard: &Guard<'_>,
    ) -> Result<Difference, SetupError> {
        self.reduce_by(&PASSES, difference, guard, false)
    }

    /// Only drops steps, which is quick.
    pub(crate) fn shorten(&self, difference: Difference) -> Result<Difference, SetupError> {
        self.reduce_by(&PASSES[..1], difference, &|_| Ok(true), true)
    }

    fn reduce_by(
        &self,
        passes: &'static [Pass],
        mut best: Difference,
        guard: &Guard<'_>,
        may_end_anew: bool,
    ) -> Result<Difference, SetupError> {
        let (comparison, generator) = (self.comparison, self.comparison.generator);
        let mut reducer = Reducer::new(generator, best.program.clone(), passes);
        let rules = comparison.reached_rules(&best.program)?;
        let remembers = self.is_kept() && !comparison.has_own_reference();
        let mut defined = generator.assigned_in(&best.program);
        let timeouts = || self.timeouts.load(Ordering::Relaxed);
        let most = timeouts() + if remembers { FEW_TIMEOUTS } else { MOST_TIMEOUTS };
        while timeouts() < most
            && !comparison.is_late()
            && let Some(program) = reducer.propose()
        {
            if !guard(&program)? {
                continue;
            } else if remembers {
                // The processes still have a definition that the program has lost.
                let own = generator.assigned_in(&program);
                let mut names =
                    program.inputs().into_iter().flat_map(|it| atoms(it, generator.syntax()));
                if names.any(|it| defined.contains(it) && !own.contains(it)) {
                    continue;
                }
                defined.extend(own);
            }
            let smaller = match self.difference(&program) {
                Ok(Some(smaller)) => smaller,
                Ok(None) => continue,
                Err(SetupError::Interrupted) => break,
                Err(error) => return Err(error),
            };
            let fails_anew =
                best.actual.ending == Ending::Value && smaller.actual.ending != Ending::Value;
            // One that reaches a rule which an original fails, and that it did not reach, has another cause.
            if (may_end_anew || (smaller.crashed == best.crashed && !fails_anew))
                && self.may_stand_for(&smaller, &best)?
                && comparison.reached_rules(&smaller.program)?.iter().all(|it| rules.contains(it))
            {
                reducer.accept(smaller.program.clone());
                best = smaller;
            }
        }
        Ok(best)
    }

    /// A crash stays one, and nothing is traded for a timeout, which is slow and says less. Beside outside
    /// references many things differ at once, so the same operators must differ in the same way.
    fn may_stand_for(&self, smaller: &Difference, best: &Difference) -> Result<bool, SetupError> {
        let crashes_alike =
            smaller.crashed == best.crashed || (best.crashed.is_none() && smaller.is_failure());
        if !crashes_alike || (smaller.is_timeout() && !best.is_timeout()) {
            return Ok(false);
        } else if self.comparison.has_own_reference() {
            return Ok(true);
        }
        let endings = |it: &Difference| {
            (it.expected.last().map(|it| it.ending.name()), it.actual.ending.name())
        };
        let operators = |it: &Difference| self.comparison.generator.operators_in(&it.program).len();
        Ok((endings(smaller) == endings(best) || operators(smaller) < operators(best))
            && (self.literal(smaller)?.is_none() || self.literal(best)?.is_some()))
    }
}
