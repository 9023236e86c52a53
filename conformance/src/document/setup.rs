//! A source file that runs before each document.

use std::path::Path;
use std::sync::Arc;

use super::block::Line;
use super::steps::Steps;
use super::{Example, Role};
use crate::dialect::Dialect;
use crate::text;
use crate::text::file::{FileError, TextFile};

/// Forms that give documents what they take for granted, such as a library.
#[derive(Clone, Debug)]
pub struct Setup(pub(crate) Arc<Example>);

impl Setup {
    /// Reads a source file.
    pub fn load(path: impl AsRef<Path>, dialect: &'static Dialect) -> Result<Self, FileError> {
        let (file, mut steps) = (TextFile::read(path.as_ref())?, Steps::default());
        let lines =
            (1..).zip(text::lines(file.content())).map(|(at, (it, _))| Line::tail(at, it, it));
        steps.add_forms(&Vec::from_iter(lines), dialect);
        if let Some((line, message)) = steps.fault {
            return Err(FileError::at(path.as_ref(), line, message));
        }
        let example = Example::skipped(&path.as_ref().to_string_lossy(), 1, "");
        Ok(Self(Example { role: Role::Setup, steps: steps.list, ..example }.into()))
    }
}
