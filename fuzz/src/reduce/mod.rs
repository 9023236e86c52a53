//! Shrinks a program on which an implementation differs, until no pass can shrink it further.

mod passes;
mod strategy;

use std::collections::HashSet;

use lispec_conformance::internal::{Belief, Experiments};
use lispec_conformance::{Implementation, SetupError};

use crate::compare::{Compared, Comparison, Difference, Unsettled};
use crate::form::Tree;
use crate::generator::Generator;
use crate::program::{END_OF_STEP, Program};
use passes::{Edit, PASSES, Piece};

/// How many tries may run out of time, before a reduction settles for what it has.
const MOST_TIMEOUTS: usize = 60;

type Guard<'a> = &'a dyn Fn(&Program) -> Result<bool, SetupError>;

/// Proposes ever smaller programs. The caller says which of them still show what it is after.
pub(crate) struct Reducer {
    generator: &'static Generator,
    tree: Tree,
    /// How many of the passes are in use, and the present one.
    passes: usize,
    pass: usize,
    edits: Vec<Edit>,
    next_edit: usize,
    /// How many passes have run to their end since a program was last accepted.
    fruitless: usize,
    tried: HashSet<Program>,
}

impl Reducer {
    pub(crate) fn new(generator: &'static Generator, program: &Program) -> Self {
        let tree = Tree::new(program, generator.syntax());
        let edits = PASSES[0](&tree, generator);
        let (passes, tried) = (PASSES.len(), HashSet::new());
        Self { generator, tree, passes, pass: 0, edits, next_edit: 0, fruitless: 0, tried }
    }

    /// The next program to try, or `None` at the fixed point.
    pub(crate) fn propose(&mut self) -> Option<Program> {
        while self.fruitless <= self.passes {
            let Some(edit) = self.edits.get(self.next_edit) else {
                (self.pass, self.next_edit) = ((self.pass + 1) % self.passes, 0);
                self.edits = PASSES[self.pass](&self.tree, self.generator);
                self.fruitless += 1;
                continue;
            };
            self.next_edit += 1;
            if let Some(program) = self.apply(edit).filter(|program| !self.tried.contains(program))
            {
                self.tried.insert(program.clone());
                return Some(program);
            }
        }
        None
    }

    /// Goes on from `program`, at the same place in the same pass.
    pub(crate) fn accept(&mut self, program: &Program) {
        self.tree = Tree::new(program, self.generator.syntax());
        self.edits = PASSES[self.pass](&self.tree, self.generator);
        (self.next_edit, self.fruitless) = (self.next_edit.saturating_sub(1), 0);
    }

    /// The edited program, if it is simpler and each step is still one form.
    fn apply(&self, edit: &Edit) -> Option<Program> {
        let old = self.tree.text.as_str();
        let (mut text, mut copied) = (String::new(), 0);
        for (span, piece) in edit {
            text += old.get(copied..span.start)?;
            text += match piece {
                Piece::Copy(source) => &old[source.clone()],
                Piece::New(new) => new,
            };
            copied = span.end;
        }
        text += &old[copied..];
        let steps: Vec<&str> = text.split(END_OF_STEP).filter(|step| !step.is_empty()).collect();
        let syntax = self.generator.syntax();
        let is_sound = || {
            let (_, all_but_last) = steps.split_last()?;
            let is_one_form = |step: &&str| syntax.forms(step).len() == 1;
            Some(
                steps.iter().all(is_one_form)
                    && all_but_last.iter().all(|step| syntax.is_complete(step)),
            )
        };
        // A shorter name may be one that does harm.
        let avoided = |text: &str| {
            text.split(END_OF_STEP)
                .flat_map(|it| self.generator.avoided_in(it).map(str::to_owned).collect::<Vec<_>>())
                .collect::<HashSet<_>>()
        };
        let is_harmless = || avoided(&text).is_subset(&avoided(old));
        (is_simpler(&text, old) && is_sound()? && is_harmless()).then(|| Program::new(steps))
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
        difference: Difference,
        implementation: &dyn Implementation,
        guard: Guard<'_>,
    ) -> Result<Difference, SetupError> {
        self.reduce_with(PASSES.len(), Unsettled::Ends, difference, implementation, guard)
    }

    /// Only drops steps, which is quick.
    pub(crate) fn drop_steps(
        &self,
        difference: Difference,
        implementation: &dyn Implementation,
    ) -> Result<Difference, SetupError> {
        self.reduce_with(1, Unsettled::IsPassedOver, difference, implementation, &|_| Ok(true))
    }

    fn reduce_with(
        &self,
        passes: usize,
        unsettled: Unsettled,
        mut best: Difference,
        implementation: &dyn Implementation,
        guard: Guard<'_>,
    ) -> Result<Difference, SetupError> {
        let mut reducer = Reducer { passes, ..Reducer::new(self.generator, &best.program) };
        let (mut timeouts, rules) = (0, self.reached_rules(&best.program)?.concat());
        while let Some(program) =
            reducer.propose().filter(|_| timeouts < MOST_TIMEOUTS && !self.is_late())
        {
            if !guard(&program)? {
                continue;
            }
            let smaller = match self
                .compare_with(unsettled, &program, implementation)
                .map(Compared::difference)
            {
                Err(SetupError::Interrupted) => break,
                result => result?,
            };
            timeouts += usize::from(smaller.as_ref().is_some_and(Difference::is_timeout));
            // A difference is never traded for a timeout, which is slow and says less; nor for one that
            // reaches a rule that an original fails and it did not reach, which has another cause.
            if let Some(smaller) = smaller.filter(|it| best.is_timeout() || !it.is_timeout())
                && self
                    .reached_rules(&smaller.program)?
                    .concat()
                    .iter()
                    .all(|it| rules.contains(it))
            {
                reducer.accept(&smaller.program);
                best = smaller;
            }
        }
        Ok(best)
    }
}
