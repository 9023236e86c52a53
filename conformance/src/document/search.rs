//! Finding and reading the documents under the paths that the user named.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::document::{Document, Prompts, Reading, hold_back};
use crate::text::file::{FileError, TextFile};
use crate::text::format::Format;

/// How many bytes of a file of an unknown kind are searched for examples.
const SEARCHED_BYTES: u64 = 1 << 20;

/// How a file came to be found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    /// It was named, or is in a folder and in one of the usual formats.
    Usual,
    /// It is in a further format or behind a link, so its examples are optional.
    Optional,
    /// It is no document by its name.
    Other,
}

/// The named files and the documents in the named folders, each once, with the file if it was read.
pub(crate) fn load(
    paths: &[impl AsRef<Path>],
    reading: &Reading,
) -> Vec<(Document, Option<(PathBuf, TextFile)>)> {
    let prompts = Prompts::new(reading);
    let read = |(path, origin): (PathBuf, Origin)| {
        let name = path.to_string_lossy().into_owned();
        if origin == Origin::Other {
            return Some((Document::passed_over(&name, &start_of(&path)?, &prompts)?, None));
        }
        let is_optional = origin == Origin::Optional;
        Some(match TextFile::read(&path) {
            Ok(file) => {
                let document =
                    Document::read(&name, file.content(), reading, &prompts, is_optional);
                (document, Some((path, file)))
            }
            Err(error) if is_optional => (Document::noted(&name, 1, &error.to_string()), None),
            Err(error) => (Document::unreadable(error), None),
        })
    };
    let read = |found: Result<_, FileError>| {
        found.map_or_else(|it| Some((Document::unreadable(it), None)), read)
    };
    let (mut documents, files): (Vec<_>, Vec<_>) = find(paths).into_iter().filter_map(read).unzip();
    hold_back(&mut documents);
    documents.into_iter().zip(files).collect()
}

type Found = Result<(PathBuf, Origin), FileError>;

/// Each file under `paths` once. One that is found in two ways has the origin that runs more of it.
fn find(paths: &[impl AsRef<Path>]) -> Vec<Found> {
    let found: Vec<Found> = paths.iter().flat_map(|path| files_under(path.as_ref())).collect();
    let mut order: Vec<usize> = (0..found.len()).collect();
    order.sort_by_key(|&index| found[index].as_ref().map(|(_, origin)| *origin).ok());
    let mut seen = HashSet::new();
    order.retain(|&index| {
        match found[index].as_ref().map(|(path, _)| std::fs::canonicalize(path)) {
            Ok(Ok(real)) => seen.insert(real),
            _ => true,
        }
    });
    order.sort_unstable();
    order.into_iter().map(|index| found[index].clone()).collect()
}

fn files_under(root: &Path) -> Vec<Found> {
    if !root.is_dir() {
        return vec![Ok((root.to_owned(), Origin::Usual))];
    }
    let is_behind_link = |path: &Path| {
        path.ancestors().skip(1).take_while(|folder| *folder != root).any(Path::is_symlink)
    };
    let origin = |path: &Path| match Format::of(path) {
        Some(Format::Markdown | Format::Rst | Format::Text) if !is_behind_link(path) => {
            Origin::Usual
        }
        Some(Format::Source) => Origin::Other,
        Some(_) => Origin::Optional,
        None if path.file_name().is_some_and(|it| it.eq_ignore_ascii_case("readme")) => {
            Origin::Optional
        }
        None => Origin::Other,
    };
    let walk = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
    let visible = walk
        .filter_entry(|it| it.depth() == 0 || !it.file_name().to_string_lossy().starts_with('.'));
    let file = |entry: Result<walkdir::DirEntry, walkdir::Error>| match entry {
        // Opening a pipe or a device could take for ever.
        Ok(entry) if !entry.file_type().is_file() => None,
        Ok(entry) => Some(Ok((entry.path().to_owned(), origin(entry.path())))),
        // A link back to a folder above leads to nothing new.
        Err(error) if error.loop_ancestor().is_some() => None,
        Err(error) => {
            let path = error.path().unwrap_or(root);
            match path.is_symlink() || is_behind_link(path) {
                true => Some(Ok((path.to_owned(), origin(path)))),
                false => Some(Err(FileError::new(path, &error))),
            }
        }
    };
    visible.filter_map(file).collect()
}

/// The start of a file, if it is text.
fn start_of(path: &Path) -> Option<String> {
    let mut file = std::fs::File::open(path).ok()?;
    let mut bytes = Vec::new();
    for length in [1024, SEARCHED_BYTES] {
        file.by_ref().take(length).read_to_end(&mut bytes).ok()?;
        if bytes.contains(&0) {
            return None;
        }
    }
    Some(String::from_utf8_lossy(&bytes).into_owned())
}
