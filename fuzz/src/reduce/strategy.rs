//! Generators as proptest strategies, which shrink by the reducer's passes.

use proptest::prelude::any;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::Reducer;
use super::passes::PASSES;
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
    reducer: Reducer,
    proposed: Option<Program>,
}

impl Strategy for Programs {
    type Tree = Shrinking;
    type Value = Program;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let program = self.0.program(any::<u64>().new_tree(runner)?.current(), 0);
        Ok(Shrinking { reducer: Reducer::new(self.0, program, &PASSES), proposed: None })
    }
}

impl ValueTree for Shrinking {
    type Value = Program;

    fn current(&self) -> Program {
        self.proposed.as_ref().unwrap_or(&self.reducer.best).clone()
    }

    fn simplify(&mut self) -> bool {
        if let Some(failing) = self.proposed.take() {
            self.reducer.accept(failing);
        }
        self.complicate()
    }

    fn complicate(&mut self) -> bool {
        self.proposed = self.reducer.propose();
        self.proposed.is_some()
    }
}
