//! Texts that stay the same but for their numbers, as prompts, signs and addresses do.

use std::iter::Peekable;

/// `text` after its start, if that is `shape`. With `numbered`, any number stands for any other.
pub(crate) fn strip_start<'a>(text: &'a str, shape: &str, numbered: bool) -> Option<&'a str> {
    Some(&text[matched_length(text.chars(), shape.chars(), numbered)?..])
}

/// `text` before its end, if that is `shape`.
pub(crate) fn strip_end<'a>(text: &'a str, shape: &str, numbered: bool) -> Option<&'a str> {
    Some(&text[..text.len() - matched_length(text.chars().rev(), shape.chars().rev(), numbered)?])
}

/// Whether two texts differ at most in their numbers.
pub(crate) fn is_alike(text: &str, shape: &str) -> bool {
    strip_start(text, shape, true) == Some("")
}

/// How many bytes of `text` match all of `shape`.
fn matched_length(
    text: impl Iterator<Item = char>,
    shape: impl Iterator<Item = char>,
    numbered: bool,
) -> Option<usize> {
    let (mut text, mut shape) = (text.peekable(), shape.peekable());
    let mut length = 0;
    while let Some(wanted) = shape.next() {
        if numbered && wanted.is_ascii_digit() {
            skip(&mut shape, char::is_ascii_digit);
            length += Some(skip(&mut text, char::is_ascii_digit)).filter(|&count| count > 0)?;
        } else {
            length += text.next_if_eq(&wanted)?.len_utf8();
        }
    }
    Some(length)
}

/// `text` after a start that repeats `earlier`, in which addresses and counters may have changed.
pub(crate) fn strip_repeat<'a>(text: &'a str, earlier: &str) -> Option<&'a str> {
    let (mut found, mut earlier) = (text.chars().peekable(), earlier.chars().peekable());
    let mut length = 0;
    while let Some(&wanted) = earlier.peek() {
        if found.next_if_eq(&wanted).is_some() {
            earlier.next();
            length += wanted.len_utf8();
            continue;
        }
        let skipped = [&mut found, &mut earlier].map(|side| skip(side, char::is_ascii_hexdigit));
        if skipped == [0, 0] {
            return None;
        }
        length += skipped[0];
    }
    Some(&text[length..])
}

fn skip(text: &mut Peekable<impl Iterator<Item = char>>, kind: fn(&char) -> bool) -> usize {
    std::iter::from_fn(|| text.next_if(kind)).count()
}

/// A regular expression for `text` with any numbers in it.
pub(crate) fn to_pattern(text: &str) -> String {
    with_numbers(&regex::escape(text), |_| "[0-9]+".to_owned())
}

/// `text` with each of its numbers one higher.
pub(crate) fn successor(text: &str) -> String {
    with_numbers(text, |digits| {
        digits
            .parse::<u32>()
            .map_or(digits.to_owned(), |number| (u64::from(number) + 1).to_string())
    })
}

/// `text` with `0` for each of its numbers.
pub(crate) fn zeroed(text: &str) -> String {
    with_numbers(text, |_| "0".to_owned())
}

fn with_numbers(mut text: &str, change: impl Fn(&str) -> String) -> String {
    let mut changed = String::new();
    while let Some(start) = text.find(|c: char| c.is_ascii_digit()) {
        let rest = text[start..].trim_start_matches(|c: char| c.is_ascii_digit());
        changed.extend([&text[..start], &change(&text[start..text.len() - rest.len()])]);
        text = rest;
    }
    changed + text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_stands_for_any_number_but_not_for_none() {
        assert_eq!(strip_end("hi[10]> ", "[9]> ", true), Some("hi"));
        assert_eq!(strip_end("hi[10]> ", "[9]> ", false), None);
        assert_eq!(strip_start("> a", "1> ", true), None);
        assert_eq!(successor("9 a 41> "), "10 a 42> ");
    }

    #[test]
    fn a_repeat_may_have_other_addresses() {
        assert_eq!(strip_repeat("#<f 0x7fe21>\n34\n", "#<f 0x7a9>\n3"), Some("4\n"));
        assert_eq!(strip_repeat("yes\n4\n", "no\n"), None);
    }
}
