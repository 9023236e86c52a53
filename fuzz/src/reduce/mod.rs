//! Shrinks a program on which an implementation differs, until no pass can shrink it further.

mod passes;
mod strategy;

use std::collections::HashSet;

use lispec_conformance::internal::{Belief, Experiments};
use lispec_conformance::{Implementation, SetupError};

use crate::compare::{Comparison, Difference};
use crate::form::Tree;
use crate::generator::Generator;
use crate::program::{END_OF_STEP, Program};
use passes::{Edit, PASSES, Pass};

/// How many tries may run out of time, before a reduction settles for what it has.
const MOST_TIMEOUTS: usize = 60;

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
        if !difference.is_timeout() {
            return self.reduce_guarded(difference, implementation, &|_| Ok(true));
        }
        let short = Experiments::new(implementation);
        let reduced = self.reduce_guarded(difference.clone(), &short, &|_| Ok(true))?;
        match self.confirm(&reduced, implementation) {
            Ok(Belief::Confirmed(confirmed)) => Ok(confirmed),
            Ok(_) => self.reduce_guarded(difference, implementation, &|_| Ok(true)),
            Err(SetupError::Interrupted) => Ok(reduced),
            Err(error) => Err(error),
        }
    }

    /// Tries only the programs that `guard` lets through.
    pub(crate) fn reduce_guarded(
        &self,
        mut best: Difference,
        implementation: &dyn Implementation,
        guard: &dyn Fn(&Program) -> Result<bool, SetupError>,
    ) -> Result<Difference, SetupError> {
        let passes = if self.seeks_leads { &PASSES[..1] } else { &PASSES };
        let mut reducer = Reducer::new(self.generator, best.program.clone(), passes);
        let (mut timeouts, rules) = (0, self.reached_rules(&best.program)?);
        while timeouts < MOST_TIMEOUTS
            && !self.is_late()
            && let Some(program) = reducer.propose()
        {
            if !guard(&program)? {
                continue;
            }
            let smaller = match self.difference(&program, implementation) {
                Ok(Some(smaller)) => smaller,
                Ok(None) => continue,
                Err(SetupError::Interrupted) => break,
                Err(error) => return Err(error),
            };
            timeouts += usize::from(smaller.is_timeout());
            // A difference is never traded for a timeout, which is slow and says less; nor for one that
            // reaches a rule that an original fails and it did not reach, which has another cause.
            if (best.is_timeout() || !smaller.is_timeout())
                && self.reached_rules(&smaller.program)?.iter().all(|it| rules.contains(it))
            {
                reducer.accept(smaller.program.clone());
                best = smaller;
            }
        }
        Ok(best)
    }
}
