//! The files of a dialect, on disk or embedded.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};
use walkdir::{DirEntry, WalkDir};

use crate::text::file::{FileError, TextFile};

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/dialects");

/// One file of a dialect.
#[derive(Clone, Debug)]
pub struct File {
    /// What messages call it.
    pub name: String,
    /// Its content.
    pub text: Cow<'static, str>,
}

#[derive(Clone, Copy)]
pub(crate) enum Folder<'a> {
    BuiltIn(&'a str),
    Disk(&'a Path),
}

impl Folder<'_> {
    /// What the paths in its manifest are relative to.
    pub(crate) fn path(&self) -> &Path {
        match self {
            Self::BuiltIn(name) => Path::new(name),
            Self::Disk(path) => path,
        }
    }

    pub(crate) fn read_if_there(&self, file: &str) -> Result<Option<File>, FileError> {
        let is_there = match self {
            Self::BuiltIn(_) => BUILT_IN.contains(self.path().join(file)),
            Self::Disk(path) => path.join(file).exists(),
        };
        is_there.then(|| self.read(file)).transpose()
    }

    pub(crate) fn read(&self, file: &str) -> Result<File, FileError> {
        let path = self.path().join(file);
        let name = path.to_string_lossy().into_owned();
        let Self::BuiltIn(dialect) = self else {
            return Ok(File { name, text: TextFile::read(&path)?.content().to_owned().into() });
        };
        let text = BUILT_IN.get_file(&path).and_then(|file| file.contents_utf8());
        let text = text.ok_or_else(|| FileError::new(&path, "is not built in"))?.into();
        // Users' filters name chapters so.
        let name =
            file.strip_prefix("spec/").map_or(name, |chapter| format!("spec/{dialect}/{chapter}"));
        Ok(File { name, text })
    }

    /// The files in and below its folder `inner`, in order, by their paths from there.
    pub(crate) fn list(&self, inner: &str) -> Result<Vec<String>, FileError> {
        let root = self.path().join(inner);
        let mut paths: Vec<PathBuf> = Vec::new();
        if let Self::BuiltIn(_) = self {
            paths.extend(embedded(&root).map(|file| file.path().to_owned()));
        } else if root.exists() {
            let is_visible = |it: &DirEntry| !it.file_name().to_string_lossy().starts_with('.');
            let walk = WalkDir::new(&root).follow_links(true).min_depth(1).into_iter();
            for entry in walk.filter_entry(is_visible) {
                let entry = entry.map_err(|error| FileError::new(&root, error))?;
                paths.extend(entry.file_type().is_file().then(|| entry.into_path()));
            }
        }
        paths.sort();
        let inside = paths.iter().filter_map(|path| path.strip_prefix(&root).ok());
        Ok(inside.map(|path| path.to_string_lossy().into_owned()).collect())
    }
}

fn embedded(folder: &Path) -> impl Iterator<Item = &'static include_dir::File<'static>> + use<> {
    BUILT_IN.get_dir(folder).into_iter().flat_map(Dir::files)
}

/// The lists of a built-in dialect: the name that `--known-failures` takes, and the text.
pub(crate) fn known_failures(
    dialect: &str,
) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
    let files = embedded(&Path::new(dialect).join("known-failures"));
    files.filter_map(|file| Some((file.path().file_stem()?.to_str()?, file.contents_utf8()?)))
}
