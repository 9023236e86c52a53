//! Strings and files: lines of text, and the wording of messages.

pub(crate) mod file;
pub(crate) mod format;
pub(crate) mod remark;
pub(crate) mod shape;
pub(crate) mod toml_file;

use std::ffi::OsString;

/// What a web page puts in place of a space.
pub const NO_BREAK_SPACE: char = '\u{a0}';

/// A regular expression that is compiled when it is first used.
macro_rules! pattern {
    ($source:expr) => {{
        static PATTERN: std::sync::LazyLock<regex::Regex> = std::sync::LazyLock::new(|| {
            regex::Regex::new($source).expect("a constant pattern, which the tests compile")
        });
        &*PATTERN
    }};
}
pub(crate) use pattern;

/// Each line with its ending: LF, CRLF, CR, or nothing on the last.
pub(crate) fn lines(mut text: &str) -> impl Iterator<Item = (&str, &str)> {
    std::iter::from_fn(move || {
        let (line, rest) = text.split_at(text.find(['\r', '\n']).unwrap_or(text.len()));
        let ending;
        (ending, text) =
            rest.split_at(if rest.starts_with("\r\n") { 2 } else { rest.len().min(1) });
        (line.len() + ending.len() > 0).then_some((line, ending))
    })
}

/// The number of the line that holds the byte at `offset`.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}

/// `text` made safe for a terminal or a report: control and invisible characters become escapes.
/// Line ends stay.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\n' => shown.push('\n'),
            '\t' => shown.push_str("\\t"),
            '\r' => shown.push_str("\\r"),
            _ if is_invisible(character) => shown.extend(character.escape_unicode()),
            _ => shown.push(character),
        }
    }
    shown
}

/// The same, with escapes for the line ends too.
pub(crate) fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n")
}

/// Whether a reader could not see this character, or could take it for a space.
pub(crate) fn is_invisible(character: char) -> bool {
    let is_format = matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{2069}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}');
    is_format || character.is_control() || (character.is_whitespace() && character != ' ')
}

/// At most `most` characters of `text`, and an ellipsis if there were more.
pub fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// `1 step`, `2 steps`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// ` Did you mean `x`?` if one of `choices` is close to `word`, and nothing otherwise.
pub fn suggestion(word: &str, choices: impl IntoIterator<Item: AsRef<str>>) -> String {
    let choices = Vec::from_iter(choices);
    let choices = Vec::from_iter(choices.iter().map(AsRef::as_ref));
    let close = similar::get_close_matches(word, &choices, 1, 0.6);
    close.first().map(|choice| format!(" Did you mean `{choice}`?")).unwrap_or_default()
}

/// A command as one would type it into a shell.
pub fn shell_words(words: &[OsString]) -> String {
    let quote = |word: &OsString| {
        let word = word.to_string_lossy();
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./:=,+@".contains(c);
        match shlex::try_quote(&word) {
            Ok(quoted) if word.is_empty() || !word.chars().all(is_plain) => quoted.into_owned(),
            _ => word.to_string(),
        }
    };
    words.iter().map(quote).collect::<Vec<_>>().join(" ")
}

/// A hash that is the same in every release, since users store it: FNV-1a.
pub fn stable_hash(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}
