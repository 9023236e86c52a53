//! A fuzzing run: its bounds, and what it finds.

mod health;
mod investigate;
mod ledger;
mod run;
mod summary;
mod survey;
mod triage;
mod worker;

use std::num::NonZero;
use std::time::Duration;

use lispec_conformance::{Implementation, SetupError};

use crate::compare::Comparison;
use crate::finding::Finding;
use crate::generator::Generator;
pub use summary::{Absorbed, Summary, Uncompared};

/// One of several equal parts of a run. The default is the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    /// Part `index` of `count`, if `index` is from 1 to `count`.
    pub fn new(index: u64, count: u64) -> Option<Self> {
        (1..=count).contains(&index).then_some(Self { index, count })
    }

    fn has(self, case: u64) -> bool {
        case % self.count == self.index - 1
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self { index: 1, count: 1 }
    }
}

/// A fuzzing run. It ends when any of its bounds is reached.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fuzzer {
    /// The dialect, and how programs are compared.
    pub comparison: Comparison,
    /// The same seed gives the same programs and findings, however many jobs there are.
    pub seed: u64,
    /// How many programs there are, in all shards together.
    pub cases: u64,
    /// How long it may take. A finding is then left as small as it has become.
    pub time: Duration,
    /// How many distinct findings are enough.
    pub max_findings: usize,
    /// Which of the programs this run takes.
    pub shard: Shard,
    /// How many programs run at once. The default is one for each processor.
    pub jobs: Option<NonZero<usize>>,
    /// Give each program a process of its own. Otherwise many run in one, and only what differs there is
    /// run alone.
    pub fresh: bool,
    /// If there are any, the programs from seeds all call one of these operators, and no grammar is used.
    pub focus: Vec<String>,
}

/// Something that happened during a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// Some more programs were compared.
    Ran(&'a Summary),
    /// A new finding was reduced.
    Found(&'a Finding),
    /// A crash was reduced that is [no finding](Summary::crashes).
    Crashed(&'a Finding),
}

impl Fuzzer {
    /// 10,000 programs from seed 0, or up to 10 findings.
    pub fn new(generator: &'static Generator) -> Self {
        Self {
            comparison: Comparison::new(generator),
            seed: 0,
            cases: 10_000,
            time: Duration::MAX,
            max_findings: 10,
            shard: Shard::default(),
            jobs: None,
            fresh: false,
            focus: Vec::new(),
        }
    }

    /// Compares `implementation` with the reference on generated programs.
    pub fn run(&self, implementation: &dyn Implementation) -> Result<Summary, SetupError> {
        self.run_with_progress(implementation, &mut |_| {})
    }
}
