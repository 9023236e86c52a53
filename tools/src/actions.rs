//! Keeps what an interpreter wrote from being taken for a command by the runner of GitHub Actions.
//!
//! The runner obeys a line that begins with `::`, and `##[` anywhere.

use std::borrow::Cow;

/// How a kind of output can write `#[` and `:` otherwise.
#[derive(Clone, Copy)]
pub(crate) enum Escapes {
    Text,
    Json,
    Xml,
}

pub(crate) fn are_running() -> bool {
    std::env::var_os("GITHUB_ACTIONS").is_some_and(|value| value == "true")
}

pub(crate) fn defused(text: &str, escapes: Escapes) -> Cow<'_, str> {
    if !are_running() {
        return text.into();
    }
    let (brackets, colons) = match escapes {
        Escapes::Text => ("## [", ": :"),
        Escapes::Json => ("##\\u005b", "::"),
        Escapes::Xml => ("##&#91;", "&#58;:"),
    };
    let line = |line: &str| match anstream::adapter::strip_str(line)
        .to_string()
        .trim_start()
        .starts_with("::")
    {
        true => line.replacen("::", colons, 1),
        false => line.to_owned(),
    };
    text.split_inclusive(['\n', '\r']).map(line).collect::<String>().replace("##[", brackets).into()
}
