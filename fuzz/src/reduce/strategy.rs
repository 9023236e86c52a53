//! Generators as proptest strategies, which shrink by the reducer's passes.

use std::path::{Path, PathBuf};

use lispec_conformance::FileError;
use lispec_conformance::internal::write_atomically;
use proptest::prelude::any;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::{Config, FileFailurePersistence, TestRunner};
use toml_edit::{Array, DocumentMut};

use super::Reducer;
use super::passes::PASSES;
use crate::generator::Generator;
use crate::program::Program;

impl Generator {
    /// Programs for a property test. One that has been shrunk may no longer end, or may rely on
    /// something unspecified: a [`Comparison`](crate::Comparison) allows for both.
    ///
    /// proptest stores the seed of a failure, from which another release would make another program. So
    /// the program is stored too, in `proptest-regressions/programs/`, and that seed then gives it again.
    /// With [`FileFailurePersistence::Direct`], the folder is that path with the extension `programs`.
    pub fn programs(&'static self) -> impl Strategy<Value = Program> {
        Programs(self)
    }
}

#[derive(Debug)]
struct Programs(&'static Generator);

struct Shrinking {
    reducer: Reducer,
    proposed: Option<Program>,
    /// Where to store the program if it fails, unless it is there already.
    file: Option<PathBuf>,
}

impl Strategy for Programs {
    type Tree = Shrinking;
    type Value = Program;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let seed = any::<u64>().new_tree(runner)?.current();
        let name = format!("{}-{seed:016x}.toml", self.0.dialect().name());
        let (program, file) = match folder(runner.config()).map(|folder| folder.join(name)) {
            Some(file) if file.exists() => (load(&file).map_err(|it| it.to_string())?, None),
            file => (self.0.program(seed, 0), file),
        };
        Ok(Shrinking { reducer: Reducer::new(self.0, program, &PASSES), proposed: None, file })
    }
}

impl ValueTree for Shrinking {
    type Value = Program;

    fn current(&self) -> Program {
        self.proposed.as_ref().unwrap_or(&self.reducer.best).clone()
    }

    fn simplify(&mut self) -> bool {
        // proptest tells a strategy of a failure only by shrinking it. The whole program is stored,
        // because a test that forks must shrink the same one in both processes.
        if let Some(Err(error)) = self.file.take().map(|file| store(&file, &self.reducer.best)) {
            eprintln!("lispec: {error}");
        }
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

/// Where programs are stored, if proptest stores their seeds in a file.
fn folder(config: &Config) -> Option<PathBuf> {
    match config.failure_persistence.as_ref()?.as_any().downcast_ref()? {
        FileFailurePersistence::Off => None,
        FileFailurePersistence::Direct(seeds) => Some(Path::new(seeds).with_extension("programs")),
        _ => config.source_file.map(|_| "proptest-regressions/programs".into()),
    }
}

fn store(file: &Path, program: &Program) -> Result<(), FileError> {
    std::fs::create_dir_all(file.with_file_name(""))
        .map_err(|error| FileError::new(file, format!("cannot write: {error}")))?;
    let steps = Array::from_iter(program.inputs());
    let text = format!("# A program that failed a property test. Commit it.\nsteps = {steps}\n");
    write_atomically(file, text.as_bytes())
}

fn load(file: &Path) -> Result<Program, FileError> {
    let read = || {
        let document: DocumentMut = std::fs::read_to_string(file).ok()?.parse().ok()?;
        let steps = document.get("steps")?.as_array()?.iter().map(|step| step.as_str());
        steps.collect::<Option<Vec<_>>>().map(Program::new)
    };
    read().ok_or_else(|| FileError::new(file, "cannot be read as `steps = [\"…\"]`"))
}
