//! Generators as proptest strategies, which shrink by the reducer's passes.

use proptest::prelude::any;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::Reducer;
use crate::generator::Generator;
use crate::program::Program;

impl Generator {
    /// Programs for a property test. One that has been shrunk may no longer end, or may rely on
    /// something unspecified: a [`Comparison`](crate::Comparison) allows for both.
    pub fn programs(&'static self) -> impl Strategy<Value = Program> {
        Programs(self)
    }
}

#[derive(Debug)]
struct Programs(&'static Generator);

struct Shrinking {
    generator: &'static Generator,
    /// The smallest program that is known to fail.
    best: Program,
    proposed: Option<Program>,
    /// Made only once a program has failed.
    reducer: Option<Reducer>,
}

impl Strategy for Programs {
    type Tree = Shrinking;
    type Value = Program;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let best = self.0.program(any::<u64>().new_tree(runner)?.current(), 0);
        Ok(Shrinking { generator: self.0, best, proposed: None, reducer: None })
    }
}

impl ValueTree for Shrinking {
    type Value = Program;

    fn current(&self) -> Program {
        self.proposed.as_ref().unwrap_or(&self.best).clone()
    }

    fn simplify(&mut self) -> bool {
        let reducer = self.reducer.get_or_insert_with(|| Reducer::new(self.generator, &self.best));
        if let Some(failing) = self.proposed.take() {
            reducer.accept(&failing);
            self.best = failing;
        }
        self.complicate()
    }

    fn complicate(&mut self) -> bool {
        self.proposed = self.reducer.as_mut().and_then(Reducer::propose);
        self.proposed.is_some()
    }
}
