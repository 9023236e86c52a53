//! Text files as people save them: decoding on the way in, and safe writing on the way out.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::system;
use crate::text::{line_at, lines};

/// The largest file that is read, in bytes.
const LARGEST_FILE: u64 = 64 << 20;

/// A file that cannot be read, understood or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}{}: {message}", line.map(|line| format!(":{line}")).unwrap_or_default())]
#[non_exhaustive]
pub struct FileError {
    /// The file, as the user named it.
    pub file: String,
    /// The line, counted from 1, if the fault has one.
    pub line: Option<usize>,
    /// The cause.
    pub message: String,
}

impl FileError {
    /// A fault of the file as a whole.
    pub fn new(file: impl AsRef<Path>, message: impl fmt::Display) -> Self {
        Self { file: file.as_ref().display().to_string(), line: None, message: message.to_string() }
    }

    /// A fault on one line.
    pub fn at(file: impl AsRef<Path>, line: usize, message: impl fmt::Display) -> Self {
        Self { line: Some(line), ..Self::new(file, message) }
    }
}

/// A decoded file, which remembers how it was encoded.
#[derive(Clone, Debug)]
pub struct TextFile {
    content: String,
    encoding: &'static Encoding,
    byte_order_mark: bool,
}

impl TextFile {
    /// Reads UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
            .map_err(|error| FileError::new(path, format!("cannot read: {error}")))?;
        if bytes.len() as u64 > LARGEST_FILE {
            let limit = LARGEST_FILE >> 20;
            return Err(FileError::new(path, format!("larger than the limit of {limit} MiB")));
        }
        Self::decode(path, &bytes)
    }

    /// Stands for a file that was not read.
    pub(crate) fn empty() -> Self {
        Self { content: String::new(), encoding: UTF_8, byte_order_mark: false }
    }

    fn decode(path: &Path, bytes: &[u8]) -> Result<Self, FileError> {
        if matches!(bytes, [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..]) {
            return Err(FileError::new(path, "UTF-32 is not supported; save the file as UTF-8"));
        }
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
        let Some(content) =
            encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        else {
            let message = format!("begins as {} but is cut short or damaged", encoding.name());
            return Err(FileError::new(path, message));
        };
        if let Some(offset) = content.find('\0') {
            let line = line_at(&content, offset);
            return Err(FileError::at(path, line, "holds a NUL byte, so it is not a text file"));
        }
        Ok(Self { content: content.into_owned(), encoding, byte_order_mark: mark > 0 })
    }

    /// The text, with its line ends as they are in the file.
    pub fn content(&self) -> &str {
        &self.content
    }

    /// The text with LF line ends, if all its lines end alike. Otherwise a CR may be meant, and stays.
    pub fn with_plain_line_ends(&self) -> String {
        let mut endings =
            lines(&self.content).map(|(_, ending)| ending).filter(|end| !end.is_empty());
        match endings.next() {
            Some(first) if endings.all(|ending| ending == first) => {
                self.content.replace(first, "\n")
            }
            _ => self.content.clone(),
        }
    }

    /// The bytes that an interpreter would get for `text`, a part of this file. Only UTF-16 is converted.
    pub fn as_read(&self, text: &str) -> Vec<u8> {
        if self.encoding == WINDOWS_1252 {
            self.encoding.encode(text).0.into_owned()
        } else {
            text.into()
        }
    }

    pub(crate) fn has_byte_order_mark(&self) -> bool {
        self.byte_order_mark
    }

    /// Whether the file's encoding can hold `text`.
    pub(crate) fn can_hold(&self, text: &str) -> bool {
        self.encoding != WINDOWS_1252 || !WINDOWS_1252.encode(text).2
    }

    /// Whether `content` would be read again as it is. Without its last odd byte, a file in Windows-1252
    /// passes for UTF-8.
    pub(crate) fn would_read_back(&self, content: &str) -> bool {
        Self::decode(Path::new(""), &self.encode(content)).is_ok_and(|it| it.content == content)
    }

    /// `content`, encoded as this file was.
    pub(crate) fn encode(&self, content: &str) -> Vec<u8> {
        let marked = if self.byte_order_mark { &format!("\u{feff}{content}") } else { content };
        if self.encoding == UTF_16LE {
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.encoding.encode(marked).0.into_owned()
        }
    }
}

/// UTF-16 gives itself away by the zero byte in each ASCII character.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero = |offset: usize| {
        let zeros = bytes.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
        zeros * 4 > bytes.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// Replaces a file in one step, so that a full disk or a kill leaves the old one whole. Links, the owner
/// and the permissions are kept, and a file that may not be written is refused. A stream is added to.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    write(path, bytes).map_err(|error| FileError::new(path, format!("cannot write: {error}")))
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if system::is_a_stream(path) || old.as_ref().is_some_and(|old| !old.is_file()) {
        return File::options().append(true).open(path)?.write_all(bytes);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::other("the file is read-only"));
    }
    let opened = old.as_ref().map(|_| File::options().write(true).open(path)).transpose()?;
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().unwrap_or(&target);
    let mut new = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    overwrite(new.as_file_mut(), bytes)?;
    if let Some((old, mut file)) = old.zip(opened) {
        if !system::can_take_the_place_of(new.as_file(), &old) {
            // It is written in place, and the copy stays until that has worked.
            return overwrite(&mut file, bytes).or_else(|error| {
                let (_, copy) = new.keep()?;
                Err(io::Error::other(format!("{error}; its new content is in {}", copy.display())))
            });
        }
        new.as_file().set_permissions(old.permissions())?;
    }
    new.persist(&target)?;
    Ok(())
}

fn overwrite(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}
