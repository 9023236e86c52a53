//! Differential testing of small Lisps: finds a program on which an implementation differs from
//! the reference, and shrinks it to a line.
//!
//! Use it beside `lispec-conformance`, whose examples catch only the mistakes that someone thought
//! of. A [`Fuzzer`] does what `lispec fuzz` does. For a property test of your own, take programs
//! from [`Generator::programs`] and give each to a [`Comparison`]:
//!
//! ```
//! use lispec_fuzz::{Comparison, StackFe, generator::FE};
//! use proptest::test_runner::TestRunner;
//!
//! let my_fe = StackFe::default();
//! let comparison = Comparison::new(&FE);
//! TestRunner::deterministic()
//!     .run(&FE.programs(), |program| comparison.assert_same(&program, &my_fe))
//!     .unwrap();
//! ```

mod call_stack;
mod causes;
mod compare;
mod finding;
mod form;
mod fuzzer;
pub mod generator;
mod program;
mod recognisers;
mod reduce;
mod stack_fe;

pub use causes::find_causes;
pub use compare::{Compared, Comparison, Crashed, Difference, Doubt};
pub use finding::Finding;
pub use fuzzer::{Absorbed, Fuzzer, Progress, Shard, Summary, Uncompared};
pub use generator::Generator;
pub use program::Program;
pub use stack_fe::StackFe;

// These serve lispec's own command, tests and benchmarks, and may change in any release.
#[doc(hidden)]
pub use {
    causes::{Respelling, Workarounds},
    lispec_stack_fe::Fault,
};
