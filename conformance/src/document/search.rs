//! Finding and reading the documents under the paths that the user named.

use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use walkdir::WalkDir;

use super::{Document, Example, Prompts, Reading, examples, hold_back};
use crate::text;
use crate::text::file::TextFile;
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
    let mut found: IndexMap<PathBuf, (Origin, PathBuf)> = IndexMap::new();
    for (origin, path) in paths.iter().flat_map(|path| files_under(path.as_ref())) {
        // A file that is found in two ways has the origin that runs more of it.
        let real = std::fs::canonicalize(&path).unwrap_or_else(|_| path.clone());
        if found.get(&real).is_none_or(|(known, _)| origin < *known) {
            found.shift_remove(&real);
            found.insert(real, (origin, path));
        }
    }
    let prompts = Prompts::new(reading, &[]);
    let read = |(origin, path): (Origin, PathBuf)| {
        let file = path.to_string_lossy().into_owned();
        let mut unread = Document { file: file.clone(), ..Document::default() };
        let skipped = |line, reason: &str| Example::skipped(&file, line, reason).into();
        if origin == Origin::Other {
            let why = format!("{file} seems to hold examples, and is read only if it is named");
            unread.examples.push(skipped(first_example(&path, &prompts)?, &why));
            return Some((unread, None));
        }
        let is_optional = origin == Origin::Optional;
        match TextFile::read(&path) {
            Ok(text) => {
                let document = Document::read(&file, text.content(), reading, is_optional);
                return Some((document, Some((path, text))));
            }
            Err(error) if is_optional => unread.examples.push(skipped(1, &error.to_string())),
            Err(error) => unread.errors.push(error),
        }
        Some((unread, None))
    };
    let (mut documents, files): (Vec<_>, Vec<_>) = found.into_values().filter_map(read).unzip();
    hold_back(&mut documents);
    documents.into_iter().zip(files).collect()
}

fn files_under(root: &Path) -> Vec<(Origin, PathBuf)> {
    if !root.is_dir() {
        return vec![(Origin::Usual, root.to_owned())];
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
        Ok(entry) => entry.file_type().is_file().then(|| (origin(entry.path()), entry.into_path())),
        // A link back to a folder above leads to nothing new.
        Err(error) if error.loop_ancestor().is_some() => None,
        // Reading it will fail as well, and say why.
        Err(error) => {
            let path = error.path().unwrap_or(root);
            let is_linked = path.is_symlink() || is_behind_link(path);
            Some((if is_linked { origin(path) } else { Origin::Usual }, path.to_owned()))
        }
    };
    visible.filter_map(file).collect()
}

/// The first line that looks like an example, if the file is text.
fn first_example(path: &Path, prompts: &Prompts<'_>) -> Option<usize> {
    let (file, mut bytes) = (std::fs::File::open(path).ok()?, Vec::new());
    BufReader::new(file.take(SEARCHED_BYTES)).read_until(0, &mut bytes).ok()?;
    let start = (!bytes.ends_with(&[0])).then(|| String::from_utf8_lossy(&bytes))?;
    Some(1 + text::lines(&start).position(|(line, _)| examples::is_stray(line, prompts))?)
}
