//! Texts that stay the same but for their numbers, as prompts, signs and addresses do.

use std::iter::Peekable;

use super::pattern;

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

fn skip(text: &mut Peekable<impl Iterator<Item = char>>, kind: fn(&char) -> bool) -> usize {
    std::iter::from_fn(|| text.next_if(kind)).count()
}

/// A regular expression for `text` with any numbers in it.
pub(crate) fn to_pattern(text: &str) -> String {
    with_numbers(&regex::escape(text), |_| "[0-9]+".to_owned())
}

/// `text` with each of its numbers one higher.
pub(crate) fn successor(text: &str) -> String {
    let next = |digits: &str| Some(u64::from(digits.parse::<u32>().ok()?) + 1);
    with_numbers(text, |digits| next(digits).map_or(digits.to_owned(), |it| it.to_string()))
}

/// `text` with `0` for each of its numbers.
pub(crate) fn zeroed(text: &str) -> String {
    with_numbers(text, |_| "0".to_owned())
}

fn with_numbers(text: &str, change: impl Fn(&str) -> String) -> String {
    pattern!("[0-9]+").replace_all(text, |found: &regex::Captures<'_>| change(&found[0])).into()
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
}
